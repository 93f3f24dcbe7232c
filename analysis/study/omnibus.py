"""Do the conditions differ? `scores` has a row for each participant and a column for each condition."""

from collections import defaultdict
from itertools import permutations
from math import log, nan
from typing import NamedTuple

import numpy as np
from scipy import linalg, stats

from analysis.study import estimates
from analysis.study.estimates import Estimate, Outcome, partial_eta_squared, settled
from analysis.study.paired import NO_DIFFERENCE, SAME_DIFFERENCE, TOO_FEW

MOST_EXACT = {3: 15, 4: 8}  # participants, by the number of conditions


class AnovaDetail(NamedTuple):
    p_uncorrected: float = nan
    epsilon: float = nan
    mauchly_w: float = nan
    mauchly_p: float = nan
    generalised_eta_squared: float = nan


def anova(scores: np.ndarray) -> tuple[Outcome, AnovaDetail]:
    """Greenhouse–Geisser always applies: Mauchly's test misses too much in small samples to decide it."""
    name, (n, k) = "repeated-measures ANOVA", scores.shape
    changes = settled(scores - scores[:, :1], scores)
    if n < 2 or not np.ptp(changes, axis=0).any():
        why = TOO_FEW if n < 2 else SAME_DIFFERENCE if changes.any() else NO_DIFFERENCE
        return Outcome(name, note=why), AnovaDetail()
    contrasts = changes @ linalg.helmert(k).T
    covariance = np.atleast_2d(np.cov(contrasts, rowvar=False))
    between, error = n * (contrasts.mean(axis=0) ** 2).sum(), (n - 1) * np.trace(covariance)
    df, df_error = k - 1, (k - 1) * (n - 1)
    f = between / df / (error / df_error)
    epsilon = np.trace(covariance) ** 2 / (df * (covariance**2).sum())
    generalised = between / ((scores - scores.mean()) ** 2).sum()
    detail = AnovaDetail(stats.f.sf(f, df, df_error), epsilon, *_mauchly(covariance, n), generalised)
    dfs = (df * epsilon, df_error * epsilon)
    effect = partial_eta_squared(f, *dfs)
    return Outcome(name, f, *dfs, stats.f.sf(f, *dfs), "partial η²", effect), detail


def friedman(scores: np.ndarray) -> Outcome:
    """Corrected for ties. Small samples get the exact p, where χ² is a poor guide."""
    n, k = scores.shape
    if n < 2:
        return Outcome("Friedman", note=TOO_FEW)
    ranks = stats.rankdata(settled(scores, scores), axis=1) - (k + 1) / 2
    if not ranks.any():
        return Outcome("Friedman", note=NO_DIFFERENCE)
    chi_squared = (k - 1) * (ranks.sum(axis=0) ** 2).sum() / (ranks**2).sum()
    exact = n <= MOST_EXACT.get(k, 0)
    p = _exact_friedman(ranks) if exact else stats.chi2.sf(chi_squared, k - 1)
    effect = _kendall_w(ranks)
    return Outcome("Friedman", chi_squared, k - 1, nan, p, "Kendall's W", effect, "Exact p." if exact else "")


def _mauchly(covariance: np.ndarray, n: int) -> tuple[float, float]:
    """W and its p, with Box's second-order term. It needs three conditions and as many participants."""
    d = len(covariance)
    if d < 2 or n <= d:
        return nan, nan
    w = np.linalg.det(covariance * d / np.trace(covariance))
    if w <= 1e-14:
        return 0.0, 0.0
    weight = n - 1 - (2 * d * d + d + 2) / (6 * d)
    second = (d + 2) * (d - 1) * (d - 2) * (2 * d**3 + 6 * d * d + 3 * d + 2) / (288 * (d * weight) ** 2)
    df = d * (d + 1) / 2 - 1
    first, further = stats.chi2.sf(-weight * log(w), [df, df + 4])
    return w, min(1.0, first + second * (further - first))


def _kendall_w(ranks: np.ndarray) -> Estimate:
    """W is the squared length of the scaled mean ranks, so a bootstrap ball round those bounds it.

    Percentiles of W itself are biased upward, and leave out zero even where nothing differs.
    """

    def scaled(samples: np.ndarray) -> np.ndarray:
        size = np.sqrt((samples**2).sum(axis=2).mean(axis=1, keepdims=True))
        return samples.mean(axis=1) / np.where(size, size, 1)

    centre = scaled(ranks[None])
    length = float(np.linalg.norm(centre))
    strays = np.linalg.norm(scaled(estimates.resamples(ranks)) - centre, axis=1)
    radius = np.quantile(strays, 1 - estimates.ALPHA)
    if len(ranks) < estimates.FEWEST_TO_RESAMPLE or radius < 1e-9:
        return Estimate(length**2)
    return Estimate(length**2, max(length - radius, 0) ** 2, min(length + radius, 1) ** 2)


def _exact_friedman(ranks: np.ndarray) -> float:
    """Over every order of each participant's ranks. Conditions are alike then, so sums are kept sorted."""
    doubled = np.rint(2 * ranks).astype(int)
    chances = {(0,) * ranks.shape[1]: 1.0}
    for row in doubled.tolist():
        orders = set(permutations(row))
        following: dict[tuple[int, ...], float] = defaultdict(float)
        for sums, chance in chances.items():
            for order in orders:
                following[tuple(sorted(map(sum, zip(sums, order, strict=True))))] += chance / len(orders)
        chances = following
    seen = (doubled.sum(axis=0) ** 2).sum()
    return min(1.0, sum(chance for sums, chance in chances.items() if sum(s * s for s in sums) >= seen))
