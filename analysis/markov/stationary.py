"""The long-run probabilities of an irreducible chain. The smallest keep their digits."""

import numpy as np
from scipy import sparse

from analysis.markov.chain import without_diagonal
from analysis.markov.elimination import DENSE_STATES, MAX_DENSE_STATES, rounding_bound, unconnected_states
from databases.errors import InputError

ITERATE_ABOVE = 1200  # states left after sparse elimination
MAX_FILL = 1_000_000
SWEEPS = 2000
AGREEMENT = 1e-12
ELIMINATION, ITERATION = "GTH elimination", "Gauss-Seidel iteration"


def stationary(moves: sparse.csr_array) -> tuple[np.ndarray, str, float]:
    """The probabilities, the method, and their relative error: a bound, or for iteration an estimate."""
    with np.errstate(all="ignore"):
        shares, method, error = _solve(moves)
    if not np.isfinite(shares).all():
        raise InputError("its probabilities span more than a number can hold. Check the rates.")
    return shares, method, error


def _solve(whole: sparse.csr_array) -> tuple[np.ndarray, str, float]:
    moves, rounds = whole, []
    while (size := moves.shape[0]) > DENSE_STATES and moves.nnz < min(MAX_FILL + whole.nnz, size**2 / 10):
        gone = unconnected_states(moves)
        if gone.sum() < size / 100:
            break
        kept = ~gone
        outward = moves[gone][:, kept]
        inward = moves[kept][:, gone] @ sparse.diags_array(1 / outward.sum(axis=1))
        rounds.append((gone, inward))
        moves = without_diagonal(moves[kept][:, kept] + inward @ outward)
    if size > ITERATE_ABOVE and (iterated := _iterate(whole)) is not None:
        return iterated, ITERATION, AGREEMENT
    if size > MAX_DENSE_STATES:
        raise InputError(
            f"its {whole.shape[0]:,} states are too richly connected to eliminate, and iteration "
            f"has not converged in {SWEEPS:,} sweeps. Merge some states, or split it into submodels."
        )
    shares = _eliminate_dense(moves.toarray())
    for gone, inward in reversed(rounds):
        wider = np.empty(len(gone))
        wider[~gone], wider[gone] = shares, shares @ inward
        shares = wider / wider.sum()
    return shares, ELIMINATION, rounding_bound(len(shares))


def _eliminate_dense(table: np.ndarray) -> np.ndarray:
    size = len(table)
    leaving = np.ones(size)
    for last in range(size - 1, 0, -1):
        table[last, :last] += np.einsum("j,jk", table[last, last + 1 :], table[last + 1 :, :last])
        table[:last, last] += np.einsum("ij,j", table[:last, last + 1 :], table[last + 1 :, last].copy())
        leaving[last] = table[last, :last].sum()
        table[last, :last] /= leaving[last]
    shares = np.ones(size)
    for state in range(1, size):
        shares[state] = shares[:state] @ table[:state, state] / leaving[state]
        shares[: state + 1] /= shares[: state + 1].sum()
    return shares


def _iterate(moves: sparse.csr_array) -> np.ndarray | None:
    """Two guesses must meet: on a stiff chain, one alone can stand still far from the answer."""
    from scipy.sparse.linalg import spsolve_triangular

    leaving = moves.sum(axis=1)
    inflow = (sparse.diags_array(1 / leaving) @ moves).T
    lower = sparse.csc_array(sparse.eye_array(len(leaving)) - sparse.tril(inflow))
    upper = sparse.csr_array(sparse.triu(inflow))
    flows = np.random.default_rng(0).random((len(leaving), 2)) ** [1, 8]
    for _ in range(SWEEPS):
        before = flows
        flows = 0.1 * flows + 0.9 * spsolve_triangular(lower, upper @ flows, unit_diagonal=True)  # no cycling
        flows /= flows.sum(axis=0)
        if all(np.allclose(flows, other, AGREEMENT, 1e-290) for other in (before, flows[:, ::-1])):
            shares = flows[:, 0] / leaving
            return shares / shares.sum()
    return None
