"""From what a model file says to a fault tree."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

from analysis.rams.results import Scope
from databases.errors import InputError
from databases.files import closest
from databases.rams import trees_laws as laws
from databases.rams.open_psa import read_open_psa
from databases.rams.trees import FaultTree, Gate, assemble, house_event
from databases.rams.trees_submodels import Cause, Failing, Joint, TreeParts

EVERYTHING = "[everything]"


class TreeDrawing(NamedTuple):
    tree: FaultTree
    chances: Mapping[str, float]  # of its events and its top
    as_blocks: bool = False


class Draft:
    """A tree being put together. Without `repair`, a component that has failed stays so."""

    def __init__(self, scope: Scope, repair: bool = True) -> None:
        self._scope, self._repair = scope, repair
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, None] = {}
        self.labels: dict[str, str] = {}
        self.rates: list[float] = []  # per hour
        self.timed = False
        self._sources: list[Callable[[float], Mapping[str, float]]] = []
        self._written: set[str] = set()

    def start_from(self, tree: FaultTree) -> None:
        self.gates, self.events, self.labels = dict(tree.gates), dict.fromkeys(tree.events), dict(tree.labels)
        self._sources.append(tree.probabilities)
        self.timed = tree.timed

    def add_gate(self, name: str, gate: Gate, label: str = "") -> None:
        self._claim(name, label)
        self.gates[name] = gate

    def add_joint(self, name: str, joint: Joint) -> None:
        kind, parts = joint.logic
        inputs, numbers = [], count(1)
        for part in parts:
            inputs.append(part if isinstance(part, str) else f"{name}/{next(numbers)}")
            if not isinstance(part, str):
                self.add_joint(inputs[-1], part)
        self.add_gate(name, Gate(kind, tuple(inputs), joint.failures_needed), joint.label)

    def add_event(self, name: str, failing: Failing) -> None:
        self._claim(name, failing.label)
        self.events[name] = None
        law = self._law(name, failing)
        self._sources.append(lambda time_h: {name: law(time_h)})

    def add_cause(self, name: str, cause: Cause) -> None:
        group = laws.CommonCause(name, cause.model, cause.members, len(cause.factors))
        factors = [self._scope.number(factor, f"a factor of {name}", most=1) for factor in cause.factors]
        with self._blaming(name):
            self.events |= dict.fromkeys(group.probabilities(0, factors))
        for member, gate in group.gates().items():
            self.add_gate(member, gate)
        law = self._law(name, cause)
        self._sources.append(lambda time_h: group.probabilities(law(time_h), factors))

    def tree(self, top: str | None) -> FaultTree:
        def probabilities(time_h: float) -> dict[str, float]:
            return {name: value for source in self._sources for name, value in source(time_h).items()}

        return assemble(
            self.gates, self.events, probabilities, self.labels, top, self._scope.place, self.timed
        )

    def _claim(self, name: str, label: str) -> None:
        if name in self._written:
            raise InputError(f"{self._scope.place}: {name!r} is defined twice; keep one of them.")
        self._written.add(name)
        self.gates.pop(name, None)
        self.events.pop(name, None)
        if label:
            self.labels[name] = label

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, ArithmeticError) as error:
            raise InputError(f"{self._scope.place}, {name}: {error}.") from None

    def _law(self, name: str, failing: Failing) -> Callable[[float], float]:
        def number(key: str, most: float = 1e300) -> float:
            return self._scope.number(getattr(failing, key) or 0, f"{key} of {name}", most=most)

        if failing.rate is None:
            probability = number("probability", most=1)
            return lambda _: probability
        hours, self.timed = self._scope.hours, True
        rate, repair = number("rate") / hours, number("repair_rate") / hours * self._repair
        self.rates.append(rate)
        if failing.test_interval is None or not self._repair:
            on_demand = number("on_demand", most=1)
            return lambda time_h: laws.glm(on_demand, rate, repair, time_h)
        interval = number("test_interval") * hours
        first = interval if failing.first_test is None else number("first_test") * hours
        mending = None if failing.repair_rate is None else repair

        def tested(time_h: float) -> float:
            with self._blaming(name):
                return laws.periodic_test(rate, mending, interval, first, time_h)

        return tested


def written_tree(parts: TreeParts, scope: Scope, whole: bool = False) -> FaultTree:
    """With `whole`, every gate and event is kept, under a top named EVERYTHING."""
    draft, top = Draft(scope), parts.top
    if parts.files or parts.tree:
        start = _start(parts, scope)
        draft.start_from(start)
        top = top or start.top
    for name, formula in parts.gates.items():
        draft.add_joint(name, formula)
    for name, failing in parts.events.items():
        draft.add_event(name, failing)
    for name, state in parts.house_events.items():
        on = state if isinstance(state, bool) else scope.number(state, name, least=-math.inf) != 0
        draft.add_gate(name, house_event(on))
    for name, cause in parts.common_causes.items():
        draft.add_cause(name, cause)
    if parts.files or parts.tree:
        _refuse_unused(
            [*parts.house_events, *(() if whole else (*parts.events, *parts.gates))], draft, top, scope
        )
    if whole:
        draft.add_gate(EVERYTHING, Gate("or", (*draft.gates, *draft.events)))
    return draft.tree(EVERYTHING if whole else top)


def _refuse_unused(names: list[str], draft: Draft, top: str | None, scope: Scope) -> None:
    """A misspelt replacement would otherwise leave the tree as it was, unnoticed."""
    used = dict.fromkeys(each for gate in draft.gates.values() for each in gate.inputs)
    for name in names:
        if name != top and name not in used:
            meant = closest(name, used)
            remedy = (
                f"did you mean {meant!r}?" if meant else "use it in a gate, make it the `top`, or remove it."
            )
            raise InputError(f"{scope.place}: no gate uses {name!r}; {remedy}")


def _start(parts: TreeParts, scope: Scope) -> FaultTree:
    if parts.files:
        top = None if parts.top in parts.gates else parts.top
        return read_open_psa([scope.folder / name for name in parts.files], top)
    trees = {
        name: each.drawing for name, each in scope.above.items() if isinstance(each.drawing, TreeDrawing)
    }
    if parts.tree not in trees:
        raise InputError(
            f"{scope.place}: there is no tree {parts.tree!r} above it; "
            + (f"choose from {', '.join(trees)}." if trees else "move that submodel up.")
        )
    return trees[parts.tree].tree


def mission_h(tree: FaultTree, scope: Scope) -> float:
    if scope.time is None and tree.timed:
        raise InputError(f"{scope.place}: its probabilities depend on the mission time; set `time`.")
    return (scope.time or 0) * scope.hours
