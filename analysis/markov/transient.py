"""State probabilities at a time, as sums of terms that are never negative."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analysis.markov.long_run import reachable
from databases.errors import InputError

MAX_SQUARED_STATES = 2500
MAX_WORK = 2e10  # steps times transitions
STEP_OVERHEAD = 10_000  # what one step costs besides, in transitions
TERMS = 20


class Transient(NamedTuple):
    at: np.ndarray
    mean: np.ndarray  # from the start until then
    method: str


def transient(moves: sparse.csr_array, start: np.ndarray, time: float, discrete: bool = False) -> Transient:
    """For a discrete chain, `time` is a whole number of steps."""
    if not time or not moves.nnz:
        return Transient(start, start, "")
    seen = reachable(moves, start)
    moves, size = moves[seen][:, seen], int(seen.sum())
    leaving = moves.sum(axis=1)
    pace = 1.0 if discrete else 1.02 * float(leaving.max()) or 1.0
    step = sparse.csr_array(moves / pace + sparse.diags_array(np.maximum(1 - leaving / pace, 0)))
    steps = pace * time
    if steps > 1e100:
        raise InputError(f"the time {time:g} is too long to solve for. Use the long-run results.")
    stepping = (steps + 100) * (step.nnz + STEP_OVERHEAD)
    squaring = (TERMS + 2 * math.log2(steps + size)) * (size**3 / 10 + STEP_OVERHEAD)
    if size <= MAX_SQUARED_STATES and (squaring < stepping or stepping > MAX_WORK):
        matrices = _powers(step.toarray(), round(steps)) if discrete else _exponential(step.toarray(), steps)
        parts, method = [start[seen] @ each for each in matrices], "repeated squaring"
    elif stepping <= MAX_WORK:
        parts = _stepped(step, start[seen], steps, discrete)
        method = "stepping" if discrete else "uniformisation"
    else:
        raise InputError(
            f"its {size:,} states would take {steps:.2g} steps to reach that time, which is past the limit. "
            f"Choose a shorter time, or merge states until there are at most {MAX_SQUARED_STATES:,}."
        )
    at, mean = np.zeros((2, len(start)))
    at[seen], mean[seen] = parts
    return Transient(at, mean, method)


def _whole(rows: np.ndarray) -> np.ndarray:
    """Without this, each squaring would double the rounding error."""
    return rows / rows.sum(axis=-1, keepdims=True)


def _poisson(mean: float, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The weight of each number of steps: at the end of the time, and on average over it."""
    mode, counts = int(mean), np.arange(1.0, most + 2)
    below, above = np.cumprod(counts[:mode][::-1] / mean)[::-1], np.cumprod(mean / counts[mode:-1])
    weights = _whole(np.concatenate([below, [1], above]))
    return weights, np.cumsum((weights / counts)[::-1])[::-1]


def _exponential(step: np.ndarray, steps: float) -> tuple[np.ndarray, np.ndarray]:
    # At least one slice of time for each state, so that the short series reaches the farthest.
    halvings = math.ceil(math.log2(2 * max(steps, len(step))))
    power, at, mean = np.eye(len(step)), np.zeros_like(step), np.zeros_like(step)
    for weight, lasting in zip(*_poisson(steps / 2.0**halvings, TERMS), strict=True):
        at += weight * power
        mean += lasting * power
        power = power @ step
    for _ in range(halvings):
        at, mean = _whole(at @ at), _whole(mean + at @ mean)
    return at, mean


def _powers(step: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
    at, total = np.eye(len(step)), np.zeros_like(step)
    for bit in f"{steps:b}":
        at, total = _whole(at @ at), total + at @ total
        if bit == "1":
            at, total = _whole(at @ step), total + at
    return at, _whole(total)


def _stepped(step: sparse.csr_array, start: np.ndarray, steps: float, discrete: bool) -> list[np.ndarray]:
    if discrete:
        weights = (np.arange(round(steps) + 1) == round(steps)).astype(float)
        lasting = 1 - weights
    else:
        weights, lasting = _poisson(steps, int(steps + 38 * math.sqrt(steps)) + 200)  # until they underflow
    onward = sparse.csr_array(step.T)
    now, at, mean = start, np.zeros_like(start), np.zeros_like(start)
    for weight, share in zip(weights, lasting, strict=True):
        if weight:
            at += weight * now
        mean += share * now
        now = onward @ now
    return [_whole(at), _whole(mean)]
