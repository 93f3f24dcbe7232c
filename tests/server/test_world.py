import pytest

from analysis.safety_state import describe
from tests.railways import TRAIN, Drive, plain_line, segment

CAR = [{"crossing": "X1", "within_m": 2500}]


def approach(**options):
    drive = Drive(plain_line(segment(9000, 150), crossings=[6000]), obstructions=CAR, **options)
    drive.accelerate_to(140)
    drive.do("mode", mode="cruise")
    return drive


def test_the_states_on_the_way_to_a_collision():
    drive = approach()
    drive.until(lambda: drive.state()["crossing_m"] < 300)
    drive.do("lever", position=-1)
    drive.do("emergency_brake")
    drive.until_event("crossing_collision")
    drive.until(lambda: drive.world.over)
    assert [state for _, state in drive.world.state_changes] == [4, 1, 17, 81, 83, 82, 70, 78, 128]
    assert describe(70) == "obstructed, manual, service brake, close"


@pytest.mark.parametrize("grade", [-20, 0, 15])
@pytest.mark.parametrize(("bits", "brake"), [(3, "lever"), (2, "emergency_brake")])
@pytest.mark.parametrize("early", [True, False])
def test_the_distance_bits_change_where_each_brake_stops_being_enough(grade, bits, brake, early):
    def start():
        line = plain_line(segment(12_000, 150, grade_permil=grade), crossings=[7000])
        drive = Drive(line, obstructions=CAR)
        drive.accelerate_to(140)
        drive.do("mode", mode="cruise")
        return drive

    scout = start()
    scout.until(lambda: scout.state()["safety_state"] & 3 == bits)
    edge_m = scout.state()["crossing_m"] * (1.025 if early else 0.975)
    drive = start()
    drive.until(lambda: drive.state()["crossing_m"] <= edge_m)
    drive.do(brake, **({"position": -1} if brake == "lever" else {}))
    drive.until_stopped()
    assert bool(drive.of("crossing_collision")) != early


def test_a_car_is_seen_at_the_sighting_distance_and_is_cleared_once_the_train_has_waited():
    drive = approach(environment={"sighting_m": 1200, "weather": "rain"})
    drive.until_event("obstruction")
    assert drive.state()["obstruction_m"] is None
    assert drive.until_event("obstruction_visible")["distance_m"] == pytest.approx(1200 * 0.8, abs=4)
    assert drive.wayside("crossings", "X1")["closed"]
    drive.do("emergency_brake")
    drive.until_stopped()
    stopped_s = drive.world.time_s
    assert drive.until_event("obstruction_cleared")["time_s"] == pytest.approx(stopped_s + 20, abs=0.2)


def test_barriers_rise_behind_the_train():
    drive = Drive(plain_line(crossings=[4000]))
    drive.do("mode", mode="autopilot")
    drive.until(lambda: drive.state()["position_m"] > 4190)
    assert drive.wayside("crossings", "X1")["closed"]
    drive.wait(1)
    assert not drive.wayside("crossings", "X1")["closed"]


def test_running_into_a_standing_train_wrecks_both():
    services = [
        {"id": TRAIN, "calls": [{"station": "A"}, {"station": "C"}]},
        {"id": "ahead", "calls": [{"station": "B"}, {"station": "C"}]},
    ]
    drive = Drive(plain_line(signals=[2000], stations=[4000]), services=services, cab={"atp": False})
    drive.do("lever", position=1)
    drive.until_event("train_collision")
    (hit,) = (event for event in drive.of("train_collision") if event["train"] == TRAIN)
    assert (hit["other"], hit["chainage_m"]) == ("ahead", pytest.approx(3800, abs=8))
    assert hit["speed_mps"] > 50
    assert len(drive.of("signal_passed_at_danger")) == 1
    assert drive.state("ahead")["status"] == "wrecked"


def test_a_train_reverses_keeps_its_booked_time_and_comes_back():
    calls = [
        {"station": "A"},
        {"station": "B", "reverse": True, "arrive": "08:02", "depart": "08:06"},
        {"station": "A"},
    ]
    drive = Drive(plain_line(segment(5000, 120)), services=[{"id": TRAIN, "calls": calls}])
    drive.do("mode", mode="autopilot")
    arrived = drive.until_event("arrived")
    assert arrived["lateness_s"] == pytest.approx(arrived["time_s"] - 120)
    assert drive.until_event("departed")["time_s"] == pytest.approx(360, abs=4)
    assert abs(drive.until_event("arrived")["error_m"]) < 0.5
    assert (drive.state()["direction"], drive.state()["position_m"]) == (-1, pytest.approx(210, abs=0.5))


def test_a_station_run_through_is_reported_as_missed():
    drive = Drive(plain_line(stations=[3000]))
    drive.accelerate_to(120)
    assert drive.until_event("station_missed")["station"] == "B"
    assert drive.state()["next_station"] == "C"


def test_adding_a_random_process_leaves_the_others_unchanged():
    def cars(**more):
        line = plain_line(segment(20_000, 160), crossings=range(3000, 19_000, 3000))
        drive = Drive(
            line, road_traffic={"stuck_probability": 0.5}, after_collision="continue", seed=4, **more
        )
        drive.do("mode", mode="autopilot")
        drive.until_event("train_finished")
        return [event["crossing"] for event in drive.of("obstruction")]

    assert 0 < len(cars()) < 6
    assert cars() == cars(failures=[{"kind": "motor", "per_hour": 20}])
