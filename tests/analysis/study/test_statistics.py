"""Reference figures are a textbook's, or were computed with pingouin 0.7.0 and statsmodels 0.15.0."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analysis.study import estimates, omnibus, paired
from analysis.study.order import order_trend

# Field, Discovering Statistics: seconds until each of eight people retched, for four bush foods.
FOODS = np.array(
    [
        [8, 9, 6, 5, 8, 7, 10, 12],
        [7, 5, 2, 3, 4, 5, 2, 6],
        [1, 2, 3, 1, 5, 6, 7, 8],
        [6, 5, 8, 9, 8, 7, 2, 1],
    ],
    dtype=float,
).T
# Student (1908): hours of sleep gained by ten patients under two drugs.
SLEEP = np.array(
    [[0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2], [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]]
)
PLACES = np.array([np.roll([1.0, 2, 4, 3], turn) for turn in range(8)])


def test_anova_agrees_with_the_textbook_and_pingouin():
    outcome, detail = omnibus.anova(FOODS)
    assert (outcome.statistic, outcome.p, outcome.effect.value) == approx((3.793806, 0.06258412, 0.3514799))
    assert (outcome.df, outcome.df_error) == approx((1.599, 11.190), abs=5e-4)
    assert (detail.p_uncorrected, detail.epsilon) == approx((0.0255702969, 0.5328455528))
    assert (detail.mauchly_w, detail.generalised_eta_squared) == approx((0.1362480294, 0.3274249138))
    assert round(detail.mauchly_p, 3) == 0.047  # as printed; programs differ in the second-order term


def test_the_interval_of_eta_squared_leaves_the_right_tails():
    effect = estimates.partial_eta_squared(9.0, 2, 22)
    shifts = [22 * limit / (1 - limit) for limit in (effect.low, effect.high)]
    assert stats.ncf.cdf(9.0, 2, 22, shifts) == approx([0.975, 0.025])
    assert omnibus.anova(FOODS)[0].effect.low == 0


def test_friedman_agrees_with_pingouin_and_scipy():
    outcome = omnibus.friedman(FOODS)
    assert (outcome.statistic, outcome.effect.value) == approx((11.5263157895, 0.4802631579))
    assert outcome.effect.low < outcome.effect.value < outcome.effect.high
    many = np.random.default_rng(1).poisson(2, (20, 3)).astype(float)
    assert omnibus.friedman(many).p == approx(stats.friedmanchisquare(*many.T).pvalue)


def test_the_interval_of_w_reaches_zero_where_nothing_differs():
    samples = np.random.default_rng(2).normal(size=(60, 20, 3))
    assert np.mean([omnibus.friedman(scores).effect.low == 0 for scores in samples]) > 0.85


def test_small_friedman_is_exact_with_ties():
    scores = np.array([[0, 1, 1], [0, 2, 3], [1, 0, 4], [0, 0, 2.0]])
    every = stats.permutation_test(
        scores.T,
        lambda *columns: (stats.rankdata(columns, axis=0).sum(axis=1) ** 2).sum(),
        permutation_type="samples",
        alternative="greater",
    )
    assert omnibus.friedman(scores).p == approx(every.pvalue)


def test_paired_t_agrees_with_students_sleep_data():
    outcome = paired.paired_t(*SLEEP)
    assert (round(outcome.statistic, 4), outcome.df, round(outcome.p, 6)) == (-4.0621, 9, 0.002833)
    assert estimates.mean(paired.differences(*SLEEP)) == approx((-1.58, -2.4598858, -0.7001142))
    shifts = np.array(outcome.effect[1:]) * np.sqrt(10)
    assert stats.nct.cdf(outcome.statistic, 9, shifts) == approx([0.975, 0.025])


def test_hedges_g_is_pingouins_d_without_its_bias():
    assert paired.hedges_g(FOODS[:, 0], FOODS[:, 2]) == approx(1.597719172 * 0.8882029)


def test_holm_agrees_with_pingouin_and_skips_tests_not_made():
    p = [paired.paired_t(FOODS[:, a], FOODS[:, b]).p for a in range(4) for b in range(a + 1, 4)]
    expected = [0.0101164144, 0.0056448598, 0.906918466, 0.9200747284, 0.906918466, 0.906918466]
    assert estimates.holm([np.nan, *p]) == approx([np.nan, *expected], nan_ok=True)


@pytest.mark.parametrize(
    "a, b, expected", [(0, 3, (5, 0.34375, 0.5238095)), (1, 2, (17.5, 0.9765625, 1 / 36))]
)
def test_wilcoxon_agrees_with_pingouin_with_zeros_and_ties(a, b, expected):
    outcome = paired.wilcoxon(FOODS[:, a], FOODS[:, b])
    assert (outcome.statistic, outcome.p, outcome.effect.value) == approx(expected)


def test_rounding_error_breaks_no_tie():
    a, b = np.array([0.3, 0.1, 0.9]), np.array([0.2, 0.2, 0.1])
    assert paired.wilcoxon(a, b).statistic == 1.5


def test_pitman_morgan_is_the_correlation_of_sums_and_differences():
    outcome = paired.pitman_morgan(FOODS[:, 1], FOODS[:, 3])
    assert outcome.p == approx(0.2714931225)
    for limit in outcome.effect[1:]:
        assert paired.pitman_morgan(FOODS[:, 1] / limit, FOODS[:, 3]).p == approx(0.05)


def test_the_order_trend_agrees_with_statsmodels():
    outcome = order_trend(FOODS, PLACES)
    assert (outcome.df, outcome.p, *outcome.effect) == approx(
        (20, 0.73474246, -0.15, -1.06066998, 0.76066998)
    )
    assert "confounded" in order_trend(FOODS, np.tile(PLACES[0], (8, 1))).note


@pytest.mark.parametrize(
    "scores, why",
    [
        (np.zeros((0, 3)), paired.TOO_FEW),
        (FOODS[:1], paired.TOO_FEW),
        (np.full((5, 3), 0.1), paired.NO_DIFFERENCE),
        (np.add.outer([0.1, 0.7, 1.3], [0.1, 0.2, 0.3]), paired.SAME_DIFFERENCE),
    ],
)
def test_data_with_no_error_get_a_reason_and_no_p(scores, why):
    for outcome in (omnibus.anova(scores)[0], paired.paired_t(*scores.T[:2])):
        assert np.isnan(outcome.p) and outcome.note == why
    assert np.isnan(paired.pitman_morgan(*scores.T[:2]).p)


@pytest.mark.parametrize("n, noise, scale", list(product((2, 3, 40), (1e-7, 1e-2, 30), (1e-9, 1e6))))
def test_intervals_hold_their_estimates_at_any_size(n, noise, scale):
    scores = (np.random.default_rng(n).normal(0, noise, (n, 3)) + np.arange(3)) * scale
    for outcome in (omnibus.anova(scores)[0], paired.paired_t(*scores.T[:2])):
        assert 0 <= outcome.p <= 1
        assert not (outcome.effect.low > outcome.effect.value or outcome.effect.high < outcome.effect.value)
