"""Where any chain ends up, and how long it takes: periodic, reducible or absorbing."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analysis.markov.chain import Chain, without_diagonal
from analysis.markov.stationary import ELIMINATION, stationary
from databases.errors import InputError


@dataclass(frozen=True)
class LongRun:
    shares: np.ndarray  # of the time in each state, in the end
    times: np.ndarray  # the mean total time in each state: infinite where the chain ends up
    methods: frozenset[str]
    error: float  # relative


def stopped_at(moves: sparse.csr_array, states: np.ndarray) -> sparse.csr_array:
    """The same chain, but it never leaves the states that are marked."""
    return without_diagonal(sparse.diags_array((~states).astype(float)) @ moves)


def reachable(moves: sparse.csr_array, start: np.ndarray) -> np.ndarray:
    return Chain.of(moves.T, np.zeros(len(start))).reaching(np.flatnonzero(start))


def long_run(moves: sparse.csr_array, start: np.ndarray) -> LongRun:
    """`moves` are rates or probabilities per step, with an empty diagonal."""
    size, passing = len(start), reachable(moves, start)
    groups = [group for group in Chain.of(moves, np.zeros(size)).closed_groups() if passing[group[0]]]
    ending = np.zeros(size, dtype=bool)
    ending[np.concatenate(groups)] = True
    passing &= ~ending
    times, methods, error = np.zeros(size), {ELIMINATION}, 0.0
    if passing.any():
        # Starting afresh after each ending makes the passing states one irreducible chain.
        rows = moves[passing]
        leaving = sparse.csr_array(rows[:, ending].sum(axis=1)[:, None])
        entering = sparse.csr_array(start[None, passing])
        cycle, method, error = stationary(
            sparse.block_array([[None, entering], [leaving, rows[:, passing]]], format="csr")
        )
        if cycle[0] < 1e-300:
            raise InputError("its mean time is too long to hold in a number. Check the rates.")
        times[passing], methods = cycle[1:] / cycle[0], {method}
    arriving = np.where(ending, start + times @ moves, 0)
    shares, worst = arriving / arriving.sum(), 0.0
    for group in groups:
        if len(group) > 1:
            within, method, own = stationary(moves[group][:, group])
            shares[group] = shares[group].sum() * within
            methods, worst = methods | {method}, max(worst, own)
    times[ending] = np.inf
    return LongRun(shares, times, frozenset(methods), 2 * error + worst)
