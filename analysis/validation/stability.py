"""How far the risk function moves with more runs, and with another interval."""

import numpy as np
import pandas as pd

from analysis.bootstrap import Resampler
from analysis.calibration import MAX_HORIZON_STEPS, Calibration, calibrate
from databases.errors import InputError

SHARES = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
SHARES_IF_LARGE = np.array([0.25, 0.5, 1])
ORDERS = 20
SETTLED = 0.2
FACTORS = (0.25, 0.5, 1, 2, 4)
INSENSITIVE = 0.1
COLUMNS = {
    "settling": [
        "units",
        "runs",
        "failures",
        "states",
        "risk_change",
        "p_horizon_change",
        "rank_correlation",
    ],
    "settling_risk": ["runs", "state", "risk", "p_horizon"],
    "sensitivity": [
        "interval_s",
        "mttf_s",
        "predicted_failures",
        "mttf_change",
        "mttf_change_max",
        "p_horizon_change",
        "rank_correlation",
        "short_share",
    ],
}


def _changes(values: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Relative, in the states where that has a meaning; one NaN if there is none."""
    known = ~np.isnan(values) & np.isfinite(reference) & (reference > 0)
    return np.abs(values[known] / reference[known] - 1) if known.any() else np.array([np.nan])


def _rank_correlation(values: np.ndarray, reference: np.ndarray) -> float:
    known = ~np.isnan(values)
    ranks = [pd.Series(figures[known]).rank().to_numpy() for figures in (values, reference)]
    return float(np.corrcoef(ranks)[0, 1]) if all(np.ptp(rank) for rank in ranks) else np.nan


def settle(resampler: Resampler, seed: int) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """Medians over random orders of the units, and the first order in full."""
    final, runs, units = resampler.calibration, resampler.trajectories, resampler.units
    if not final.risk.any():
        raise InputError("Every state's MTTF is infinite.")
    orders = resampler.affordable(10 * ORDERS * len(SHARES)) // (10 * len(SHARES))
    sizes = np.unique(np.maximum(1, (SHARES if orders else SHARES_IF_LARGE) * units + 1e-9).astype(int))
    random = np.random.default_rng(seed)
    weights = np.vstack([random.permutation(units) < sizes[:, None] for _ in range(max(1, orders))])
    fits = resampler.refit(weights.astype(float))
    risks = 1 / fits.mean_steps
    rows = [
        (
            taken.sum(),
            taken[resampler.unit_of_run].sum(),
            taken[resampler.unit_of_stay[runs.failed]].sum(),
            (~np.isnan(risk)).sum(),
            np.median(_changes(risk, final.risk)),
            np.median(_changes(p_horizon, final.p_horizon)),
            _rank_correlation(risk, final.risk),
        )
        for taken, risk, p_horizon in zip(weights, risks, fits.p_horizon, strict=True)
    ]
    table = pd.DataFrame(rows, columns=COLUMNS["settling"]).groupby("units", as_index=False).median()
    along = (
        np.repeat([row[1] for row in rows[: len(sizes)]], len(runs.states)),
        runs.states * len(sizes),
        risks[: len(sizes)].ravel(),
        fits.p_horizon[: len(sizes)].ravel(),
    )
    half = table[table["units"] == units // 2].iloc[0]
    settled = half["risk_change"] <= SETTLED
    verdict = (
        f"The risk function has {'settled' if settled else 'not settled'}: with {units // 2:,} of the "
        f"{units:,} {resampler.over}, a typical state's risk is {half['risk_change']:.0%} from its final "
        f"value ({SETTLED:.0%} or less counts as settled)."
    )
    return table, pd.DataFrame(dict(zip(COLUMNS["settling_risk"], along, strict=True))).dropna(), verdict


def vary_interval(base: Calibration) -> tuple[pd.DataFrame, str]:
    """MTTF is compared in seconds, since risk is per interval and so scales with it."""
    runs, rows = base.trajectories, []
    if not base.risk.any():
        raise InputError("Every state's MTTF is infinite, whatever the interval.")
    base_s = base.mean_time.values * base.interval_s
    usual = np.where(np.isfinite(base_s), runs.by_state(runs.duration_s), -1).argmax()
    for factor in FACTORS:
        interval_s = base.interval_s * factor
        if not 1e-6 <= interval_s <= 1e9 or base.horizon_s > MAX_HORIZON_STEPS * interval_s:
            continue
        other = base if factor == 1 else calibrate(runs, interval_s, base.horizon_s, base.pseudo_count)
        mttf_s = other.mean_time.values * interval_s
        changes = _changes(mttf_s, base_s)
        rows.append(
            (
                interval_s,
                mttf_s[usual],
                other.predicted_failures,
                np.median(changes),
                changes.max(),
                np.median(_changes(other.p_horizon, base.p_horizon)),
                _rank_correlation(other.risk, base.risk),
                np.mean(runs.duration_s < interval_s / 2),
            )
        )
    table = pd.DataFrame(rows, columns=COLUMNS["sensitivity"])
    typical, worst, horizon = table[["mttf_change", "mttf_change_max", "p_horizon_change"]].max()
    return table, (
        f"The interval matters {'little' if max(typical, horizon) <= INSENSITIVE else 'here'}: from "
        f"{rows[0][0]:g} s to {rows[-1][0]:g} s, a typical state's MTTF moves by up to {typical:.1%} and its "
        f"horizon probability by up to {horizon:.1%}. The largest move in any state's MTTF is {worst:.0%}."
    )
