import pytest

from cab.panel.messages import Messages
from cab.panel.readings import UNITS, lateness
from databases.assemble import assemble
from databases.controls import Controls, load_controls
from server.world import World

SETUP = assemble("demo")
TRAIN = SETUP.timetable.services[0].id
START = World(SETUP).snapshot()
MOVING = START["trains"][TRAIN] | {"status": "running", "speed_mps": 50, "odometer_m": 900, "lever": 0.5}


def tell(messages, kind, train=TRAIN, **details):
    messages.notify({"kind": kind, "train": train, "time_s": 100, "details": details})


def scene(time_s=101, phase="running", **changes):
    return START | {"time_s": time_s, "phase": phase, "trains": {TRAIN: MOVING | changes}}


@pytest.fixture
def messages():
    return Messages(SETUP, TRAIN, load_controls())


def test_obstructions_and_failures_are_never_announced(messages):
    tell(messages, "obstruction_visible", crossing="X1", distance_m=500)
    tell(messages, "failure", failure="hot_bearing", motor=None)
    tell(messages, "wrong_response", action="reset_motor", motor=1)
    snapshot = scene(obstruction_m=500, bearing_c=130, brake_pressure_kpa=400, line_voltage_v=1)
    assert messages.line(snapshot["trains"][TRAIN], 101, 0) is None
    assert messages.banner(snapshot) is None
    tell(messages, "emergency_brake", cause="hot_bearing")
    assert "bearing" not in messages.line(MOVING | {"emergency_brake": True}, 101, 0).text


def test_the_reset_procedure_lists_what_is_left_to_do_with_the_bound_keys():
    messages = Messages(SETUP, TRAIN, Controls(keys={"reset": "Enter", "lever_down": "S"}))
    braking = MOVING | {"atp": "penalty"}
    assert messages.line(braking, 0, 0).text.endswith(
        "stands, put the lever in braking [S], press reset [Enter]"
    )
    standing = braking | {"speed_mps": 0, "lever": -1}
    assert messages.line(standing, 0, 0).text == "ATP penalty brake. To release: press reset [Enter]"
    assert "[" not in Messages(SETUP, TRAIN, None).line(braking, 0, 0).text


def test_a_refusal_passes_and_never_hides_a_warning(messages):
    messages.refused("the doors stay shut")
    assert "the doors stay shut" in messages.line(MOVING, 0, 50).text
    assert messages.line(MOVING | {"atp": "warning"}, 0, 51).text.startswith("ATP")
    assert messages.line(MOVING, 0, 55) is None


def test_a_station_stop_is_reported_for_a_while(messages):
    tell(messages, "arrived", station="Aldercombe", error_m=-1.26, lateness_s=65)
    tell(messages, "station_missed", train="another", station="Aldercombe")
    assert messages.line(MOVING, 101, 0).text == "Aldercombe: stopped 1.3 m short of the mark, 1:05 late"
    assert messages.line(MOVING, 120, 0) is None


def test_banners(messages):
    assert "not on the line yet" in messages.banner(scene(0) | {"trains": {}}).text
    assert messages.banner(scene(phase="paused")).text == "Paused"
    tell(messages, "crossing_collision", speed_mps=25)
    assert messages.banner(scene()).text == "Collision with a car at 90 km/h"
    assert messages.banner(scene(200)) is None
    wrecked = messages.banner(scene(200, "ended", status="wrecked"))
    assert wrecked == ("Collision with a car at 90 km/h", "alarm", "Press Esc to finish")
    assert "has left the line" in messages.banner(scene(300) | {"trains": {}}).text


def test_the_briefing_shows_until_the_train_moves(messages):
    assert messages.briefing(START) == SETUP.scenario.briefing.strip() != ""
    assert messages.briefing(scene(speed_mps=0)) == ""


def test_readings():
    metric, imperial = UNITS["km/h"], UNITS["mph"]
    marks = [metric.stop_mark(m) for m in (12_340, 1234, 456, 12.34, -0.01, -2.5, None)]
    assert marks == ["12.3 km", "1.23 km", "460 m", "12.3 m", "0.0 m", "2.5 m past", "–"]
    assert (imperial.speed(44.704), imperial.distance(3218.7), imperial.distance(30.48)) == (
        "100",
        "2.00 mi",
        "100 ft",
    )
    assert [lateness(s) for s in (2, -61, 600)] == ["On time", "1:01 early", "10:00 late"]
