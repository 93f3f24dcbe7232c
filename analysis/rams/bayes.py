"""Bayesian networks: made from fault trees or written directly, and queried exactly by pyAgrum."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from databases.errors import InputError
from databases.rams.trees import FaultTree, Gate, inputs_first, needing_extra, suggestion

WORKING_FAILED = ("working", "failed")
MAX_CELLS = 2**26  # of the junction tree's tables together: half a gigabyte


class Variable(NamedTuple):
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: np.ndarray  # one axis for each parent, and the last for its own states


def from_tree(tree: FaultTree, probabilities: Mapping[str, float]) -> dict[str, Variable]:
    """Events become roots and gates certain tables. A wide gate becomes a chain of small ones."""
    variables = {
        name: Variable(WORKING_FAILED, (), np.array([1 - probabilities[name], probabilities[name]]))
        for name in tree.events
    }
    for name, gate in tree.gates.items():
        _add_gate(variables, name, gate)
    return variables


def _add_gate(variables: dict[str, Variable], name: str, gate: Gate) -> None:
    """Each link holds a tally of the inputs so far: of the working ones for `and`, else of the failed."""
    inputs, enough = tuple(dict.fromkeys(gate.inputs)), max(gate.least, 1)

    def tally(*states: int) -> int:
        total = sum(states[:-1]) + (1 - states[-1] if gate.kind == "and" else states[-1]) if states else 0
        return total % 2 if gate.kind == "xor" else min(total, enough)

    def failed(*states: int) -> int:
        return int((tally(*states) == enough) != (gate.kind in ("and", "not")))

    def add(node: str, states: tuple[str, ...], parents: tuple[str, ...], rule: Callable[..., int]) -> None:
        sizes = [len(variables[parent].states) for parent in parents]
        table = np.zeros((*sizes, len(states)))
        for case in product(*map(range, sizes)):
            table[(*case, rule(*case))] = 1
        variables[node] = Variable(states, parents, table)

    before: tuple[str, ...] = ()
    for seen, each in enumerate(inputs[:-1], 1):
        add(f"{name}/[{seen}]", tuple(map(str, range(min(seen, enough) + 1))), (*before, each), tally)
        before = (f"{name}/[{seen}]",)
    add(name, WORKING_FAILED, (*before, *inputs[-1:]), failed)


def posteriors(
    variables: Mapping[str, Variable], wanted: Iterable[str], given: Mapping[str, str], source: str
) -> dict[str, dict[str, float]]:
    """P(state | given) of each wanted node. What is given may be a cause or an effect."""
    with needing_extra():
        import pyagrum

    wanted = list(wanted)
    for name in (*wanted, *given):
        check_state(variables, name, given.get(name), source)
    needed = inputs_first([*wanted, *given], lambda name: variables[name].parents, source)
    network = pyagrum.BayesNet()  # its tables are freed with it, so it is held until the answers are read
    ids = {
        name: network.add(pyagrum.LabelizedVariable(f"n{number}", "", len(variables[name].states)))
        for number, name in enumerate(needed)
    }
    for name in needed:
        for parent in reversed(variables[name].parents):  # pyAgrum's first variable changes fastest
            network.addArc(ids[parent], ids[name])
        network.cpt(ids[name]).fillWith(variables[name].table.ravel().tolist())
    _refuse_if_too_dense(network, pyagrum.JunctionTreeGenerator(), source)
    inference = pyagrum.LazyPropagation(network)
    inference.setNumberOfThreads(1)
    for name, state in given.items():
        inference.addEvidence(ids[name], variables[name].states.index(state))
    try:
        possible = not given or inference.evidenceProbability() > 0
    except pyagrum.GumException:
        possible = False
    if not possible:
        facts = " and ".join(f"{name} is {state}" for name, state in given.items())
        raise InputError(f"{source}: it cannot be that {facts}; change what is given.")
    return {
        name: dict(zip(variables[name].states, inference.posterior(ids[name]).tolist(), strict=True))
        for name in wanted
    }


def check_state(variables: Mapping[str, Any], name: str, state: str | None, source: str) -> None:
    if name not in variables:
        raise InputError(f"{source}: there is no node {name!r}; {suggestion(name, variables)}")
    if state is not None and state not in variables[name].states:
        states = ", ".join(variables[name].states)
        raise InputError(f"{source}: {name!r} has no state {state!r}; its states are {states}.")


def _refuse_if_too_dense(network: Any, generator: Any, source: str) -> None:
    cliques = generator.junctionTree(network)
    cells = sum(
        math.prod(network.variable(node).domainSize() for node in cliques.clique(clique))
        for clique in cliques.nodes()
    )
    if cells > MAX_CELLS:
        raise InputError(
            f"{source}: exact inference would need more than the limit of {MAX_CELLS:,} table cells; "
            "ask about fewer nodes, or solve it as a fault tree."
        )
