"""Learning and tiring: does a measure drift with a run's place in the participant's order?"""

from math import nan, sqrt

import numpy as np
from scipy import stats

from analysis.study.estimates import Estimate, Outcome, around, settled

_NAME, _EFFECT = "trend over runs", "change per run"


def order_trend(scores: np.ndarray, places: np.ndarray) -> Outcome:
    """The slope of `places` in a regression that also has a term for each participant and condition."""
    n, k = scores.shape
    df = (n - 1) * (k - 1) - 1
    if n < 2 or df < 1:
        return Outcome(_NAME, note="Too few participants.")
    if np.isnan(places).any():
        return Outcome(_NAME, note="The order of some runs is not recorded.")
    x, y = _residuals(places), _residuals(scores)
    if not x.any():
        return Outcome(
            _NAME, note="All met the conditions in one order, so order and condition are confounded."
        )
    slope = (x * y).sum() / (x * x).sum()
    left = settled(y - slope * x, scores * 100)
    if not left.any():
        return Outcome(_NAME, effect_name=_EFFECT, effect=Estimate(slope), note="No error to test against.")
    error = sqrt((left**2).sum() / df / (x * x).sum())
    t = slope / error
    return Outcome(_NAME, t, df, nan, 2 * stats.t.sf(abs(t), df), _EFFECT, around(slope, error, df))


def _residuals(table: np.ndarray) -> np.ndarray:
    return settled(table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean(), table)
