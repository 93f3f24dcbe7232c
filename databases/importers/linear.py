"""A drivable road database from figures that are keyed by position along one line."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from databases.errors import InputError
from databases.files import validate
from databases.road import LEAST_KMH, MAX_ROAD_M, RoadDatabase
from databases.signal_placing import add_signals

ROAD = "main"
RUN_IN_M = 1000.0
BLOCK_M = 2000.0
STARTER_M = 30.0  # beyond the stop mark
HALF_PLATFORM_M = 210.0  # a 200 m train fits from either direction
MAX_CANT_MM = 160.0
CANT_SHARE = 0.6  # of the cant that would balance a train at the limit
MAX_DEFICIENCY_MM = 130.0
_position = itemgetter(0)


@dataclass(frozen=True)
class LinearLine:
    """Each row starts with a position in metres, and holds until the next row.

    The line runs from its first stop to its last, or over `extent_m`. Radii are positive to the right
    and 0 on straight track; unequal ones make a clothoid.
    """

    name: str
    stops: Sequence[tuple[float, str]]  # with the station's name
    limits_kmh: Sequence[tuple[float, float]]
    gradients_permil: Sequence[tuple[float, float]] = ()
    radii_m: Sequence[tuple[float, float, float]] = ()  # at the row's start and at its end
    crossings: Sequence[tuple[float, str]] = ()  # with the crossing's id
    cants_mm: Sequence[tuple[float, float]] = ()  # left out, cant is made to suit the limits
    signals: Sequence[tuple[float, str, str]] = ()  # with id and direction; more are added where needed
    extent_m: tuple[float, float] | None = None
    altitude_m: float = 0  # at the start
    attribution: str = ""

    @property
    def ends_m(self) -> tuple[float, float]:
        return self.extent_m or (self.stops[0][0], self.stops[-1][0])


class _Bend(NamedTuple):
    """A stretch over which curvature and cant change evenly, turning one way only."""

    from_m: float
    to_m: float
    curvatures: tuple[float, float]
    cants_mm: tuple[float, float] = (0, 0)

    def at(self, position_m: float) -> tuple[float, float]:
        """Radius and cant."""
        share = (position_m - self.from_m) / (self.to_m - self.from_m)
        curvature, cant = (a + (b - a) * share for a, b in (self.curvatures, self.cants_mm))
        return (round(1 / curvature, 6) if abs(curvature) > 1e-9 else 0.0), abs(round(cant, 1))


def name_stops(positions_m: Sequence[float]) -> list[tuple[float, str]]:
    """For sources that leave their stops unnamed."""
    names = ["Start", *(f"Stop {number}" for number in range(1, len(positions_m) - 1)), "End"]
    return list(zip(positions_m, names, strict=False))


def build_road(line: LinearLine, source: str) -> RoadDatabase:
    """One road, with level track beyond both ends, stations, cant and block signals."""
    _check(line, source)
    zero = line.ends_m[0] - RUN_IN_M
    marks = [position - zero for position, _ in line.stops]
    given = [{"id": name, "at_m": at - zero, "direction": way} for at, name, way in line.signals]
    road = {
        "id": ROAD,
        "origin": {"z_m": line.altitude_m},
        "chainage_m": zero,
        "segments": _segments(line),
        "signals": given or _signals(marks),
        "crossings": [{"id": name, "at_m": position - zero} for position, name in line.crossings],
    }
    database = {
        "name": line.name[:200],
        "attribution": line.attribution,
        "roads": [road],
        "stations": _stations(marks, [name for _, name in line.stops]),
    }
    built = validate(RoadDatabase, database, source)
    return add_signals(built, BLOCK_M) if given else built


def additions(has_cant: bool = False, has_signals: bool = False) -> list[str]:
    """What `build_road` makes up, in sentences."""
    signals = "Further signals where a starter or a block lacks one" if has_signals else "Starters and blocks"
    return [
        f"Single track, with {RUN_IN_M:g} m of level track and a buffer stop beyond each end.",
        f"A platform of up to {2 * HALF_PLATFORM_M:g} m at each station, with its stop mark in the middle.",
        *([] if has_cant else [f"Cant to suit the limit on any curve, up to {MAX_CANT_MM:g} mm."]),
        f"{signals}, in both directions.",
    ]


def _check(line: LinearLine, source: str) -> None:
    def refuse(problem: str) -> None:
        raise InputError(f"{source}: {problem}.")

    if len(line.stops) < 2:
        refuse("a line needs a start and an end; give at least two positions")
    tables: dict[str, Sequence[tuple[Any, ...]]] = {
        "stops": line.stops,
        "speed limits": line.limits_kmh,
        "gradients": line.gradients_permil,
        "curves": line.radii_m,
    }
    for name, rows in tables.items():
        for (before, *_), (after, *_) in pairwise(rows):
            if after < before or (name == "stops" and after == before):
                refuse(f"in the {name}, {after:.10g} m comes after {before:.10g} m; list rising positions")
    start, end = line.ends_m
    if max(end - start + 2 * RUN_IN_M, abs(start) / 100) > MAX_ROAD_M:
        refuse(f"the line is longer than the limit of {MAX_ROAD_M // 1000} km; check the positions' unit")
    if not line.limits_kmh or line.limits_kmh[0][0] > start:
        refuse(f"no speed limit holds at the start, {start:.10g} m; add one")
    for position, speed in line.limits_kmh:
        if position < end and not LEAST_KMH <= speed <= 700:
            refuse(f"the limit at {position:.10g} m is {speed:g} km/h; it must be from {LEAST_KMH} to 700")
    for position, grade in line.gradients_permil:
        if position < end and abs(grade) > 100:
            refuse(f"the gradient at {position:.10g} m is {grade:g} per mille; it must be within ±100")
    for position, *radii in line.radii_m:
        if any(0 < abs(radius) < 10 for radius in radii):
            refuse(f"the curve at {position:.10g} m is too tight; a radius must be at least 10 m")
    for position, name in line.crossings:
        if not start <= position <= end:
            refuse(f"crossing {name!r} is off the line; put it between {start:.10g} and {end:.10g} m")


def _value_at(rows: Sequence[tuple[float, float]], position_m: float) -> float:
    index = bisect_right(rows, position_m, key=_position)
    return rows[index - 1][1] if index else 0.0


def _segments(line: LinearLine) -> list[dict[str, float]]:
    start, end = line.ends_m
    bends = _bends(line)
    changes = [
        row[0] for rows in (line.limits_kmh, line.gradients_permil, line.cants_mm, bends) for row in rows
    ]
    edges = sorted({start, end, *(position for position in changes if start < position < end)})
    segments = []
    for low, high in pairwise(edges):
        segment = {
            "length_m": round(high - low, 9) or high - low,
            "speed_kmh": _value_at(line.limits_kmh, low),
            "grade_permil": _value_at(line.gradients_permil, low),
        }
        if index := bisect_right(bends, low, key=_position):
            (radius, cant), (end_radius, end_cant) = bends[index - 1].at(low), bends[index - 1].at(high)
            segment |= {"radius_m": radius, "cant_mm": cant}
            if (radius, cant) != (end_radius, end_cant):
                segment |= {"end_radius_m": end_radius, "end_cant_mm": end_cant}
        if line.cants_mm:
            segment |= _given_cant(line.cants_mm, segment, low, high)
        segments.append(segment)
    run_in, run_out = ({"length_m": RUN_IN_M, "speed_kmh": segments[i]["speed_kmh"]} for i in (0, -1))
    return [run_in, *segments, run_out]


def _given_cant(
    cants_mm: Sequence[tuple[float, float]], segment: dict[str, float], low: float, high: float
) -> dict[str, float]:
    """It holds along an arc, and ramps along a clothoid. It does not carry on to straight track."""
    index = bisect_right(cants_mm, low, key=_position)
    stated = index and cants_mm[index - 1][0] == low
    cant = abs(_value_at(cants_mm, low)) if stated or segment.get("radius_m") else 0.0
    if segment.get("end_radius_m", segment.get("radius_m")) == segment.get("radius_m"):
        return {"cant_mm": cant} | ({"end_cant_mm": cant} if "end_cant_mm" in segment else {})
    return {
        "cant_mm": cant if segment["radius_m"] else 0.0,
        "end_cant_mm": abs(_value_at(cants_mm, high)) if segment["end_radius_m"] else 0.0,
    }


def _bends(line: LinearLine) -> list[_Bend]:
    bends = []
    ends = [row[0] for row in line.radii_m[1:]] + [line.ends_m[1]]
    for (low, *radii), high in zip(line.radii_m, ends, strict=False):
        first, last = (1 / radius if radius else 0.0 for radius in radii)
        if first * last < 0:  # the cant changes sides where a reverse curve is straight
            middle = low + (high - low) * first / (first - last)
            bends += [_Bend(low, middle, (first, 0)), _Bend(middle, high, (0, last))]
        else:
            bends.append(_Bend(low, high, (first, last)))
    return _canted([bend for bend in bends if bend.to_m > bend.from_m], line.limits_kmh)


def _canted(bends: list[_Bend], limits: Sequence[tuple[float, float]]) -> list[_Bend]:
    """An arc has one cant, for its highest limit. A clothoid ramps to meet its neighbours."""
    cants = []
    for bend in bends:
        first = max(bisect_right(limits, bend.from_m, key=_position) - 1, 0)
        last = max(bisect_left(limits, bend.to_m, key=_position), first + 1)
        speed = max(speed for _, speed in limits[first:last])
        cants.append([_cant_mm(curvature, speed) for curvature in bend.curvatures])
    for index, (before, after) in enumerate(pairwise(bends)):
        if before.curvatures[1] == after.curvatures[0]:
            if after.curvatures[0] != after.curvatures[1]:
                cants[index + 1][0] = cants[index][1]
            elif before.curvatures[0] != before.curvatures[1]:
                cants[index][1] = cants[index + 1][0]
    return [bend._replace(cants_mm=(a, b)) for bend, (a, b) in zip(bends, cants, strict=True)]


def _cant_mm(curvature: float, speed_kmh: float) -> float:
    balancing = 11.8 * speed_kmh**2 * abs(curvature)
    return min(max(CANT_SHARE * balancing, balancing - MAX_DEFICIENCY_MM), MAX_CANT_MM)


def _signals(marks: list[float]) -> list[dict[str, Any]]:
    """Between two stops: a starter out of each, and equal blocks of at least BLOCK_M."""
    places: dict[str, list[float]] = {"up": [], "down": []}
    for before, after in pairwise(marks):
        low, high = before + STARTER_M, after - STARTER_M
        if high > low:
            blocks = max(math.floor((high - low) / BLOCK_M), 1)
            between = [round(low + (high - low) * number / blocks) for number in range(1, blocks)]
            places["up"] += [low, *between]
            places["down"] += [*between, high]
    return [
        {"id": f"{direction[0].upper()}{number}", "at_m": position, "direction": direction}
        for direction, positions in places.items()
        for number, position in enumerate(positions, 1)
    ]


def _stations(marks: list[float], names: list[str]) -> list[dict[str, Any]]:
    bounds = [-math.inf, *((a + b) / 2 for a, b in pairwise(marks)), math.inf]
    stations = []
    for name, mark, (low, high) in zip(names, marks, pairwise(bounds), strict=True):
        platform = {
            "id": "1",
            "road": ROAD,
            "from_m": max(mark - HALF_PLATFORM_M, low),
            "to_m": min(mark + HALF_PLATFORM_M, high),
            "stop_up_m": mark,
            "stop_down_m": mark,
        }
        stations.append({"name": name, "platforms": [platform]})
    return stations
