"""Runs drawn from a known chain."""

from pathlib import Path

import numpy as np

from analysis.trajectories import Changes, Run, from_changes

# Clear, warned and braking; then the failures "crash" and "derail".
KNOWN = np.array([[0.98, 0.019, 0, 0, 0.001], [0.15, 0.75, 0.1, 0, 0], [0.1, 0.05, 0.75, 0.1, 0]])
FAILURES = ["crash", "derail"]


def runs_of(*runs, failures=("crash",), participants=None):
    labels = participants or [None] * len(runs)
    changes = [
        Changes(Run(str(n), Path("t.csv"), participant=labels[n]), *zip(*rows, strict=True))
        for n, rows in enumerate(runs)
    ]
    return from_changes(changes, failures)


def sample(seed, count, length=400, hold=None):
    """Each run ends in a failure or after `length` steps. `hold` replaces the geometric holding time."""
    random, runs = np.random.default_rng(seed), []
    leaving = 1 - KNOWN.diagonal()
    jumps = np.cumsum(KNOWN * (1 - np.eye(3, 5)) / leaving[:, None], axis=1)
    for _ in range(count):
        rows = [(0, 0)]
        while (state := rows[-1][1]) not in FAILURES and rows[-1][0] < length:
            time = rows[-1][0] + (hold(random, leaving[state]) if hold else random.geometric(leaving[state]))
            following = [0, 1, 2, *FAILURES][np.searchsorted(jumps[state], random.random())]
            rows.append((time, following) if time <= length else (length, state))
        runs.append(rows)
    return runs_of(*runs, failures=FAILURES)


def truth(horizon=60):
    fundamental = np.linalg.inv(np.eye(3) - KNOWN[:, :3])
    power = np.linalg.matrix_power(np.vstack([KNOWN, np.eye(5)[3:]]), horizon)
    return {
        "mttf_s": fundamental.sum(axis=1),
        "p_horizon": power[:3, 3:].sum(axis=1),
        "p_first_crash": fundamental @ KNOWN[:, 3],
    }
