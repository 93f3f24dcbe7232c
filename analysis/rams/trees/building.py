"""From a tree to its binary decision diagram. Variable orders race, and the first to finish is kept."""

import operator
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from analysis.rams.trees.diagram import Diagram, flattened
from analysis.rams.trees.graph import Graph, Node
from analysis.rams.trees.limits import Budget
from databases.rams.trees import FaultTree

SMALL_NODES = 2**15  # most trees need no race
RACE_NODES = 2**20
LEADERS_SHARE = 3  # the attempt that is furthest on may make this many times the others' nodes
_JOINS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


@dataclass(frozen=True)
class Structure:
    """One diagram for each module, the top last. Each is turned to be false while nothing has failed."""

    diagram: Diagram
    variables: list[str | int]  # by level: an event's name, or a module's index
    modules: list[range]  # the levels of each module's variables
    negated: bool  # the top event is the opposite of its diagram
    coherent: bool


def cache_size(nodes: int) -> int:
    return min(max(nodes // 4, 2**10), 2**22)


class _Attempt:
    """The diagram under one variable order, built an operation at a time."""

    def __init__(self, graph: Graph, order: dict[int, list[int]], capacity: int) -> None:
        from oxidd.bdd import BDDManager

        self.graph, self.order = graph, order
        self.manager = BDDManager(capacity, cache_size(capacity), 1)
        self.variables = [each for module in reversed(graph.modules) for each in order[module]]
        self.levels = dict(zip(self.variables, self.manager.add_vars(len(self.variables)), strict=True))
        self.roots: dict[int, Any] = {}
        self.negated: set[int] = set()
        self.progress = 0

    def steps(self) -> Iterator[None]:
        nodes = self.graph.nodes
        for module in self.graph.modules:
            built = {each: self._variable(each) for each in self.order[module]}
            gates = [each for each in self.graph.within(module) if each not in built]
            uses = Counter(each for gate in gates for each in nodes[gate].inputs)
            for gate in gates:
                for partial in self._gate(nodes[gate], [built[each] for each in nodes[gate].inputs]):
                    built[gate] = partial
                    self.progress += 1
                    yield
                for each in nodes[gate].inputs:
                    uses[each] -= 1
                    if not uses[each]:
                        del built[each]
            if _holds_with_nothing_failed(built[module]):
                self.negated.add(module)
            self.roots[module] = ~built[module] if module in self.negated else built[module]

    def _variable(self, number: int) -> Any:
        never = number in self.roots and not self.roots[number].satisfiable()
        variable = self.manager.false() if never else self.manager.var(self.levels[number])
        return ~variable if number in self.negated else variable

    def _gate(self, node: Node, inputs: list[Any]) -> Iterator[Any]:
        """Partial results, and lastly the gate's. The lowest inputs go first, so that little is rebuilt."""
        inputs.sort(key=lambda function: -(function.node_level() or 0))
        if node.kind == "not":
            yield ~inputs[0]
        elif node.kind == "atleast":
            enough = [self.manager.true()] + [self.manager.false()] * node.least
            for seen, function in enumerate(inputs, 1):
                for count in range(min(seen, node.least), max(node.least - len(inputs) + seen, 1) - 1, -1):
                    enough[count] = function.ite(enough[count - 1], enough[count])
                    yield enough[-1]
        else:
            joined = self.manager.true() if node.kind == "and" else self.manager.false()
            yield joined
            for function in inputs:
                joined = _JOINS[node.kind](joined, function)
                yield joined

    def structure(self, tree: FaultTree) -> Structure:
        modules, spans, end = self.graph.modules, [], len(self.variables)
        for module in modules:
            spans.append(range(end - len(self.order[module]), end))
            end = spans[-1].start
        return Structure(
            flattened(self.manager, list(self.roots.values())),
            [modules[each] if each in modules else tree.events[each] for each in self.variables],
            spans,
            self.graph.top in self.negated,
            not any(gate.kind in ("not", "xor") for gate in tree.gates.values()),
        )


def _holds_with_nothing_failed(function: Any) -> bool:
    while (below := function.cofactor_false()) is not None:
        function = below
    return function.valid()


def _race(attempts: list[_Attempt], budget: Budget) -> _Attempt | None:
    """Advance the attempt that has made the fewest nodes for its share."""
    running = {attempt: attempt.steps() for attempt in attempts}
    while running:
        budget.check()
        spent: dict[_Attempt, float] = {
            each: each.manager.approx_num_inner_nodes() + 1000 for each in running
        }
        spent[max(running, key=lambda each: (each.progress, -spent[each]))] /= LEADERS_SHARE
        attempt = min(running, key=lambda each: (spent[each], each.progress))
        try:
            next(running[attempt])
        except StopIteration:
            return attempt
        except MemoryError:
            del running[attempt]
    return None


def build(tree: FaultTree, budget: Budget) -> Structure:
    graph, most = Graph(tree), budget.limits.nodes
    rules = graph.orders()
    first = next(rules)
    if winner := _race([_Attempt(graph, first, min(SMALL_NODES, most))], budget):
        return winner.structure(tree)
    attempts = [_Attempt(graph, order, min(RACE_NODES, most // 2)) for order in chain([first], rules)]
    if winner := _race(attempts, budget):
        return winner.structure(tree)
    furthest_first = [attempt.order for attempt in sorted(attempts, key=lambda each: -each.progress)]
    del attempts
    for order in furthest_first:
        if winner := _race([_Attempt(graph, order, most)], budget):
            return winner.structure(tree)
    raise budget.out_of_memory()
