"""The line under edit, and what every operation on it needs."""

import cmath
import math
from collections.abc import Collection, Iterable
from itertools import count
from typing import Any, NamedTuple, TypeVar

import numpy as np

from databases import files
from databases.geometry import Pose
from databases.network import End, Network, Place
from databases.objects import ObjectDatabase
from databases.road import Origin, Platform, Road, RoadDatabase, Station
from databases.schema import Record

R = TypeVar("R", bound=Record)
SAMPLE_M = 10.0


class Line(NamedTuple):
    road: RoadDatabase
    objects: ObjectDatabase


def empty(name: str) -> RoadDatabase:
    """No file may be without track, but a line under edit may."""
    return RoadDatabase.model_construct(
        format=RoadDatabase.FORMAT, version=RoadDatabase.VERSION, name=name, roads=()
    )


def changed(record: R, **changes: Any) -> R:
    """A validated copy."""
    data = dict(record) | changes
    if isinstance(record, RoadDatabase) and not data["roads"]:
        return empty(data["name"]).model_copy(update={"attribution": data["attribution"]})  # type: ignore[return-value]
    return files.validate(type(record), data, "Not possible")


def fresh(prefix: str, taken: Collection[str]) -> str:
    return next(name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def fresh_connection(database: RoadDatabase, prefix: str) -> str:
    return fresh(prefix, {connection.id for connection in database.connections})


def fresh_road(database: RoadDatabase, prefix: str = "road") -> str:
    return fresh(prefix, {road.id for road in database.roads}) if database.roads else "main"


def road_of(database: RoadDatabase, name: str) -> Road:
    return next(road for road in database.roads if road.id == name)


def with_roads(database: RoadDatabase, *roads: Road, **changes: Any) -> RoadDatabase:
    """Each replaces the road with its id, or else is added."""
    by_id = {road.id: road for road in (*database.roads, *roads)}
    return changed(database, roads=tuple(by_id.values()), **changes)


def with_platforms(stations: Iterable[Station], swaps: dict[Platform, Platform | None]) -> list[Station]:
    """A station goes with its last platform."""
    kept = ((s, [new for p in s.platforms if (new := swaps.get(p, p))]) for s in stations)
    return [changed(station, platforms=platforms) for station, platforms in kept if platforms]


def platforms_on(database: RoadDatabase, road: str) -> list[Platform]:
    return [p for station in database.stations for p in station.platforms if p.road == road]


def end_text(end: End) -> str:
    return f"{end[0]}.{'end' if end[1] > 0 else 'start'}"


def point_of(pose: Pose) -> complex:
    return complex(pose.x, pose.y)


def axis_of(pose: Pose) -> complex:
    return cmath.rect(1, pose.heading)


def origin_at(pose: Pose) -> Origin:
    bearing_deg = round(90 - math.degrees(pose.heading), 8) % 360
    return Origin(x_m=round(pose.x, 4), y_m=round(pose.y, 4), z_m=round(pose.z, 4), bearing_deg=bearing_deg)


def pinned(database: RoadDatabase) -> RoadDatabase:
    """Give every road an origin, so that none moves when its neighbours change."""
    loose = [road for road in database.roads if road.origin is None]
    if not loose:
        return database
    laid = Network(database).alignments
    return with_roads(database, *(changed(road, origin=origin_at(laid[road.id].origin)) for road in loose))


def abreast(network: Network, place: Place, within_m: float) -> list[Place]:
    """The place, and the one level with it on each track beside it, all facing the same way."""
    here, found = network.pose(place), [place]
    for name, alignment in network.alignments.items():
        length_m = alignment.length_m
        if name == place.road or abs(point_of(alignment.origin) - point_of(here)) > length_m + within_m:
            continue
        at = np.linspace(0, length_m, int(length_m / SAMPLE_M) + 2)
        poses = alignment.poses(at)
        local = (poses.x + 1j * poses.y - point_of(here)) / axis_of(here)
        best = abs(local).argmin()
        along = math.cos(poses.heading[best] - here.heading)
        if abs(along) > 0.8 and abs(local[best].imag) < within_m:
            position_m = float(at[best] - local[best].real / along)
            if abs(local[best].real) <= SAMPLE_M and 0 <= position_m <= length_m:
                found.append(Place(name, position_m, 1 if along > 0 else -1))
    return found
