"""What a solver is given, and what it gives back."""

from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from databases.errors import InputError
from databases.rams.expressions import evaluate
from databases.rams.model import RamsModel

Curves = Callable[[Sequence[float]], dict[str, list[float]]]  # named quantities at each of the times


@dataclass(frozen=True)
class Scope:
    """What one submodel can see."""

    values: Mapping[str, float]  # the parameters, and `submodel.quantity` for those above it
    place: str  # for messages
    folder: Path = Path()
    time: float | None = None  # in the model's unit
    hours: float = 1.0  # in that unit
    above: Mapping[str, "Solved"] = field(default_factory=dict)
    bounds: Mapping[str, float] = field(default_factory=dict)  # on the errors of those values

    def number(
        self, expression: float | str, key: str, least: float = 0, most: float = 1e300, **more: float
    ) -> float:
        values = ChainMap(more, self.values) if more else self.values  # type: ignore[arg-type]
        value = evaluate(expression, values, f"{self.place}, {key}")
        if not least <= value <= most:
            allowed = f"from {least:g} to {most:g}" if most < 1e300 else f"finite and at least {least:g}"
            raise InputError(f"{self.place}: {key} is {value:g}; it must be {allowed}.")
        return value

    def whole(self, expression: float | str, key: str, least: int, most: int) -> int:
        value = self.number(expression, key, least, most)
        if abs(value - round(value)) > 1e-9:
            raise InputError(f"{self.place}: {key} is {value:g}; it must be a whole number.")
        return round(value)


class Arrow(NamedTuple):
    source: str
    target: str
    weight: float
    label: str = ""  # as it was written


class StateDiagram(NamedTuple):
    states: Sequence[str]
    arrows: Sequence[Arrow]
    start: Sequence[str]
    failed: Sequence[str]
    virtual: Mapping[str, float]


@dataclass(frozen=True)
class Solved:
    """One submodel."""

    quantities: dict[str, float]  # later arithmetic names them `submodel.quantity`
    method: str
    contributors: list[tuple[str, float]] = field(default_factory=list)  # the largest first
    contributes_to: str = ""  # the quantity, or the measure, that ranks them
    error_bounds: dict[str, float] = field(default_factory=dict)  # absolute, by quantity
    curves: Curves | None = None
    drawing: Any = None  # a StateDiagram, or its kind's own structure
    time: float | None = None
    details: dict[str, Any] = field(default_factory=dict)  # anything more, as JSON can hold it


class Value(NamedTuple):
    """A parameter."""

    value: float
    low: float | None = None
    high: float | None = None
    origin: str = ""
    simulated: bool = False  # measured on simulated drivers


class Outcome(NamedTuple):
    """A named result."""

    value: float
    unit: str = ""
    description: str = ""
    published: float | None = None
    target: float | None = None  # at most; for a SIL, the top of its band
    at_least: float | None = None
    sil: int | None = None  # asked for
    sil_reached: int | None = None  # 0 for none
    met: bool | None = None


@dataclass(frozen=True)
class Solution:
    model: RamsModel
    parameters: dict[str, Value]
    submodels: dict[str, Solved]
    results: dict[str, Outcome]
    values: dict[str, float]  # all that has a name: parameters, `submodel.quantity` and results


def ranked(shares: Mapping[str, float]) -> list[tuple[str, float]]:
    return sorted(((name, float(value)) for name, value in shares.items() if value), key=lambda x: -x[1])
