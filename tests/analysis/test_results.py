from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from analysis import bootstrap
from analysis.bootstrap import Resampler, interval
from analysis.calibration import calibrate
from analysis.markov import Chain, first_failure
from analysis.results import likeliest_paths, state_table, transition_table
from databases.errors import InputError
from tests.analysis.sampling import FAILURES, KNOWN, runs_of, sample, truth

# From a: 6 holds, 2 to b. From b: 2 holds, 1 to a, 1 crash.
TWO_STATES = [(0, "a"), (4, "b"), (6, "a"), (10, "b"), (12, "crash")]
AWKWARD = [
    TWO_STATES,
    [(0, "a"), (3, "x"), (5, "y"), (9, "x"), (12, "x")],
    [(0, "b"), (3, "lone"), (8, "lone")],
    [(0, "c"), (2, "derail")],
    [(0, "a"), (9, "a")],
]


def test_the_table_agrees_with_fractions_worked_by_hand():
    table = state_table(calibrate(runs_of(TWO_STATES), horizon_s=2))
    assert table["mttf_s"].tolist() == pytest.approx([12, 8], rel=1e-15)
    assert table["p_horizon"].tolist() == [Fraction(1, 16), Fraction(3, 8)]
    assert table[["visits", "time_s", "first_failure"]].values.tolist() == [[2, 8, "crash"], [2, 4, "crash"]]


def test_the_direct_mttf_is_the_reports_iterative_sum():
    """Equation 3.12: the sum over n of n times the chance of failing at step n."""
    calibration = calibrate(sample(0, 30))
    chain = calibration.chain
    operating = chain.moves.toarray() + np.diag(1 - chain.leaving)
    at_step, total = chain.failing, 0
    for step in range(1, 15_000):
        total, at_step = total + step * at_step, operating @ at_step
    assert state_table(calibration)["mttf_s"].to_numpy() == pytest.approx(total, rel=1e-10)


def test_sampling_recovers_the_chain():
    calibration = calibrate(sample(1, 3000))
    cells, table = transition_table(calibration), state_table(calibration)
    assert len(cells) == np.count_nonzero(KNOWN)
    for cell in cells.itertuples():
        known = KNOWN[cell.source, [0, 1, 2, *FAILURES].index(cell.target)]
        steps = cells["count"][cells["source"] == cell.source].sum()
        assert abs(cell.probability - known) < 4 * np.sqrt(known * (1 - known) / steps)
    standard_error = len(calibration.trajectories.failed) ** -0.5
    for name, known in truth().items():
        assert table[name].to_numpy() == pytest.approx(known, rel=4 * standard_error)


def test_the_intervals_cover_the_truth_95_times_in_100():
    trials, known = 300, truth()
    covered = dict.fromkeys(known, 0)
    for seed in range(trials):
        table = state_table(calibrate(sample(seed, 60)), 399, seed)
        for name, values in known.items():
            covered[name] += table[f"{name}_low"].le(values) & table[f"{name}_high"].ge(values)
    counts = np.array(list(covered.values()))
    low, high = stats.binom.interval(1 - 0.01 / counts.size, trials, 0.95)  # 1% false alarms in all
    assert low <= counts.min() <= counts.max() <= high


@pytest.mark.parametrize("stacked_states", [0, 200])
@pytest.mark.parametrize("pseudo_count", [0, 0.5])
def test_a_refit_is_a_calibration_of_the_runs_drawn(monkeypatch, stacked_states, pseudo_count):
    monkeypatch.setattr(bootstrap, "STACKED_STATES", stacked_states)
    runs = runs_of(*AWKWARD, failures=FAILURES)
    resampler = Resampler(calibrate(runs, 1, 13, pseudo_count))
    draws = np.vstack([resampler.draws(25, 0), np.eye(5, dtype=int)])
    for drawn, *fit in zip(draws, *resampler.refit(draws), strict=True):
        direct = calibrate(runs.subset(np.repeat(np.arange(5), drawn)), 1, 13, pseudo_count)
        met = np.isin(runs.states, direct.trajectories.states)
        wanted = direct.mean_time.values, direct.p_horizon, direct.chain.failing, first_failure(direct.chain)
        for values, expected in zip(fit, wanted, strict=True):
            assert values[met] == pytest.approx(expected, rel=1e-11)
            assert np.isnan(values[~met]).all()


def test_limits_keep_infinity_and_skip_absent_states():
    values = np.tile(np.arange(1.0, 1000)[:, None], 3)
    values[900:, 0], values[399:, 1], values[:, 2] = np.inf, np.nan, np.nan
    np.testing.assert_array_equal(interval(values, 10**6), [[24, 9, np.nan], [np.inf, 391, np.nan]])


def test_participants_are_drawn_whole():
    quick, slow = [(0, "a"), (10, "crash")], [(0, "a"), (100, "crash")]
    runs = [quick] * 20 + [slow] * 20
    by_run = state_table(calibrate(runs_of(*runs)), 200)
    by_person = state_table(calibrate(runs_of(*runs, participants=["p"] * 20 + ["q"] * 20)), 200)
    assert (by_run.attrs["bootstrap_over"], by_person.attrs["bootstrap_over"]) == ("runs", "participants")
    assert 30 < by_run["mttf_s_low"][0] < by_run["mttf_s_high"][0] < 80
    assert by_person.loc[0, ["mttf_s_low", "mttf_s_high"]].tolist() == pytest.approx([10, 100])


def test_no_failure_is_explained_and_claims_no_certainty():
    calibration = calibrate(runs_of(*[[(0, "a"), (4, "b"), (6, "a"), (9, "a")]] * 3))
    table = state_table(calibration, 100)
    assert np.isinf(table["mttf_s"]).all()
    assert table["explanation"].str.contains("no failure was observed").all()
    assert table[["risk_high", "first_failure"]].isna().all(axis=None)
    assert likeliest_paths(calibration).empty


def test_a_closed_group_and_a_state_never_left_are_explained():
    table = state_table(calibrate(runs_of(*AWKWARD[:2]))).set_index("state")
    assert table["p_first_crash"].tolist() == pytest.approx([1 / 2, 3 / 4, 0, 0])
    assert "(x, y), so the chance of ever failing is 0.5" in table["explanation"]["a"]
    assert "closed group" in table["explanation"]["x"]
    table = state_table(calibrate(runs_of(TWO_STATES, AWKWARD[2])), 100).set_index("state")
    assert table["mttf_s"]["lone"] == pytest.approx(10 + table["mttf_s"][["a", "b"]].sum() / 3)
    assert "No exit was observed" in table["explanation"]["lone"]
    assert np.isnan(table["risk_low"]["lone"])


def test_too_large_a_model_says_why_it_has_no_intervals(monkeypatch):
    monkeypatch.setattr(bootstrap, "WORK", 100)
    assert "too large" in state_table(calibrate(sample(0, 20)), 1000).attrs["bootstrap_note"]


def test_first_failure_of_a_large_chain_is_the_gamblers_ruin():
    size = 500
    exits = np.zeros((size, 2))
    exits[0, 0] = exits[-1, 1] = 0.25
    shares = first_failure(Chain.of((np.eye(size, k=1) + np.eye(size, k=-1)) / 4, exits))
    assert shares[:, 1] == pytest.approx(np.arange(1, size + 1) / (size + 1), abs=1e-6)


def test_pseudo_counts_go_to_every_exit():
    calibration = calibrate(runs_of(TWO_STATES), pseudo_count=1)
    assert calibration.chain.failing == pytest.approx([1 / 10, 2 / 6])
    assert transition_table(calibration)["probability"].tolist() == pytest.approx([0.6, 0.3, *[1 / 3] * 3])


def test_paths_are_ranked_by_probability():
    calibration = calibrate(runs_of(TWO_STATES, TWO_STATES, [(0, "a"), (4, "derail")], failures=FAILURES))
    paths = likeliest_paths(calibration)
    assert paths["path"].tolist() == [["a", "b", "crash"], ["a", "derail"]]
    assert paths[["probability", "mean_time_s"]].to_numpy() == pytest.approx(np.array([[0.4, 6], [0.2, 4]]))
    assert likeliest_paths(calibration, "b", 1)["path"].tolist() == [["b", "crash"]]
    assert likeliest_paths(calibrate(runs_of(*AWKWARD[:2])), "x").empty
    with pytest.raises(InputError, match="one of a, b"):
        likeliest_paths(calibration, "z")
