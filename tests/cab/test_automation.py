import pytest
from hypothesis import given
from hypothesis import strategies as st

from databases.library import load_train
from databases.units import KMH
from tests.railways import Drive, plain_line, segment

HST = load_train("hst300")
grades = st.lists(st.floats(-30, 25), min_size=12, max_size=12)
loads = st.floats(0.8, 1.25)


def hilly(grades_permil, speed_kmh=300):
    return [segment(700, speed_kmh, grade_permil=grade) for grade in grades_permil]


def loaded(share):
    return HST.model_copy(update={"mass_t": HST.mass_t * share})


@given(grades, loads, st.floats(30, 300), st.sampled_from(["dry", "rain", "snow"]))
def test_the_autopilot_stops_on_the_mark_and_keeps_the_limit(grades_permil, load, speed_kmh, weather):
    drive = Drive(
        plain_line(*hilly(grades_permil, speed_kmh)), loaded(load), environment={"weather": weather}
    )
    drive.do("mode", mode="autopilot")
    drive.until(lambda: drive.kmh() > speed_kmh or drive.of("arrived"))
    assert abs(drive.of("arrived")[0]["error_m"]) < 0.5
    assert not drive.of("atp_warning")


@given(grades, loads, st.floats(10, 155))
def test_a_programmed_stop_lands_at_the_end_of_the_block(grades_permil, load, speed_kmh):
    drive = Drive(plain_line(*hilly(grades_permil), signals=[4500]), loaded(load))
    drive.accelerate_to(speed_kmh)
    assert drive.do("mode", mode="programmed_stop") is None
    drive.until_event("mode_changed", most_s=3000)
    assert not drive.of("emergency_brake")
    assert drive.state()["next_signal_m"] == pytest.approx(10, abs=0.5)
    drive.wait(10)
    assert drive.kmh() == 0


def test_a_programmed_stop_engaged_at_the_last_moment_still_lands():
    drive = Drive(plain_line(signals=[5000]))
    drive.accelerate_to(120)
    drive.until(lambda: drive.state()["next_signal_m"] < 30 + drive.state()["speed_mps"] ** 2 / 1.5 + 30)
    drive.do("mode", mode="programmed_stop")
    drive.until_stopped()
    assert not drive.of("emergency_brake")
    assert drive.state()["next_signal_m"] == pytest.approx(10, abs=0.5)


@pytest.mark.parametrize(("speed_kmh", "room_m"), [(170, 15_000), (120, 600)])
def test_a_programmed_stop_too_fast_or_too_late_applies_the_emergency_brake(speed_kmh, room_m):
    drive = Drive(plain_line(signals=[12_000, 14_000, 16_000]))
    drive.accelerate_to(speed_kmh)
    drive.do("mode", mode="cruise")
    drive.until(lambda: drive.state()["next_signal_m"] < room_m)
    drive.do("mode", mode="programmed_stop")
    assert [event["cause"] for event in drive.of("emergency_brake")] == ["programmed_stop"]


def test_cruise_holds_its_speed_over_hills_and_does_not_wind_up():
    drive = Drive(
        plain_line(segment(12_000), segment(6000, grade_permil=15), segment(9000, grade_permil=-20))
    )
    drive.accelerate_to(20)
    drive.do("mode", mode="cruise")
    drive.do("set_speed", speed_mps=200 * KMH)
    fastest = 0
    while drive.state()["position_m"] < 11_900:
        drive.wait(1)
        fastest = max(fastest, drive.kmh())
    assert 199.9 < fastest < 200.5
    for position_m in (17_900, 23_000):
        drive.until(lambda position_m=position_m: drive.state()["position_m"] > position_m)
        assert drive.kmh() == pytest.approx(200, abs=0.1)
    assert drive.state()["lever"] == 0 > drive.state()["applied"]


@pytest.mark.parametrize("mode", ["cruise", "programmed_stop", "autopilot"])
def test_braking_by_hand_drops_any_mode_to_manual(mode):
    drive = Drive()
    drive.accelerate_to(80)
    drive.do("mode", mode=mode)
    drive.do("lever", position=0.5)
    assert drive.state()["mode"] == mode
    drive.do("lever", position=-0.1)
    assert (drive.state()["mode"], drive.of("mode_changed")[-1]["cause"]) == ("manual", "brake")


def test_a_mode_that_the_scenario_withholds_is_refused():
    assert "not available" in Drive(cab={"modes": ["cruise"]}).do("mode", mode="autopilot")


def test_the_autopilot_waits_at_a_stop_signal_and_then_makes_its_calls():
    drive = Drive(plain_line(segment(14_000), signals=[2000, 4000, 6000], stations=[9000]))
    drive.dispatch("hold_signal", signal="S3", held=True)
    drive.do("mode", mode="autopilot")
    drive.wait(300)
    assert (drive.kmh(), drive.state()["next_signal"]) == (0, "S3")
    assert drive.state()["next_signal_m"] == pytest.approx(10, abs=0.5)
    drive.dispatch("hold_signal", signal="S3", held=False)
    drive.until_event("train_finished")
    assert [event["station"] for event in drive.of("arrived")] == ["B", "C"]
    assert [event["open"] for event in drive.of("doors")] == [True, False, True, False]
    assert not drive.of("atp_warning")


def test_automation_does_not_see_an_obstruction():
    drive = Drive(plain_line(crossings=[4000]), obstructions=[{"crossing": "X1", "at_s": 0}])
    drive.do("mode", mode="autopilot")
    assert drive.until_event("crossing_collision")["speed_mps"] > 50
