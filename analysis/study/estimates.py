"""Estimates with their 95% intervals. NaN stands for what the data cannot give."""

from collections.abc import Callable, Sequence
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

ALPHA = 0.05
RESAMPLES = 2000
FEWEST_TO_RESAMPLE = 5
HUGE = 1e5  # t² or F·df past which only the error term is uncertain, and SciPy's series take minutes
_TAILS = (1 - ALPHA / 2, ALPHA / 2)


class Estimate(NamedTuple):
    value: float = nan
    low: float = nan
    high: float = nan

    def columns(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


class Outcome(NamedTuple):
    """A test's result. If it has no `p`, the `note` says why."""

    test: str
    statistic: float = nan
    df: float = nan
    df_error: float = nan
    p: float = nan
    effect_name: str = ""
    effect: Estimate = Estimate()
    note: str = ""

    def columns(self) -> dict[str, float | str]:
        plain = {name: value for name, value in self._asdict().items() if name not in ("effect", "note")}
        return plain | self.effect.columns("effect") | {"note": self.note}


def settled(values: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Rounded to 12 digits of the largest of `scale`, so that 0.3 − 0.2 ties with 0.2 − 0.1."""
    largest = np.abs(scale).max(initial=0)
    return np.round(values, 11 - int(np.floor(np.log10(largest)))) if largest else values


def around(value: float, error: float, df: float) -> Estimate:
    half = stats.t.ppf(_TAILS[0], df) * error
    return Estimate(value, value - half, value + half)


def mean(values: np.ndarray) -> Estimate:
    n = len(values)
    if n < 2 or not np.ptp(settled(values, values)):
        return Estimate(values.mean() if n else nan)
    return around(values.mean(), values.std(ddof=1) / sqrt(n), n - 1)


def d_z(t: float, n: int) -> Estimate:
    """The interval inverts the noncentral t distribution."""
    size, reach = abs(t), 10 + 4 * abs(t)

    def below(shift: float) -> float:
        share = stats.nct.cdf(size, n - 1, shift)
        return float(shift < size) if np.isnan(share) else share  # SciPy gives up far out in the tails

    if t * t > HUGE:
        limits = size * np.sqrt(stats.chi2.isf(_TAILS, n - 1) / (n - 1))
    else:
        limits = [_solve(below, tail, -10, reach) for tail in _TAILS]
    return Estimate(t / sqrt(n), *sorted(limit * (-1 if t < 0 else 1) / sqrt(n) for limit in limits))


def partial_eta_squared(f: float, df: float, df_error: float) -> Estimate:
    """The interval inverts the noncentral F distribution."""

    def below(shift: float) -> float:
        return float(np.nan_to_num(special.ncfdtr(df, df_error, shift, f), nan=shift < f * df))

    if f * df > HUGE:
        shifts = f * df * stats.chi2.isf(_TAILS, df_error) / df_error
    else:
        shifts = [_solve(below, tail, 1e-9, 200 + 8 * f * df) if below(1e-9) > tail else 0 for tail in _TAILS]
    low, high = (shift / (shift + df_error) for shift in shifts)
    value = f * df / (f * df + df_error)
    return Estimate(value, low, high) if high >= value else Estimate(value)


def resamples(rows: np.ndarray) -> np.ndarray:
    return rows[np.random.default_rng(0).integers(len(rows), size=(RESAMPLES, len(rows)))]


def resampled(rows: np.ndarray, statistic: Callable[[np.ndarray], np.ndarray]) -> Estimate:
    """A percentile bootstrap over participants. `statistic` takes a stack of samples."""
    value, n = float(statistic(rows[None])[0]), len(rows)
    if n < FEWEST_TO_RESAMPLE:
        return Estimate(value)
    with np.errstate(invalid="ignore"):
        draws = statistic(resamples(rows))
    low, high = np.nanquantile(draws, _TAILS[::-1])
    return Estimate(value, low, high) if high - low > 1e-12 else Estimate(value)


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Tests that could not be made are no part of the family."""
    p = np.array(p_values, dtype=float)
    order = np.argsort(p)[: np.isfinite(p).sum()]
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return p


def _solve(falling: Callable[[float], float], target: float, low: float, high: float) -> float:
    return optimize.brentq(lambda shift: falling(shift) - target, low, high)
