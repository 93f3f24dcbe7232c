"""Probabilities on a diagram. Failure and success are both carried, so neither is one minus the other."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from analysis.rams.trees.building import Structure
from analysis.rams.trees.diagram import FALSE, TRUE


class Importance(NamedTuple):
    """With Q the top event's probability, and Q1 and Q0 the same with this event certain and impossible."""

    event: str
    probability: float
    birnbaum: float  # Q1 - Q0
    fussell_vesely: float  # (Q - Q0) / Q
    raw: float  # Q1 / Q
    rrw: float  # Q / Q0


class Chances:
    """Of each node and each variable: column 0 holds P(false), and column 1 P(true)."""

    def __init__(self, structure: Structure, probabilities: Mapping[str, float]) -> None:
        self._structure, diagram = structure, structure.diagram
        self.nodes = np.empty((len(diagram.level), 2))
        self.nodes[[FALSE, TRUE]] = np.eye(2)
        self.variables = np.zeros((len(structure.variables), 2))
        for level in reversed(range(len(structure.variables))):
            variable = structure.variables[level]
            if isinstance(variable, str):
                self.variables[level] = 1 - probabilities[variable], probabilities[variable]
            else:
                self.variables[level] = self.nodes[diagram.roots[variable]]
            if nodes := diagram.spans.get(level):
                no, yes = self.variables[level]
                high, low = (self.nodes.take(side[nodes], axis=0) for side in (diagram.high, diagram.low))
                self.nodes[nodes] = yes * high + no * low
        top = self.nodes[diagram.roots[-1]].tolist()
        self.success, self.failure = reversed(top) if structure.negated else top

    def importances(self) -> list[Importance]:
        """All events in one pass down the diagram, the largest Fussell-Vesely first."""
        structure = self._structure
        given = np.array([1.0, 0.0] if structure.negated else [0.0, 1.0])
        outer = {len(structure.modules) - 1: (given, given[1] - given[0])}
        found = []
        for module in reversed(range(len(structure.modules))):
            top_given, slope = outer[module]
            for level, (module_given, own_slope) in self._conditioned(module).items():
                variable, both = structure.variables[level], (module_given @ top_given, slope * own_slope)
                if isinstance(variable, str):
                    found.append(self._importance(variable, self.variables[level, 1], *both))
                else:
                    outer[variable] = both
        return sorted(found, key=lambda each: (-np.nan_to_num(each.fussell_vesely), each.event))

    def _importance(self, event: str, probability: float, given: np.ndarray, slope: float) -> Importance:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratios = np.divide([probability * slope, given[1], self.failure], [self.failure] * 2 + [given[0]])
        return Importance(event, float(probability), float(slope), *ratios.tolist())

    def _conditioned(self, module: int) -> dict[int, tuple[np.ndarray, float]]:
        """For each variable, P(module = column | variable = row), and the derivative of P(module)."""
        diagram, levels = self._structure.diagram, self._structure.modules[module]
        root = diagram.roots[module]
        spans = [diagram.spans[level] for level in levels if level in diagram.spans]
        start = spans[-1].start if spans else 2
        reach = np.zeros(spans[0].stop - start + 1 if spans else 1)  # the last entry stands for the terminals
        landing = np.zeros((len(levels) + 1, 2))  # what the edges from above carry to each level

        def follow(targets: np.ndarray, flow: np.ndarray) -> None:
            np.add.at(reach, np.maximum(targets - start, -1), flow)
            lands = np.minimum(diagram.level[targets], levels.stop) - levels.start
            np.add.at(landing, lands, flow[:, None] * self.nodes[targets])

        follow(np.array([root]), np.ones(1))
        found = {}
        for step, level in enumerate(levels):
            given, slope = np.tile(np.ones(len(levels) - step) @ landing[step + 1 :], (2, 1)), 0.0
            if nodes := diagram.spans.get(level):
                here = reach[nodes.start - start : nodes.stop - start].copy()
                low, high = self.nodes[diagram.low[nodes]], self.nodes[diagram.high[nodes]]
                given += here @ low, here @ high
                slope = here @ np.where(low[:, 1] < 0.5, high[:, 1] - low[:, 1], low[:, 0] - high[:, 0])
                follow(diagram.low[nodes], here * self.variables[level, 0])
                follow(diagram.high[nodes], here * self.variables[level, 1])
            found[level] = given, slope
        return found
