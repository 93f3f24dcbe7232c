"""How results move with parameters: their intervals, the swings of a tornado chart, and sweeps."""

import math
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.rams.results import Solution
from analysis.rams.solve import solve
from databases.errors import InputError
from databases.rams.expressions import names_in
from databases.schema import Record

FACTOR = 2  # for a parameter that has no interval
_PROSE = {"title", "description", "unit"}
Span = tuple[float, float]


class Swing(NamedTuple):
    parameter: str
    stated: bool  # whether it moved over an interval of its own
    at_low: dict[str, float]  # the results
    at_high: dict[str, float]


def headline_values(solution: Solution) -> dict[str, float]:
    """The results, or else all that the submodels give."""
    return {name: outcome.value for name, outcome in solution.results.items()} or {
        name: value for name, value in solution.values.items() if name not in solution.parameters
    }


def stated_spans(solution: Solution) -> dict[str, Span]:
    return {
        name: (each.low, each.high)
        for name, each in solution.parameters.items()
        if each.low is not None and each.high is not None and each.low < each.high
    }


def _with(solution: Solution, changes: Mapping[str, float]) -> dict[str, float]:
    kept = {name: each.value for name, each in solution.parameters.items() if each.origin == "set"}
    try:
        found = headline_values(solve(solution.model, kept | dict(changes)))
    except InputError as error:
        tried = ", ".join(f"{name} = {value:g}" for name, value in changes.items())
        raise InputError(f"{error} That is with {tried}, from the parameters' intervals.") from None
    return dict.fromkeys(headline_values(solution), math.nan) | found  # a smaller count has fewer states


def intervals(solution: Solution) -> dict[str, Span]:
    """Each result with every parameter at its favourable end together, and at its unfavourable end.

    This bounds a result that rises or falls steadily with each parameter. Which end is which is found
    from the middle of the intervals, because an estimate of zero would hide what it multiplies.
    """
    spans, values = stated_spans(solution), headline_values(solution)
    if not spans:
        return {}
    middle = {name: (low + high) / 2 for name, (low, high) in spans.items()}
    ends = [[_with(solution, middle | {name: end}) for end in span] for name, span in spans.items()]
    seen = [values, *(each for pair in ends for each in pair)]
    for rising in {tuple(high[result] >= low[result] for low, high in ends) for result in values}:
        for flip in (False, True) if len(spans) > 1 else ():
            corner = {name: span[up != flip] for (name, span), up in zip(spans.items(), rising, strict=True)}
            seen.append(_with(solution, corner))
    found = {name: (min(each[name] for each in seen), max(each[name] for each in seen)) for name in values}
    return {
        name: (low, high)
        for name, (low, high) in found.items()
        if low < high and not math.isclose(low, high, rel_tol=1e-12)
    }


def narrowed(solution: Solution, results: Sequence[str]) -> Solution:
    """With only what these results may depend on, so that solving it again is quick."""
    model = solution.model
    if not model.results:
        return solution
    tables: dict[str, Mapping[str, Record]] = {
        "parameters": model.parameters,
        "submodels": model.submodels,
        "results": model.results,
    }
    written = [model.results[name].model_dump_json(exclude=_PROSE) for name in results] + [str(model.time)]
    needed = {("results", name) for name in results}
    for text in written:
        for word in re.findall(r"\w+", text.replace("\\n", " ").replace("\\t", " ")):
            for key, table in tables.items():
                if word in table and (key, word) not in needed:
                    needed.add((key, word))
                    written.append(table[word].model_dump_json(exclude=_PROSE, exclude_defaults=True))
    kept = {
        key: {n: each for n, each in table.items() if (key, n) in needed} for key, table in tables.items()
    }
    parameters = {name: solution.parameters[name] for name in kept["parameters"]}
    return replace(solution, model=model.model_copy(update=kept), parameters=parameters)


def swings(solution: Solution, limit_s: float) -> tuple[list[Swing], list[str]]:
    """One parameter at a time; with those that there was no time for, or that the model cannot vary."""
    spans, deadline = stated_spans(solution), time.monotonic() + limit_s
    free = {
        name: (each.value / FACTOR, each.value * FACTOR)
        for name, each in solution.parameters.items()
        if name not in spans and each.value and not names_in(solution.model.parameters[name].value or 0)
    }
    found, left = [], []
    for name, span in (spans | free).items():
        low, high = (_tried(solution, name, end) if time.monotonic() < deadline else None for end in span)
        if low and high:
            found.append(Swing(name, name in spans, low, high))
        else:
            left.append(name)
    return found, left


def sweep(solution: Solution, parameter: str) -> list[tuple[float, dict[str, float]]]:
    """Over its interval, or from a tenth to ten times its value, as far as the model allows."""
    value, span = solution.parameters[parameter].value, stated_spans(solution).get(parameter)
    points = np.linspace(*span, 9) if span else value * np.logspace(-1, 1, 9)
    if not span and value == round(value) and value > 1:  # it may be a count
        points = np.maximum(points.round(), 1)
    tried = ((float(point), _tried(solution, parameter, point)) for point in np.unique([*points, value]))
    return [(point, results) for point, results in tried if results]


def _tried(solution: Solution, name: str, value: float) -> dict[str, float] | None:
    try:
        return _with(solution, {name: value})
    except InputError:  # half of a count, or a probability above 1
        return None
