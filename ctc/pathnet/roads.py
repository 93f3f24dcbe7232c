"""Cutting, joining, turning and removing roads. The track that remains stays where it is."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from operator import add
from typing import Any

from ctc.pathnet.line import (
    changed,
    end_text,
    fresh_connection,
    fresh_road,
    origin_at,
    pinned,
    platforms_on,
    road_of,
    with_platforms,
    with_roads,
)
from databases.errors import InputError
from databases.network import Leg, Network, Place, parse_end
from databases.road import Connection, Platform, Road, RoadDatabase, Segment

SLIVER_M = 1e-4
LEAST_ROAD_M = 1.0
OTHER = {"up": "down", "down": "up", "left": "right", "right": "left"}
Shift = Callable[[float], float]


def between(segments: Sequence[Segment], from_m: float, to_m: float) -> list[Segment]:
    """That part of them, with transitions and cant ramps cut true."""
    parts, start_m = [], 0.0
    for segment in segments:
        low, high = max(from_m - start_m, 0), min(to_m - start_m, segment.length_m)
        start_m += segment.length_m
        if high > low and high - low >= segment.length_m - SLIVER_M:
            parts.append(segment)
        elif high - low > SLIVER_M:
            parts.append(_part(segment, low, high))
    return parts


def _part(segment: Segment, low: float, high: float) -> Segment:
    def at_ends(first: float, last: float) -> list[float]:
        return [first + (last - first) * at / segment.length_m for at in (low, high)]

    changes = {"length_m": round(high - low, 6)}
    if segment.end_radius_m is not None:
        radii = [round(1 / bend, 5) if abs(bend) > 1e-12 else 0 for bend in at_ends(*segment.curvatures)]
        changes["radius_m"], changes["end_radius_m"] = radii
    if segment.end_cant_mm is not None:
        cants = [round(cant, 2) for cant in at_ends(segment.cant_mm, segment.end_cant_mm)]
        changes["cant_mm"], changes["end_cant_mm"] = cants
    return changed(segment, **changes)


def _backward(segment: Segment) -> Segment:
    changes = {"grade_permil": 0 - segment.grade_permil, "radius_m": 0 - segment.radius_m}
    if segment.end_radius_m is not None:
        changes |= {"radius_m": 0 - segment.end_radius_m, "end_radius_m": 0 - segment.radius_m}
    if segment.end_cant_mm is not None:
        changes |= {"cant_mm": segment.end_cant_mm, "end_cant_mm": segment.cant_mm}
    return changed(segment, **changes)


def _within(shift: Shift, length_m: float) -> Shift:
    return lambda at_m: min(max(round(shift(at_m), 6), 0), length_m)


def _shifted(features: Iterable[Any], shift: Shift) -> list[Any]:
    return [changed(feature, at_m=shift(feature.at_m)) for feature in features]


def shifted_platform(platform: Platform, road: str, shift: Shift) -> Platform:
    low, high = sorted((shift(platform.from_m), shift(platform.to_m)))
    up, down = (None if at is None else shift(at) for at in (platform.stop_up_m, platform.stop_down_m))
    return changed(platform, road=road, from_m=low, to_m=high, stop_up_m=up, stop_down_m=down)


def reshaped(
    database: RoadDatabase, road: Road, segments: Sequence[Segment], shift: Shift, **changes: Any
) -> RoadDatabase:
    """With other segments; `shift` says where each position on the road goes."""
    shift = _within(shift, sum(segment.length_m for segment in segments))
    features = {"signals": _shifted(road.signals, shift), "crossings": _shifted(road.crossings, shift)}
    moved = {p: shifted_platform(p, road.id, shift) for p in platforms_on(database, road.id)}
    road = changed(road, segments=segments, **features, **changes)
    return with_roads(database, road, stations=with_platforms(database.stations, dict(moved)))


def renamed_ends(connections: Iterable[Connection], names: dict[str, str]) -> list[Connection]:
    return [
        changed(c, ends=[names.get(end, end) for end in c.ends]) if names.keys() & c.ends else c
        for c in connections
    ]


def split(database: RoadDatabase, name: str, at_m: float) -> RoadDatabase:
    """The lower part keeps the id. The upper part is the last road, and the joint the last connection."""
    database = pinned(database)
    road, new = road_of(database, name), fresh_road(database)
    if not LEAST_ROAD_M <= at_m <= road.length_m - LEAST_ROAD_M:
        raise InputError("That is at the end of the road. Choose a point further along it.")
    if any(p.from_m < at_m < p.to_m for p in platforms_on(database, name)):
        raise InputError("A platform is in the way. Move it, or choose a point clear of it.")
    halves = []
    platforms: dict[Platform, Platform] = {}
    for half, low, high in ((name, 0.0, at_m), (new, at_m, road.length_m + 1)):
        segments = between(road.segments, low, high)
        shift = _within(partial(add, -low), sum(segment.length_m for segment in segments))
        features = {
            kind: _shifted((f for f in getattr(road, kind) if low <= f.at_m < high), shift)
            for kind in ("signals", "crossings")
        }
        halves.append(changed(road, id=half, segments=segments, chainage_m=road.chainage_m + low, **features))
        platforms |= {
            p: shifted_platform(p, half, shift)
            for p in platforms_on(database, name)
            if low <= p.from_m < high
        }
    origin = origin_at(Network(database).pose(Place(name, at_m, 1)))
    joint = Connection(id=fresh_connection(database, "J"), kind="joint", ends=(f"{name}.end", f"{new}.start"))
    return with_roads(
        database,
        halves[0],
        changed(halves[1], origin=origin),
        connections=[*renamed_ends(database.connections, {f"{name}.end": f"{new}.end"}), joint],
        stations=with_platforms(database.stations, dict(platforms)),
    )


def turn_round(database: RoadDatabase, name: str) -> RoadDatabase:
    """Make its end its start. Nothing moves on the ground."""
    database = pinned(database)
    road = road_of(database, name)
    length_m = road.length_m
    origin = origin_at(Network(database).pose(Place(name, length_m, -1)))
    road = changed(road, signals=[changed(s, direction=OTHER[s.direction]) for s in road.signals])
    segments = [_backward(segment) for segment in reversed(road.segments)]
    database = reshaped(database, road, segments, lambda at_m: length_m - at_m, origin=origin)
    platforms = {
        p: changed(p, side=OTHER[p.side], stop_up_m=p.stop_down_m, stop_down_m=p.stop_up_m)
        for p in platforms_on(database, name)
    }
    ends = {f"{name}.start": f"{name}.end", f"{name}.end": f"{name}.start"}
    return changed(
        database,
        connections=renamed_ends(database.connections, ends),
        stations=with_platforms(database.stations, dict(platforms)),
    )


def merge(database: RoadDatabase, joint: str) -> RoadDatabase:
    """One road for the two at a joint, with the id, direction and posts of the one it names first."""
    (name, leaving), (other, other_leaving) = map(parse_end, connection_of(database, joint).ends)
    if name == other:
        raise InputError("This joint closes a ring, which needs one.")
    database = turn_round(database, other) if leaving == other_leaving else pinned(database)
    kept = road_of(database, name)
    first, second = (kept, road_of(database, other))[::leaving]
    segments, offset_m = (*first.segments, *second.segments), first.length_m
    length_m = sum(segment.length_m for segment in segments)
    shifts = {first.id: _within(float, length_m), second.id: _within(lambda at: at + offset_m, length_m)}
    road = changed(
        first,
        id=name,
        segments=segments,
        chainage_m=round(kept.chainage_m - offset_m * (leaving < 0), 6),
        signals=[*first.signals, *_shifted(second.signals, shifts[second.id])],
        crossings=[*first.crossings, *_shifted(second.crossings, shifts[second.id])],
    )
    moved = {p: shifted_platform(p, name, shifts[on]) for on in shifts for p in platforms_on(database, on)}
    ends = {f"{first.id}.start": f"{name}.start", f"{second.id}.end": f"{name}.end"}
    return changed(
        database,
        roads=[road if r.id == name else r for r in database.roads if r.id != other],
        connections=renamed_ends((c for c in database.connections if c.id != joint), ends),
        stations=with_platforms(database.stations, dict(moved)),
    )


def merge_plain(database: RoadDatabase, joints: Iterable[str]) -> RoadDatabase:
    """Merge at each joint that does not close a ring."""
    for joint in joints:
        if len({parse_end(end)[0] for end in connection_of(database, joint).ends}) == 2:
            database = merge(database, joint)
    return database


def connection_of(database: RoadDatabase, name: str) -> Connection:
    return next(connection for connection in database.connections if connection.id == name)


def delete_roads(database: RoadDatabase, names: Collection[str]) -> RoadDatabase:
    """With all that stands on them. A switch that loses a leg becomes plain track."""
    database = pinned(database)
    gone = {end_text((name, side)) for name in names for side in (1, -1)}
    order = {road.id: index for index, road in enumerate(database.roads)}
    connections, joints = [], []
    for connection in database.connections:
        ends = [end for end in connection.ends if end not in gone]
        if len(ends) == len(connection.ends):
            connections.append(connection)
        elif len(ends) == 2 and connection.ends[0] in ends:
            ends.sort(key=lambda end: order[parse_end(end)[0]])
            connections.append(changed(connection, kind="joint", ends=ends))
            joints.append(connection.id)
    database = changed(
        database,
        roads=[road for road in database.roads if road.id not in names],
        connections=connections,
        stations=with_platforms(
            database.stations, {p: None for n in names for p in platforms_on(database, n)}
        ),
    )
    return merge_plain(database, joints)


def delete_legs(database: RoadDatabase, legs: Iterable[Leg]) -> RoadDatabase:
    """Lift those parts of roads, each on a road of its own."""
    names = []
    for leg in legs:
        low, high = sorted((leg.from_m, leg.to_m))
        if high < road_of(database, leg.road).length_m - LEAST_ROAD_M:
            database = split(database, leg.road, high)
        if low > LEAST_ROAD_M:
            database = split(database, leg.road, low)
        names.append(database.roads[-1].id if low > LEAST_ROAD_M else leg.road)
    return delete_roads(database, names)


def rename(database: RoadDatabase, names: dict[str, str]) -> RoadDatabase:
    ends = {end_text((old, side)): end_text((new, side)) for old, new in names.items() for side in (1, -1)}
    platforms = {p: changed(p, road=new) for old, new in names.items() for p in platforms_on(database, old)}
    return changed(
        database,
        roads=[changed(road, id=names[road.id]) if road.id in names else road for road in database.roads],
        connections=renamed_ends(database.connections, ends),
        stations=with_platforms(database.stations, dict(platforms)),
    )
