"""Spells of danger that did not end in failure, and how to watch them again."""

import os
import shlex

import numpy as np
import pandas as pd

from analysis.exposure import Exposure
from analysis.exposure_tables import run_labels, state_labels
from analysis.trajectories import Run
from databases.risk_model import RiskModel

TIMES_USUAL = 5
LEAST, MOST = 0.01, 0.5
RUN_IN_S = 15.0
_OBSTRUCTED_AND_NEAR = 0b1000010  # of the seven bits: a car ahead, and the service brake cannot stop short


def danger_threshold(model: RiskModel) -> float:
    """Five times the mean horizon probability of the calibration data, kept between 1% and 50%."""
    chance = [row.p_horizon for row in model.states]
    time_s = [row.time_s or 0 for row in model.states]
    usual = np.average(chance, weights=time_s) if any(time_s) else np.median(chance)
    return float(np.clip(TIMES_USUAL * usual, LEAST, MOST))


def replay_command(run: Run, time_s: float) -> str:
    """It starts a little before that time. Empty for a run of a table."""
    if run.train is None:
        return ""
    path = f"./{run.source}" if str(run.source).startswith("-") else str(run.source)
    path, train = (f'"{word}"' if os.name == "nt" else shlex.quote(word) for word in (path, run.train))
    return f"footplate replay {path} --train {train} --at {max(0, time_s - RUN_IN_S):.0f}"


def near_collision_table(exposure: Exposure) -> pd.DataFrame:
    """Worst first: by the highest horizon probability, then by the time spent at it.

    Dangerous stays less than a horizon apart make one spell. It is a near collision if the run goes on
    to a safer state, and no failure follows within the horizon.
    """
    runs, horizon_s = exposure.trajectories, exposure.model.horizon_s
    dangerous = (exposure.p_horizon >= danger_threshold(exposure.model)) & ~exposure.thin
    if runs.seven_bit:  # dangerous by definition, even where the model knows nothing
        states = np.array(runs.states, dtype=int)[runs.state]
        dangerous |= states & _OBSTRUCTED_AND_NEAR == _OBSTRUCTED_AND_NEAR
    end_s, failed = runs.start_s + runs.duration_s, runs.following >= len(runs.states)
    closing = np.flatnonzero(failed | (runs.following < 0))
    stays = np.flatnonzero(dangerous)
    final = closing[np.searchsorted(closing, stays)]  # the stay that ends each one's stretch of running
    apart = (np.diff(final) != 0) | (runs.start_s[stays[1:]] - end_s[stays[:-1]] >= horizon_s)
    chance = np.nan_to_num(np.where(exposure.thin, np.nan, exposure.p_horizon), nan=-1)
    spells = []
    for part in np.split(np.arange(len(stays)), np.flatnonzero(apart) + 1) if len(stays) else []:
        spell, last = stays[part], final[part[0]]
        if last == spell[-1] or (failed[last] and end_s[last] - end_s[spell[-1]] <= horizon_s):
            continue
        worst = spell[chance[spell] == chance[spell].max()]
        spells.append((worst[0], spell[0], spell[-1], runs.duration_s[worst].sum()))
    spells.sort(key=lambda spell: (-chance[spell[0]], -spell[3]))
    peak, first, end = np.array([spell[:3] for spell in spells], dtype=int).reshape(-1, 3).T
    sources = [runs.runs[run] for run in runs.run[peak]]
    table = run_labels(runs, runs.run[peak]).assign(
        start_s=runs.start_s[first],
        duration_s=end_s[end] - runs.start_s[first],
        peak_s=runs.start_s[peak],
        held_s=np.array([spell[3] for spell in spells], dtype=float),
        **state_labels(runs, runs.state[peak]),
        p_horizon=np.where(chance[peak] < 0, np.nan, chance[peak]),
        source=[str(run.source) for run in sources],
        replay=list(map(replay_command, sources, runs.start_s[peak])),
    )
    table.insert(0, "rank", np.arange(len(table)) + 1)
    return table
