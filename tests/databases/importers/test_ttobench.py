import json

import numpy as np
import pytest

from databases.errors import InputError
from databases.library import load_line, load_train
from databases.network import Network

TRACK = {
    "altitude": {"unit": "km", "value": 0.4},
    "stops": {"unit": "km", "values": [0, 3.3, 8]},
    "speed limits": {"units": {"velocity": "m/s", "position": "km"}, "values": [[0, 25], [2, 40]]},
    "gradients": {"units": {"position": "m", "slope": "%"}, "values": [[0, 1.5]]},
    "curvatures": {
        "units": {"position": "km", "radius at start": "m", "radius at end": "km"},
        "values": [[0, "infinity", "infinity"], [2, "Infinity", -2], [2.2, -2000, -2]],
    },
}


@pytest.fixture
def write(tmp_path):
    def write_file(data):
        (tmp_path / "file.json").write_text(json.dumps(data))
        return tmp_path / "file.json"

    return write_file


@pytest.fixture
def virm(shared_data):
    return json.loads((shared_data / "ttobench/NL_Intercity_VIRM6.json").read_text())


def test_a_track_is_read_in_its_stated_units(write):
    database, _ = load_line(write(TRACK))
    (road,) = database.roads
    assert road.origin.z_m == 400
    assert [station.platforms[0].stop_up_m + road.chainage_m for station in database.stations] == [
        0,
        3300,
        8000,
    ]
    assert [(s.length_m, s.speed_kmh, s.grade_permil, s.curvatures) for s in road.segments[1:-1]] == [
        (2000, 90, 15, (0, 0)),
        (200, 144, 15, (0, -1 / 2000)),
        (5800, 144, 15, (-1 / 2000, -1 / 2000)),
    ]


def test_st_gallen_to_wil_turns_and_falls_as_its_source_says(shared_data):
    path = shared_data / "ttobench/CH_StGallen_Wil.json"
    source, (database, _) = json.loads(path.read_text()), load_line(path)
    length = source["stops"]["values"][-1]
    curves, grades = (np.array(source[key]["values"], dtype=float) for key in ("curvatures", "gradients"))
    end = Network(database).alignments["main"].pose(1000 + length)
    assert end.heading == pytest.approx(
        -np.diff(curves[:, 0], append=length) @ (1 / curves[:, 1:]).mean(axis=1)
    )
    assert end.z == pytest.approx(675.2 + np.diff(grades[:, 0], append=length) @ grades[:, 1] / 1000)
    assert source["metadata"]["created by"] in database.attribution
    assert "BSD" in database.attribution


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"stops": {"unit": "kg", "values": [0, 5]}},
            "stops.unit: the unit 'kg' does not fit here; use one of m",
        ),
        ({"stops": {"unit": "m", "values": [0, 900, 500]}}, "500 m comes after 900 m"),
        ({"altitude": 400}, "altitude: it should be a table of keys"),
        ({"altitude": {"value": 400}}, "altitude.unit: this key is missing"),
    ],
)
def test_track_mistakes(write, change, message):
    with pytest.raises(InputError, match=message):
        load_line(write(TRACK | change))


def test_the_effort_table_follows_force_and_power(write, virm):
    train = load_train(write(virm))
    speeds = np.linspace(0.1, 140, 3000)
    effort = np.interp(speeds, *np.transpose(train.tractive_effort_kmh_kn))
    assert np.abs(effort / np.minimum(213.9, 2157 * 3.6 / speeds) - 1).max() < 0.002
    assert (train.mass_t, train.rotating_mass_factor) == pytest.approx((391, 1.06))
    assert (train.traction_efficiency, train.regenerative_efficiency) == pytest.approx((0.875, 0.7))
    brakes = train.brakes
    assert (brakes.service_mps2, brakes.regenerative_kn, brakes.regenerative_kw) == (0.66, 142.5, 3616)
    assert (brakes.regulated, brakes.automation_share, brakes.service_build_up_s) == (False, 0.9, 0)


def test_a_train_is_read_in_its_stated_units(write, virm):
    virm["rolling resistance r1"] = {"unit": "N/(m/s)", "value": 72}
    virm["rolling resistance r2"] = {"unit": "N/(m/s)^2", "value": 12.96}
    virm["max speed"] = {"unit": "m/s", "value": 40}
    del virm["max deceleration"]
    train = load_train(write(virm))
    assert (train.resistance.b_kn_per_kmh, train.resistance.c_kn_per_kmh2) == pytest.approx((0.02, 0.001))
    assert train.max_speed_kmh == pytest.approx(144)
    assert train.brakes.service_mps2 == pytest.approx((142.5 + 273.5) / (391 * 1.06))
