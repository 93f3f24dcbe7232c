"""A fault tree made ready for a decision diagram: simplified, split into modules, and put in order."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from databases.rams.trees import FaultTree, inputs_first


class Node(NamedTuple):
    kind: str  # a gate's, or "event"
    inputs: tuple[int, ...] = ()
    least: int = 0


class Graph:
    """The tree's events are the first nodes, in their order."""

    def __init__(self, tree: FaultTree) -> None:
        self.nodes = [Node("event") for _ in tree.events]
        numbers = {name: number for number, name in enumerate(tree.events)}
        alike: dict[Node, int] = {}
        for name, gate in tree.gates.items():
            node = Node(gate.kind, tuple(numbers[each] for each in gate.inputs), gate.least)
            if node.kind == "atleast" and node.least in (1, len(node.inputs)):
                node = Node("or" if node.least == 1 else "and", node.inputs)
            if node.kind != "not" and len(node.inputs) == 1:
                numbers[name] = node.inputs[0]
                continue
            key = node._replace(inputs=tuple(sorted(node.inputs)))
            if key not in alike:
                alike[key] = self._add(node)
            numbers[name] = alike[key]
        self.top = self._add(Node("or", (numbers[tree.top],)))
        self._merge_like_gates()
        self._gather_companions()
        self.modules = {module: index for index, module in enumerate(self._find_modules())}

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _inputs(self, number: int) -> tuple[int, ...]:
        return self.nodes[number].inputs

    def upward(self) -> list[int]:
        return inputs_first([self.top], self._inputs)

    def _merge_like_gates(self) -> None:
        """An `or` that only feeds another `or` becomes part of it, and likewise an `and`."""
        order = self.upward()
        uses = Counter(each for number in order for each in self._inputs(number))
        merged = set()
        for number in reversed(order):
            node = self.nodes[number]
            if node.kind not in ("and", "or") or number in merged:
                continue
            waiting = list(reversed(node.inputs))
            kept: dict[int, None] = {}
            while waiting:
                each = waiting.pop()
                if self.nodes[each].kind == node.kind and uses[each] == 1:
                    merged.add(each)
                    waiting += reversed(self._inputs(each))
                else:
                    kept[each] = None
            self.nodes[number] = Node(node.kind, tuple(kept))

    def _gather_companions(self) -> None:
        """Independent inputs that always occur together, in gates of one kind, become one module."""
        order, parents = self.upward(), defaultdict(list)
        for number in order:
            for each in self._inputs(number):
                parents[each].append(number)
        modules, companions = set(self._find_modules()), defaultdict(list)
        for each, above in parents.items():
            kinds = {self.nodes[number].kind for number in above}
            if (each in modules or self.nodes[each].kind == "event") and kinds in ({"and"}, {"or"}):
                companions[tuple(above)].append(each)
        for gates, together in companions.items():
            if len(together) > 1 and (len(gates) > 1 or len(together) < len(self._inputs(gates[0]))):
                kind = self.nodes[gates[0]].kind
                joined = dict.fromkeys(together, self._add(Node(kind, tuple(together))))
                for number in gates:
                    inputs = dict.fromkeys(joined.get(each, each) for each in self._inputs(number))
                    self.nodes[number] = Node(kind, tuple(inputs))

    def _find_modules(self) -> list[int]:
        """Gates that share nothing with the rest of the tree, inner ones first (Dutuit and Rauzy)."""
        first, last, left = {self.top: 0}, {self.top: 0}, {}
        stack, clock = [(self.top, iter(self._inputs(self.top)))], 0
        while stack:
            clock += 1
            each = next(stack[-1][1], None)
            if each is None:
                left[stack.pop()[0]] = clock
                continue
            last[each] = clock
            if each not in first:
                first[each] = clock
                stack.append((each, iter(self._inputs(each))))
        earliest, latest, modules = dict(first), dict(last), []
        for number, leaving in left.items():
            if inputs := self._inputs(number):
                low, high = min(earliest[each] for each in inputs), max(latest[each] for each in inputs)
                if first[number] < low and high < leaving:
                    modules.append(number)
                earliest[number], latest[number] = min(low, first[number]), max(high, last[number])
        return modules or [self.top]  # a constant top has no inputs

    def within(self, module: int, key: Callable[[int], Any] = lambda _: 0) -> list[int]:
        """A module's nodes depth first, each after its inputs, with inner modules left closed."""

        def inputs(number: int) -> list[int]:
            return (
                [] if number != module and number in self.modules else sorted(self._inputs(number), key=key)
            )

        return inputs_first([module], inputs)

    def is_variable(self, number: int) -> bool:
        return number in self.modules or self.nodes[number].kind == "event"

    def orders(self) -> Iterator[dict[int, list[int]]]:
        """Each module's variables in order, by several rules, since no one rule suits every tree."""
        order = self.upward()
        uses = Counter(each for number in order for each in self._inputs(number))
        size: dict[int, float] = {}
        for number in order:
            inputs = () if number in self.modules else self._inputs(number)
            size[number] = min(1e300, sum(size[each] for each in inputs)) or 1
        rules: list[Callable[[int], Any]] = [
            lambda each: size[each],
            lambda each: (-uses[each], -size[each]),
            lambda each: (size[each] > 1 or uses[each] > 1, -size[each]),
            lambda each: 0,
        ]
        for rule in rules:
            yield {
                module: list(filter(self.is_variable, self.within(module, rule)[:-1]))
                for module in self.modules
            }
