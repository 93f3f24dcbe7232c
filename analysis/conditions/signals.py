"""Signals as columns, and expressions worked out over them. NaN is unknown."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from databases.expressions import Term

FLAGS = {"true": 1.0, "yes": 1.0, "on": 1.0, "false": 0.0, "no": 0.0, "off": 0.0}
_ARITHMETIC: dict[str, np.ufunc] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide},
    **{"negative": np.negative, "abs": np.absolute},
}
_COMPARISONS: dict[str, np.ufunc] = {
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
    **{"==": np.equal, "!=": np.not_equal},
}


@dataclass(frozen=True)
class Texts:
    """A column of words, each held once."""

    codes: np.ndarray  # index into `labels`
    labels: Sequence[str]  # "" is a missing value
    read_numbers: Callable[[], Sequence[float]] | None = None  # one for each label; raises InputError

    @classmethod
    def of(cls, cells: Sequence[str | None]) -> "Texts":
        code = {label: number for number, label in enumerate(dict.fromkeys(cells))}
        return cls(np.fromiter(map(code.__getitem__, cells), int, len(cells)), [c or "" for c in code])

    def mapped(self, value_of: Callable[[Any], float]) -> np.ndarray:
        """From each label's `key`."""
        return np.array([value_of(key(label)) if label else np.nan for label in self.labels])[self.codes]


Column = np.ndarray | Texts
Signals = Mapping[str, Column]


@lru_cache(maxsize=4096)
def key(label: str) -> str | float:
    """Under it, "Manual" is "manual", and "2.0" and "2" are one number."""
    text = unicodedata.normalize("NFKC", label).strip().casefold()
    try:
        return float(text) if text[-1:].isdigit() and "_" not in text else FLAGS.get(text, text)
    except ValueError:
        return text


def numbers(column: Column) -> np.ndarray:
    if not isinstance(column, Texts):
        return column
    assert column.read_numbers  # `Conditions.unrecorded` refuses sums on recorded words
    return np.array(column.read_numbers())[column.codes]


def column_of(term: Term, signals: Signals) -> Column:
    return signals[str(term.value)] if term.kind == "signal" else evaluate(term, signals)


def place_among(column: Column, labels: Sequence[str], otherwise: float = np.nan) -> np.ndarray:
    places = {key(label): float(place) for place, label in enumerate(labels)}
    if isinstance(column, Texts):
        return column.mapped(lambda found: places.get(found, otherwise))
    values = np.where(np.isnan(column), np.nan, otherwise)
    for label, place in places.items():
        if isinstance(label, float):
            values = np.where(column == label, place, values)
    return values


def truth(term: Term, signals: Signals) -> np.ndarray:
    return np.abs(np.sign(evaluate(term, signals)))


def evaluate(term: Term, signals: Signals) -> np.ndarray:
    """Logic has three values: false and unknown is false, true or unknown is true."""
    kind, parts = term.kind, term.parts
    if kind == "number":
        return np.array(term.value)
    if kind == "signal":
        return numbers(signals[str(term.value)])
    if kind == "not":
        return 1 - truth(parts[0], signals)
    if kind in ("and", "or"):
        values, settling = [truth(part, signals) for part in parts], float(kind == "or")
        settled = reduce(np.logical_or, (value == settling for value in values))
        return np.where(settled, settling, reduce(np.minimum, values))
    if kind == "missing":
        column = column_of(parts[0], signals)
        return np.isnan(column.mapped(lambda _: 0) if isinstance(column, Texts) else column) * 1.0
    if kind in ("==", "!=") and (same := _same_words(parts, signals)) is not None:
        return same if kind == "==" else 1 - same
    values = [evaluate(part, signals) for part in parts]
    if kind in _COMPARISONS:
        return np.where(np.isnan(values[0]) | np.isnan(values[1]), np.nan, _COMPARISONS[kind](*values))
    with np.errstate(all="ignore"):
        return _ARITHMETIC[kind](*values)


def _same_words(parts: Sequence[Term], signals: Signals) -> np.ndarray | None:
    """None if it is numbers that are compared."""
    left, right = sorted(parts, key=lambda part: part.kind == "text")
    if right.kind == "text":
        return 1 - place_among(column_of(left, signals), [str(right.value)], otherwise=1)
    one, other = (signals[str(part.value)] if part.kind == "signal" else None for part in parts)
    if not (isinstance(one, Texts) and isinstance(other, Texts)):
        return None
    labels = [*one.labels, *other.labels]
    return 1 - np.abs(np.sign(place_among(one, labels) - place_among(other, labels)))
