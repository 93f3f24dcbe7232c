import csv

import pytest

from databases.library import load_train
from databases.train import TrainType
from databases.units import KMH, G
from tests.railways import Drive, plain_line, segment

HST = load_train("hst300")


def test_ice3_accelerates_as_it_does_in_sumo(shared_data):
    import numpy as np

    with (shared_data / "high-speed-trains" / "ice3.csv").open() as file:
        rows = np.array([[float(value) for value in row.values()] for row in csv.DictReader(file)])
    with (shared_data / "high-speed-trains" / "parameters.csv").open() as file:
        figures = next(row for row in csv.DictReader(file) if row["train"] == "ice3")
    c, b, a = np.polyfit(rows[:, 0], rows[:, 2], 2)
    train = TrainType(
        name="ICE 3",
        length_m=figures["length_m"],
        mass_t=figures["mass_t"],
        rotating_mass_factor=figures["rotating_mass_factor"],
        max_speed_kmh=figures["max_speed_kmh"],
        tractive_effort_kmh_kn=rows[:, :2].tolist(),
        resistance={"a_kn": a, "b_kn_per_kmh": b, "c_kn_per_kmh2": c},
        brakes={"service_mps2": figures["deceleration_mps2"], "emergency_mps2": 1},
    )
    drive = Drive(train=train, tick_hz=50)
    drive.do("mode", mode="autopilot")
    for kmh, time_s, distance_m in ((100, 43.2, 611), (200, 117.7, 3872)):
        drive.until(lambda kmh=kmh: drive.kmh() >= kmh)
        assert drive.world.time_s == pytest.approx(time_s, rel=0.01)
        assert drive.state()["odometer_m"] == pytest.approx(distance_m, rel=0.01)


@pytest.mark.parametrize(
    ("track", "slope"), [({}, 0), ({"grade_permil": 12}, 0.012), ({"radius_m": -1400}, 0.7 / 1400)]
)
def test_coasting_follows_davis_grade_and_curve(track, slope):
    drive = Drive(plain_line(segment(30_000, **track)))
    drive.accelerate_to(120)
    kmh = drive.kmh()
    drive.wait(0.1)
    davis = HST.resistance
    force_kn = davis.a_kn + davis.b_kn_per_kmh * kmh + davis.c_kn_per_kmh2 * kmh**2 + HST.mass_t * G * slope
    expected = -force_kn / (HST.mass_t * HST.rotating_mass_factor)
    assert drive.state()["acceleration_mps2"] == pytest.approx(expected, rel=1e-6)


def test_the_service_brake_builds_up_over_its_stated_time():
    drive = Drive()
    drive.accelerate_to(150)
    drive.do("lever", position=-1)
    drive.wait(HST.brakes.service_build_up_s / 2 - 0.1)
    assert drive.state()["brake_mps2"] == pytest.approx(HST.brakes.service_mps2 / 2)
    drive.wait(HST.brakes.service_build_up_s / 2)
    assert drive.state()["brake_mps2"] == pytest.approx(HST.brakes.service_mps2)


def emergency_stop_m(**options):
    drive = Drive(**options)
    drive.accelerate_to(140)
    start_m = drive.state()["odometer_m"]
    drive.do("emergency_brake")
    drive.until_stopped()
    return drive.state()["odometer_m"] - start_m


def test_poor_adhesion_lengthens_a_stop():
    dry, rain, snow, ice = (
        emergency_stop_m(environment={"weather": w}) for w in ("dry", "rain", "snow", "ice")
    )
    assert dry == pytest.approx((140 * KMH) ** 2 / (2 * HST.brakes.emergency_mps2), rel=0.03)
    assert dry < rain < snow < ice
    assert emergency_stop_m(road=plain_line(segment(30_000, weather="snow"))) == pytest.approx(snow)
    assert emergency_stop_m(road=plain_line(segment(30_000, hazards=["leaves"]))) == pytest.approx(snow)


def test_energy_drawn_is_the_work_done_over_the_efficiency():
    frictionless = HST.model_copy(
        update={"resistance": HST.resistance.model_copy(update=dict.fromkeys(HST.resistance.model_dump(), 0))}
    )
    drive = Drive(plain_line(segment(30_000, grade_permil=10)), train=frictionless)
    drive.accelerate_to(200)
    state, mass_kg = drive.state(), HST.mass_t * 1000
    work_j = mass_kg * (
        HST.rotating_mass_factor * state["speed_mps"] ** 2 / 2 + G * state["odometer_m"] / 100
    )
    assert state["energy_kwh"] == pytest.approx(work_j / HST.traction_efficiency / 3.6e6, rel=1e-3)
    drive.do("lever", position=-0.4)
    drive.wait(20)
    assert drive.state()["energy_kwh"] < state["energy_kwh"]


def test_a_limit_holds_until_the_rear_has_cleared_it():
    drive = Drive(plain_line(segment(5000), segment(100, 60), segment(9000)))
    drive.do("mode", mode="autopilot")
    restricted = []
    while (state := drive.state())["position_m"] < 5600:
        assert state["speed_mps"] <= state["limit_mps"]
        if state["limit_mps"] == pytest.approx(60 * KMH):
            restricted.append(state["position_m"])
        drive.wait(0.1)
    assert restricted[0] == pytest.approx(5000, abs=2)
    assert restricted[-1] == pytest.approx(5100 + HST.length_m, abs=2)


def test_a_standing_train_rolls_down_a_grade_only_forwards():
    for grade, rolls in ((-20, True), (20, False)):
        drive = Drive(plain_line(segment(9000, grade_permil=grade)))
        drive.do("lever", position=0)
        drive.wait(20)
        assert (drive.state()["odometer_m"] > 0) == rolls
