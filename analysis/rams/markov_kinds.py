"""Chains that are built from a few numbers, and sums of submodels."""

import math
from dataclasses import replace

import numpy as np

from analysis.markov.long_run import LongRun
from analysis.rams.markov_measures import NamedChain, measure
from analysis.rams.results import Scope, Solved, ranked
from databases.errors import InputError
from databases.rams.markov import Components, Coverage, Sum
from databases.rams.markov_table import Transitions

MAX_COMPONENTS = 100_000


def solve_components(submodel: Components, scope: Scope) -> Solved:
    count = scope.whole(submodel.count, "count", 1, MAX_COMPONENTS)

    def at_most_count(expression: float | str | None, key: str) -> int:
        return count if expression is None else min(count, scope.whole(expression, key, 1, MAX_COMPONENTS))

    most, numbers = at_most_count(submodel.truncate, "truncate"), np.arange(count + 1)
    failing = numbers[:0:-1] * scope.number(submodel.failure_rate, "failure_rate", most=1e100)
    at_work = np.minimum(numbers[1:], at_most_count(submodel.repairers, "repairers"))
    repairing = at_work * scope.number(submodel.repair_rate, "repair_rate", most=1e100)
    down_from = (
        count + 1 - (0 if submodel.needed is None else scope.whole(submodel.needed, "needed", 1, count))
    )
    if most < down_from <= count:
        raise InputError(f"{scope.place}: it is down with {down_from} failed, so truncate at that or more.")
    if most < count and not repairing.any():
        raise InputError(f"{scope.place}: without repair, all fail in the end. Leave truncate out.")
    virtual = np.zeros(0)
    if submodel.virtual is not None:
        virtual = np.array([scope.number(submodel.virtual, "virtual", i=float(i)) for i in numbers])

    states = [str(failed) for failed in range(most + 1)]
    weights = [*failing[:most].tolist(), *repairing[:most].tolist()]
    table = Transitions(states[:-1] + states[1:], states[1:] + states[:-1], weights)
    rates = dict(zip(states, virtual.tolist(), strict=False))
    chain = NamedChain(table, scope.place, {"0": 1.0}, states[down_from:], rates)
    whole, kept = _balance(failing, repairing), _balance(failing[:most], repairing[:most])
    solved = measure(
        chain, scope.time, LongRun(kept, kept * 0, frozenset({"balance equations"}), count * 1e-15)
    )

    left_out = float(whole[most + 1 :].sum())
    bounds = dict(solved.error_bounds)
    if chain.failed:
        bounds["unavailability"] += left_out
    if rates:
        missing = float(whole[most + 1 :] @ virtual[most + 1 :])
        bounds["accident_rate"] += max(missing, left_out * solved.quantities["accident_rate"])
    return replace(
        solved,
        quantities={"mean_failed": float(kept @ numbers[: most + 1]), "left_out": left_out}
        | solved.quantities,
        contributors=[(f"{state} failed", value) for state, value in solved.contributors],
        error_bounds=bounds,
        method=solved.method + (f"; truncated at {most} failed" if most < count else ""),
    )


def _balance(failing: np.ndarray, repairing: np.ndarray) -> np.ndarray:
    """P(i + 1) / P(i) = failing / repairing, outward from the likeliest state so that none overflows."""
    mode = int((failing > repairing).sum())
    below = np.cumprod((repairing[:mode] / failing[:mode])[::-1])[::-1]
    above = np.cumprod(failing[mode:] / np.maximum(repairing[mode:], 1e-300))
    shares = np.concatenate([below, [1], above])
    return shares / shares.sum()


def solve_coverage(submodel: Coverage, scope: Scope) -> Solved:
    if not scope.time:
        raise InputError(f"{scope.place}: coverage is taken at a time; add one, like time = 1000.")
    dual, simplex, detection = (
        scope.number(getattr(submodel, key), key, most=1e100)
        for key in ("dual_rate", "simplex_rate", "detection_rate")
    )
    if not dual + simplex:
        raise InputError(f"{scope.place}: it never fails, so it has no coverage. Give it a failure rate.")
    sources, targets, weights = zip(
        ("working", "simplex", simplex),
        ("working", "half", 2 * dual),
        ("simplex", "half_and_simplex", 2 * dual),
        ("half", "half_and_simplex", simplex),
        ("half", "uncovered", dual),
        ("half_and_simplex", "all", dual),
        *((state, "shut_down", detection) for state in ("simplex", "half", "half_and_simplex", "all")),
        strict=True,
    )
    table = Transitions(sources, targets, weights)
    solved = measure(NamedChain(table, scope.place, {"working": 1.0}, ["uncovered"]), scope.time)
    at = {state: solved.quantities[f"at.{state}"] for state in table.states if state != "working"}
    failed = math.fsum(at.values())
    if not failed:
        raise InputError(f"{scope.place}: nothing fails in so short a time. Raise the time, or the rates.")
    quantities = {"uncovered": at["uncovered"] / failed, "coverage": 1 - at["uncovered"] / failed}
    quantities |= {name: value for name, value in solved.quantities.items() if name.startswith("at.")}
    return replace(solved, quantities=quantities, contributors=[], contributes_to="", error_bounds={})


def solve_sum(submodel: Sum, scope: Scope) -> Solved:
    terms = {name: scope.number(term, f"terms.{name}") for name, term in submodel.terms.items()}
    # A term that is just one quantity brings that quantity's bound with it.
    bound = math.fsum(scope.bounds.get(str(term).strip(), 0) for term in submodel.terms.values())
    quantities = {"total": math.fsum(terms.values())} | terms
    return Solved(quantities, "sum", ranked(terms), "total", {"total": bound} if bound else {})
