"""Subtraction-free elimination (Grassmann, Taksar and Heyman).

Each pivot is the sum of the weights that leave a state, so nothing cancels, however stiff the chain.
"""

import numpy as np
from scipy import sparse

from analysis.markov.chain import without_diagonal

DENSE_STATES = 400
MAX_DENSE_STATES = 3000
MAX_ENTRIES = 10_000_000


class TooDenseError(Exception):
    """Elimination would fill the matrix beyond the limits above."""


def eliminate(moves: sparse.csr_array, failing: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Solve (Σⱼ w[i,j] + failing[i])·x[i] − Σⱼ w[i,j]·x[j] = costs[i]. Every state must reach failure."""
    rounds = []
    while (size := len(failing)) > DENSE_STATES:
        gone = unconnected_states(moves)
        if gone.sum() < size / 100 or moves.nnz > MAX_ENTRIES:
            break
        kept = ~gone
        outward, inward = moves[gone][:, kept], moves[kept][:, gone]
        leaving = outward.sum(axis=1) + failing[gone]
        outward = sparse.diags_array(1 / leaving) @ outward
        own_cost = costs[gone] / leaving
        rounds.append((gone, outward, own_cost))
        moves = without_diagonal(moves[kept][:, kept] + inward @ outward)
        failing = failing[kept] + inward @ (failing[gone] / leaving)
        costs = costs[kept] + inward @ own_cost
    if len(failing) > MAX_DENSE_STATES:
        raise TooDenseError
    values = _eliminate_dense(moves.toarray(), failing, costs)
    for gone, outward, own_cost in reversed(rounds):
        whole = np.empty(len(gone))
        whole[~gone], whole[gone] = values, own_cost + outward @ values
        values = whole
    return values


def unconnected_states(moves: sparse.csr_array) -> np.ndarray:
    """States that cause less fill than any of their neighbours, and so can all go at once."""
    size = moves.shape[0]
    source, target = moves.nonzero()
    fill = np.bincount(source, minlength=size) * np.bincount(target, minlength=size)
    rank = fill + np.random.default_rng(0).permutation(size) / size
    chosen = fill <= np.median(fill)
    chosen[np.where(rank[source] > rank[target], source, target)] = False
    return chosen


def _eliminate_dense(moves: np.ndarray, failing: np.ndarray, costs: np.ndarray) -> np.ndarray:
    size = len(failing)
    table = np.column_stack([costs, failing, moves])
    for last in reversed(range(size)):
        row = table[last, : last + 2]
        row /= row[1:].sum()
        table[:last, : last + 2] += np.outer(table[:last, last + 2], row)
    values = np.zeros(size)
    for state in range(size):
        values[state] = table[state, 0] + table[state, 2 : state + 2] @ values[:state]
    return values


def rounding_bound(size: int) -> float:
    """Each component's relative error is at most cubic in the size, whatever the weights."""
    return 2 * (size + 2) * (size + 3) * (2 * size + 5) / 3 * 2.0**-53
