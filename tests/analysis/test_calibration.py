from pathlib import Path

import numpy as np
import pytest

from analysis.calibration import calibrate, count
from analysis.exposure import Exposure
from analysis.report.drawing import thinned
from analysis.trajectories import Changes, Run, from_changes


def runs_of(*runs, failures=(128,)):
    changes = [Changes(Run(str(n), Path("t.csv")), *zip(*rows, strict=True)) for n, rows in enumerate(runs)]
    return from_changes(changes, failures)


def test_the_worked_example_of_a_row():
    exits = [0] * 3 + [3] * 6 + [5] * 2
    runs = runs_of(*([(0, 1), (8, to), (9, to)] for to in exits), [(0, 1), (12, 128)])
    assert count(runs, 1).toarray()[1].tolist() == [3, 88, 6, 2, 1]
    chain = calibrate(runs).chain
    assert chain.moves.toarray()[1] == pytest.approx([0.03, 0, 0.06, 0.02])
    assert (chain.failing[1], chain.leaving[1]) == pytest.approx((0.01, 0.12))


def test_short_stays_count_one_step_and_a_cut_off_stay_only_holds():
    runs = runs_of([(0, 1), (0.1, 2), (3, 2), (5.3, 1), (11.3, 1)])
    assert count(runs, 2).toarray().tolist() == [[3, 1, 0], [1, 2, 0]]


def test_rows_after_a_failure_are_a_fresh_start():
    runs = runs_of([(0, 1), (4, 128), (5, 128), (20, 2), (23, 1), (25, 128)])
    assert count(runs, 1).toarray().tolist() == [[4, 0, 2], [1, 2, 0]]
    assert [list(runs.lead_up(stay, 300)) for stay in runs.failed] == [[0], [1, 2]]
    assert list(runs.lead_up(2, 1.5)) == [2]


def test_mttf_risk_horizon_and_predicted_failures():
    calibration = calibrate(runs_of([(0, 1), (20, 70), (24, 128)]), interval_s=2, horizon_s=4)
    far, close = calibration.model.states
    assert (far.mttf_s, far.risk, far.p_horizon) == pytest.approx((24, 1 / 12, 0.05))
    assert (close.mttf_s, close.risk, close.p_horizon) == pytest.approx((4, 0.5, 0.75))
    assert calibration.predicted_failures == pytest.approx(10 / 12 + 1)


def test_a_state_never_left_takes_the_default_row_and_no_other_does():
    model = calibrate(runs_of([(0, 1), (30, 128)], [(0, 2), (500, 2)])).model
    assert [(row.thin, row.mttf_s) for row in model.states] == [
        (False, pytest.approx(30)),
        (True, pytest.approx(10 + 30 / 2)),
    ]


def test_data_without_a_failure_predict_none_even_from_thin_states():
    model = calibrate(runs_of([(0, 1), (30, 2), (40, 2)])).model
    assert [(row.mttf_s, row.risk, row.p_horizon) for row in model.states] == [(None, 0, 0)] * 2
    assert model.closed_states == (1, 2)


def test_several_failure_states_keep_their_own_exits():
    runs = runs_of([(0, "go"), (4, "spad")], [(0, "go"), (6, "derail")], failures=("spad", "derail"))
    assert calibrate(runs).chain.exits.tolist() == [[0.1, 0.1]]


def test_sampling_a_known_chain_recovers_it():
    random = np.random.default_rng(1)
    rows, time_s, state = [], 0, 1
    for _ in range(20_000):
        rows.append((time_s, state))
        time_s += random.geometric(0.05 if state == 1 else 0.5)
        state = 2 if state == 1 else 128 if state == 2 and random.random() < 0.5 else 1
    assert calibrate(runs_of(rows)).mean_time.values == pytest.approx([44, 24], rel=0.05)


def test_risk_along_a_run_leaves_unmet_states_unknown():
    model = calibrate(runs_of([(0, 1), (10, 128)])).model
    exposure = Exposure(runs_of([(0, 1), (4, 9), (6, 1), (7, 1)]), model)
    curves = exposure.curves(0)
    assert exposure.unmet == [9]
    assert curves.time_s.tolist() == [0, 4, 4, 6, 6, 7]
    assert curves.instantaneous[::2] == pytest.approx([0.1, np.nan, 0.1], nan_ok=True)
    assert curves.cumulative == pytest.approx([0, 0.4, 0.4, 0.4, 0.4, 0.5])
    assert curves.steps[-1] == 5


def test_thinning_a_curve_keeps_its_peak():
    values = np.zeros(100_000)
    values[54_321] = 7
    x, y = thinned(np.arange(100_000.0), values, 400)
    assert len(x) <= 400
    assert (x[0], x[y.argmax()], x[-1]) == (0, 54_321, 99_999)
