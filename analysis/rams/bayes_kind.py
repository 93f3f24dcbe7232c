"""Solving a model's Bayesian networks."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analysis.rams.bayes import Variable, check_state, from_tree, posteriors
from analysis.rams.results import Scope, Solved, ranked
from analysis.rams.trees.written import EVERYTHING, mission_h, written_tree
from databases.errors import InputError
from databases.rams.networks import Network, NetworkNode
from databases.rams.trees import FaultTree, inputs_first

MAX_TABLE_CELLS = 2**22


class NetworkDrawing(NamedTuple):
    """The nodes that the queries depend on, each after its parents."""

    parents: Mapping[str, Sequence[str]]
    chances: Mapping[str, Mapping[str, float]]  # of each state, with nothing given
    labels: Mapping[str, str]


def solve_network(submodel: Network, scope: Scope) -> Solved:
    tree = written_tree(submodel, scope, whole=True)
    variables = from_tree(tree, tree.probabilities(mission_h(tree, scope)))
    variables = {name: each for name, each in variables.items() if not name.startswith(EVERYTHING)}
    for name in submodel.nodes.keys() & variables.keys():
        raise InputError(f"{scope.place}: {name!r} is both a node and a part of the tree; rename the node.")
    known: dict[str, Variable | NetworkNode] = {**variables, **submodel.nodes}
    for name, node in submodel.nodes.items():
        variables[name] = _tabulated(name, node, known, scope)
    inputs_first(variables, lambda name: variables[name].parents, scope.place)

    quantities = {}
    for name, query in submodel.queries.items():
        place = f"{scope.place}, query {name}"
        check_state(variables, query.node, query.state, place)
        quantities[name] = posteriors(variables, [query.node], query.given, place)[query.node][query.state]
    drawing = _drawing(submodel, tree, variables, scope)
    first = next(iter(submodel.queries.values()))
    evidence = first.given | {first.node: first.state}
    under = inputs_first(evidence, lambda name: variables[name].parents)
    causes = [name for name in under if not variables[name].parents and name not in evidence]
    found = posteriors(variables, causes, evidence, scope.place) if next(iter(quantities.values())) else {}
    shares = {name: states["failed"] for name, states in found.items() if "failed" in states}
    return Solved(
        quantities,
        "exact inference on a junction tree",
        ranked(shares),
        f"probability of having failed, given that {first.node} is {first.state}",
        drawing=drawing,
    )


def _drawing(
    submodel: Network, tree: FaultTree, variables: dict[str, Variable], scope: Scope
) -> NetworkDrawing:
    def parents(name: str) -> tuple[str, ...]:
        return tree.gates[name].inputs if name in tree.gates else variables[name].parents

    asked = [name for query in submodel.queries.values() for name in (query.node, *query.given)]
    shown = inputs_first(asked, parents)
    labels = {**tree.labels, **{name: node.label for name, node in submodel.nodes.items() if node.label}}
    chances = posteriors(variables, shown, {}, scope.place)
    return NetworkDrawing({name: parents(name) for name in shown}, chances, labels)


def _tabulated(
    name: str, node: NetworkNode, known: Mapping[str, Variable | NetworkNode], scope: Scope
) -> Variable:
    place = f"{scope.place}, node {name}"
    for rule in node.rules:
        for parent, states in rule.when.items():
            for state in states or (None,):
                check_state(known, parent, state, place)
    parents = {parent: known[parent].states for rule in node.rules for parent in rule.when}
    shape = (*map(len, parents.values()), len(node.states))
    if math.prod(shape) > MAX_TABLE_CELLS:
        raise InputError(
            f"{place}: its table has more than the limit of {MAX_TABLE_CELLS:,} cells; "
            "gather some of its parents under a node of their own."
        )
    table = np.full(shape, np.nan)
    if node.probabilities is not None:
        table[...] = _row(name, node, node.probabilities, scope)
    for rule in reversed(node.rules):
        cases = [
            [each in rule.when.get(parent, states) for each in states] for parent, states in parents.items()
        ]
        table[np.ix_(*cases)] = _row(name, node, rule.then, scope)
    if len(open_cases := np.argwhere(np.isnan(table))):
        case = zip(parents.items(), open_cases[0], strict=False)
        facts = " and ".join(f"{parent} is {states[index]}" for (parent, states), index in case)
        raise InputError(f"{place}: no rule says what follows when {facts}; add one, or `probabilities`.")
    return Variable(node.states, tuple(parents), table)


def _row(name: str, node: NetworkNode, then: str | Mapping[str, float | str], scope: Scope) -> list[float]:
    written = {then: 1.0} if isinstance(then, str) else then
    for state in written:
        check_state({name: node}, name, state, scope.place)
    row = {state: scope.number(value, f"P({name} is {state})", most=1) for state, value in written.items()}
    total, left_out = math.fsum(row.values()), [state for state in node.states if state not in row]
    if len(left_out) == 1 and total < 1:
        row[left_out[0]] = 1 - total
    elif abs(total - 1) > 1e-9:
        raise InputError(
            f"{scope.place}, node {name}: the probabilities of {', '.join(row)} add up to {total:.10g}; "
            "make it 1, or leave just one state out to take the rest."
        )
    return [row.get(state, 0.0) for state in node.states]
