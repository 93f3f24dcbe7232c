"""Solving a model: its parameters, then each submodel in order, then its results."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from types import MappingProxyType

from analysis.rams.results import Outcome, Scope, Solution, Solved, Value
from databases.errors import InputError
from databases.files import load
from databases.rams.expressions import evaluate, names_in
from databases.rams.model import HOURS, RamsModel
from databases.rams.model_parts import Result
from databases.rams.rates import Rates
from databases.rams.trees import inputs_first, suggestion

# Each takes (submodel, Scope) and gives a Solved. By name, so that a model imports only what it uses.
SOLVERS = {
    "markov": "analysis.rams.markov:solve_markov",
    "components": "analysis.rams.markov_kinds:solve_components",
    "coverage": "analysis.rams.markov_kinds:solve_coverage",
    "sum": "analysis.rams.markov_kinds:solve_sum",
    "fault-tree": "analysis.rams.trees.kinds:solve_tree",
    "block-diagram": "analysis.rams.trees.kinds:solve_blocks",
    "architecture": "analysis.rams.trees.architectures:solve_architecture",
    "bayesian-network": "analysis.rams.bayes_kind:solve_network",
}
SIL_TOPS = {"continuous": (1e-5, 1e-6, 1e-7, 1e-8), "low": (1e-1, 1e-2, 1e-3, 1e-4)}  # IEC 61508, SIL 1 to 4


def solve(model: RamsModel, overrides: Mapping[str, float] = MappingProxyType({})) -> Solution:
    """`overrides` replace parameters, and those that depend on them follow."""
    parameters = resolve_parameters(model, overrides)
    values = {name: each.value for name, each in parameters.items()}
    submodels: dict[str, Solved] = {}
    bounds: dict[str, float] = {}
    for name, submodel in model.submodels.items():
        place = f"{model.path}, submodel {name}"
        scope = Scope(values, place, model.path.parent, hours=_hours(model), above=submodels, bounds=bounds)
        if (time := model.time if submodel.time is None else submodel.time) is not None:
            scope = replace(scope, time=scope.number(time, "time"))
        module, function = SOLVERS[submodel.kind].split(":")
        solved = getattr(import_module(module), function)(submodel, scope)
        submodels[name] = replace(solved, time=scope.time) if solved.time is None else solved
        values = values | {f"{name}.{key}": value for key, value in solved.quantities.items()}
        bounds = bounds | {f"{name}.{key}": bound for key, bound in solved.error_bounds.items()}
    results = {}
    for name, result in model.results.items():
        results[name] = _outcome(result, values, f"{model.path}, result {name}", _hours(model))
        values = values | {name: results[name].value}
    return Solution(model, parameters, submodels, results, values)


def _hours(model: RamsModel) -> float:
    return HOURS[model.time_unit]


def resolve_parameters(model: RamsModel, overrides: Mapping[str, float]) -> dict[str, Value]:
    given = model.parameters
    for name in overrides:
        if name not in given:
            raise InputError(f"{model.path} has no parameter {name!r}; {suggestion(name, given)}")

    def inputs(name: str) -> list[str]:
        return [each for each in names_in(given[name].value or 0) if each in given]

    values: dict[str, float] = {}
    found: dict[str, Value] = {}
    for name in inputs_first(given, inputs, f"{model.path}, parameters"):
        place, expression = f"{model.path}, parameter {name}", given[name].value
        if name in overrides:
            found[name] = Value(float(overrides[name]), origin="set")
        elif expression is None:
            found[name] = _from_data(model, name, place)
        else:
            known = dict.fromkeys(given, 0.0) if set(names_in(expression)) - given.keys() else values
            found[name] = Value(evaluate(expression, known, place))
        values[name] = found[name].value
    for name, parameter in given.items():
        if parameter.low is not None and parameter.high is not None and name not in overrides:
            place = f"{model.path}, parameter {name}"
            low, high = (evaluate(end, values, place) for end in (parameter.low, parameter.high))
            if not overrides and not low <= values[name] <= high:
                raise InputError(f"{place}: {values[name]:g} must lie between low and high.")
            found[name] = found[name]._replace(low=low, high=high)
    return {name: found[name] for name in given}


def _from_data(model: RamsModel, name: str, place: str) -> Value:
    parameter, hours = model.parameters[name], _hours(model)
    if parameter.measured:
        from analysis.rams.measured import measure

        return measure(parameter.measured, model.path.parent, place, hours)
    path = model.path.parent / str(parameter.from_)
    rates, wanted = load(Rates, path).parameters(), parameter.rate or name
    if wanted not in rates:
        raise InputError(f"{place}: {path} has no {wanted!r}; set `rate` to one of {', '.join(rates)}.")
    rate = rates[wanted]
    return Value(rate.per_hour * hours, rate.low * hours, rate.high * hours, path.name)


def _outcome(result: Result, values: Mapping[str, float], place: str, hours: float) -> Outcome:
    value = evaluate(result.value, values, place)
    most, least = (
        None if limit is None else evaluate(limit, values, place)
        for limit in (result.target, result.at_least)
    )
    tests = [value <= most] if most is not None else []
    tests += [value >= least] if least is not None else []
    reached = None
    if result.sil:
        tops = [top * (hours if result.demand == "continuous" else 1) for top in SIL_TOPS[result.demand]]
        reached = sum(value < top for top in tops)
        tests.append(reached >= result.sil)
        most = tops[result.sil - 1] if most is None else min(most, tops[result.sil - 1])
    met = all(tests) if tests else None
    return Outcome(
        value, result.unit, result.description, result.published, most, least, result.sil, reached, met
    )
