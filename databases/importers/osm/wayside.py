"""Signals, level crossings and track ends."""

from collections import Counter
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from databases.importers.osm.extract import Extract, Tags
from databases.importers.osm.graph import Graph
from databases.importers.osm.layout import Layout

ONE_HIGHWAY_M = 20.0  # crossings this near each other, on different tracks, are one
TERMINUS_M = 60.0
STUB_M = 300.0  # a dead end that is shorter, and further inside the map, is a siding
INSIDE_M = 2.0  # a signal stands at least this far from its road's ends
_SENSES = {"forward": (1,), "backward": (-1,), "both": (1, -1)}


def is_main_signal(tags: Tags) -> bool:
    kinds = (tags.get(f"railway:signal:{kind}", "no") for kind in ("main", "combined"))
    return tags.get("railway") == "signal" and any(kind != "no" for kind in kinds)


def place_signals(extract: Extract, layout: Layout) -> Counter[str]:
    """Counts the signals that are `main`, of those the `guessed`, and the `other` ones."""
    counts: Counter[str] = Counter()
    taken = set()
    for node, tags in extract.tags.items():
        spot = layout.spot(node)
        if spot is None or tags.get("railway") != "signal":
            continue
        if not is_main_signal(tags):
            counts["other"] += 1
            continue
        counts["main"] += 1
        senses = _SENSES.get(tags.get("railway:signal:direction", ""))
        if senses is None:
            counts["guessed"] += 1
            senses = (
                spot.edge.track.preferred or (-1 if tags.get("railway:signal:position") == "left" else 1),
            )
        length = layout.lengths[spot.road]
        margin = min(INSIDE_M, length / 2)
        at_m = min(max(spot.at_m, margin), length - margin)
        for sense in senses:
            direction = "up" if sense * spot.edge.sense > 0 else "down"
            if (spot.road, at_m, direction) not in taken:
                taken.add((spot.road, at_m, direction))
                name = layout.names.take(tags.get("ref"), "M")
                layout.roads[spot.road]["signals"].append({"id": name, "at_m": at_m, "direction": direction})
    return counts


def place_crossings(extract: Extract, layout: Layout) -> tuple[int, int]:
    """Counts the map's level crossings, and the highways that they make."""
    found = [
        (extract.points[node], spot)
        for node, tags in extract.tags.items()
        if tags.get("railway") == "level_crossing" and (spot := layout.spot(node))
    ]
    if not found:
        return 0, 0
    found.sort(key=lambda item: item[1][:2])
    places = np.array([(point.real, point.imag) for point, _ in found])
    near = KDTree(places).query_ball_point(places, ONE_HIGHWAY_M)
    done: set[int] = set()
    highways = 0
    for first in range(len(found)):
        if first in done:
            continue
        name, waiting, roads = layout.names.take(None, "X"), [first], set()
        highways += 1
        while waiting:
            index = waiting.pop(0)
            spot = found[index][1]
            if index not in done and spot.road not in roads:
                done.add(index)
                roads.add(spot.road)
                layout.roads[spot.road]["crossings"].append({"id": name, "at_m": spot.at_m})
                waiting += sorted(near[index], key=lambda other: abs(found[other][0] - found[index][0]))
    return len(found), highways


def close_ends(
    extract: Extract, graph: Graph, layout: Layout, stations: list[dict[str, Any]]
) -> Counter[str]:
    """A running line that just stops has been cut by the extract, unless it is a stub or a terminus."""
    buffers = {
        graph.node(node) for node, tags in extract.tags.items() if tags.get("railway") == "buffer_stop"
    }
    termini = set()
    for platform in (platform for station in stations for platform in station["platforms"]):
        road = platform["road"]
        gaps = {"start": platform["from_m"], "end": layout.lengths[road] - platform["to_m"]}
        termini |= {(road, side) for side, gap_m in gaps.items() if gap_m < TERMINUS_M}
    rails = np.array([graph.points[node] for node in graph.edges])
    west, east, south, north = rails.real.min(), rails.real.max(), rails.imag.min(), rails.imag.max()
    counts: Counter[str] = Counter()
    for road, side, node, minor in layout.tips:
        point = graph.points[node]
        inside_m = min(point.real - west, east - point.real, point.imag - south, north - point.imag)
        stub = layout.lengths[road] < STUB_M < inside_m
        inner = minor or stub or (road, side) in termini or len(graph.edges[node]) > 1
        kind = "buffer" if node in buffers or (inner and node not in graph.cut) else "entry"
        counts["mapped" if node in buffers else kind] += 1
        name = layout.names.take(None, _compass(point) if kind == "entry" else "B")
        layout.connections.append({"id": name, "kind": kind, "ends": [f"{road}.{side}"]})
    return counts


def _compass(point: complex) -> str:
    return ("East", "North", "West", "South")[round(np.angle(point) / (np.pi / 2)) % 4]
