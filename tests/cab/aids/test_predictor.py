import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cab.aids.jobs import finish
from cab.aids.predictor import predict
from cab.aids.route import Route
from tests.railways import TRAIN, Drive, plain_line, segment


def prediction(drive):
    route = Route(drive.world.setup, drive.world.snapshot(), TRAIN)
    return finish(predict(route, drive.state(), 32_000))


def running(kmh, grades=(0,), **scenario):
    road = plain_line(*(segment(450, grade_permil=grade) for grade in grades * 3), segment(60_000))
    drive = Drive(road, cab={"atp": False}, **scenario)
    drive.wait(14)  # a leak takes this long to run down
    drive.world.movement(TRAIN).train.motion.speed_mps = kmh / 3.6
    return drive


@settings(max_examples=100)
@given(
    kmh=st.floats(6, 30) | st.floats(30, 300),
    grades=st.lists(st.integers(-30, 30), min_size=1, max_size=6),
    weather=st.sampled_from(["dry", "rain", "snow", "ice"]),
    failure=st.sampled_from([None, "brake_pressure", "hot_bearing"]),
    before=st.sampled_from([1, 0, -0.3, -1]),
    curve=st.sampled_from(["lever", "service", "emergency"]),
    tick_hz=st.sampled_from([10, 50]),
)
def test_stopping_points_agree_with_the_stop_then_driven(
    kmh, grades, weather, failure, before, curve, tick_hz
):
    if failure == "hot_bearing":
        kmh = min(kmh, 100)  # or it seizes on the way, which nothing foretells
    failures = [{"kind": failure, "at_s": 0}] if failure else []
    drive = running(kmh, grades, environment={"weather": weather}, failures=failures, tick_hz=tick_hz)
    drive.do("lever", position=before)
    drive.wait(0.8)
    if curve == "lever":
        drive.do("lever", position=-0.8)
    predicted_m, from_m = getattr(prediction(drive), curve).stop_m, drive.state()["odometer_m"]
    if curve == "emergency":
        drive.do("emergency_brake")
    elif curve == "service":
        drive.do("lever", position=-1)
    drive.until_stopped()
    assert predicted_m == pytest.approx(drive.state()["odometer_m"] - from_m, rel=0.01)


def test_under_power_the_curve_gives_the_speed_then_reached():
    drive = running(40, (10, -5))
    drive.do("lever", position=0.7)
    curve, from_m = prediction(drive).lever, drive.state()["odometer_m"]
    assert curve.stop_m is None
    drive.until(lambda: drive.state()["odometer_m"] >= from_m + curve.ahead_m[120])
    assert drive.kmh() / 3.6 == pytest.approx(curve.speeds_mps[120], rel=0.01)


def test_with_the_emergency_brake_on_all_curves_stop_together():
    drive = running(200)
    assert prediction(drive).service.stop_m > 1.3 * prediction(drive).emergency.stop_m
    drive.do("emergency_brake")
    assert len({curve.stop_m for curve in prediction(drive)}) == 1
