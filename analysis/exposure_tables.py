"""The risk that runs, operators and conditions met, as tables."""

import numpy as np
import pandas as pd

from analysis.exposure import Exposure
from analysis.trajectories import Trajectories

LEAD_UP_S = 300.0
UNSTATED = "not stated"


def run_labels(runs: Trajectories, run: np.ndarray) -> pd.DataFrame:
    """Who and what, for each of these indices into `runs.runs`."""
    labels = [
        (each.name, each.operator or UNSTATED, each.condition or UNSTATED, each.simulated)
        for each in runs.runs
    ]
    frame = pd.DataFrame(labels, columns=["run", "operator", "condition", "simulated"])
    return frame.iloc[run].reset_index(drop=True)


def state_labels(runs: Trajectories, state: np.ndarray) -> dict[str, np.ndarray]:
    """For each of these indices into `runs.states + runs.failure_states`."""
    known = runs.states + runs.failure_states
    met, where = np.unique(state, return_inverse=True)
    return {
        "state": np.array([known[index] for index in met], dtype=object)[where],
        "words": np.array([runs.words(known[index]) for index in met], dtype=object)[where],
    }


def stay_table(exposure: Exposure) -> pd.DataFrame:
    """A row for each stay in a state. Cumulative and average risk are those at its end."""
    runs = exposure.trajectories
    so_far = pd.DataFrame({"risk": exposure.gained, "steps": exposure.steps}).groupby(runs.run).cumsum()
    return run_labels(runs, runs.run).assign(
        start_s=runs.start_s,
        duration_s=runs.duration_s,
        **state_labels(runs, runs.state),
        thin=exposure.thin,
        risk=exposure.risk,
        p_horizon=exposure.p_horizon,
        cumulative_risk=so_far.risk.where(so_far.steps > 0),
        average_risk=so_far.risk / so_far.steps,
        failed=runs.following >= len(runs.states),
    )


def exposure_table(exposure: Exposure, by: str, near_collisions: pd.DataFrame) -> pd.DataFrame:
    """A row for each "run", "operator" or "condition". A group's average is over all its steps."""
    runs = exposure.trajectories
    stays = run_labels(runs, runs.run).assign(
        time_s=runs.duration_s,
        unknown_s=runs.duration_s * np.isnan(exposure.risk),
        failed=runs.following >= len(runs.states),
        gained=exposure.gained,
        steps=exposure.steps,
        risk=np.where(exposure.thin, np.nan, exposure.risk),
        p_horizon=np.where(exposure.thin, np.nan, exposure.p_horizon),
    )
    labels = {name: (name, "first") for name in ("operator", "condition")}
    table = stays.groupby(by, sort=by != "run").agg(
        **(labels if by == "run" else {"runs": ("run", "nunique")}),
        simulated=("simulated", "any"),
        time_s=("time_s", "sum"),
        unknown_s=("unknown_s", "sum"),
        failures=("failed", "sum"),
        peak_risk=("risk", "max"),
        peak_p_horizon=("p_horizon", "max"),
        cumulative_risk=("gained", "sum"),
        steps=("steps", "sum"),
    )
    steps = table.pop("steps")
    return table.assign(
        cumulative_risk=table.cumulative_risk.where(steps > 0),
        average_risk=table.cumulative_risk / steps,
        near_collisions=near_collisions[by].value_counts().reindex(table.index, fill_value=0),
    ).reset_index()


def occupancy_table(runs: Trajectories, by: str) -> pd.DataFrame:
    """A row for each state that each "run", "operator" or "condition" met, with its share of their time."""
    stays = run_labels(runs, runs.run).assign(code=runs.state, time_s=runs.duration_s)
    table = (
        stays.groupby([by, "code"])
        .agg(simulated=("simulated", "any"), visits=("time_s", "size"), time_s=("time_s", "sum"))
        .reset_index()
    )
    table = table.assign(
        **state_labels(runs, table.code.to_numpy()),
        share=table.time_s / table.groupby(by).time_s.transform("sum"),
    )
    return table[[by, "simulated", "state", "words", "visits", "time_s", "share"]]


def lead_up_table(exposure: Exposure, within_s: float = LEAD_UP_S) -> pd.DataFrame:
    """A row for each stay in the time before each failure. Failures are numbered from 1."""
    runs = exposure.trajectories
    chains = [runs.lead_up(stay, within_s) for stay in runs.failed]
    stay = np.array([each for chain in chains for each in chain], dtype=int)
    number = np.repeat(np.arange(len(chains)), np.array([len(chain) for chain in chains], dtype=int))
    last = runs.failed[number]
    failed_at_s = runs.start_s[last] + runs.duration_s[last]
    return run_labels(runs, runs.run[stay]).assign(
        number=number + 1,
        failure=state_labels(runs, runs.following[last])["state"],
        failed_at_s=failed_at_s,
        before_s=failed_at_s - runs.start_s[stay],
        duration_s=runs.duration_s[stay],
        **state_labels(runs, runs.state[stay]),
        thin=exposure.thin[stay],
        risk=exposure.risk[stay],
        p_horizon=exposure.p_horizon[stay],
    )
