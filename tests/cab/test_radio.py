import pytest

from databases import commands
from databases.units import KMH
from server.crew import Order
from server.session import Session
from tests.railways import TRAIN, Drive, make_setup, plain_line, segment

LONG = plain_line(segment(60_000), signals=range(1000, 59_000, 2000))


def under_authority(line=LONG, **rules):
    drive = Drive(line, authorities=rules)
    drive.do("mode", mode="autopilot")
    return drive


def lose_radio(drive):
    assert drive.dispatch("inject_fault", fault="radio_loss", target=TRAIN) is None
    drive.wait(1)
    assert not drive.state()["radio"]


def test_an_authority_reaches_as_far_as_the_signals_are_clear():
    drive = under_authority(reach_m=9000)
    assert drive.state()["authority_m"] == pytest.approx(9000, abs=1)
    drive.dispatch("hold_signal", signal="S3", held=True)
    drive.wait(1)
    assert drive.state()["position_m"] + drive.state()["authority_m"] == pytest.approx(5000)


def test_with_the_radio_lost_the_train_stops_within_its_last_authority_and_then_goes_on():
    drive = under_authority(reach_m=9000, valid_s=900)
    drive.wait(100)
    lose_radio(drive)
    end_m = drive.state()["position_m"] + drive.state()["authority_m"]
    drive.until_stopped()
    assert end_m - 20 < drive.state()["position_m"] < end_m
    assert not drive.of("atp_penalty")
    drive.dispatch("repair_fault", fault="radio_loss", target=TRAIN)
    drive.until(lambda: drive.kmh() > 50, most_s=60)


def test_a_heedless_driver_is_stopped_within_the_authority():
    drive = Drive(LONG, authorities={"reach_m": 4000, "valid_s": 900})
    lose_radio(drive)
    drive.do("lever", position=1)
    drive.until_event("atp_penalty")
    drive.until_stopped()
    assert drive.state()["authority_m"] > 0


def test_the_train_stands_before_its_authority_runs_out_of_time():
    drive = under_authority(plain_line(segment(60_000, 120)), reach_m=25_000, valid_s=200)
    drive.wait(100)
    lose_radio(drive)
    expires_s = drive.state()["authority_s"]
    drive.wait(60)
    assert drive.kmh() > 115
    assert drive.until_event("authority_expired")["time_s"] == pytest.approx(expires_s, abs=1)
    assert drive.of("authority_expired")[0]["speed_mps"] == 0
    drive.wait(60)
    assert drive.kmh() == 0


def test_the_authoritys_speed_is_enforced():
    drive = under_authority()
    drive.wait(150)
    assert drive.dispatch("limit_authority", train=TRAIN, speed_kmh=100) is None
    drive.wait(120)
    assert (drive.kmh(), drive.state()["authority_mps"]) == (pytest.approx(100, abs=1), 100 * KMH)
    assert not drive.of("atp_warning")
    drive.do("mode", mode="manual")
    drive.do("lever", position=1)
    assert drive.until_event("atp_penalty")["speed_mps"] < 113 * KMH
    assert "no movement authorities" in Drive().dispatch("limit_authority", train=TRAIN, speed_kmh=100)


def test_or_it_falls_back_to_the_signals_at_a_lower_speed():
    drive = under_authority(on_radio_loss="lineside")
    drive.wait(200)
    lose_radio(drive)
    drive.until_event("lineside_fallback", most_s=11)
    drive.wait(250)
    assert (drive.kmh(), drive.state()["authority_m"]) == (pytest.approx(160, abs=1), None)
    assert not drive.of("atp_warning")
    drive.dispatch("repair_fault", fault="radio_loss", target=TRAIN)
    drive.until(lambda: drive.kmh() > 200, most_s=60)


def test_a_temporary_restriction_reaches_the_cab_and_holds_over_the_trains_length():
    drive = Drive()
    assert drive.dispatch("restrict", road="main", from_m=6000, to_m=6500, speed_kmh=60) is None
    drive.do("mode", mode="autopilot")
    drive.wait(30)
    assert drive.state()["target_mps"] == pytest.approx(60 * KMH)
    for position_m in (6000, 6690):
        drive.until(lambda position_m=position_m: drive.state()["position_m"] > position_m)
        assert 58 < drive.kmh() < 60.1
    assert "from_m < to_m" in drive.dispatch("restrict", road="main", from_m=5, to_m=5, speed_kmh=60)
    drive.dispatch("lift_restriction", restriction="TSR1")
    assert drive.state()["limit_mps"] == pytest.approx(300 * KMH)


class Crewed:
    def __init__(self, *arguments, **options):
        self.session, self.events = Session(make_setup(*arguments, **options)), []

    def state(self):
        return self.session.world.movement(TRAIN).state()

    def call(self, subject, **more):
        step = self.session.step([Order(commands.CallDriver(train=TRAIN, subject=subject, **more), "ctc")])
        self.events += step.events
        return step.refusals[0]

    def wait(self, seconds):
        for _ in range(seconds * 10):
            self.events += self.session.step().events

    def kinds(self):
        return [event["kind"] for event in self.events]


@pytest.mark.parametrize("driver", ["attentive", "partial", "full"])
def test_a_simulated_driver_answers_stops_and_proceeds_as_told(driver):
    run = Crewed(driver=driver)
    run.wait(60)
    run.call("stop")
    run.wait(150)
    assert run.state()["speed_mps"] == 0
    assert [e["details"]["subject"] for e in run.events if e["kind"] == "message"] == ["stop", "understood"]
    run.call("proceed")
    run.wait(60)
    assert run.state()["speed_mps"] > 10


@pytest.mark.parametrize("driver", ["attentive", "partial", "full"])
@pytest.mark.parametrize("warned", [True, False])
def test_a_warning_saves_a_driver_who_could_not_have_seen_the_car_in_time(driver, warned):
    line, car = plain_line(segment(9000, 160), crossings=[6000]), {"crossing": "X1", "at_s": 0}
    run = Crewed(line, driver=driver, obstructions=[car], environment={"weather": "fog"})
    if warned:
        assert run.call("obstruction", target="X1") is None
    run.wait(600)
    assert ("crossing_collision" in run.kinds(), "train_finished" in run.kinds()) == (not warned, warned)


def test_a_dark_signal_is_passed_on_sight_by_the_simulated_dispatchers_permission():
    line = plain_line(segment(9000, 160), signals=[1000, 3000, 4000, 5000])
    run = Crewed(line, faults=[{"kind": "dark_signal", "target": "S3", "at_s": 0}])
    run.wait(700)
    passed = [event["details"] for event in run.events if event["kind"] == "passed_on_sight"]
    assert [details["signal"] for details in passed] == ["S2", "S3"]
    assert max(details["speed_mps"] for details in passed) < 40 * KMH
    assert "signal_passed_at_danger" not in run.kinds()
    assert "train_finished" in run.kinds()


def test_no_message_gets_through_a_lost_radio():
    run = Crewed(faults=[{"kind": "radio_loss", "target": TRAIN, "at_s": 0}])
    run.wait(2)
    assert "radio" in run.call("text", text="Hello")
