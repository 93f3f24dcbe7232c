"""Voting architectures. A failure is taken to be safe unless every channel has failed."""

import math
from collections.abc import Sequence
from fractions import Fraction

from analysis.rams.results import Scope, Solved
from analysis.rams.trees.written import Draft, TreeDrawing
from databases.rams.trees import Gate
from databases.rams.trees_laws import exponential
from databases.rams.trees_submodels import Architecture, Failing

Shape = tuple[int, int, int]  # sets, channels needed in a set, channels in a set
Odds = tuple[float, float]  # working and failed, each computed directly


def solve_architecture(submodel: Architecture, scope: Scope) -> Solved:
    rate = scope.number(submodel.failure_rate, "failure_rate")
    common = rate * scope.number(submodel.beta, "beta", most=1)
    own, shape = rate - common, submodel.shape
    last_channel = (1, 1, shape[0] * shape[2])

    def at(time: float) -> dict[str, float]:
        channel, cause = ((math.exp(-each * time), exponential(each, time)) for each in (own, common))
        found = (*_voted(shape, channel, cause), *_voted(last_channel, channel, cause))
        return dict(zip(("reliability", "unreliability", "safety", "dangerous_failure"), found, strict=True))

    def curves(times: Sequence[float]) -> dict[str, list[float]]:
        return {key: [at(time)[key] for time in times] for key in ("unreliability", "dangerous_failure")}

    quantities = {} if scope.time is None else at(scope.time)
    quantities["mttf"] = _mean_life(shape, own, common)
    quantities["mean_time_to_hazard"] = _mean_life(last_channel, own, common)
    if submodel.repair_rate is not None:
        repair = scope.number(submodel.repair_rate, "repair_rate")
        channel, cause = (
            (repair / (each + repair), each / (each + repair)) if each else (1, 0) for each in (own, common)
        )
        quantities["availability"], quantities["unavailability"] = _voted(shape, channel, cause)
    return Solved(
        quantities, "exact, in closed form", curves=curves, drawing=_drawing(shape, own, common, scope)
    )


def _voted(shape: Shape, channel: Odds, cause: Odds) -> Odds:
    sets, needed, channels = shape
    working, failed = _at_least(1, sets, _at_least(needed, channels, channel))
    return cause[0] * working, cause[1] + cause[0] * failed


def _at_least(needed: int, count: int, each: Odds) -> Odds:
    terms = [math.comb(count, up) * each[0] ** up * each[1] ** (count - up) for up in range(count + 1)]
    return sum(terms[needed:]), sum(terms[:needed])


def _mean_life(shape: Shape, own: float, common: float) -> float:
    """Over the number of channels failed: P(it is reached, and the system works) × the mean stay there."""
    if not own + common:
        return math.inf
    sets, needed, channels = shape
    fatal = [1]  # by the number failed, the ways for every set to be down
    for _ in range(sets):
        wider = [0] * (len(fatal) + channels)
        for before, ways in enumerate(fatal):
            for down in range(channels - needed + 1, channels + 1):
                wider[before + down] += ways * math.comb(channels, down)
        fatal = wider
    total, reached, life = sets * channels, 1.0, 0.0
    for down in range(total):
        leaving = (total - down) * own + common
        life += reached * float(1 - Fraction(fatal[down], math.comb(total, down))) / leaving
        reached *= (total - down) * own / leaving
    return life


def _drawing(shape: Shape, own: float, common: float, scope: Scope) -> TreeDrawing:
    (sets, needed, channels), draft = shape, Draft(scope)
    for first in range(0, sets * channels, channels):
        names = tuple(f"channel {first + number + 1}" for number in range(channels))
        for name in names:
            draft.add_event(name, Failing(rate=own))
        gate = Gate("or", names) if needed == channels else Gate("atleast", names, channels - needed + 1)
        draft.add_gate(f"set {first // channels + 1}", gate)
    top = "set 1"
    if sets > 1:
        draft.add_gate(top := "every set", Gate("and", tuple(draft.gates)))
    if common:
        draft.add_event("common cause", Failing(rate=common))
        draft.add_gate("system", Gate("or", (top, "common cause")))
    tree = draft.tree("system" if common else top)
    chances = {} if scope.time is None else tree.probabilities(scope.time * scope.hours)
    return TreeDrawing(tree, chances, as_blocks=True)
