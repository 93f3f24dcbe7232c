"""Fault trees in the Open-PSA Model Exchange Format. Several files may form one model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from databases.errors import InputError
from databases.rams.open_psa_expressions import MISSION_TIME, Expression, expression
from databases.rams.open_psa_files import Definition, Names, content, definitions
from databases.rams.trees import FaultTree, Gate, Logic, assemble, house_event, inputs_first
from databases.rams.trees_laws import CauseModel, CommonCause

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_PLAIN: dict[str, Logic] = {"and": "and", "or": "or", "not": "not", "xor": "xor", "null": "or"}
_NEGATED: dict[str, Logic] = {"nand": "and", "nor": "or", "iff": "xor"}
_MODELS: dict[str, CauseModel] = {
    "beta-factor": "beta",
    "MGL": "mgl",
    "alpha-factor": "alpha",
    "phi-factor": "phi",
}


class _Group(NamedTuple):
    cause: CommonCause
    total: Expression
    factors: list[Expression]
    definition: Definition


def read_open_psa(paths: Sequence[Path], top: str | None = None) -> FaultTree:
    return _Model([each for path in paths for each in definitions(path)]).tree(
        top, ", ".join(map(str, paths))
    )


@contextmanager
def _blaming(definition: Definition) -> Iterator[None]:
    try:
        yield
    except (ValueError, ArithmeticError) as error:
        stop = "" if str(error).endswith((".", "?")) else "."
        raise InputError(f"{definition.place}: {error}{stop}") from None


def _only(element: Element, what: str) -> Element:
    parts = content(element)
    if len(parts) != 1:
        raise ValueError(f"<{element.tag}> holds {len(parts)} {what}s; give it one")
    return parts[0]


def _whole(element: Element, key: str) -> int:
    text = element.get(key, "").strip()
    if not text.isdecimal():
        raise ValueError(f'<{element.tag}> needs a whole number, like {key}="2"')
    return int(text)


def _truth(element: Element) -> bool:
    value = element.get("value", "").strip().lower()
    if element.tag != "constant" or value not in ("true", "false"):
        raise ValueError('write its state as <constant value="true"/> or "false"')
    return value == "true"


class _Model:
    def __init__(self, found: list[Definition]) -> None:
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, tuple[Expression, Definition]] = {}
        self.parameters: dict[str, tuple[Expression, Definition]] = {}
        self.needs: dict[str, list[str]] = {}  # the parameters that each parameter uses
        self.groups: list[_Group] = []
        self.timed = any(each.element.find(".//system-mission-time") is not None for each in found)
        self.event_names, self.parameter_names = Names(), Names()
        self.labels = {
            each.name: " ".join(label.split()) for each in found if (label := each.element.findtext("label"))
        }
        for each in found:
            if each.kind == "CCF-group":
                for member in each.members():
                    self.event_names.add(member)
            else:
                (self.parameter_names if each.kind == "parameter" else self.event_names).add(each)
        for each in found:
            with _blaming(each):
                self._read(each)

    def tree(self, top: str | None, source: str) -> FaultTree:
        order = inputs_first(self.needs, self.needs.__getitem__, source)

        def probabilities(time_h: float) -> dict[str, float]:
            values = {MISSION_TIME: time_h}
            found: dict[str, float] = {}
            for name in order:
                values[name] = _value(*self.parameters[name], values)
            for group in self.groups:
                with _blaming(group.definition):
                    factors = [factor(values) for factor in group.factors]
                    found |= group.cause.probabilities(group.total(values), factors)
            return found | {name: _value(*event, values) for name, event in self.events.items()}

        events = [*self.events, *(name for group in self.groups for name in group.cause.events())]
        return assemble(self.gates, events, probabilities, self.labels, top, source, self.timed)

    def _read(self, definition: Definition) -> None:
        name, element = definition.name, definition.element
        match definition.kind:
            case "gate":
                self._read_gate(definition)
            case "house-event":
                self.gates[name] = house_event(bool(content(element)) and _truth(_only(element, "state")))
            case "basic-event":
                self.events[name] = self._expression(element, definition, []), definition
            case "parameter":
                self.needs[name] = []
                self.parameters[name] = self._expression(element, definition, self.needs[name]), definition
            case "CCF-group":
                self._read_group(definition)

    def _expression(self, holder: Element, definition: Definition, needs: list[str]) -> Expression:
        def parameter(name: str) -> str:
            needs.append(self.parameter_names.find(name, definition.scope, "parameter"))
            return needs[-1]

        return expression(_only(holder, "expression"), parameter)

    def _read_gate(self, definition: Definition) -> None:
        """Each nested formula becomes a gate of its own, named like `top/1`."""
        waiting = [(definition.name, _only(definition.element, "formula"))]
        numbers = iter(range(1, 2**62))

        def new(gate: Gate) -> str:
            name = f"{definition.name}/{next(numbers)}"
            self.gates[name] = gate
            return name

        def named(part: Element) -> str:
            if part.tag in _REFERENCES:
                kind = part.get("type", part.tag)
                return self.event_names.find(part.get("name", ""), definition.scope, kind)
            waiting.append((new(house_event(False)), part))
            return waiting[-1][0]

        while waiting:
            name, formula = waiting.pop()
            tag = formula.tag
            if tag in _REFERENCES:
                self.gates[name] = Gate("or", (named(formula),))
                continue
            if tag == "constant":
                self.gates[name] = house_event(_truth(formula))
                continue
            if tag not in (*_PLAIN, *_NEGATED, "atleast", "imply"):
                raise ValueError(f"the formula <{tag}> is not supported; use and, or, atleast, not or xor")
            inputs = tuple(map(named, formula))
            if not inputs or len(inputs) != {"iff": 2, "imply": 2, "null": 1}.get(tag, len(inputs)):
                raise ValueError(f"<{tag}> cannot have {len(inputs)} inputs; correct them")
            if tag == "atleast":
                self.gates[name] = Gate("atleast", inputs, _whole(formula, "min"))
            elif tag == "imply":
                self.gates[name] = Gate("or", (new(Gate("not", inputs[:1])), inputs[1]))
            elif tag in _NEGATED:
                self.gates[name] = Gate("not", (new(Gate(_NEGATED[tag], inputs)),))
            else:
                self.gates[name] = Gate(_PLAIN[tag], inputs)

    def _read_group(self, definition: Definition) -> None:
        element = definition.element
        model = _MODELS.get(element.get("model", ""))
        if model is None:
            raise ValueError(f"the model {element.get('model')!r} is not supported; use {', '.join(_MODELS)}")
        for part in content(element):
            if part.tag not in ("members", "distribution", "factors", "factor"):
                raise ValueError(f"<{part.tag}> is not supported here; remove it")
        distribution = element.find("distribution")
        if distribution is None:
            raise ValueError("it has no <distribution>; give each member's total probability there")
        first = 2 if model == "mgl" else 1
        level, levels = first - 1, []
        for factor in element.iter("factor"):
            level = _whole(factor, "level") if "level" in factor.attrib else level + 1
            levels.append((level, self._expression(factor, definition, [])))
        levels.sort(key=lambda pair: pair[0])
        if model != "beta" and [level for level, _ in levels] != list(range(first, first + len(levels))):
            raise ValueError(f"give one factor for each level from {first} up")
        members = tuple(member.name for member in definition.members())
        cause = CommonCause(definition.name, model, members, len(levels))
        self.gates |= cause.gates()
        total = self._expression(distribution, definition, [])
        self.groups.append(_Group(cause, total, [factor for _, factor in levels], definition))


def _value(formula: Expression, definition: Definition, values: dict[str, float]) -> float:
    with _blaming(definition):
        return formula(values)
