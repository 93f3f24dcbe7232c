"""Roads and switches: each strand, cut at its turnouts."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from databases.importers.osm.extract import Extract
from databases.importers.osm.graph import Edge, Graph
from databases.importers.osm.posts import starts_m
from databases.importers.osm.segments import lay
from databases.importers.osm.smoothing import Curve, end_pins, smooth
from databases.importers.osm.strands import Points, Strand, Turnout, trace

SAMPLE_M = 4.0


class Spot(NamedTuple):
    road: str
    at_m: float
    edge: Edge  # with its sense going up


class Tip(NamedTuple):
    """A road end that joins nothing."""

    road: str
    side: str
    node: int
    minor: bool


class Names:
    """Hands out each name once."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._counts: Counter[str] = Counter()

    def take(self, wanted: str | None, prefix: str) -> str:
        name = " ".join((wanted or "").split())[:60]
        prefix = f"{name}-" if name else prefix
        while not name or name in self._taken:
            self._counts[prefix] += 1
            name = f"{prefix}{self._counts[prefix]}"
        self._taken.add(name)
        return name


class Layout:
    def __init__(self, extract: Extract, graph: Graph) -> None:
        self.roads: dict[str, dict[str, Any]] = {}
        self.lengths: dict[str, float] = {}
        self.connections: list[dict[str, Any]] = []
        self.tips: list[Tip] = []
        self.minor: set[str] = set()
        self.usual: dict[str, int] = {}  # the direction in which trains mostly use a road, or 0
        self.slowed_m = 0.0
        self.names = Names()
        self._graph = graph
        self._spots: dict[int, Spot] = {}
        self._legs: dict[Turnout, dict[str, str]] = defaultdict(dict)
        self._samples: dict[str, tuple[Any, Points, Points]] = {}
        strands = trace(graph)
        curves = smooth(strands)
        self._starts_m = starts_m(strands, extract)
        for strand in strands:
            self._cut(strand, curves)
        for turnout in (turnout for strand in strands for turnout in strand.turnouts):
            ref = extract.tags.get(turnout.node, {}).get("ref")
            name = self.names.take(ref and f"P{ref}", "P")
            ends = [self._legs[turnout][leg] for leg in ("toe", "normal", "reverse")]
            self.connections.append({"id": name, "kind": "switch", "ends": ends})

    def spot(self, node: int) -> Spot | None:
        """Where one of the map's nodes lies on the track."""
        return self._spots.get(self._graph.node(node))

    def beside(self, points: Points, reach_m: float) -> Iterator[tuple[str, float, float]]:
        """For each point within reach: the nearest road, the position, and how far to the left it is."""
        tree, roads, at_m, places, tangents = self._index
        distances, nearest = tree.query(np.column_stack([points.real, points.imag]))
        for point, index in zip(
            points[distances < reach_m + SAMPLE_M], nearest[distances < reach_m + SAMPLE_M], strict=True
        ):
            offset = (point - places[index]) / tangents[index]
            if abs(offset.imag) <= reach_m:
                road = roads[index]
                yield road, float(np.clip(at_m[index] + offset.real, 0, self.lengths[road])), offset.imag

    def left_is_clear(self, road: str, at_m: float) -> bool:
        """Whether the left has more room for a platform than the right."""
        along, points, tangents = self._samples[road]
        index = min(int(np.searchsorted(along, at_m)), len(along) - 1)
        sides = points[index] + np.array([5j, -5j]) * tangents[index]
        left, right = self._index[0].query(np.column_stack([sides.real, sides.imag]))[0]
        return bool(left > right + 1)

    @cached_property
    def _index(self) -> tuple[Any, list[str], Any, Points, Points]:
        at_m, places, tangents = map(np.concatenate, zip(*self._samples.values(), strict=True))
        roads = [road for road, (along, *_) in self._samples.items() for _ in along]
        return KDTree(np.column_stack([places.real, places.imag])), roads, at_m, places, tangents

    def _cut(self, strand: Strand, curves: dict[Strand, Curve]) -> None:
        cuts = [0.0, *(turnout.along_m for turnout in strand.turnouts), strand.length_m]
        pins = end_pins(strand, curves)
        roads = []
        for low, high in pairwise(cuts):
            held = {end: pin for end, pin in pins.items() if (low == 0 if end < 0 else high == cuts[-1])}
            roads.append(self._road(strand, curves[strand], low, high, held))
        for turnout, (before, after) in zip(strand.turnouts, pairwise(roads), strict=True):
            toe, normal = [f"{before}.end", f"{after}.start"][:: turnout.facing]
            self._legs[turnout] |= {"toe": toe, "normal": normal}
        if strand.ring:
            ends = [f"{roads[-1]}.end", f"{roads[0]}.start"]
            self.connections.append({"id": self.names.take(None, "J"), "kind": "joint", "ends": ends})
            return
        for end, index, side in ((-1, 0, "start"), (1, -1, "end")):
            if end in strand.ends:
                self._legs[strand.ends[end]]["reverse"] = f"{roads[index]}.{side}"
            else:
                self.tips.append(
                    Tip(roads[index], side, strand.nodes[index], strand.edges[index].track.minor)
                )

    def _road(self, strand: Strand, curve: Curve, low: float, high: float, pins: Any) -> str:
        laid = lay(strand, curve, low, high, pins)
        first, last = strand.edge_index(np.array([low + 1e-6, high - 1e-6]))
        edges = strand.edges[first : last + 1]
        track = edges[len(edges) // 2].track
        name = self.names.take(None, "siding" if track.minor else "track")
        point, tangent = laid.start
        bearing = (90 - math.degrees(np.angle(tangent))) % 360
        self.roads[name] = {
            "id": name,
            "origin": {
                "x_m": round(point.real, 4),
                "y_m": round(point.imag, 4),
                "bearing_deg": round(bearing, 8),
            },
            "chainage_m": round(low + self._starts_m[strand], 1),
            "segments": laid.segments,
            "signals": [],
            "crossings": [],
        }
        self.lengths[name] = length = sum(segment["length_m"] for segment in laid.segments)
        self.slowed_m += laid.slowed_m
        self.usual[name] = int(np.sign(sum(edge.sense * edge.track.preferred for edge in edges)))
        if track.minor:
            self.minor.add(name)
        for index in range(first, last + 2):
            node, along = strand.nodes[index], strand.along_m[index]
            on_host = index not in (0, len(strand.edges)) or node not in self._graph.junctions
            if on_host and low <= along <= high:
                at_m = min(round(float(np.interp(along, laid.along_m, laid.at_m)), 2), length)
                self._spots[node] = Spot(name, at_m, strand.edges[min(index, last)])
        along = np.linspace(low, high, math.ceil((high - low) / SAMPLE_M) + 1)
        self._samples[name] = (
            np.interp(along, laid.along_m, laid.at_m),
            curve.points(along),
            curve.tangents(along),
        )
        return name
