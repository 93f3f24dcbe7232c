"""Strands: the longest runs of track that keep straight on at every switch."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from databases.geometry import Floats
from databases.importers.osm.graph import Edge, Graph

Points = NDArray[np.complex128]
STAGGER_M = 1.0  # between the switches that stand for one slip or three-way switch
CLEAR_M = 10.0  # how far short of a track a severed one ends


@dataclass(eq=False)
class Turnout:
    """Where one strand branches off another."""

    node: int
    host: "Strand"
    along_m: float
    facing: int  # the direction along the host in which the legs part


@dataclass(eq=False)
class Strand:
    nodes: list[int]
    edges: list[Edge]  # with their sense along the strand
    points: Points
    ring: bool
    along_m: Floats = field(init=False)
    turnouts: list[Turnout] = field(default_factory=list)  # on it, in order
    ends: dict[int, Turnout] = field(default_factory=dict)  # where its start (-1) and end (1) branch off

    def __post_init__(self) -> None:
        self.along_m = np.concatenate([[0], np.cumsum(np.abs(np.diff(self.points)))])

    @property
    def length_m(self) -> float:
        return float(self.along_m[-1])

    def edge_index(self, along_m: Floats) -> NDArray[np.intp]:
        return np.clip(np.searchsorted(self.along_m, along_m, side="right") - 1, 0, len(self.edges) - 1)


def trace(graph: Graph) -> list[Strand]:
    """Longest first."""
    seen: set[tuple[int, int]] = set()
    strands = []
    starts = [(node, other) for node, edges in graph.edges.items() for other in edges]
    for ring in (False, True):
        for node, other in starts:
            if (node, other) not in seen and (ring or graph.onward(other, node) is None):
                nodes = [node, other]
                while (ahead := graph.onward(*nodes[-2:])) is not None and (nodes[-1], ahead) != (
                    node,
                    other,
                ):
                    nodes.append(ahead)
                seen.update(pairwise(nodes), pairwise(reversed(nodes)))
                strands.append(_strand(graph, nodes, ring))
    strands.sort(key=lambda strand: -strand.length_m)
    _attach(graph, strands)
    return strands


def _strand(graph: Graph, nodes: list[int], ring: bool) -> Strand:
    span = graph.points[nodes[-1]] - graph.points[nodes[0]]
    if span.real + span.imag < 0:  # so that "up" means the same on parallel tracks
        nodes.reverse()
    edges = [graph.edges[a][b] for a, b in pairwise(nodes)]
    points = [graph.points[node] for node in nodes]
    if ring:  # opened in the middle of an edge, where there is no switch
        middle = (points[0] + points[1]) / 2
        return Strand([0, *nodes[1:], 0], [*edges, edges[0]], np.array([middle, *points[1:], middle]), True)
    for end, inner in ((0, 1), (-1, -2)):
        junction = graph.junctions.get(nodes[end])
        if junction and not any(nodes[inner] in side for side in junction.branches):
            step = points[inner] - points[end]
            points[end] += step * min(CLEAR_M / abs(step), 0.45)
    return Strand(nodes, edges, np.array(points), False)


def _attach(graph: Graph, strands: list[Strand]) -> None:
    """Several branches at one node get a switch each, a little apart: back to back, they make a slip."""
    tips = {}
    for strand in strands:
        tips[strand.nodes[0], strand.nodes[1]] = strand, -1
        tips[strand.nodes[-1], strand.nodes[-2]] = strand, 1
    for host in strands:
        for index, node in enumerate(host.nodes[1:-1], 1):
            through, branches = graph.junctions[node]
            count = len(branches[0]) + len(branches[1])
            if not count:
                continue
            room_m = float(np.diff(host.along_m[index - 1 : index + 2]).min())
            step_m = min(STAGGER_M, room_m / 2 / count) if count > 1 else 0
            forward = through[1] == host.nodes[index + 1] or through[0] == host.nodes[index - 1]
            for legs, facing in zip(branches, (-1, 1) if forward else (1, -1), strict=True):
                for number, leg in enumerate(legs, 1):
                    turnout = Turnout(
                        node, host, float(host.along_m[index]) + facing * number * step_m, facing
                    )
                    branch, end = tips[node, leg]
                    branch.ends[end] = turnout
                    host.turnouts.append(turnout)
        host.turnouts.sort(key=lambda turnout: turnout.along_m)
