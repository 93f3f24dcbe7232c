"""Predicted against observed failures, on runs held out from calibration."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.bootstrap import Resampler

FOLDS = 10
FOLDS_IF_LARGE = 3
COLUMNS = {
    "held_out": ["fold", "runs", "time_s", "observed", "predicted_failures", "predicted_hazard", "unmet_s"]
}


class HeldOut(NamedTuple):
    """For each stay, what a model that never saw its run says. NaN in a state new to that model."""

    fold_of_unit: np.ndarray
    fold: np.ndarray
    risk: np.ndarray
    hazard: np.ndarray
    p_horizon: np.ndarray


def hold_out(resampler: Resampler, seed: int) -> HeldOut:
    folds = min(resampler.units, FOLDS if resampler.affordable(100) == 100 else FOLDS_IF_LARGE)
    fold_of_unit = np.random.default_rng(seed).permutation(resampler.units) % folds
    fits = resampler.refit((fold_of_unit != np.arange(folds)[:, None]).astype(float))
    fold = fold_of_unit[resampler.unit_of_stay]
    at = fold, resampler.trajectories.state
    return HeldOut(fold_of_unit, fold, 1 / fits.mean_steps[at], fits.hazard[at], fits.p_horizon[at])


def compare(resampler: Resampler, held: HeldOut) -> tuple[pd.DataFrame, str]:
    runs = resampler.trajectories
    steps = runs.steps(resampler.calibration.interval_s)
    failed = runs.following >= len(runs.states)
    by_stay = (
        runs.duration_s,
        failed,
        np.nan_to_num(held.risk) * steps,
        np.nan_to_num(held.hazard) * steps,
        np.isnan(held.risk) * runs.duration_s,
    )
    sizes = np.bincount(held.fold_of_unit[resampler.unit_of_run])
    columns = [np.arange(len(sizes)) + 1, sizes, *(np.bincount(held.fold, values) for values in by_stay)]
    table = pd.DataFrame(dict(zip(COLUMNS["held_out"], columns, strict=True))).astype({"observed": int})

    observed, hazard, summed = (
        failed.sum(),
        table["predicted_hazard"].sum(),
        table["predicted_failures"].sum(),
    )
    low, high = special.gammaincinv([observed, observed + 1], [0.025, 0.975])
    verdict = (
        f"On held-out {resampler.over} ({len(table)} folds), one-step hazards predict {hazard:,.1f} failures "
        f"against {observed:,} observed (95% Poisson limits {low:,.1f} to {high:,.1f}): "
        f"{'they agree' if low <= hazard <= high else 'they do not agree'}. "
        f"The sum of 1/M gives {summed:,.1f}."
    )
    if summed > 1.25 * hazard:
        verdict += " It runs high because states that are nearly sure to fail add to the base rate."
    if surprises := (failed & ~(held.hazard > 0)).sum():
        verdict += f" Failures from a state that had never failed in the other folds: {surprises:,}."
    return table, verdict
