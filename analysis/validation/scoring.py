"""Held-out horizon probabilities against what happened, at every step of every run."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.bootstrap import Resampler, interval
from analysis.calibration import horizon_steps
from analysis.trajectories import CUT_OFF, Trajectories
from analysis.validation.folds import HeldOut
from databases.errors import InputError

EDGES = np.array([0, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 0.6, 1])
REPLICATES = 1000
MAX_GROUPS = 1000  # more units than this are pooled for the intervals
COLUMNS = {
    "reliability": [
        "bin_low",
        "bin_high",
        "time_s",
        "predicted",
        "observed",
        "observed_low",
        "observed_high",
    ],
    "brier": ["model", "baseline", "skill", "skill_low", "skill_high", "censored_share"],
}


class Outcomes(NamedTuple):
    """The steps of each stay from which failure did, and did not, come within the horizon."""

    failing: np.ndarray
    surviving: np.ndarray
    censored_share: float


def outcomes(runs: Trajectories, interval_s: float, horizon: int) -> Outcomes:
    """Steps too near the end of observation have no outcome.

    The rest are weighted by the inverse of the Kaplan-Meier chance of being observed for long enough.
    """
    steps = runs.steps(interval_s)
    ends = (runs.following == CUT_OFF) | (runs.following >= len(runs.states))
    spell, elapsed = np.cumsum(ends) - ends, np.cumsum(steps)
    cut, length = runs.following[ends] == CUT_OFF, np.bincount(spell, steps)
    after = elapsed[ends][spell] - elapsed

    def ending_in(spells: np.ndarray) -> np.ndarray:
        """How many steps have exactly 1, 2, ... `horizon` steps left."""
        lengths = np.bincount(np.minimum(length[spells], horizon).astype(int), minlength=horizon + 1)
        return np.cumsum(lengths[::-1])[::-1][1:]

    lost = ending_in(cut)
    going_on = length.sum() - np.cumsum(lost + ending_in(~cut))
    kept = np.cumprod(np.append(1, 1 - lost / np.maximum(going_on + lost, 1)))[:-1]
    weight = np.divide(1, kept, out=np.zeros(horizon), where=kept > 0)
    weight_up_to = np.append(0, np.cumsum(weight))
    first, last = (np.minimum(left, horizon).astype(int) for left in (after, after + steps))
    failing = ~cut[spell] * (weight_up_to[last] - weight_up_to[first])
    surviving = np.clip(after + steps - horizon + cut[spell], 0, steps) * weight[-1]
    return Outcomes(failing, surviving, float(lost[:-1].sum() / length.sum()))


class Scores:
    def __init__(self, resampler: Resampler, held: HeldOut, seed: int) -> None:
        self.interval_s, self.horizon_s = resampler.calibration.interval_s, resampler.calibration.horizon_s
        horizon = horizon_steps(self.horizon_s, self.interval_s)
        self.outcomes = outcomes(resampler.trajectories, self.interval_s, horizon)
        if not self.outcomes.surviving.any():
            raise InputError(f"No run outlasted the horizon of {self.horizon_s:g} s. Give a shorter one.")
        self.weight = self.outcomes.failing + self.outcomes.surviving
        failing, total = (np.bincount(held.fold, values) for values in (self.outcomes.failing, self.weight))
        self.baseline = ((failing.sum() - failing) / np.maximum(total.sum() - total, 1))[held.fold]
        self.predicted = np.where(np.isnan(held.p_horizon), self.baseline, held.p_horizon)
        self.groups = min(resampler.units, MAX_GROUPS)
        self.group = resampler.unit_of_stay % self.groups
        chances = np.full(self.groups, 1 / self.groups)
        self.draws = np.random.default_rng(seed).multinomial(self.groups, chances, REPLICATES)

    def _ratio(self, above: np.ndarray, below: np.ndarray) -> tuple[float, float, float]:
        """Of two sums over the stays, with its 95% limits."""
        top, bottom = (np.bincount(self.group, values, self.groups) for values in (above, below))
        with np.errstate(invalid="ignore", divide="ignore"):
            low, high = interval((self.draws @ top) / (self.draws @ bottom), self.groups)
            return float(top.sum() / bottom.sum()), float(low), float(high)

    def reliability(self) -> tuple[pd.DataFrame, str]:
        bins, rows = np.searchsorted(EDGES[1:-1], self.predicted, side="right"), []
        for at in np.unique(bins[self.weight > 0]):
            weight = self.weight * (bins == at)
            predicted = np.average(self.predicted, weights=weight)
            observed = self._ratio(self.outcomes.failing * (bins == at), weight)
            rows.append((EDGES[at], EDGES[at + 1], weight.sum() * self.interval_s, predicted, *observed))
        table = pd.DataFrame(rows, columns=COLUMNS["reliability"])
        judged = table[table["observed_low"] < table["observed_high"]]
        if judged.empty:
            return table, "Too few failures to say whether the horizon probabilities come true."
        inside = judged["predicted"].between(judged["observed_low"], judged["observed_high"])
        verdict = (
            f"The predicted chance of failure within {self.horizon_s:g} s lies inside the 95% interval of "
            f"the observed frequency in {inside.sum()} of the {len(judged)} bins that can be judged."
        )
        for row in judged[~inside].itertuples():
            verdict += f" Where it predicts {row.predicted:.2g}, the frequency is {row.observed:.2g}."
        return table, verdict

    def brier(self) -> tuple[pd.DataFrame, str]:
        model, baseline = (
            self.outcomes.failing * (1 - chance) ** 2 + self.outcomes.surviving * chance**2
            for chance in (self.predicted, self.baseline)
        )
        skill, high, low = 1 - np.array(self._ratio(model, baseline))
        scores = [errors.sum() / self.weight.sum() for errors in (model, baseline)]
        row = (*scores, skill, low, high, self.outcomes.censored_share)
        finding = "better than" if low > 0 else "worse than" if high < 0 else "not clearly better than"
        return pd.DataFrame([row], columns=COLUMNS["brier"]), (
            f"On held-out runs the model is {finding} a constant risk: its Brier score is {scores[0]:.3g} "
            f"against {scores[1]:.3g}, a skill of {skill:.1%} (95% interval {low:.1%} to {high:.1%})."
        )
