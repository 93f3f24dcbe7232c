import pytest

from server.session import Session
from tests.railways import Drive, make_setup, plain_line, segment

RESPONSES = {
    "brake_pressure": {"action": "standby_compressor"},
    "motor": {"action": "reset_motor", "motor": 3},
    "hot_bearing": {"action": "lubricate_bearing"},
    "low_voltage": {"action": "change_pantograph"},
}


def after_40_s(lever, *failures):
    drive = Drive(failures=[{"kind": kind, "motor": 3, "at_s": 60} for kind in failures])
    drive.accelerate_to(100)
    drive.until(lambda: drive.world.time_s >= 85)
    drive.do("lever", position=lever)
    drive.wait(5)
    return drive


@pytest.mark.parametrize(
    ("kind", "lever", "gauge", "shows"),
    [
        ("brake_pressure", -1, "brake_pressure_kpa", lambda kpa: kpa < 750),
        ("motor", 1, "motor_3_a", lambda amps: amps == 0),
        ("hot_bearing", 1, "bearing_c", lambda celsius: celsius > 90),
        ("low_voltage", 1, "line_voltage_v", lambda volts: volts < 0.85 * 25_000),
    ],
)
def test_a_failure_changes_the_physics_shows_and_yields_to_its_response(kind, lever, gauge, shows):
    healthy, drive = after_40_s(lever).state(), after_40_s(lever, kind)
    failed = drive.state()
    assert shows(failed[gauge])
    assert not shows(healthy[gauge])
    assert abs(failed["acceleration_mps2"]) < abs(healthy["acceleration_mps2"]) - 0.005
    drive.do("respond", action="reset_motor", motor=1)
    assert len(drive.of("wrong_response")) == 1
    asked_s = drive.world.time_s
    drive.do("respond", **RESPONSES[kind])
    assert drive.of("failure_answered")[0]["response_time_s"] == pytest.approx(asked_s - 60, abs=0.11)
    drive.wait(20)
    assert not shows(drive.state()[gauge])


def test_a_bearing_left_hot_brakes_the_train():
    drive = after_40_s(0, "hot_bearing")
    assert drive.until_event("emergency_brake")["cause"] == "hot_bearing"


def test_the_autopilot_allows_for_weak_brakes():
    drive = Drive(plain_line(segment(9000)), failures=[{"kind": "brake_pressure", "at_s": 10}])
    drive.do("mode", mode="autopilot")
    assert abs(drive.until_event("arrived")["error_m"]) < 0.5


def test_a_failure_comes_at_its_post():
    drive = Drive(failures=[{"kind": "low_voltage", "at_km": 3.2}])
    drive.do("mode", mode="autopilot")
    assert drive.until_event("failure")["chainage_m"] == pytest.approx(3200, abs=7)


def test_drawn_failures_come_at_their_rate_and_a_simulated_driver_answers_them():
    failures = [{"kind": kind, "per_hour": 12} for kind in RESPONSES]
    session, events = (
        Session(make_setup(plain_line(segment(200_000, 100)), failures=failures, duration_s=3600)),
        [],
    )
    while not session.world.over:
        events += session.step().events
    failed, answered = (
        [e["details"] for e in events if e["kind"] == k] for k in ("failure", "failure_answered")
    )
    assert 30 < len(failed) < 66
    assert len(answered) >= len(failed) - 2
    assert {details["failure"] for details in answered} == set(RESPONSES)
    assert not [event for event in events if event["kind"] == "wrong_response"]
