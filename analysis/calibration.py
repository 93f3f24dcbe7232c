"""From trajectories to each state's mean time to failure and risk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from analysis.markov import Chain, MeanTime, failure_within, mean_time_to_failure
from analysis.trajectories import CUT_OFF, State, Trajectories
from databases.errors import InputError
from databases.risk_model import DEFAULT_HOLD_S, RiskModel, StateRisk

MAX_HORIZON_STEPS = 100_000


@dataclass(frozen=True)
class Calibration:
    """Each array has an entry for each of `trajectories.states`."""

    trajectories: Trajectories
    interval_s: float
    horizon_s: float
    chain: Chain
    thin: np.ndarray
    mean_time: MeanTime  # in steps
    p_horizon: np.ndarray
    pseudo_count: float = 0.0

    @property
    def risk(self) -> np.ndarray:
        return 1 / self.mean_time.values

    @property
    def predicted_failures(self) -> float:
        """The sum of every run's final cumulative risk."""
        return float(self.trajectories.steps(self.interval_s) @ self.risk[self.trajectories.state])

    @property
    def closed_groups(self) -> list[list[State]]:
        return [[self.trajectories.states[i] for i in group] for group in self.mean_time.closed_groups]

    @cached_property
    def model(self) -> RiskModel:
        runs = self.trajectories
        mttf_s = self.mean_time.values * self.interval_s
        columns = {
            "mttf_s": np.where(np.isfinite(mttf_s), mttf_s.astype(object), np.array(None)),
            "risk": self.risk,
            "p_horizon": self.p_horizon,
            "thin": self.thin,
            "visits": runs.by_state(),
            "time_s": runs.by_state(runs.duration_s).round(6),
        }
        rows = zip(runs.states, *(column.tolist() for column in columns.values()), strict=True)
        return RiskModel(
            interval_s=self.interval_s,
            horizon_s=self.horizon_s,
            pseudo_count=self.pseudo_count,
            simulated=runs.simulated,
            conditions=runs.conditions,
            runs=len(runs.runs),
            observed_s=round(float(runs.duration_s.sum()), 6),
            failures=len(runs.failed),
            failure_states=tuple(runs.failure_states),
            closed_states=tuple(state for group in self.closed_groups for state in group),
            solver=self.mean_time.method,
            error_bound=self.mean_time.error_bound,
            states=tuple(
                StateRisk(state=state, **dict(zip(columns, row, strict=True))) for state, *row in rows
            ),
        )


def calibrate(
    trajectories: Trajectories, interval_s: float = 1.0, horizon_s: float = 60.0, pseudo_count: float = 0.0
) -> Calibration:
    """`pseudo_count` is added to the count of every possible exit from a state, failures included."""
    if not 0 <= pseudo_count <= 1e6:
        raise InputError(f"The pseudo-count is {pseudo_count:g}. Give 0, or a small number such as 0.01.")
    if not 1e-6 <= interval_s <= 1e9:
        raise InputError(f"--interval is {interval_s:g}. Give a time in seconds above zero, such as 1.")
    if not 0 < horizon_s <= MAX_HORIZON_STEPS * interval_s:
        raise InputError(
            f"--horizon is {horizon_s:g}. Give a time in seconds above zero, and of at most "
            f"{MAX_HORIZON_STEPS:,} intervals ({MAX_HORIZON_STEPS * interval_s:g} s)."
        )
    chain, thin = estimate_chain(count(trajectories, interval_s), default_hold(interval_s), pseudo_count)
    p_horizon = failure_within(chain, horizon_steps(horizon_s, interval_s))
    return Calibration(
        trajectories, interval_s, horizon_s, chain, thin, mean_time_to_failure(chain), p_horizon, pseudo_count
    )


def default_hold(interval_s: float) -> float:
    return max(1, DEFAULT_HOLD_S / interval_s)


def horizon_steps(horizon_s: float, interval_s: float) -> int:
    return max(1, round(horizon_s / interval_s))


def count(trajectories: Trajectories, interval_s: float) -> sparse.csr_array:
    """The statistics matrix S: a row for each operating state, and further columns for the failures."""
    state, left = trajectories.state, trajectories.following != CUT_OFF
    size = len(trajectories.states)
    holds = trajectories.by_state(trajectories.steps(interval_s) - left)
    rows = np.append(np.arange(size), state[left])
    columns = np.append(np.arange(size), trajectories.following[left])
    shape = (size, size + len(trajectories.failure_states))
    return sparse.csr_array((np.append(holds, np.ones(left.sum())), (rows, columns)), shape=shape)


def estimate_chain(
    counts: sparse.csr_array, default_hold_steps: float, pseudo_count: float = 0.0
) -> tuple[Chain, np.ndarray]:
    """S with its rows normalised, and which states are thin.

    A thin state has no observed exit. It holds for the default time, then goes to any other observed state
    alike. So failure is among its exits only if one was observed: data without a failure predict none.
    """
    size = counts.shape[0]
    totals = np.maximum(counts.sum(axis=1), 1) + pseudo_count * (counts.shape[1] - 1)
    shares = sparse.csr_array(sparse.diags_array(1 / totals) @ counts)
    observed = Chain.of(shares[:, :size], shares[:, size:].toarray())
    thin = observed.leaving == 0
    failures_met = observed.exits.any(axis=0) | (pseudo_count > 0)
    default = 1 / (default_hold_steps * max(1, size - 1 + failures_met.sum()))
    each_exit = np.where(thin, default, pseudo_count / totals)
    return Chain(observed.moves, observed.exits + np.outer(each_exit, failures_met), each_exit), thin
