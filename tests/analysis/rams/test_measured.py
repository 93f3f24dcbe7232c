import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from analysis.rams.measured import measure
from analysis.rams.measured_interval import clustered
from analysis.rams.report.page import write_report
from analysis.rams.sensitivity import intervals
from analysis.rams.solve import solve
from databases.assemble import assemble
from databases.errors import InputError
from databases.rams.model import load_model
from databases.rams.rates_measured import Measured
from databases.recording import Recording
from databases.scenario import Scenario
from footplate.runs import simulate

EXAMPLE = Path(__file__).parents[3] / "examples" / "enforcement.toml"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One car sticks too near to stop for, and two far enough ahead."""
    folder = tmp_path_factory.mktemp("measured")
    (folder / "runs").mkdir()
    for number, (condition, within_m) in enumerate([("late", 15), ("early", 800), ("early", 700)]):
        scenario = Scenario(
            name="s",
            tick_hz=10,
            duration_s=120,
            crossings=[{"id": "near", "at_km": 1.5}],
            obstructions=[{"crossing": "near", "within_m": within_m}],
        )
        simulate(assemble(scenario), folder / "runs" / f"{number}.run", labels={"condition": condition})
    shutil.copy(EXAMPLE, folder)
    return folder


def collisions(folder, **keys):
    return measure(Measured(recordings="runs", event="crossing_collision", **keys), folder, "here")


def test_the_example_carries_the_interval_and_the_simulated_mark(folder):
    solution = solve(load_model(folder / EXAMPLE.name))
    misses, found = solution.parameters["driver_misses"], intervals(solution)
    assert misses.value == pytest.approx(1 / 3)
    assert misses.simulated
    let_through = (0.02 * 0.125 + 1e-4) / 0.1251
    for name, factor in (("without_enforcement", 1e-5), ("with_enforcement", 1e-5 * let_through)):
        got = (solution.results[name].value, *found[name])
        assert got == pytest.approx([factor * each for each in misses[:3]], rel=1e-9, abs=0)
    write_report(solution, folder / "page.html")
    assert "measured on simulated drivers" in (folder / "page.html").read_text(encoding="utf-8")


def test_no_events_still_bound_the_rate(folder):
    assert collisions(folder, per="obstruction", condition="early")[:3] == pytest.approx(
        (0, 0, 1 - 0.025**0.5)
    )
    assert collisions(folder, condition="early").high == pytest.approx(-np.log(0.025) / (240 / 3600))


def test_an_unknown_condition_is_answered_with_the_known(folder):
    with pytest.raises(InputError, match=r"here: .*'early', 'late'"):
        collisions(folder, condition="never")


def test_people_are_not_pooled_with_simulated_drivers(folder, tmp_path):
    shutil.copytree(folder / "runs", tmp_path / "runs")
    with Recording(tmp_path / "runs" / "0.run") as recording:
        hours = recording.events("crossing_collision")[0]["time_s"] / 3600  # the train runs no further
    database = sqlite3.connect(tmp_path / "runs" / "0.run")
    with database:
        database.execute("UPDATE meta SET value = replace(value, 'true', 'false') WHERE key = 'drivers'")
    database.close()
    people = collisions(tmp_path)
    assert (people.value, people.simulated) == (pytest.approx(1 / hours, rel=0.01), False)
    assert collisions(tmp_path, drivers="simulated").value == 0


def test_one_cluster_gives_the_exact_interval():
    assert clustered([3], [20], True)[1:3] == pytest.approx(tuple(stats.binomtest(3, 20).proportion_ci()))


def test_intervals_cover_when_participants_differ():
    random = np.random.default_rng(1)
    counts = random.poisson(random.gamma(2, 5, (1000, 16)))
    allowing = np.mean([c.low <= 10 <= c.high for c in (clustered(row, [1] * 16, False) for row in counts)])
    ignoring = np.mean([c.low <= 10 <= c.high for c in (clustered([sum(r)], [16], False) for r in counts)])
    assert ignoring < 0.7 < 0.92 < allowing
