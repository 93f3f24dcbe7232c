import pytest

from databases.units import KMH
from tests.railways import Drive, plain_line, segment

UNPROTECTED = {"atp": False}


def test_overspeed_gets_a_warning_then_a_penalty_that_needs_a_reset():
    drive = Drive(plain_line(segment(9000, 100)))
    drive.do("lever", position=1)
    penalty = drive.until_event("atp_penalty")
    assert drive.of("atp_warning")[0]["time_s"] < penalty["time_s"] - 2
    assert penalty["speed_mps"] < 113 * KMH
    assert "stands" in drive.do("reset")
    drive.until_stopped()
    assert (drive.state()["lever"], drive.state()["applied"]) == (1, -1)
    assert "lever" in drive.do("reset")
    assert "reset" in drive.do("mode", mode="autopilot")
    drive.do("lever", position=-0.5)
    assert drive.do("reset") is None
    drive.accelerate_to(30)


def test_braking_after_a_warning_avoids_the_penalty():
    drive = Drive(plain_line(segment(9000, 100)))
    drive.accelerate_to(106)
    drive.do("lever", position=-0.5)
    drive.wait(15)
    assert (len(drive.of("atp_warning")), drive.state()["atp"]) == (1, "normal")


def test_a_train_that_runs_away_downhill_is_caught():
    drive = Drive(plain_line(segment(9000, 80, grade_permil=-25)))
    drive.do("lever", position=0)
    assert drive.until_event("atp_penalty")["speed_mps"] < 92 * KMH


def test_cruise_set_above_the_limit_is_caught():
    drive = Drive(plain_line(segment(9000, 100)))
    drive.accelerate_to(105)
    drive.do("mode", mode="cruise")
    drive.until_event("atp_penalty", most_s=10)
    assert drive.state()["mode"] == "manual"


def test_the_braking_curve_brings_a_heedless_driver_down_to_a_restriction():
    drive = Drive(plain_line(segment(9000), segment(9000, 80)))
    drive.do("lever", position=1)
    drive.until(lambda: drive.state()["position_m"] >= 9000 or (drive.of("atp_penalty") and not drive.kmh()))
    assert drive.of("atp_warning")[0]["time_s"] < drive.of("atp_penalty")[0]["time_s"] - 3
    assert drive.kmh() <= 85


def test_running_up_to_a_restriction_at_its_speed_is_left_alone():
    drive = Drive(plain_line(segment(4000), segment(9000, 80)))
    drive.accelerate_to(80)
    drive.do("mode", mode="cruise")
    drive.until(lambda: drive.state()["position_m"] > 4500)
    assert not drive.of("atp_warning")


@pytest.mark.parametrize("grade", [-25, 0, 20])
@pytest.mark.parametrize("weather", ["dry", "ice"])
def test_a_heedless_driver_is_stopped_short_of_a_stop_signal(grade, weather):
    drive = Drive(
        plain_line(segment(20_000, grade_permil=grade), signals=[6000]), environment={"weather": weather}
    )
    drive.dispatch("hold_signal", signal="S1", held=True)
    drive.do("lever", position=1)
    drive.until_event("atp_penalty")
    drive.until_stopped()
    assert drive.state()["position_m"] < 6000


def test_a_signal_thrown_back_too_late_is_passed_at_danger():
    drive = Drive(plain_line(signals=[3000]))
    drive.accelerate_to(120)
    drive.until(lambda: drive.state()["next_signal_m"] < 200)
    drive.dispatch("hold_signal", signal="S1", held=True)
    passed = drive.until_event("signal_passed_at_danger")
    assert passed["signal"] == "S1"
    assert passed["speed_mps"] > 20
    assert drive.state()["emergency_brake"]


def test_the_alerter_warns_and_then_brakes():
    drive = Drive(cab={"alerter_s": 30})
    drive.accelerate_to(100)
    last_s = drive.world.time_s
    assert drive.until_event("alerter_warning")["time_s"] == pytest.approx(last_s + 30, abs=0.2)
    drive.do("acknowledge")
    assert drive.state()["alerter"] == "normal"
    assert drive.until_event("alerter_penalty")["time_s"] == pytest.approx(last_s + 70, abs=0.4)
    drive.do("acknowledge")
    drive.until_stopped()
    assert drive.state()["alerter"] == "penalty"


def test_the_emergency_brake_latches_until_the_train_stands():
    drive = Drive()
    drive.accelerate_to(100)
    drive.do("emergency_brake")
    drive.do("lever", position=-1)
    assert "stands" in drive.do("reset")
    drive.do("lever", position=1)
    drive.until_stopped()
    drive.wait(10)
    assert (drive.kmh(), drive.state()["emergency_brake"]) == (0, True)


def test_doors_and_traction_are_interlocked():
    drive = Drive()
    drive.do("doors", open=True)
    drive.do("lever", position=1)
    drive.wait(10)
    assert drive.kmh() == 0
    drive.do("doors", open=False)
    drive.wait(10)
    assert "moves" in drive.do("doors", open=True)


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        (plain_line(segment(3000), segment(500, 60, radius_m=250), segment(3000)), "derailment"),
        (plain_line(segment(3000)), "buffer_collision"),
    ],
)
def test_without_protection_a_crash_is_an_event_with_its_speed(line, kind):
    drive = Drive(line, cab=UNPROTECTED)
    drive.do("lever", position=1)
    assert drive.until_event(kind)["speed_mps"] > 40
    drive.wait(1)
    assert (drive.state()["status"], drive.world.over) == ("wrecked", True)
