"""Arithmetic on named numbers, such as `2 * lambda + radio.unavailability`. Parsed, and never run as code."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from databases.errors import InputError
from databases.files import closest

MAX_CHARACTERS = 4000
MAX_DEPTH = 200
FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp, "expm1": math.expm1, "log": math.log, "log1p": math.log1p, "log10": math.log10,
    "sqrt": math.sqrt, "abs": abs, "min": min, "max": max,
}  # fmt: skip
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: math.pow, ast.USub: operator.neg, ast.UAdd: operator.pos,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
    ast.Eq: operator.eq, ast.NotEq: operator.ne,
}  # fmt: skip
_NAME = re.compile(r"(?<![\w.])[^\W\d][\w.]*")
_TYPED = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "^": "**", "≤": "<=", "≥": ">=", "#": "?"})


class _Call(NamedTuple):
    function: Callable[..., float]
    parts: tuple["float | str | _Call", ...]


@lru_cache(maxsize=4096)
def _parse(text: str) -> float | str | _Call:
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"it is longer than {MAX_CHARACTERS} characters; give its parts names")
    unreadable = ValueError(
        f"{text[:80]!r} cannot be read; use numbers like 2.5e-6, names, + - * / ^, brackets, "
        f"comparisons and {', '.join(FUNCTIONS)}"
    )
    plain = " ".join(text.translate(_TYPED).split())
    # Python would refuse `lambda`, and take µ for μ, so it never sees the names.
    names = {name: f"n{number}" for number, name in enumerate(dict.fromkeys(_NAME.findall(plain)))}
    spelt = {short: name for name, short in names.items()}

    def term(node: ast.expr, depth: int) -> float | str | _Call:
        if depth > MAX_DEPTH:
            raise ValueError(f"it has more than {MAX_DEPTH} levels or terms; give its parts names")
        match node:
            case ast.Constant(value=int(number) | float(number)) if math.isfinite(number):
                return float(number)
            case ast.Name(id=short):
                return spelt[short]
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                function, parts = _OPERATORS[type(sign)], [left, right]
            case ast.UnaryOp(prefix, operand):
                function, parts = _OPERATORS[type(prefix)], [operand]
            case ast.Call(ast.Name(id=short), parts, []):
                function = FUNCTIONS[spelt[short]]
            case _:
                raise unreadable
        return _Call(function, tuple(term(part, depth + 1) for part in parts))

    try:
        return term(ast.parse(_NAME.sub(lambda found: names[found[0]], plain), mode="eval").body, 0)
    except (SyntaxError, KeyError, RecursionError, MemoryError, OverflowError):
        raise unreadable from None


def names_in(expression: float | str) -> list[str]:
    def within(term: float | str | _Call) -> list[str]:
        if isinstance(term, _Call):
            return [name for part in term.parts for name in within(part)]
        return [term] if isinstance(term, str) else []

    return within(_parse(expression)) if isinstance(expression, str) else []


def evaluate(expression: float | str, values: Mapping[str, float], place: str) -> float:
    def value(term: float | str | _Call) -> float:
        if isinstance(term, _Call):
            return float(term.function(*map(value, term.parts)))
        if not isinstance(term, str):
            return term
        if term not in values:
            raise InputError(f"{place}: {term!r} is not defined; {_remedy(term, values)}")
        return values[term]

    if not isinstance(expression, str):
        return float(expression)
    try:
        result = value(_parse(expression))
    except (ArithmeticError, ValueError, TypeError) as error:
        raise InputError(f"{place}: {expression[:80]!r} has no value ({error}). Check its inputs.") from None
    if math.isnan(result):
        raise InputError(f"{place}: {expression[:80]!r} has no value, since a part of it is infinite.")
    return result


def _remedy(name: str, values: Mapping[str, float]) -> str:
    owner = name.partition(".")[0] + "."
    if offered := [other.removeprefix(owner) for other in values if other.startswith(owner)]:
        return f"{owner[:-1]} gives {', '.join(offered[:25])}."
    meant = closest(name, values)
    return f"did you mean {meant!r}?" if meant else "add it to [parameters], or move its submodel up."


def _checked(value: Any) -> Any:
    if isinstance(value, str):
        _parse(value)
    elif isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
        raise ValueError('it should be a number, or arithmetic in quotes like "2 * lambda"')
    return value


def _nameable(name: str) -> str:
    if not re.fullmatch(r"[^\W\d]\w{0,99}", name):
        raise ValueError(f"{name[:80]!r} cannot be used in arithmetic; use letters, digits and underscores")
    return name


Expression = Annotated[float | str, BeforeValidator(_checked)]
Identifier = Annotated[str, AfterValidator(_nameable)]
