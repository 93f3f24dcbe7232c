"""In a Markov chain, the chance of leaving a state does not depend on how long the stay has lasted."""

import numpy as np
import pandas as pd
from scipy import special

from analysis.inputs import listed
from analysis.results import state_columns
from analysis.trajectories import CUT_OFF, Trajectories

MAX_BANDS = 6
EXITS_PER_BAND = 10
LEVEL = 0.05


def check(runs: Trajectories, interval_s: float) -> tuple[pd.DataFrame, str]:
    """A likelihood-ratio test of one hazard against a hazard for each band of the stay's age."""
    steps, left = runs.steps(interval_s), runs.following != CUT_OFF
    exits = runs.by_state(left)
    with np.errstate(invalid="ignore", divide="ignore"):
        # Rounding gives the first step all stays up to 1.5 intervals, so the test starts at the second.
        p_value, hazard_ratio = _test(runs, steps - 1, left & (steps > 1))
        mean = runs.by_state(steps * left) / exits
        spread = np.sqrt(runs.by_state(left * (steps - mean[runs.state]) ** 2) / (exits - 1))
    adjusted = _holm(p_value)
    tested, rejected = ~np.isnan(adjusted), adjusted < LEVEL
    table = pd.DataFrame(
        {
            **state_columns(runs),
            "exits": exits.astype(int),
            "mean_s": mean * interval_s,
            "cv": spread / mean,
            "cv_geometric": np.sqrt(1 - 1 / mean),
            "hazard_ratio": hazard_ratio,
            "p_value": p_value,
            "p_adjusted": adjusted,
            "verdict": np.select([rejected, tested], ["not geometric", "geometric"], "untested"),
        }
    )
    if not tested.any():
        return table, f"Not checked. No state has {2 * EXITS_PER_BAND} finished stays of several steps."
    if not rejected.any():
        return table, f"Holding times fit the Markov assumption in every state tested ({tested.sum():,})."
    share = runs.duration_s[rejected[runs.state]].sum() / runs.duration_s.sum()
    worst = np.argsort(p_value, kind="stable")[: rejected.sum()]
    return table, (
        f"Holding times break the Markov assumption in {rejected.sum():,} of {tested.sum():,} states tested, "
        f"which hold {share:.0%} of the time: {listed(runs.states[state] for state in worst)}. MTTF rests "
        "only on mean holding times, but the horizon probability may be off."
    )


def _test(runs: Trajectories, ages: np.ndarray, left: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bands are of equal probability under the fitted geometric law. Cut-off stays count as time at risk."""
    exits, at_risk = runs.by_state(left), runs.by_state(ages)
    bands = np.clip(exits // EXITS_PER_BAND, 1, MAX_BANDS)
    decay = np.log1p(-exits / at_risk)
    start, gain, used = np.zeros(len(exits)), -_log_likelihood(exits, at_risk), np.zeros(len(exits))
    early = late = np.full(len(exits), np.nan)
    for band in range(1, MAX_BANDS + 1):
        end = np.where(band < bands, np.ceil(np.log1p(-band / bands) / decay), ages.max())
        since, until = start[runs.state], end[runs.state]
        band_exits = runs.by_state(left & (ages > since) & (ages <= until))
        band_at_risk = runs.by_state(np.maximum(np.minimum(ages, until) - since, 0))
        gain += _log_likelihood(band_exits, band_at_risk)
        used += band_at_risk > 0
        late = np.where(band_at_risk > 0, band_exits / band_at_risk, late)
        early, start = np.where(np.isnan(early), late, early), end
    p_value = special.chdtrc(np.maximum(used - 1, 1), 2 * np.maximum(gain, 0))
    return np.where(used > 1, p_value, np.nan), np.where(used > 1, late / early, np.nan)


def _log_likelihood(exits: np.ndarray, at_risk: np.ndarray) -> np.ndarray:
    hazard = exits / np.maximum(at_risk, 1)
    return special.xlogy(exits, hazard) + special.xlog1py(at_risk - exits, -hazard)


def _holm(p_values: np.ndarray) -> np.ndarray:
    order = np.argsort(p_values)[: (~np.isnan(p_values)).sum()]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
