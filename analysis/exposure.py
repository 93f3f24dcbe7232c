"""The risk that runs were exposed to, under a model that need not come from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.trajectories import State, Trajectories
from databases.risk_model import RiskModel, StateRisk


class RiskCurves(NamedTuple):
    """Two points for each stay: its start and its end. NaN is unknown."""

    time_s: np.ndarray
    instantaneous: np.ndarray
    p_horizon: np.ndarray
    cumulative: np.ndarray
    steps: np.ndarray  # elapsed, in states that the model knows
    thin: np.ndarray


@dataclass(frozen=True)
class Exposure:
    """Time in a state that the model never met has no risk figure: it is left out of sums and averages."""

    trajectories: Trajectories
    model: RiskModel

    @cached_property
    def rows(self) -> list[StateRisk | None]:
        """The model's row for each of `trajectories.states`."""
        known = {row.state: row for row in self.model.states}
        return [known.get(state) for state in self.trajectories.states]

    @property
    def unmet(self) -> list[State]:
        return [state for state, row in zip(self.trajectories.states, self.rows, strict=True) if not row]

    @cached_property
    def thin(self) -> np.ndarray:
        return np.array([bool(row and row.thin) for row in self.rows])[self.trajectories.state]

    @cached_property
    def risk(self) -> np.ndarray:
        """Of each stay, like `thin`, `p_horizon`, `steps` and `gained`."""
        return np.array([row.risk if row else np.nan for row in self.rows])[self.trajectories.state]

    @cached_property
    def p_horizon(self) -> np.ndarray:
        return np.array([row.p_horizon if row else np.nan for row in self.rows])[self.trajectories.state]

    @cached_property
    def steps(self) -> np.ndarray:
        return self.trajectories.steps(self.model.interval_s) * np.isfinite(self.risk)

    @cached_property
    def gained(self) -> np.ndarray:
        return np.nan_to_num(self.risk) * self.steps

    @property
    def predicted_failures(self) -> float:
        return float(self.gained.sum())

    def curves(self, run: int) -> RiskCurves:
        runs, stays = self.trajectories, self.trajectories.stays_of(run)
        start_s = runs.start_s[stays]

        def running_sum(values: np.ndarray) -> np.ndarray:
            return np.append(0, np.repeat(np.cumsum(values[stays]), 2)[:-1])

        return RiskCurves(
            np.column_stack([start_s, start_s + runs.duration_s[stays]]).ravel(),
            np.repeat(self.risk[stays], 2),
            np.repeat(self.p_horizon[stays], 2),
            running_sum(self.gained),
            running_sum(self.steps),
            np.repeat(self.thin[stays], 2),
        )
