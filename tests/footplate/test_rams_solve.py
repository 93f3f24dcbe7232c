import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from databases.errors import InputError
from databases.rams.expressions import evaluate
from footplate.cli.app import app

MANUAL = (Path(__file__).parents[2] / "docs" / "rams.md").read_text()
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


def run(*words):
    return CliRunner().invoke(app, ["rams", *map(str, words)], catch_exceptions=False).stdout


@pytest.fixture
def model(tmp_path):
    (tmp_path / "radios.toml").write_text(EXAMPLE)
    return tmp_path / "radios.toml"


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [("ares", "accidents_per_hour", 9.38e-6), ("level-crossing", "unavailability", 1.5e-6)],
)
def test_results_are_top_level_keys(name, key, value):
    assert json.loads(run("solve", name, "--json"))[key] == pytest.approx(value, rel=1e-4)


def test_the_manuals_example_meets_its_targets_until_repairs_are_slow(model):
    found = json.loads(run("solve", model, "--json"))
    assert found["unavailability"] == pytest.approx(4e-4 / 0.2504 * 2e-4 / 0.2502, rel=1e-12, abs=0)
    accidents = found["results"]["accidents"]
    assert (accidents["met"], accidents["sil_reached"]) == (True, 4)
    assert accidents["low"] < accidents["value"] < accidents["high"]
    assert "MISSES its target: SIL 4" in run("solve", model, "--set", "mu=1/100")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"2 * lambda"', '"2 * lamda"', "did you mean 'lambda'"),
        ('"1 / 4"', '"1 / 0"', "parameter mu: '1 / 0' has no value"),
        ('"1 / 4"', '"2 * mu"', "cycle, mu → mu"),
        ('"1 / 4"', "-1", r"transitions\[3\] is -1"),
        ('"1 / 4"', "true", "should be a number"),
        ('"1 / 4"', "\"__import__('os')\"", "cannot be read"),
        ("high = 4e-4", "high = 1.5e-4", "between low and high"),
        ('"markov"', '"markow"', "give it a kind"),
        ("failed =", "faild =", "did you mean 'failed'"),
        ('["none"]', '["non"]', "did you mean 'none'"),
        ("radios.unavailability", "radios.downtime", "radios gives mttf"),
        ("accidents =", "results =", "cannot be called results"),
    ],
)
def test_a_slip_is_named(model, old, new, message):
    model.write_text(EXAMPLE.replace(old, new))
    with pytest.raises(InputError, match=message):
        run("solve", model)


def test_arithmetic():
    assert evaluate("-2^2 × µ + max(a.b, 1e-3) * (lambda >= 1)", {"µ": 2, "a.b": 3, "lambda": 1}, "") == -5
    with pytest.raises(InputError, match="no value"):
        evaluate("9^9^9", {}, "")


def test_a_table_with_two_failed_states(tmp_path):
    path = tmp_path / "chain.csv"
    path.write_text("Radio\nFrom;To;Rate\nup;a;0,1\nup;b;0,3\na;up;1\nb;up;1\n", "utf-16")
    words = ("markov", path, "--start", "up", "--failed", "a", "--failed", "b")
    found = json.loads(run(*words, "--json"))
    assert [found["mttf"], found["unavailability"], found["first.b"]] == pytest.approx([2.5, 0.4 / 1.4, 0.75])
    assert re.search(r"^reliability +0.670320046", run(*words, "--time", 1), re.MULTILINE)
