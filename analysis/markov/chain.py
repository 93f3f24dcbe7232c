"""A chain of operating states with exits to failure, and what its graph says."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph


def without_diagonal(matrix: sparse.sparray) -> sparse.csr_array:
    entries = sparse.coo_array(matrix)
    keep = (entries.row != entries.col) & (entries.data != 0)
    return sparse.csr_array((entries.data[keep], (entries.row[keep], entries.col[keep])), shape=entries.shape)


@dataclass(frozen=True)
class Chain:
    """Weights are probabilities per step, or rates.

    Holding is implied and never stored, so that no solver takes a probability from one.
    """

    moves: sparse.csr_array  # between operating states, with an empty diagonal
    exits: np.ndarray  # a row for each state, a column for each way to fail
    scatter: np.ndarray  # a further weight to every other operating state: a full row in one number

    @classmethod
    def of(cls, moves: ArrayLike, exits: ArrayLike, scatter: ArrayLike | None = None) -> Self:
        matrix = without_diagonal(sparse.coo_array(moves, dtype=float))
        size = matrix.shape[0]
        ways = np.asarray(exits, dtype=float)
        spread = np.zeros(size) if scatter is None else np.asarray(scatter, dtype=float)
        if matrix.shape != (size, size) or len(ways) != size or spread.shape != (size,):
            raise ValueError("moves must be square, with a row of exits for each state")
        if not all(np.all(np.isfinite(part) & (part >= 0)) for part in (matrix.data, ways, spread)):
            raise ValueError("weights must be finite and not negative")
        return cls(matrix, ways if ways.ndim == 2 else ways[:, None], spread)

    def __len__(self) -> int:
        return len(self.exits)

    @cached_property
    def failing(self) -> np.ndarray:
        return self.exits.sum(axis=1)

    @cached_property
    def leaving(self) -> np.ndarray:
        """The diagonal of I − Pa."""
        return self.moves.sum(axis=1) + self.failing + self.scatter * (len(self) - 1)

    def onward(self, values: np.ndarray) -> np.ndarray:
        """Σ w[i,j]·values[j] over the other operating states j."""
        return self.moves @ values + self.scatter * (values.sum() - values)

    def among(self, states: np.ndarray) -> "Chain":
        """The chain of a set of states that leads to no other operating state."""
        return Chain(self.moves[states][:, states], self.exits[states], self.scatter[states])

    def through_hub(self) -> tuple[sparse.csr_array, np.ndarray]:
        """Moves and failing weights, with any scatter routed through one more state that takes no time."""
        if not self.scatter.any():
            return self.moves, self.failing
        size = len(self)
        inward = sparse.csr_array(self.scatter[:, None] * size)
        outward = sparse.csr_array(np.full((1, size), 1 / size))
        moves = sparse.block_array([[self.moves, inward], [outward, None]], format="csr")
        return moves, np.append(self.failing, 0)

    def closed_groups(self) -> list[np.ndarray]:
        """The smallest sets of states that are never left, not even by failing."""
        moves, failing = self.through_hub()
        count, group = csgraph.connected_components(moves, connection="strong")
        source, target = moves.nonzero()
        left = np.zeros(count, dtype=bool)
        left[group[source[group[source] != group[target]]]] = True
        left[group[failing > 0]] = True
        members = np.flatnonzero(~left[group[: len(self)]])
        members = members[np.argsort(group[members], kind="stable")]
        return np.split(members, np.flatnonzero(np.diff(group[members])) + 1) if len(members) else []

    def reaching(self, targets: np.ndarray) -> np.ndarray:
        """Whether each state has a path to any of the targets."""
        if not len(targets):
            return np.zeros(len(self), dtype=bool)
        hops = csgraph.dijkstra(self.through_hub()[0].T, indices=targets, unweighted=True, min_only=True)
        return np.isfinite(hops[: len(self)])
