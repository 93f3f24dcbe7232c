"""Which way of failing comes first."""

import numpy as np

from analysis.markov.chain import Chain
from analysis.markov.elimination import DENSE_STATES, eliminate
from analysis.markov.mean_time import MAX_RESIDUAL, iterate, mean_time_to_failure


def first_failure(chain: Chain) -> np.ndarray:
    """A row for each state, a column for each way. A row sums to less than 1 if failure may never come."""
    shares = np.zeros(chain.exits.shape)
    ways = np.flatnonzero(chain.exits.any(axis=0))
    if not len(ways):
        return shares
    if len(ways) == 1 and not chain.closed_groups():
        shares[:, ways] = 1
        return shares
    can_fail = chain.reaching(np.flatnonzero(chain.failing))
    escaping = chain.onward((~can_fail).astype(float))
    inside = chain.among(np.flatnonzero(can_fail))
    part = Chain(inside.moves, np.column_stack([inside.exits, escaping[can_fail]]), inside.scatter)
    # The error is at most the residual times the longest mean time, so the residual is scaled by that.
    scale = mean_time_to_failure(part).values.max()
    for way in ways:
        shares[can_fail, way] = _total(part, part.exits[:, way] * scale) / scale
    return shares.clip(0, 1)


def _total(chain: Chain, costs: np.ndarray) -> np.ndarray:
    if len(chain) > DENSE_STATES:
        with np.errstate(all="ignore"):
            values, residual = iterate(chain, costs)
        if residual <= MAX_RESIDUAL:
            return values
    moves, failing = chain.through_hub()
    return eliminate(moves, failing, np.pad(costs, (0, len(failing) - len(chain))))[: len(chain)]
