"""Calibration repeated on reweighted runs: for the bootstrap, and for validation."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from analysis.calibration import Calibration, default_hold, estimate_chain, horizon_steps
from analysis.markov import failure_within, first_failure, mean_time_to_failure
from analysis.markov.stack import absorb, absorbed_within
from analysis.trajectories import CUT_OFF, Trajectories

STACKED_STATES = 200  # larger models are refitted one at a time, sparsely
STACK_ENTRIES = 250_000
MAX_REPLICATES = 100_000
FEWEST_REPLICATES = 100
WORK = 5e7  # replicates × entries that a bootstrap may cost


class Fits(NamedTuple):
    """A row for each refit and a column for each state; NaN where the refit never met the state."""

    mean_steps: np.ndarray
    p_horizon: np.ndarray
    hazard: np.ndarray  # the chance of failing in the next step
    p_first: np.ndarray  # with a third axis, for the failure


@dataclass(frozen=True)
class Resampler:
    """A unit is what is drawn or held out whole: a participant if there are several, else a run."""

    calibration: Calibration

    @property
    def trajectories(self) -> Trajectories:
        return self.calibration.trajectories

    @cached_property
    def over(self) -> str:
        named = {run.participant for run in self.trajectories.runs if run.participant}
        return "participants" if len(named) > 1 else "runs"

    @cached_property
    def unit_of_run(self) -> np.ndarray:
        """A run without a participant is a unit of its own."""
        units: dict[int | str, int] = {}
        keys = [
            run.participant if run.participant and self.over == "participants" else number
            for number, run in enumerate(self.trajectories.runs)
        ]
        return np.array([units.setdefault(key, len(units)) for key in keys])

    @cached_property
    def unit_of_stay(self) -> np.ndarray:
        return self.unit_of_run[self.trajectories.run]

    @cached_property
    def units(self) -> int:
        return int(self.unit_of_run.max()) + 1

    @cached_property
    def _shape(self) -> tuple[int, int]:
        size = len(self.trajectories.states)
        return size, size + len(self.trajectories.failure_states)

    @cached_property
    def _counts(self) -> tuple[np.ndarray, sparse.csr_array]:
        """The used cells of the flattened statistics matrix, and each cell's count in each unit."""
        runs, width = self.trajectories, self._shape[1]
        left, state = runs.following != CUT_OFF, runs.state.astype(np.int64)
        flat = np.append(state * (width + 1), (state * width + runs.following)[left])
        cells, cell = np.unique(flat, return_inverse=True)
        counts = np.append(runs.steps(self.calibration.interval_s) - left, np.ones(left.sum()))
        unit = np.append(self.unit_of_stay, self.unit_of_stay[left])
        return cells, sparse.csr_array((counts, (cell, unit)), shape=(len(cells), self.units))

    @property
    def _steps(self) -> int:
        return horizon_steps(self.calibration.horizon_s, self.calibration.interval_s)

    def affordable(self, refits: int) -> int:
        """By the model's size and never by the clock, so that results repeat."""
        size = self._shape[0]
        entries = size**2 / 10 if size <= STACKED_STATES else len(self._counts[0]) + 100_000
        slower = 1 if size <= STACKED_STATES else max(1, self._steps / 300)
        return min(refits, int(WORK / (entries * slower + 2 * self.units)))

    def draws(self, replicates: int, seed: int) -> np.ndarray:
        """How often each replicate drew each unit."""
        chances = np.full(self.units, 1 / self.units)
        return np.random.default_rng(seed).multinomial(self.units, chances, replicates)

    def refit(self, weights: np.ndarray) -> Fits:
        """Each row of weights says how often each unit counts."""
        size = self._shape[0]
        if size > STACKED_STATES:
            parts = [self._refit_sparse(row) for row in weights]
        else:
            batch = max(1, STACK_ENTRIES // size**2)
            parts = [self._refit_stack(weights[at : at + batch]) for at in range(0, len(weights), batch)]
        return Fits(*map(np.concatenate, zip(*parts, strict=True)))

    def _refit_sparse(self, weights: np.ndarray) -> Fits:
        (cells, by_unit), (size, width) = self._counts, self._shape
        counts = sparse.csr_array((by_unit @ weights, np.divmod(cells, width)), shape=self._shape)
        met = np.flatnonzero(counts.sum(axis=1))
        counts = counts[met][:, np.append(met, np.arange(size, width))]
        hold = default_hold(self.calibration.interval_s)
        chain, _ = estimate_chain(counts, hold, self.calibration.pseudo_count)
        found = (
            mean_time_to_failure(chain).values,
            failure_within(chain, self._steps),
            chain.failing,
            first_failure(chain),
        )
        fits = Fits(*(np.full((1, size, *values.shape[1:]), np.nan) for values in found))
        for whole, values in zip(fits, found, strict=True):
            whole[0, met] = values
        return fits

    def _refit_stack(self, weights: np.ndarray) -> Fits:
        """`estimate_chain`, for many count matrices at once."""
        (cells, by_unit), (size, width) = self._counts, self._shape
        pseudo_count = self.calibration.pseudo_count
        counts: np.ndarray = np.zeros((len(weights), size * width))
        counts[:, cells] = (by_unit @ weights.T).T
        counts = counts.reshape(-1, size, width)
        met, elsewhere = counts.sum(axis=2) > 0, ~np.eye(size, width, dtype=bool)
        targets = np.hstack([met, counts[:, :, size:].any(axis=1) | (pseudo_count > 0)])
        possible = targets[:, None] & elsewhere & met[:, :, None]
        thin = ~(counts * elsewhere).any(axis=2, keepdims=True)
        counts = counts + pseudo_count * possible
        observed = counts * elsewhere / np.maximum(counts.sum(axis=2, keepdims=True), 1)
        choices = np.maximum(possible.sum(axis=2, keepdims=True), 1)
        shares = np.where(thin, possible / (default_hold(self.calibration.interval_s) * choices), observed)
        moves, exits = shares[:, :, :size], shares[:, :, size:]
        mean_steps, p_first = absorb(moves, exits)
        fits = Fits(mean_steps, absorbed_within(moves, exits, self._steps), exits.sum(axis=2), p_first)
        for values in fits:
            values[~met] = np.nan
        return fits


def interval(replicates: np.ndarray, units: int) -> tuple[np.ndarray, np.ndarray]:
    """95% limits along the first axis: Hesterberg's expanded percentiles, which allow for few units.

    They are order statistics, so an infinite replicate stays infinite. NaN replicates are left out.
    """
    tail = special.ndtr(np.sqrt(units / (units - 1)) * special.stdtrit(units - 1, 0.025))
    ordered, known = np.sort(replicates, axis=0), (~np.isnan(replicates)).sum(axis=0, keepdims=True)
    rank = np.maximum(np.floor(tail * (known + 1)).astype(int) - 1, 0)
    low, high = (np.take_along_axis(ordered, at, axis=0)[0] for at in (rank, known - 1 - rank))
    return low, high
