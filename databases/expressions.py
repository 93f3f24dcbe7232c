"""Tests on signals, such as `speed_mps > limit_mps + 2 and not horn`. Parsed, and never run as code."""

import ast
import math
from functools import lru_cache
from typing import NamedTuple

MAX_DEPTH = 40
_OPERATORS: dict[type, str] = {
    **{ast.And: "and", ast.Or: "or", ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
}
_TYPED = str.maketrans({"\xa0": " ", "\n": " ", "−": "-", "‘": "'", "’": "'", "≤": "<=", "≥": ">="})


class Term(NamedTuple):
    """An operator with its `parts`, or else a "signal", "number" or "text" with its `value`."""

    kind: str
    parts: tuple["Term", ...] = ()
    value: str | float = ""

    @property
    def signals(self) -> list[str]:
        own = [str(self.value)] if self.kind == "signal" else []
        return own + [name for part in self.parts for name in part.signals]


@lru_cache(maxsize=1024)
def parse(text: str) -> Term:
    try:
        term = _term(ast.parse(text.translate(_TYPED).strip(), mode="eval").body, 0)
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise ValueError(
            f"{text[:80]!r} cannot be read; write it like \"speed_mps > 20 and mode == 'manual'\""
        ) from None
    if not term.signals:
        raise ValueError(f"{text[:80]!r} names no signal; write a signal's name without quotes")
    return term


def _term(node: ast.expr, depth: int) -> Term:
    if depth > MAX_DEPTH:
        raise ValueError(f"it is nested more than {MAX_DEPTH} deep; simplify it")

    def of(kind: str, *parts: ast.expr) -> Term:
        terms = tuple(_term(part, depth + 1) for part in parts)
        if kind not in ("==", "!=") and any(term.kind == "text" for term in terms):
            raise ValueError("text in quotes can only be compared, with ==, != or in")
        if all(term.kind == "text" for term in terms):
            raise ValueError("it compares two texts; write a signal's name without quotes")
        return Term(kind, terms)

    def compared(left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Term:
        if type(operator) in _OPERATORS:
            return of(_OPERATORS[type(operator)], left, right)
        if (
            isinstance(operator, ast.In | ast.NotIn)
            and isinstance(right, ast.List | ast.Tuple)
            and right.elts
        ):
            among = Term("or", tuple(of("==", left, item) for item in right.elts))
            return among if isinstance(operator, ast.In) else Term("not", (among,))
        raise ValueError(
            "compare with <, <=, >, >=, ==, != or in [a, b], and test for no value with missing(x)"
        )

    match node:
        case ast.Name(id=name) if name.lower() in ("true", "false"):
            return Term("number", value=float(name.lower() == "true"))
        case ast.Name(id=name):
            return Term("signal", value=name)
        case ast.Constant(value=str(text)):
            return Term("text", value=text)
        case ast.Constant(value=int(number) | float(number)) if math.isfinite(number):
            return Term("number", value=float(number))
        case ast.BoolOp(op=joint, values=values):
            return of(_OPERATORS[type(joint)], *values)
        case ast.UnaryOp(op=ast.Not() | ast.USub() as sign, operand=operand):
            return of("not" if isinstance(sign, ast.Not) else "negative", operand)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return of(_OPERATORS[type(operator)], left, right)
        case ast.Compare(left=left, ops=operators, comparators=others):
            tests = tuple(map(compared, [left, *others], operators, others))
            return tests[0] if len(tests) == 1 else Term("and", tests)
        case ast.Call(func=ast.Name(id="abs" | "missing" as function), args=[argument], keywords=[]):
            return of(function, argument)
    raise ValueError(
        f"{ast.unparse(node)[:60]!r} is not allowed; use signals, numbers, 'text', comparisons, "
        "and, or, not, + - * /, abs(x) and missing(x)"
    )
