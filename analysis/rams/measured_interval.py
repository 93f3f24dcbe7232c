"""Intervals for events that cluster by run or by participant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from analysis.rams.field import poisson_rate


class Clustered(NamedTuple):
    value: float
    low: float
    high: float
    design_effect: float  # what the counts were divided by


def clustered(
    events: Sequence[float], exposures: Sequence[float], per_demand: bool, confidence: float = 0.95
) -> Clustered:
    """The exact Poisson or binomial interval on effective counts, after Korn and Graubard (1998).

    The counts are divided by the ratio estimator's variance between clusters over the variance of
    independent events (at least 1), and by (t/z)² since few clusters estimate it poorly. With one
    cluster, or no events, nothing is known of clustering and the interval is the plain exact one.
    """
    counts, sizes = np.asarray(events, float), np.asarray(exposures, float)
    count, size, clusters, tail = counts.sum(), sizes.sum(), len(counts), (1 - confidence) / 2
    value = float(count / size)
    independent = count * (1 - value if per_demand else 1)
    effect = 1.0
    if clusters > 1 and independent > 0:
        between = clusters / (clusters - 1) * ((counts - value * sizes) ** 2).sum()
        effect = float(max(1, between / independent) * (stdtrit(clusters - 1, tail) / ndtri(tail)) ** 2)
    count, size = count / effect, size / effect
    if not per_demand:
        rate = poisson_rate(count, size, confidence)
        return Clustered(value, rate.low, rate.high, effect)
    low = betaincinv(count, size - count + 1, tail) if count else 0
    high = betaincinv(count + 1, size - count, 1 - tail) if count < size else 1
    return Clustered(value, float(low), float(high), effect)
