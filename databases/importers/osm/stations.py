"""Stations, and the stretch of track beside each platform."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from databases.importers.osm.extract import Extract, Tags, Way
from databases.importers.osm.layout import Layout, Names
from databases.road import STOP_MARK_SETBACK_M

EDGE_REACH_M = 4.0  # from a platform's edge to its track's centre line
HALF_WIDTH_M = 3.0  # of a platform that is drawn as a line
SHORTEST_M = 30.0
ASSUMED_M = 220.0
CROSSING_CLEAR_M = 15.0
STATION_REACH_M = 500.0
TRACK_REACH_M = 40.0  # from a station that has no platforms


@dataclass
class Face:
    road: str
    from_m: float
    to_m: float
    left: bool
    point: complex
    ref: str = ""
    station: str = ""
    assumed: bool = False


def find_stations(extract: Extract, layout: Layout) -> tuple[list[dict[str, Any]], int, list[str]]:
    """The stations, how many platforms had to be assumed, and the stations that lie by no track."""
    faces: dict[str, list[Face]] = defaultdict(list)
    for way in extract.ways:
        if way.tags.get("railway") in ("platform", "platform_edge") and _for_trains(way.tags):
            for face in _faces(extract, layout, way):
                _merge(faces[face.road], face)
    marks = _station_marks(extract)
    for node, tags in extract.tags.items():
        stops = (
            tags.get("railway") in ("stop", "halt", "station")
            or tags.get("public_transport") == "stop_position"
        )
        if stops and _for_trains(tags) and (spot := layout.spot(node)):
            beside = (
                f for f in faces[spot.road] if f.from_m - SHORTEST_M <= spot.at_m <= f.to_m + SHORTEST_M
            )
            if (found := next(beside, None)) is None:
                found = _assumed(layout, spot.road, spot.at_m, extract.points[node])
                faces[spot.road].append(found)
            ref = tags.get("local_ref") or tags.get("ref", "")
            found.ref, found.station = ref if len(ref) < 4 and ref else found.ref, tags.get("name", "")
    every = [face for row in faces.values() for face in row if face.to_m - face.from_m >= SHORTEST_M]
    groups = _grouped(every, marks)
    lost = []
    for point, name in marks:
        if not any(
            abs(face.point - point) < STATION_REACH_M for group in groups.get(name, ()) for face in group
        ):
            ring = (
                point
                + np.outer(np.arange(0, TRACK_REACH_M, 2), np.exp(2j * np.pi * np.arange(8) / 8)).ravel()
            )
            near = {
                road: at_m
                for road, at_m, _ in reversed(list(layout.beside(ring, 2)))
                if road not in layout.minor
            }
            made = [
                _assumed(layout, road, at_m, point)
                for road, at_m in near.items()
                if not any(face.from_m - ASSUMED_M < at_m < face.to_m + ASSUMED_M for face in faces[road])
            ]
            if made := [face for face in made if face.to_m - face.from_m >= SHORTEST_M]:
                groups[name].append(made)
            else:
                lost.append(name)
    names = Names()
    rows = [(name, group) for name in groups for group in groups[name]]
    stations = [_station(names.take(name, "Station "), group, layout) for name, group in rows]
    return stations, sum(face.assumed for _, group in rows for face in group), lost


def _for_trains(tags: Tags) -> bool:
    modes = ("tram", "subway", "light_rail", "bus", "monorail", "funicular", "miniature")
    other = tags.get("station") in modes or any(tags.get(mode) == "yes" for mode in modes)
    return tags.get("train") == "yes" or not (other or tags.get("disused") == "yes")


def _station_marks(extract: Extract) -> list[tuple[complex, str]]:
    places = [([extract.points[node]], tags) for node, tags in extract.tags.items()]
    places += [(extract.outline(way), way.tags) for way in extract.ways if "railway" in way.tags]
    return [
        (sum(points) / len(points), tags.get("name", ""))
        for points, tags in places
        if points and tags.get("railway") in ("station", "halt") and _for_trains(tags)
    ]


def _faces(extract: Extract, layout: Layout, way: Way) -> list[Face]:
    sides = [(a, b) for a, b in pairwise(extract.outline(way)) if 0 < abs(b - a) < 2000]
    if not sides:
        return []
    edge = way.nodes[0] == way.nodes[-1] or way.tags["railway"] == "platform_edge" or "area" in way.tags
    points = np.concatenate(
        [
            np.linspace(a, b, math.ceil(abs(b - a) / 4) + 1) + shift * 1j * (b - a) / abs(b - a)
            for a, b in sides
            for shift in ((0,) if edge else (-HALF_WIDTH_M, HALF_WIDTH_M))
        ]
    )
    beside: dict[str, list[float]] = defaultdict(list)
    for road, at_m, _ in layout.beside(points, EDGE_REACH_M):
        beside[road].append(at_m)
    centre_line = np.array([point for side in sides for point in np.linspace(*side, 5)])
    lefts: dict[str, float] = defaultdict(float)
    for road, _, left_m in layout.beside(centre_line, EDGE_REACH_M + HALF_WIDTH_M):
        lefts[road] += left_m
    ref = way.tags.get("ref", "")
    return [
        Face(road, min(rows), max(rows), lefts[road] > 0, points.mean(), "" if ";" in ref else ref)
        for road, rows in beside.items()
        if max(rows) - min(rows) >= SHORTEST_M
    ]


def _merge(faces: list[Face], new: Face) -> None:
    """A platform may be mapped twice, as an area and as an edge."""
    for face in faces:
        if face.from_m <= new.to_m and new.from_m <= face.to_m:
            face.from_m, face.to_m = min(face.from_m, new.from_m), max(face.to_m, new.to_m)
            face.ref = face.ref or new.ref
            return
    faces.append(new)


def _assumed(layout: Layout, road: str, at_m: float, point: complex) -> Face:
    """Around that place, and short of a level crossing if enough of it is left."""
    low, high = max(at_m - ASSUMED_M / 2, 0), min(at_m + ASSUMED_M / 2, layout.lengths[road])
    crossings = [crossing["at_m"] for crossing in layout.roads[road]["crossings"]]
    first = max([low, *(m + CROSSING_CLEAR_M for m in crossings if m <= at_m)])
    last = min([high, *(m - CROSSING_CLEAR_M for m in crossings if m > at_m)])
    if last - first >= ASSUMED_M / 2:
        low, high = first, last
    return Face(road, low, high, layout.left_is_clear(road, at_m), point, assumed=True)


def _grouped(faces: list[Face], marks: list[tuple[complex, str]]) -> dict[str, list[list[Face]]]:
    """By name, and then by place, since two stations may share a name or have none."""
    named = marks + [(face.point, face.station) for face in faces if face.station]
    trees = [KDTree([(p.real, p.imag) for p, _ in rows]) for rows in (marks, named) if rows]
    groups: dict[str, list[list[Face]]] = defaultdict(list)
    for face in faces:
        nearest = (tree.query((face.point.real, face.point.imag)) for tree in trees)
        name = next(
            (named[index][1] for distance, index in nearest if distance < STATION_REACH_M), face.station
        )
        group = next((g for g in groups[name] if abs(g[0].point - face.point) < 2 * STATION_REACH_M), None)
        if group is None:
            groups[name].append(group := [])
        group.append(face)
    return groups


def _station(name: str, faces: list[Face], layout: Layout) -> dict[str, Any]:
    ids, platforms = Names(), []
    longest_m = max(face.to_m - face.from_m for face in faces)
    # The tail of a platform, past a switch, is no place to stop.
    faces = [face for face in faces if face.to_m - face.from_m >= min(longest_m, ASSUMED_M) / 3]
    for face in sorted(faces, key=lambda face: (not face.ref, face.ref, face.from_m - face.to_m)):
        low, high = math.ceil(face.from_m), math.floor(face.to_m)
        platform = {"id": ids.take(face.ref, ""), "road": face.road, "from_m": low, "to_m": high}
        platform["side"] = "left" if face.left else "right"
        for signal in layout.roads[face.road][
            "signals"
        ]:  # trains stop short of one that stands on the platform
            at_m, up = signal["at_m"], signal["direction"] == "up"
            if (low + high) / 2 < at_m < high + STOP_MARK_SETBACK_M and up:
                platform["stop_up_m"] = at_m - 2 * STOP_MARK_SETBACK_M
            elif low - STOP_MARK_SETBACK_M < at_m < (low + high) / 2 and not up:
                platform["stop_down_m"] = at_m + 2 * STOP_MARK_SETBACK_M
        platforms.append(platform)
    return {"name": name, "platforms": platforms}
