import numpy as np
import pytest

from databases.errors import InputError
from databases.library import load_line, load_train
from databases.units import G

PATHS = """schema_version: 2024.07
paths:
  - id: out
    characteristic_sections:
      - {position: -500, speed: 80}
      - {position: 1000, resistance: 4}
      - {position: 2500, speed: 120}
      - {position: 4000, speed: 120}
  - id: back
    characteristic_sections: [[4000, 120, -4], [2500, 80, 0], [1000, 80, 0]]
"""
STOCK = """schema_version: "2022.05"
trains:
  - {id: express, formation: [big, small, coach, coach, van]}
  - {id: goods, formation: [big, van, van]}
vehicles:
  - {id: big, vehicle_type: traction unit, length: 20, mass: 90, mass_traction: 60, speed_limit: 160,
     base_resistance: 2.5, rolling_resistance: 1.5, air_resistance: 6,
     tractive_effort: [[0, 200000], [60, 200000], [160, 70000]]}
  - {id: small, vehicle_type: traction unit, length: 10, mass: 40, rotation_mass: 1.2,
     tractive_effort: [[0, 90000], [40, 50000], [140, 10000]]}
  - {id: coach, vehicle_type: passenger, length: 25, mass: 40, load_limit: 5, speed_limit: 140,
     base_resistance: 2, rolling_resistance: 0.9, air_resistance: 3}
  - {id: van, vehicle_type: freight, length: 15, mass: 20, load_limit: 30, speed_limit: 120,
     base_resistance: 1.4, air_resistance: 4.5}
"""


@pytest.fixture
def write(tmp_path):
    def write_file(text):
        (tmp_path / "file.yaml").write_text(text)
        return tmp_path / "file.yaml"

    return write_file


def profile(name):
    (road,) = load_line(name)[0].roads
    return road.chainage_m, [(s.length_m, s.speed_kmh, s.grade_permil) for s in road.segments[1:-1]]


def test_a_section_keeps_what_it_does_not_give(write):
    assert profile(f"{write(PATHS)}#out") == (-1500, [(1500, 80, 0), (1500, 80, 4), (1500, 120, 4)])


def test_falling_positions_are_driven_in_the_files_order(write):
    assert profile(f"{write(PATHS)}#back") == (-5000, [(1500, 120, -4), (1500, 80, 0)])


def test_both_schemas_give_the_same_line(shared_data):
    _, old = profile(shared_data / "railtoolkit/paths/slope.yaml")
    _, new = profile(shared_data / "railtoolkit/schema/running-path.example.yaml")
    assert [(length, grade) for length, _, grade in old] == [(length, grade) for length, _, grade in new]


def test_east_saxony_keeps_its_length_and_credit(shared_data):
    road, _ = load_line(shared_data / "railtoolkit/paths/realworld.yaml")
    assert [station.platforms[0].stop_up_m for station in road.stations] == [1000, 102_800]
    assert "railtoolkit" in road.attribution
    assert "railml.org" in road.attribution


@pytest.mark.parametrize(
    ("old", "new", "choice", "message"),
    [
        ("", "", "", r"holds 2 paths. Choose one like .*file.yaml#out; the ids are out, back"),
        ("", "", "#in", "has no path 'in'"),
        ("2024.07", "2031.01", "#out", "reads 2022.05 and 2024.07, not '2031.01'"),
        ("position: 2500", "position: 900", "#out", "section 3 at 900 m comes after 1000 m"),
        ("resistance", "resistence", "#out", r"sections\[2\]: unknown key .* did you mean 'resistance'"),
        ("speed: 80", "resistance: 1", "#out", "no speed limit holds at the start"),
        ("[2500, 80, 0]", "[2500, 80, 0,5]", "#back", "not 4 values"),
    ],
)
def test_path_mistakes(write, old, new, choice, message):
    with pytest.raises(InputError, match=message):
        load_line(f"{write(PATHS.replace(old, new))}{choice}")


@pytest.mark.parametrize("v", [0, 47, 120])
def test_davis_coefficients_reproduce_the_resistance_formulas(write, v):
    wind = ((v + 15) / 100) ** 2
    unit = 2.5 * 60 + 1.5 * 30 + 6 * 90 * wind
    cars = {"express": 140 * (1.8 + 0.6 * v / 100 + 3.5 * wind), "goods": 100 * (1.4 + 4.5 * (v / 100) ** 2)}
    for name, expected in cars.items():
        davis = load_train(f"{write(STOCK)}#{name}").resistance
        newtons = 1000 * (davis.a_kn + davis.b_kn_per_kmh * v + davis.c_kn_per_kmh2 * v**2)
        assert newtons == pytest.approx(G * (unit + expected))


def test_a_formation_adds_up(write):
    train = load_train(f"{write(STOCK)}#express")
    assert (train.length_m, train.mass_t, train.max_speed_kmh, train.mass_model) == (95, 270, 120, "point")
    assert train.rotating_mass_factor == pytest.approx((90 * 1.09 + 40 * 1.2 + 100 * 1.06) / 230)
    assert np.interp([0, 50, 110], *np.transpose(train.tractive_effort_kmh_kn)) == pytest.approx(
        [290, 246, 157]
    )
    assert (train.brakes.service_mps2, train.brakes.emergency_mps2, train.brakes.regulated) == (
        0.375,
        0.675,
        True,
    )
    assert load_train(f"{write(STOCK)}#goods").brakes.service_mps2 == 0.225


@pytest.mark.parametrize("name", ["freight", "local", "longdistance"])
def test_the_adhesion_mass_just_bears_the_table(shared_data, name):
    train = load_train(shared_data / f"railtoolkit/trains/{name}.yaml")
    speeds = np.arange(0, train.tractive_effort_kmh_kn[-1][0], 0.01)
    effort = np.interp(speeds, *np.transpose(train.tractive_effort_kmh_kn))
    grip = train.adhesion_mass_t * G * (0.161 + 7.5 / (speeds + 44))
    assert (grip / effort).min() == pytest.approx(1.001, abs=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[big, van, van]", "[big, vann]", "uses the vehicle 'vann'"),
        ("[big, van, van]", "[van]", "nothing pulls train 'goods'"),
        ("[60, 200000]", "[170, 200000]", r"vehicles\[1\]: tractive_effort has 160 km/h after 170"),
        ("mass: 20,", "", r"vehicles\[4\].mass: this key is missing"),
        ("id: small", "id: big", "'big' is listed twice"),
    ],
)
def test_train_mistakes(write, old, new, message):
    with pytest.raises(InputError, match=message):
        load_train(f"{write(STOCK.replace(old, new))}#goods")
