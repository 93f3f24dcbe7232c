"""Many small chains of one size, solved at once. The first axis of every array is the chain."""

import numpy as np


def absorb(moves: np.ndarray, exits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mean steps to failure, and the chance that each way comes first, by subtraction-free elimination.

    A state with nothing left to leave by is the last of a closed group, and is given an exit to "never".
    """
    chains, size, ways = exits.shape
    fixed = ways + 2  # the columns before the moves: cost, never, and each way to fail
    table = np.concatenate([np.ones((chains, size, 1)), np.zeros((chains, size, 1)), exits, moves], axis=2)
    for last in reversed(range(size)):
        row = table[:, last, : fixed + last]
        row[:, 1] += row[:, 1:].sum(axis=1) == 0
        row /= row[:, 1:].sum(axis=1, keepdims=True)
        sources = np.flatnonzero(table[:, :last, fixed + last].any(axis=0))
        table[:, sources, : fixed + last] += table[:, sources, fixed + last, None] * row[:, None]
    totals = table[:, :, :fixed].copy()
    for state in range(1, size):
        totals[:, state] += (table[:, state, None, fixed : fixed + state] @ totals[:, :state])[:, 0]
    return np.where(totals[:, :, 1] > 0, np.inf, totals[:, :, 0]), totals[:, :, 2:].clip(0, 1)


def absorbed_within(moves: np.ndarray, exits: np.ndarray, steps: int) -> np.ndarray:
    """The chance of failing within the steps, by repeated squaring."""
    failed = exits.sum(axis=2, keepdims=True)
    holding = np.maximum(1 - failed - moves.sum(axis=2, keepdims=True), 0)
    power = moves + holding * np.eye(moves.shape[1])
    total = np.zeros_like(failed)
    while True:
        if steps & 1:
            total = failed + power @ total
        if not (steps := steps >> 1):
            return np.minimum(total[:, :, 0], 1)
        failed, power = failed + power @ failed, power @ power
