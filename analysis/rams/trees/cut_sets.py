"""Minimal cut sets, held in a zero-suppressed diagram so that they are counted without being listed.

With negations, a cut set is a least set of failures that causes the top event while all else works.
"""

import heapq
import math
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from analysis.rams.trees.building import Structure, cache_size
from analysis.rams.trees.diagram import FALSE, TRUE, Diagram, flattened
from analysis.rams.trees.limits import Budget

_IMPOSSIBLE = 1e4  # the cost of an event that cannot occur; no float's logarithm comes near it
Chain = tuple[Any, "Chain"] | None  # a list whose tail is shared


class CutSet(NamedTuple):
    events: tuple[str, ...]
    probability: float


class CutSets:
    def __init__(self, structure: Structure, budget: Budget) -> None:
        self._variables = structure.variables
        if structure.negated:  # the top event occurs with nothing failed
            self._sets = Diagram(np.zeros(2, int), np.arange(2), np.arange(2), [TRUE], {})
        else:
            rising = structure.diagram if structure.coherent else _closed_upward(structure, budget)
            self._sets = _minimal(rising, len(self._variables), budget)
        self.count: int = self._count()

    def _count(self) -> int:
        sets = self._sets
        counts = np.zeros(len(sets.level), dtype=object)
        counts[TRUE] = 1
        for level, nodes, high, low in sets.upward():
            variable = self._variables[level]
            ways = 1 if isinstance(variable, str) else counts[sets.roots[variable]]
            counts[nodes] = counts[high] * ways + counts[low]
        return counts[sets.roots[-1]]

    def likeliest(self, probabilities: Mapping[str, float]) -> Iterator[CutSet]:
        """The likeliest first. Each is a shortest path, with -log p as an event's length."""
        sets, costs = self._sets, {}
        least = np.zeros(len(sets.level))
        least[FALSE] = math.inf
        for level, nodes, high, low in sets.upward():
            variable = self._variables[level]
            if isinstance(variable, str):
                costs[level] = -math.log(probabilities[variable]) if probabilities[variable] else _IMPOSSIBLE
            else:
                costs[level] = least[sets.roots[variable]]
            least[nodes] = np.minimum(costs[level] + least[high], least[low])

        def branches(node: int, ahead: Chain, taken: Chain) -> list[tuple[float, Chain, Chain]]:
            level, high, low = sets.level[node], sets.high[node], sets.low[node]
            variable, cost = self._variables[level], costs[level] + least[high]
            if isinstance(variable, str):
                return [(least[low], (low, ahead), taken), (cost, (high, ahead), (variable, taken))]
            return [(least[low], (low, ahead), taken), (cost, (sets.roots[variable], (high, ahead)), taken)]

        ties = count()
        waiting: list[tuple[float, int, Chain, Chain]] = [
            (least[sets.roots[-1]], next(ties), (sets.roots[-1], None), None)
        ]
        while waiting and waiting[0][0] < math.inf:
            total, _, ahead, taken = heapq.heappop(waiting)
            while ahead:
                node, ahead = ahead
                if node != TRUE:
                    best, other = sorted(branches(node, ahead, taken), key=lambda branch: branch[0])
                    if other[0] < math.inf:
                        heapq.heappush(waiting, (total + other[0] - best[0], next(ties), other[1], other[2]))
                    _, ahead, taken = best
            events = []
            while taken:
                event, taken = taken
                events.append(event)
            yield CutSet(
                tuple(sorted(events)), math.prod((probabilities[each] for each in events), start=1.0)
            )


def _closed_upward(structure: Structure, budget: Budget) -> Diagram:
    """The least coherent function that covers each module. It has the same minimal cut sets."""
    from oxidd.bdd import BDDManager

    diagram = structure.diagram
    manager = BDDManager(budget.limits.nodes, cache_size(16 * len(diagram.level)), 1)
    manager.add_vars(len(structure.variables))
    closed = [manager.false(), manager.true()]
    for level, _, highs, lows in diagram.upward():
        budget.check()
        choose = manager.var(level).ite
        pairs = zip(highs.tolist(), lows.tolist(), strict=True)
        closed += [choose(closed[high] | closed[low], closed[low]) for high, low in pairs]
    return flattened(manager, [closed[root] for root in diagram.roots])


def _minimal(diagram: Diagram, variables: int, budget: Budget) -> Diagram:
    """For a coherent f: sets(f) = sets(f0) ∪ x · (sets(f1) - sets(f0))."""
    from oxidd.zbdd import ZBDDManager

    manager = ZBDDManager(budget.limits.nodes, cache_size(8 * len(diagram.level)), 1)
    manager.add_vars(variables)
    sets = [manager.empty(), manager.base()]
    for level, _, highs, lows in diagram.upward():
        budget.check()
        node = manager.singleton(level).make_node
        pairs = zip(highs.tolist(), lows.tolist(), strict=True)
        sets += [node(sets[low].imp_strict(sets[high]), sets[low]) for high, low in pairs]
    return flattened(manager, [sets[root] for root in diagram.roots])
