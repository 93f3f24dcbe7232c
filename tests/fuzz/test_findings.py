"""What the fuzzer has found, kept so that it stays mended."""

import pandas as pd
import pytest

from analysis.inputs import read_inputs
from databases.errors import InputError
from databases.files import validate
from databases.rams.markov_table import read_transitions
from databases.road import RoadDatabase
from footplate.checking import check_path
from tests.fuzz.targets import SEEDS, TARGETS, lay_out

REFUSED = [
    ("scenario.toml", "per_hour = 500", "per_hour = 5e-324", r"faults\[2\].per_hour"),
    ("scenario.toml", "repairs_per_hour = 900", "repairs_per_hour = 5e-324", "repairs_per_hour"),
    ("scenario.toml", '", per_hour = 900', '", per_hour = 5e-324', r"failures\[2\].per_hour"),
    ("scenario.toml", "tick_hz = 10", "start_time = 1e200", "start_time"),
    ("scenario.toml", "low = 0, high = 9", "low = -1.7e308, high = 1.7e308", "low"),
    ("road.toml", "speed_kmh = 60", "speed_kmh = 5e-324", "speed_kmh"),
    ("road.toml", "chainage_m = 700", "chainage_m = 1.7e308", "chainage_m"),
    ("timetable.toml", "speed_kmh = 40", "speed_kmh = 1e200", "speed_kmh"),
    ("timetable.toml", '"08:04"', "1e200", "arrive"),
    ("timetable.toml", "2\ncalls = [", "1000\ncalls = [" + '{ station = "B" },' * 200, "100,000 calls"),
    ("train.toml", "[96, 360]", "[96, 1.7e308]", "tractive_effort"),
    ("train.toml", "[96, 360]", "[5e-324, 360]", "must rise"),
    ("train.toml", "mass_t = 420", "mass_t = 1.7e308", "mass_t"),
    ("train.toml", "mass_t = 420", "mass_t = 1e-200", "mass_t"),
    ("train.toml", "0.032", "-1.7e308", "b_kn_per_kmh"),
    ("train.toml", "0.032", "-900", "push the train"),
    ("train.toml", "0.86", "1e-200", "traction_efficiency"),
    ("aspects.toml", "speed_kmh = 0", "speed_kmh = 1e200", r"aspects\[1\].speed_kmh"),
    ("driver.toml", "lapses_per_hour = 35", "lapses_per_hour = 5e-324", "lapses_per_hour"),
    ("driver.toml", "reaction_median_s = 1.9", "reaction_median_s = 1.7e308", "reaction_median_s"),
    ("risk-model.toml", "risk = 0.125", "risk = 1.7e308", "risk"),
    ("risk-model.toml", "interval_s = 1.0", "interval_s = 5e-324", "interval_s"),
    ("conditions.toml", "speed_mps * 3.6", "standing", "no recorded signal"),
    ("rams.toml", "time = 100", "time = 5e-324", "so short a time"),
    ("rams.toml", "c = { rate = 0.002", "c = { rate = 5e-324", "a block's rate"),
    ("states.csv", "1.5", "-1.7e308", "beyond the limit"),
    ("path.yaml", "speed: 80", "speed: 5e-324", "from 0.1 to 700"),
    ("stock.yaml", "mass: 90", "mass: 1.7e308", "mass"),
    ("stock.yaml", "base_resistance: 2,", "base_resistance: 1.7e308,", "base_resistance"),
    ("stock.yaml", "[60, 200000]", "[60, 1.7e308]", "tractive_effort"),
    ("unit.json", "0.03", "-1e9", "b_kn_per_kmh"),
    ("trajectories.csv", "128", "nan", "states have names"),
]
USED = [
    ("scenario.toml", "tick_hz = 10", "tick_hz = 10\nfault_rates_times = 5e-324"),
    ("train.toml", "0.032", "-0.032"),
]


def edited(folder, name, old, new):
    path = lay_out(folder) / name
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")
    return path


@pytest.mark.parametrize(("name", "old", "new", "cause"), REFUSED, ids=lambda value: value[:30])
def test_it_is_refused_with_its_name_and_the_cause(name, old, new, cause, tmp_path):
    path = edited(tmp_path, name, old, new)
    with pytest.raises(InputError, match=f"(?s){name}.*{cause}"):
        TARGETS[name][0](path)


@pytest.mark.parametrize(("name", "old", "new"), USED, ids=lambda value: value[:30])
def test_it_is_used(name, old, new, tmp_path):
    path = edited(tmp_path, name, old, new)
    TARGETS[name][0](path)
    assert not check_path(path)["errors"]


@pytest.mark.parametrize("odd", ["a\\u0000b", "線" * 199], ids=["null", "long"])
@pytest.mark.parametrize(
    "text",
    [
        'name = "x"\nfault_rates = "ODD"',
        'name = "x"\nline = "ODD"\ntimetable = "ODD"\ninterview.after = ["ODD"]',
        'name = "x"\nscenario = "ODD"\nconditions = [{ name = "a" }]',
        'results.x = "r"\nparameters.r.from = "ODD"',
        'results.x = "r"\nparameters.r.measured = { recordings = "ODD", event = "note" }',
        'submodels.a = { kind = "markov", start = "up", file = "ODD" }',
        'submodels.a = { kind = "fault-tree", files = "ODD" }',
    ],
)
def test_a_name_that_no_file_can_have_is_an_error(text, odd, tmp_path):
    (tmp_path / "a.toml").write_text(text.replace("ODD", odd), "utf-8")
    assert check_path(tmp_path / "a.toml")["errors"]


@pytest.mark.parametrize("word", [b"participant", b"P1"])
def test_parquet_with_broken_text_is_refused(word, tmp_path):
    raw = pd.read_csv(SEEDS / "trajectories.csv").to_parquet(compression=None)
    (tmp_path / "a.parquet").write_bytes(raw.replace(word, b"\xff" * len(word)))
    with pytest.raises(InputError, match=r"a\.parquet is damaged"):
        read_inputs([tmp_path / "a.parquet"])


def test_a_loop_too_small_to_be_real_is_refused():
    def ring(length_m):
        roads = [{"id": name, "segments": [{"length_m": length_m, "speed_kmh": 80}]} for name in "ab"]
        joints = [
            {"id": side, "kind": "joint", "ends": [f"a.{side}", f"b.{side}"]} for side in ("start", "end")
        ]
        return validate(RoadDatabase, {"name": "Ring", "roads": roads, "connections": joints}, "ring.toml")

    assert ring(40).roads
    with pytest.raises(InputError, match="form a loop"):
        ring(1e-9)


def test_an_accent_stored_in_two_ways_is_one_state(tmp_path):
    (tmp_path / "chain.csv").write_text("source,target,rate\nup,us\xe9,1\nuse\u0301,down,1\n", "utf-8")
    assert list(read_transitions(tmp_path / "chain.csv").states) == ["up", "us\xe9", "down"]
