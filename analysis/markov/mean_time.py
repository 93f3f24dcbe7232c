"""Mean time to failure: (I − Pa) M = 1."""

from dataclasses import dataclass

import numpy as np

from analysis.markov.chain import Chain
from analysis.markov.elimination import DENSE_STATES, TooDenseError, eliminate, rounding_bound
from databases.errors import InputError

GOOD_RESIDUAL = 1e-9
MAX_RESIDUAL = 1e-6
RESTARTS = 4
ITERATIONS = 500


@dataclass(frozen=True)
class MeanTime:
    values: np.ndarray  # in steps, or in the rates' unit of time; infinite where failure is not certain
    closed_groups: list[np.ndarray]  # the states that make it infinite
    method: str
    residual: float  # the largest of |1 − (I − Pa) M|
    error_bound: float  # on every state's relative error


def mean_time_to_failure(chain: Chain) -> MeanTime:
    closed = chain.closed_groups()
    certain = np.flatnonzero(~chain.reaching(np.array([group[0] for group in closed])))
    values = np.full(len(chain), np.inf)
    if not len(certain):
        return MeanTime(values, closed, "graph search", 0.0, 0.0)
    part = chain.among(certain) if closed else chain
    with np.errstate(all="ignore"):  # a breakdown or an overflow shows in the checks that follow
        values[certain], method, residual, bound = _solve(part)
    if not np.isfinite(values[certain]).all():
        raise InputError("The mean time to failure is too long to hold in a number. Check the weights.")
    return MeanTime(values, closed, method, residual, bound)


def _solve(chain: Chain) -> tuple[np.ndarray, str, float, float]:
    size = len(chain)
    if size > DENSE_STATES:
        values, residual = iterate(chain, np.ones(size))
        if residual <= MAX_RESIDUAL:
            return values, "BiCGSTAB", residual, residual
    moves, failing = chain.through_hub()
    try:
        values = eliminate(moves, failing, (np.arange(len(failing)) < size).astype(float))[:size]
    except TooDenseError:
        raise InputError(
            f"This chain of {size:,} states is too stiff to iterate (the residual stays above "
            f"{MAX_RESIDUAL:g}) and too richly connected to eliminate. Merge some states."
        ) from None
    residual = float(np.abs(_residuals(chain, values)).max())
    # Past about 1e16 steps, rounding M alone spoils the residual, though M is still right.
    return values, "GTH elimination", residual, min(residual, rounding_bound(len(failing)))


def iterate(chain: Chain, costs: np.ndarray) -> tuple[np.ndarray, float]:
    """(I − Pa) x = costs, and the largest residual. Jacobi-preconditioned BiCGSTAB, with restarts."""
    # From zero, the first residual would be nearly a left null vector, on which the method breaks down.
    values = np.random.default_rng(0).random(len(chain))
    residuals, worst = _residuals(chain, values, costs), np.inf
    for _ in range(RESTARTS):
        step = _bicgstab(chain, residuals)
        residuals = _residuals(chain, values + step, costs)
        reached = float(np.abs(residuals).max())
        if not reached < worst:
            break
        values, worst = values + step, reached
        if worst <= GOOD_RESIDUAL:
            break
    return values, worst


def _bicgstab(chain: Chain, wanted: np.ndarray) -> np.ndarray:
    """SciPy's takes its dot products from BLAS, whose threads stall it many times over on a busy machine."""

    def dot(left: np.ndarray, right: np.ndarray) -> float:
        return np.einsum("i,i", left, right)

    def image(vector: np.ndarray) -> np.ndarray:
        return vector - chain.onward(vector / chain.leaving)

    scaled, residual, direction = np.zeros(len(chain)), wanted, wanted
    rho = dot(wanted, wanted)
    enough = max(GOOD_RESIDUAL**2, 1e-20 * rho)
    for _ in range(ITERATIONS):
        if not dot(residual, residual) > enough:
            break
        moved = image(direction)
        alpha = rho / dot(wanted, moved)
        scaled += alpha * direction
        residual = residual - alpha * moved
        if not dot(residual, residual) > enough:
            break
        turned = image(residual)
        omega = dot(turned, residual) / dot(turned, turned)
        scaled += omega * residual
        residual -= omega * turned
        before, rho = rho, dot(wanted, residual)
        direction = residual + rho / before * alpha / omega * (direction - omega * moved)
    return scaled / chain.leaving


def _residuals(chain: Chain, values: np.ndarray, costs: np.ndarray | float = 1.0) -> np.ndarray:
    """costs − (I − Pa) M, from differences between states, which cancel less than the plain product."""
    moves, size = chain.moves, len(chain)
    source = np.repeat(np.arange(size), np.diff(moves.indptr))
    flow = np.bincount(source, moves.data * (values[source] - values[moves.indices]), minlength=size)
    return costs - chain.failing * values - flow - chain.scatter * size * (values - values.mean())
