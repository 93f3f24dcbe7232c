import numpy as np
import pytest
from scipy import stats

from analysis.validation import holding, validate
from analysis.validation.scoring import outcomes
from tests.analysis.sampling import runs_of, sample


def test_a_markov_process_passes():
    found = validate(sample(0, 400), 1, 20)
    assert found.thin == []
    assert (found.holding_times["verdict"] == "geometric").all()
    assert "they agree" in found.verdicts["held_out"]
    assert found.brier["skill_low"][0] > 0
    bins = found.reliability
    assert bins["predicted"].between(bins["observed_low"], bins["observed_high"]).all()
    assert found.settling["risk_change"].iloc[0] > found.settling["risk_change"].iloc[5] > 1e-3
    assert "has settled" in found.verdicts["settling"]


def test_clockwork_holding_times_fail():
    found = validate(sample(0, 400, hold=lambda _, leaving: round(1 / leaving)), 1, 20)
    assert (found.holding_times["verdict"] == "not geometric").all()
    assert "break the Markov assumption in 3 of 3" in found.verdicts["holding_times"]
    assert "Where it predicts" in found.verdicts["reliability"]


@pytest.mark.parametrize("hold", [None, lambda random, leaving: random.exponential(1 / leaving)])
def test_the_holding_check_raises_false_alarms_at_its_stated_rate(hold):
    tables = [holding.check(sample(seed, 40, hold=hold), 1)[0] for seed in range(150)]
    p_values = np.concatenate([table["p_value"].dropna() for table in tables])
    low, high = stats.binom.interval(0.995, len(p_values), 0.05)
    assert low <= (p_values < 0.05).sum() <= high


def test_a_held_out_run_does_not_inform_its_own_prediction():
    found = validate(runs_of([(0, "a"), (10, "crash")], [(0, "a"), (40, "b"), (45, "b")]), 1, 5)
    table = found.held_out.sort_values("observed")
    columns = ["observed", "predicted_failures", "predicted_hazard", "unmet_s"]
    assert table[columns].to_numpy() == pytest.approx(np.array([[0, 4, 4, 5], [1, 0, 0, 0]]))


def test_doomed_states_inflate_the_sum_of_risk_but_not_of_hazard():
    found = validate(runs_of(*[[(0, "a"), (995, "doomed"), (1000, "crash")]] * 20))
    totals = found.held_out.sum()
    assert (totals["predicted_failures"], totals["predicted_hazard"]) == pytest.approx((39.9, 20))
    assert "runs high" in found.verdicts["held_out"]


def test_censoring_weights_give_the_kaplan_meier_estimate():
    runs, horizon = sample(0, 50, length=70), 60
    times, cut = [], []
    for run in range(50):
        stays = runs.stays_of(run)
        length = int(runs.duration_s[stays].sum())
        times += range(1, length + 1)
        cut += [runs.following[stays][-1] < 0] * length
    expected = stats.ecdf(stats.CensoredData.right_censored(times, cut)).cdf.evaluate(horizon)
    found = outcomes(runs, 1, horizon)
    assert found.failing.sum() / len(times) == pytest.approx(expected)
    assert (found.failing + found.surviving).sum() == pytest.approx(len(times))


@pytest.mark.parametrize(
    ("runs", "reason"),
    [
        ([[(0, "a"), (100, "b"), (200, "crash")]], "only one run"),
        ([[(0, "a"), (0, "a")]], "only one run"),
        ([[(0, "a"), (100, "b"), (200, "b")]] * 3, "No failure was observed"),
    ],
)
def test_thin_data_are_named(runs, reason):
    found = validate(runs_of(*runs))
    assert any(reason in line for line in found.thin)
    assert reason in found.verdicts["brier"]
    assert found.reliability.empty
    assert "observed" in found.reliability


def test_runs_shorter_than_the_horizon_lose_only_the_scores():
    found = validate(sample(0, 100, length=30))
    assert "outlasted the horizon" in found.verdicts["brier"]
    assert len(found.held_out) == 10
    assert not found.settling.empty


def test_an_interval_longer_than_the_stays_stretches_the_mttf():
    found = validate(runs_of([(0, "a"), (4, "b"), (6, "a"), (10, "b"), (12, "crash")]))
    assert found.sensitivity["interval_s"].tolist() == [0.25, 0.5, 1, 2, 4]
    assert found.sensitivity["mttf_s"].tolist() == pytest.approx([12, 12, 12, 12, 16])
    assert "matters here" in found.verdicts["sensitivity"]
