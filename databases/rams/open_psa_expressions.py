"""Open-PSA's numerical expressions. A random deviate stands for its mean."""

import math
import operator
from collections.abc import Callable, Container, Mapping
from functools import reduce
from xml.etree.ElementTree import Element

from databases.rams import trees_laws as laws

MAX_DEPTH = 100
MISSION_TIME = ""  # its key among the parameters' values; no parameter has this name
Expression = Callable[[Mapping[str, float]], float]
_MANY = range(1, 2**31)


def _folded(join: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(join, values)


def _periodic_test(*values: float) -> float:
    return laws.periodic_test(values[0], values[1] if len(values) == 5 else None, *values[-3:])


def _lognormal_mean(*values: float) -> float:
    """Given as mean, error factor and level, or else as μ and σ."""
    return values[0] if len(values) == 3 else math.exp(values[0] + values[1] ** 2 / 2)


_FUNCTIONS: dict[str, tuple[Container[int], Callable[..., float]]] = {
    "exponential": ((2,), laws.exponential),
    "GLM": ((4,), laws.glm),
    "Weibull": ((4,), laws.weibull),
    "periodic-test": ((4, 5), _periodic_test),
    "uniform-deviate": ((2,), lambda low, high: (low + high) / 2),
    "normal-deviate": ((2,), lambda mean, _: mean),
    "lognormal-deviate": ((2, 3), _lognormal_mean),
    "gamma-deviate": ((2,), operator.mul),
    "beta-deviate": ((2,), lambda alpha, beta: alpha / (alpha + beta)),
    "pi": ((0,), lambda: math.pi),
    "neg": ((1,), operator.neg),
    "abs": ((1,), abs),
    "pow": ((2,), math.pow),
    "mod": ((2,), math.fmod),
    "add": (_MANY, _folded(operator.add)),
    "sub": (_MANY, _folded(operator.sub)),
    "mul": (_MANY, _folded(operator.mul)),
    "div": (_MANY, _folded(operator.truediv)),
    "min": (_MANY, _folded(min)),
    "max": (_MANY, _folded(max)),
    "mean": (_MANY, lambda *values: sum(values) / len(values)),
    **{
        name: ((1,), getattr(math, name))
        for name in ("exp", "log", "log10", "sqrt", "ceil", "floor", "sin", "cos", "tan")
    },
}


def expression(element: Element, parameter: Callable[[str], str], depth: int = 0) -> Expression:
    """`parameter` gives the full name of one referred to. What cannot be read raises ValueError."""
    if depth > MAX_DEPTH:
        raise ValueError(f"its expression is nested more than {MAX_DEPTH} deep; use parameters")
    if element.tag in ("float", "int"):
        number = _number(element.get("value", ""))
        return lambda _: number
    if element.tag == "system-mission-time":
        if element.get("unit", "hours") != "hours":
            raise ValueError(f"mission time in {element.get('unit')} is not supported; work in hours")
        return operator.itemgetter(MISSION_TIME)
    if element.tag == "parameter":
        return operator.itemgetter(parameter(element.get("name", "")))
    if element.tag not in _FUNCTIONS:
        raise ValueError(f"the expression <{element.tag}> is not supported; give its value as a <float>")
    counts, function = _FUNCTIONS[element.tag]
    if len(element) not in counts:
        takes = " or ".join(map(str, counts)) if isinstance(counts, tuple) else "1 or more"
        raise ValueError(f"<{element.tag}> with {len(element)} arguments is not supported; give {takes}")
    parts = [expression(part, parameter, depth + 1) for part in element]
    return lambda values: function(*(part(values) for part in parts))


def _number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{text[:40]!r} is not a number; write it like 0.001 or 1e-3")
    return number
