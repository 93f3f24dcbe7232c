"""The running lines as nodes and edges, and how the rails lead through each node."""

import cmath
import math
from collections import defaultdict
from itertools import pairwise, product
from typing import NamedTuple

from databases.importers.osm.extract import Extract
from databases.importers.osm.tagging import Track, is_running, track_of

SAME_PLACE_M = 1.0
SIGHT_M = 20.0  # a leg's direction is taken over this length
MAX_TURN = math.radians(80)  # no train follows a sharper corner
MAX_BRANCH = math.radians(40)
HINT = math.radians(4)  # what a tag counts for against geometry


class Edge(NamedTuple):
    track: Track
    sense: int  # 1 if it runs as its way is drawn


class Junction(NamedTuple):
    """The neighbours between which the straight track runs, and those that branch off on the side of each."""

    through: tuple[int, int]
    branches: tuple[list[int], list[int]]


class Graph:
    def __init__(self, extract: Extract) -> None:
        self.points = dict(extract.points)
        self.edges: dict[int, dict[int, Edge]] = defaultdict(dict)
        self.cut: set[int] = set()  # nodes beyond which the file lacks the way's nodes
        self.missing: set[int] = set()
        self.merged: dict[int, int] = {}
        self.severed: list[int] = []  # nodes with a leg at an angle that no switch has
        ways = [way for way in extract.ways if is_running(way.tags)]
        pairs = []
        for way in ways:
            track = track_of(way.id, way.tags)
            self.missing.update(node for node in way.nodes if node not in self.points)
            for a, b in pairwise(way.nodes):
                if a in self.points and b in self.points:
                    pairs.append((a, b, track))
                else:
                    self.cut.update((a, b))
        for a, b, _ in pairs:
            a, b = self.node(a), self.node(b)
            if a != b and abs(self.points[a] - self.points[b]) < SAME_PLACE_M:
                self.merged[b] = a
        self.cut = set(map(self.node, self.cut))
        for a, b, track in pairs:
            a, b = self.node(a), self.node(b)
            if a != b and b not in self.edges[a]:
                self.edges[a][b], self.edges[b][a] = Edge(track, 1), Edge(track, -1)
        self.edges = dict(self.edges)
        self.junctions = {node: found for node in self.edges if (found := self._junction(node))}

    def node(self, mapped: int) -> int:
        """The node that stands for one of the map's."""
        while mapped in self.merged:
            mapped = self.merged[mapped]
        return mapped

    def onward(self, before: int, node: int) -> int | None:
        """Straight on."""
        junction = self.junctions.get(node)
        if junction is None or before not in junction.through:
            return None
        return junction.through[junction.through[0] == before]

    def lengths_m(self) -> dict[Track, float]:
        lengths: dict[Track, float] = defaultdict(float)
        for node, edges in self.edges.items():
            for other, edge in edges.items():
                lengths[edge.track] += abs(self.points[node] - self.points[other]) / 2
        return lengths

    def _leaving(self, node: int, first: int) -> complex:
        before, here = node, first
        for _ in range(int(SIGHT_M)):
            if abs(self.points[here] - self.points[node]) >= SIGHT_M or len(self.edges[here]) != 2:
                break
            before, here = here, next(other for other in self.edges[here] if other != before)
        return self.points[here] - self.points[node] or self.points[first] - self.points[node] or 1

    def _junction(self, node: int) -> Junction | None:
        edges = self.edges[node]
        legs = {other: self._leaving(node, other) for other in edges}

        def turn(a: int, b: int) -> float:
            return abs(cmath.phase(-legs[b] / legs[a]))

        def cost(pair: tuple[int, int]) -> float:
            one, other = (edges[leg].track for leg in pair)
            slower = min(one.speed_kmh, other.speed_kmh)
            return turn(*pair) + HINT * (one.minor + other.minor - (one.way == other.way) / 2 - slower / 200)

        pairs = [(a, b) for a, b in product(legs, legs) if a < b and turn(a, b) < MAX_TURN]
        if not pairs:
            return None
        a, b = min(pairs, key=cost)
        others = sorted(set(legs) - {a, b}, key=lambda leg: -min(turn(a, leg), turn(b, leg)))
        branches = tuple([leg for leg in others if turn(toe, leg) < MAX_BRANCH] for toe in (b, a))
        if len(branches[0]) + len(branches[1]) < len(others):
            self.severed.append(node)
        return Junction((a, b), (branches[0], branches[1]))
