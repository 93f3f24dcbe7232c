"""Solving a model's fault trees and block diagrams."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from analysis.rams.results import Scope, Solved, ranked
from analysis.rams.trees.quantify import Chances
from analysis.rams.trees.solved import SolvedTree
from analysis.rams.trees.written import Draft, TreeDrawing, mission_h, written_tree
from databases.errors import InputError
from databases.rams.trees_submodels import Blocks, Tree

LEAST_RATE, MOST_RATE = 1e-100, 1e100
METHOD = "exact, by binary decision diagram"
SYSTEM = "system"


def solve_tree(submodel: Tree, scope: Scope) -> Solved:
    tree = written_tree(submodel, scope)
    time_h = mission_h(tree, scope)
    probabilities = tree.probabilities(time_h)
    solved = SolvedTree(tree)
    chances = solved.chances(probabilities)
    quantities = {"probability": chances.failure, "success": chances.success}
    contributors, details = _ranking(chances)
    if submodel.cut_sets:
        quantities["cut_sets"] = solved.cut_sets.count
        details["likeliest_cut_sets"] = [
            each._asdict() for each in solved.likeliest(time_h, submodel.cut_sets)
        ]

    def curves(times: Sequence[float]) -> dict[str, list[float]]:
        return {"probability": [solved.probability(time * scope.hours) for time in times]}

    return Solved(
        quantities,
        METHOD,
        contributors,
        "Fussell-Vesely importance",
        curves=curves if tree.timed else None,
        drawing=TreeDrawing(tree, {**probabilities, tree.top: chances.failure}),
        details=details,
    )


def _ranking(chances: Chances) -> tuple[list[tuple[str, float]], dict[str, Any]]:
    found = chances.importances()
    shares = {each.event: each.fussell_vesely for each in found if each.fussell_vesely > 0}
    return ranked(shares), {"importance": [each._asdict() for each in found]}


def _drafted(submodel: Blocks, scope: Scope, repair: bool) -> Draft:
    draft = Draft(scope, repair)
    for name, group in (*submodel.groups.items(), (SYSTEM, submodel.system)):
        draft.add_joint(name, group)
    for name, failing in submodel.blocks.items():
        draft.add_event(name, failing)
    for name, cause in submodel.common_causes.items():
        draft.add_cause(name, cause)
    return draft


def solve_blocks(submodel: Blocks, scope: Scope) -> Solved:
    """Reliability and MTTF are without repair. For availability each block is repaired on its own."""
    draft = _drafted(submodel, scope, repair=False)
    tree, repaired = draft.tree(SYSTEM), _drafted(submodel, scope, repair=True).tree(SYSTEM)
    solved, laws = SolvedTree(tree), (*submodel.blocks.values(), *submodel.common_causes.values())
    tested = any(law.test_interval is not None for law in laws)
    mended = tested or any(law.repair_rate is not None for law in laws)

    def at(time: float) -> dict[str, float]:
        chances = solved.chances(tree.probabilities(time * scope.hours))
        found = {"reliability": chances.success, "unreliability": chances.failure}
        if mended:
            found["point_unavailability"] = solved.chances(repaired.probabilities(time * scope.hours)).failure
        return found

    def curves(times: Sequence[float]) -> dict[str, list[float]]:
        rows = [at(time) for time in times]
        return {key: [row[key] for row in rows] for key in at(0)}

    steady = mended and not tested  # tested blocks never settle
    if scope.time is None and steady:
        quantities, probabilities = {}, repaired.probabilities(math.inf)
    else:
        probabilities = tree.probabilities(mission_h(tree, scope))
        quantities = at(scope.time or 0)
    if steady:
        settled = solved.chances(repaired.probabilities(math.inf))
        quantities |= {"availability": settled.success, "unavailability": settled.failure}
    if any(draft.rates):
        if not all(LEAST_RATE <= rate <= MOST_RATE for rate in draft.rates if rate):
            raise InputError(
                f"{scope.place}: a block's rate must be 0, or from {LEAST_RATE:g} to {MOST_RATE:g} an hour."
            )
        hours = mean_life(lambda time_h: solved.chances(tree.probabilities(time_h)).success, draft.rates)
        quantities["mttf"] = hours / scope.hours
    chances = solved.chances(probabilities)
    contributors, details = _ranking(chances)
    return Solved(
        quantities,
        METHOD,
        contributors,
        "Fussell-Vesely importance",
        curves=curves if tree.timed else None,
        drawing=TreeDrawing(repaired, {**probabilities, SYSTEM: chances.failure}, as_blocks=True),
        details=details,
    )


def mean_life(reliability: Callable[[float], float], rates: Sequence[float]) -> float:
    """∫ R(t) dt by the trapezium rule in log t, which converges geometrically for sums of exponentials."""
    if reliability(math.inf) > 0:
        return math.inf
    step = min(0.2, 1 / math.sqrt(len(rates)))  # many voting blocks make R fall steeply
    start, end = 1e-6 / sum(rates), 50 / min(filter(None, rates))
    times = np.exp(np.arange(math.log(start), math.log(end), step)).tolist()
    before = reliability(0) * start / math.expm1(step)
    return step * (before + sum(time * reliability(time) for time in times))
