"""Two conditions met by the same participants. Every test is two-sided, and of `a` against `b`."""

from math import nan, sqrt

import numpy as np
from scipy import special, stats

from analysis.study.estimates import ALPHA, Estimate, Outcome, d_z, resampled, settled

TOO_FEW = "A test needs at least two participants who met every condition."
NO_DIFFERENCE = "No participant's value differs between the conditions."
SAME_DIFFERENCE = "Every participant differs by the same amount, so there is no error to test against."
MOST_EXACT = 200


def differences(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return settled(a - b, np.concatenate([a, b]))


def paired_t(a: np.ndarray, b: np.ndarray) -> Outcome:
    change, n = differences(a, b), len(a)
    if n < 2 or not np.ptp(change):
        return Outcome("paired t", note=TOO_FEW if n < 2 else SAME_DIFFERENCE if change[0] else NO_DIFFERENCE)
    t = change.mean() / change.std(ddof=1) * sqrt(n)
    return Outcome("paired t", t, n - 1, nan, 2 * stats.t.sf(abs(t), n - 1), "d_z", d_z(t, n))


def hedges_g(a: np.ndarray, b: np.ndarray) -> float:
    """Against the spread between participants, so that it compares with studies of separate groups."""
    if len(a) < 3 or not (np.ptp(settled(a, a)) or np.ptp(settled(b, b))):
        return nan
    half = (len(a) - 1) / 2
    unbiased = np.exp(special.gammaln(half) - special.gammaln(half - 0.5)) / sqrt(half)
    return unbiased * (a - b).mean() / sqrt((a.var(ddof=1) + b.var(ddof=1)) / 2)


def wilcoxon(a: np.ndarray, b: np.ndarray) -> Outcome:
    """Zero differences are dropped and ties share their ranks. The p is exact, with ties too."""
    change = differences(a, b)
    moved = change[change != 0]
    if len(a) < 2 or not len(moved):
        return Outcome("Wilcoxon", note=TOO_FEW if len(a) < 2 else NO_DIFFERENCE)
    ranks = stats.rankdata(np.abs(moved))
    smaller = min(ranks[moved > 0].sum(), ranks[moved < 0].sum())
    notes = [f"{len(a) - len(moved)} of {len(a)} did not differ."] if len(moved) < len(a) else []
    if 2 / 2 ** len(moved) > ALPHA:
        notes.append("With fewer than 6 who differ, p cannot fall below .05.")
    p = min(1.0, 2 * _at_most(smaller, ranks))
    effect = resampled(change, _rank_biserial)
    return Outcome("Wilcoxon", smaller, nan, nan, p, "rank-biserial r", effect, " ".join(notes))


def pitman_morgan(a: np.ndarray, b: np.ndarray) -> Outcome:
    """Do participants differ from one another more in one condition? The effect is the ratio of the SDs."""
    name, df = "Pitman–Morgan", len(a) - 2
    if df < 1:
        return Outcome(name, note="A test of variances needs at least three participants.")
    if not (np.ptp(settled(a, a)) and np.ptp(settled(b, b))):
        return Outcome(name, note="In one condition every participant has the same value.")
    ratio, free = a.var(ddof=1) / b.var(ddof=1), 1 - np.corrcoef(a, b)[0, 1] ** 2
    if free < 1e-12:
        note = "The conditions are perfectly correlated, so there is no error to test against."
        return Outcome(name, effect_name="SD ratio", effect=Estimate(sqrt(ratio)), note=note)
    t = (ratio - 1) * sqrt(df / (4 * ratio * free))
    k = 1 + 2 * free * stats.t.ppf(1 - ALPHA / 2, df) ** 2 / df
    reach = k + sqrt(k * k - 1)
    effect = Estimate(sqrt(ratio), sqrt(ratio / reach), sqrt(ratio * reach))
    return Outcome(name, t, df, nan, 2 * stats.t.sf(abs(t), df), "SD ratio", effect)


def _at_most(total: float, ranks: np.ndarray) -> float:
    """The chance that ranks given signs at random have no greater a positive sum."""
    if len(ranks) > MOST_EXACT:
        return stats.norm.cdf(total, ranks.sum() / 2, sqrt((ranks**2).sum() / 4))
    chance = np.zeros(round(2 * ranks.sum()) + 1)  # by twice the sum, since shared ranks end in a half
    chance[0] = 1
    for rank in ranks:
        chance = (chance + np.roll(chance, round(2 * rank))) / 2
    return chance[: round(2 * total) + 1].sum()


def _rank_biserial(changes: np.ndarray) -> np.ndarray:
    zeros = (changes == 0).sum(axis=1, keepdims=True)
    ranks = (stats.rankdata(np.abs(changes), axis=1) - zeros) * (changes != 0)
    return (ranks * np.sign(changes)).sum(axis=1) / ranks.sum(axis=1)
