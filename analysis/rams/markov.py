"""A chain that is written out, in a model file or as a table."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from analysis.rams.markov_measures import NamedChain, measure
from analysis.rams.results import Scope, Solved
from databases.errors import InputError
from databases.files import validate
from databases.rams.markov import Markov
from databases.rams.markov_table import ROW_SUM_WITHIN, Transitions, read_states, read_transitions


def solve_markov(submodel: Markov, scope: Scope) -> Solved:
    table, written = (
        (read_transitions(scope.folder / submodel.file), []) if submodel.file else _listed(submodel, scope)
    )
    if submodel.states_file:
        read_states(scope.folder / submodel.states_file, table)

    def spread(values: Mapping[str, float | str], key: str, least: float = 0) -> dict[str, float]:
        """A state that is named twice, through labels, gets the sum."""
        found: dict[str, float] = {}
        for name, expression in values.items():
            value = scope.number(expression, f"{key}.{name}", least)
            for state in table.select([name], f"{scope.place}, {key}"):
                found[state] = found.get(state, 0) + value
        return found

    for name, states in submodel.labels.items():
        if name in table.states:
            raise InputError(f"{scope.place}: {name!r} is both a state and a label. Rename the label.")
        table.labels[name] = table.select(states, f"{scope.place}, labels.{name}")
    for name, reward in submodel.rewards.items():
        table.rewards[name] = spread(reward, f"rewards.{name}", -1e300)
    start = spread({submodel.start: 1} if isinstance(submodel.start, str) else submodel.start, "start")
    total = sum(start.values())
    if abs(total - 1) > ROW_SUM_WITHIN:
        raise InputError(
            f"{scope.place}: the start's probabilities add up to {total:g}, not 1. "
            "Name one state, or correct them."
        )
    failed = table.select(submodel.failed, f"{scope.place}, failed")
    if submodel.failed and not failed:
        raise InputError(f"{scope.place}: no state is {' or '.join(submodel.failed)}. Check the labels.")
    start = {state: share / total for state, share in start.items()}
    chain = NamedChain(table, scope.place, start, failed, spread(submodel.virtual, "virtual"), written)
    return measure(chain, scope.time)


def solve_table(
    path: Path, start: str, failed: Sequence[str], states: Path | None = None, time: float | None = None
) -> Solved:
    scope = Scope({}, str(path), time=time)
    if time is not None:
        scope.number(time, "the time")
    asked = {"file": str(path), "states_file": states and str(states), "start": start, "failed": failed}
    return solve_markov(validate(Markov, asked | {"kind": "markov"}, str(path)), scope)


def _listed(submodel: Markov, scope: Scope) -> tuple[Transitions, list[str]]:
    rows = []
    for number, each in enumerate(submodel.transitions, 1):
        written = each.rate or each.probability or 0.0
        weight = scope.number(written, f"transitions[{number}]", most=1e100)
        label = written if isinstance(written, str) else ""
        rows += [(source, each.target, weight, label) for source in each.source]
    sources, targets, weights, labels = zip(*rows, strict=True)
    table = Transitions(sources, targets, weights, discrete=submodel.transitions[0].rate is None)
    table.check(scope.place)
    return table, list(labels)
