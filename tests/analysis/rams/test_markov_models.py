import csv
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import linalg, sparse

from analysis.markov import stationary, transient
from analysis.markov.long_run import long_run
from analysis.rams.markov import solve_table
from analysis.rams.solve import solve
from databases.errors import InputError
from databases.rams.model import RamsModel


def near(value, within=1e-11):
    return pytest.approx(value, rel=within, abs=0)


def solved(kind="markov", **keys):
    return solve(RamsModel(submodels={"it": {"kind": kind, **keys}})).submodels["it"]


ASKED = {
    "embedded_2": (
        "down",
        [(None, "until_failure.up"), (None, "until_failure.danger")]
        + [(None, f"first.fail_{part}") for part in ("actuators", "io", "main", "sensors")]
        + [(43200, "unreliability")],
    ),
    "cluster_2": (
        "not minimum",
        [(None, "steady.premium"), (2000, "unreliability"), (20, "unavailability_at")],
    ),
    "hm_20": ("Done", [(None, "mttf"), (None, "first.Target")]),
    "hm_100": ("Done", [(None, "mttf"), (None, "first.Target")]),
}


@pytest.mark.parametrize("model", ASKED)
def test_the_benchmark_references(shared_data, model):
    folder, (failed, asked) = shared_data / "markov", ASKED[model]
    rows = [
        row
        for row in csv.DictReader((folder / "reference.csv").read_text().splitlines())
        if row["model"] == model
    ]
    found = {
        time: solve_table(
            folder / f"{model}.transitions.csv", "init", [failed], folder / f"{model}.states.csv", time
        )
        for time in {time for time, _ in asked}
    }
    for row, (time, name) in zip(rows, asked, strict=True):
        assert found[time].quantities[name] == near(
            float(row["value"]), 1e-9 if row["kind"] == "exact" else 1e-6
        )


@pytest.mark.parametrize(
    ("fails", "repairs", "time"), [(1e-9, 1e3, 1e6), (1e-9, 1e3, 1e-4), (1e3, 1e-9, 0.3)]
)
def test_one_repaired_unit_follows_its_formulas(fails, repairs, time):
    found = solved(
        transitions=[["up", "down", fails], ["down", "up", repairs]], start="up", failed="down", time=time
    )
    both = fails + repairs
    expected = {
        "mttf": 1 / fails,
        "unavailability": fails / both,
        "availability": repairs / both,
        "mean_down_time": 1 / repairs,
        "failure_frequency": fails * repairs / both,
        "reliability": math.exp(-fails * time),
        "unreliability": -math.expm1(-fails * time),
        "unavailability_at": -math.expm1(-both * time) * fails / both,
        "mean_unavailability": (1 + math.expm1(-both * time) / (both * time)) * fails / both,
    }
    assert {name: found.quantities[name] for name in expected} == near(expected)
    assert found.curves([0, time])["reliability"] == [1, found.quantities["reliability"]]


def test_a_stiff_pair_fails_at_the_rate_of_its_mean_time():
    found = solved("components", count=2, needed=1, failure_rate=1e-9, repair_rate=1e3, time=1e9).quantities
    assert found["mttf"] == near((3e-9 + 1e3) / 2e-18)
    assert found["unreliability"] == near(1e9 / found["mttf"], 1e-10)
    assert found["unavailability"] == near(1e-24)


def test_a_far_state_keeps_its_digits():
    found = solved("components", count=30, needed=1, failure_rate=1e-6, time=1).quantities
    assert found["unreliability"] == near((-math.expm1(-1e-6)) ** 30)


def test_a_periodic_chain():
    ring = [{"from": a, "to": b, "probability": 1} for a, b in ("ab", "bc", "ca")]
    found = solved(transitions=ring, start="a", failed="c", time=10**9, rewards={"pay": {"a": 1}}).quantities
    assert (found["mttf"], found["unavailability"], found["at.b"]) == (near(2), near(1 / 3), 1)
    assert found["accumulated.pay"] == near(333_333_334)


def test_a_reducible_chain_may_never_fail():
    moves = [["new", "lost", 1], ["new", "a", 3], ["a", "b", 1], ["b", "a", 2], ["unseen", "other", 1]]
    found = solved(transitions=moves, start="new", failed="lost", rewards={"fee": {"new": 8}}).quantities
    assert found["mttf"] == math.inf
    assert [found[name] for name in ("ever_fails", "steady.a", "steady.other", "until_failure.fee")] == near(
        [0.25, 0.5, 0, 2]
    )


def test_starting_failed():
    found = solved(
        transitions=[["up", "down", 1], ["down", "up", 3]], start="down", failed="down", time=1
    ).quantities
    assert (found["mttf"], found["reliability"], found["unavailability"]) == (0, 0, near(0.25))


@pytest.mark.parametrize("seed", range(5))
def test_random_chains_agree_with_the_matrix_exponential(seed, monkeypatch):
    random = np.random.default_rng(seed)
    rates = random.random((12, 12)) * (random.random((12, 12)) < 0.17) * (1 - np.eye(12))
    generator, start, moves = rates - np.diag(rates.sum(axis=1)), np.full(12, 1 / 12), sparse.csr_array(rates)
    assert long_run(moves, start).shares == pytest.approx(start @ linalg.expm(generator * 1e5), abs=1e-9)
    squared = transient.transient(moves, start, 3)
    monkeypatch.setattr(transient, "MAX_SQUARED_STATES", 0)
    stepped = transient.transient(moves, start, 3)
    assert squared.method != stepped.method
    assert squared.at == near(start @ linalg.expm(generator * 3))
    assert (stepped.at, stepped.mean) == (near(squared.at), near(squared.mean))


def independent_units(fails, repairs):
    states, bits = np.meshgrid(np.arange(2 ** len(fails)), np.arange(len(fails)))
    down = states >> bits & 1
    weights = np.where(down, repairs[bits], fails[bits])
    moves = sparse.csr_array((weights.ravel(), (states.ravel(), (states ^ 1 << bits).ravel())))
    return moves, (np.where(down, fails[bits], repairs[bits]) / (fails + repairs)[bits]).prod(axis=0)


@pytest.mark.parametrize(("units", "method"), [(10, stationary.ELIMINATION), (13, stationary.ITERATION)])
def test_large_chains_keep_their_smallest_probabilities(units, method):
    moves, expected = independent_units(np.geomspace(1e-9, 1e-3, units), np.linspace(0.5, 2, units))
    shares, used, _ = stationary.stationary(moves)
    assert used == method
    assert np.abs(shares / expected - 1).max() < 1e-10


def test_iteration_that_only_stands_still_is_an_error(monkeypatch):
    monkeypatch.setattr(stationary, "ITERATE_ABOVE", 0)
    monkeypatch.setattr(stationary, "MAX_DENSE_STATES", 0)
    monkeypatch.setattr(stationary, "SWEEPS", 100)
    rates = np.array([1e3, 1e3, 1e3, 1e-11])
    with pytest.raises(InputError, match="not converged"):
        stationary.stationary(independent_units(rates, 2 * rates)[0])


@pytest.mark.parametrize("most", [1, 2, 4])
def test_truncation_stays_within_its_bound(most):
    keys = {"count": 100, "failure_rate": 4e-4, "repair_rate": 0.2, "virtual": "i"}
    cut = solved("components", truncate=most, **keys)
    error = abs(cut.quantities["accident_rate"] - 100 * 4e-4 / 0.2004)
    assert error <= cut.error_bounds["accident_rate"] < 2 * error


def test_one_repairer():
    found = solved("components", count=3, needed=1, repairers=1, failure_rate=1, repair_rate=10).quantities
    assert found["unavailability"] == near(float(Fraction(6, 1000 + 300 + 60 + 6)))


@pytest.mark.parametrize(
    ("text", "start", "message"),
    [
        ("source,target,rate\nup,down,-1", "up", "line 2: rate is -1"),
        ("source,target,probability\nup,down,0.5", "up", "add up to 0.5"),
        ("source,target\nup,down", "up", "one column of weights"),
        ("source,target,rate\nup,down,1\ndown,Up,1", "up", "almost alike"),
        ("source,target,rate\nup,down,1", "upp", "did you mean 'up'"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, start, message):
    (tmp_path / "chain.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        solve_table(tmp_path / "chain.csv", start, ["down"])


def test_a_table_of_states_as_people_keep_it(tmp_path):
    (tmp_path / "chain.csv").write_text("source,target,rate\nup,défaut,0.5\n", "utf-8")
    (tmp_path / "states.csv").write_text(
        "State,Down,Reward trains,Remarks\nUp,no,6,ok\nde\u0301faut,yes,,\n", "utf-8"
    )
    found = solve_table(tmp_path / "chain.csv", "up", ["down"], tmp_path / "states.csv").quantities
    assert found["until_failure.trains"] == near(12)
