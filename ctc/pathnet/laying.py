"""Laying new track: pieces, switches and passing loops."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ctc.pathnet import curves, roads
from ctc.pathnet.line import (
    axis_of,
    changed,
    end_text,
    fresh_connection,
    fresh_road,
    origin_at,
    pinned,
    point_of,
    road_of,
    with_roads,
)
from databases.errors import InputError
from databases.geometry import Alignment, Pose
from databases.network import Network, Place, parse_end
from databases.road import Connection, Road, RoadDatabase, Segment

CLEAR_M = 20.0  # between a new switch and the end of its road
LOOP_OFFSET_M = 5.0
LOOP_LEAD_M = 110.0
LOOP_KMH = 60.0
RELAID_M = 110.0  # of the diverging road, when its switch moves

Anchor = complex | Place  # open ground, or a place on the track


class Sketch(NamedTuple):
    """Track that could be laid. At either end, a place faces the way in which the new track leaves it."""

    origin: Pose
    segments: Sequence[Segment]
    start: Place | None = None
    finish: Place | None = None

    @property
    def alignment(self) -> Alignment:
        return Alignment(Road(id="sketch", segments=tuple(self.segments)), self.origin)


def is_free_end(network: Network, place: Place) -> bool:
    side = 1 if place.position_m else -1
    return place.position_m == network.end_m(place.road, side) and (place.road, side) not in network.links


def _leaving(network: Network, place: Place, towards: complex) -> Place:
    if is_free_end(network, place):
        return place._replace(direction=1 if place.position_m else -1)
    if not CLEAR_M <= place.position_m <= network.lengths[place.road] - CLEAR_M:
        raise InputError(
            f"A switch needs {CLEAR_M:g} m of its road on each side. Choose a point further along."
        )
    pose = network.pose(place._replace(direction=1))
    return place._replace(direction=1 if ((towards - point_of(pose)) / axis_of(pose)).real > 0 else -1)


def sketch(network: Network, start: Anchor, finish: Anchor, curved: bool, speed_kmh: float) -> Sketch:
    """Track leaves and meets other track at a tangent. From open ground to open ground it is straight."""
    if isinstance(finish, Place) and not isinstance(start, Place):
        return sketch(network, finish, start, True, speed_kmh)
    here, there = (point_of(network.pose(a)) if isinstance(a, Place) else a for a in (start, finish))
    if abs(there - here) < curves.LEAST_LENGTH_M:
        raise InputError("The two points are too close together. Choose one further off.")
    if not isinstance(start, Place):
        origin = Pose(here.real, here.imag, 0, float(np.angle(there - here)))
        return Sketch(origin, curves.segments([curves.Bend(round(abs(there - here)))], speed_kmh, False))
    start = _leaving(network, start, there)
    origin, plain = network.pose(start), is_free_end(network, start)
    if isinstance(finish, Place):
        finish = _leaving(network, finish, here)
        arrival = network.pose(finish.turned())
        bends = curves.biarc(here, axis_of(origin), there, axis_of(arrival))
        plain &= is_free_end(network, finish)
        if not (plain or any(abs(bend.turn) > 1e-3 for bend in bends)):
            raise InputError("That would lie on top of the track. Lead it out over open ground first.")
        return Sketch(origin, curves.segments(bends, speed_kmh, plain, arrival.z - origin.z), start, finish)
    if curved or not plain:
        return Sketch(
            origin, curves.segments([curves.arc(here, axis_of(origin), there)], speed_kmh, plain), start
        )
    ahead_m = round(((there - here) / axis_of(origin)).real)
    if ahead_m < curves.LEAST_LENGTH_M:
        raise InputError("A straight can only run on ahead. Use the curve tool to turn.")
    return Sketch(origin, curves.segments([curves.Bend(ahead_m)], speed_kmh, False), start)


def lay(database: RoadDatabase, piece: Sketch, prefix: str = "road") -> RoadDatabase:
    """It lengthens a road whose end it meets, and makes a switch where it meets one part-way."""
    database, start = pinned(database), piece.start
    network, name = Network(database), fresh_road(database, prefix)
    road = Road(id=name, origin=origin_at(piece.origin), segments=tuple(piece.segments))
    way = start.direction if start else 1
    if start:
        road = changed(road, chainage_m=round(network.chainage_m(start) - road.length_m * (way < 0), 3))
    database = with_roads(database, road)
    if way < 0:  # so that up is the same way as on the road that it leaves
        database = roads.turn_round(database, name)
    meetings = [
        (place, end_text((name, side))) for place, side in ((start, -way), (piece.finish, way)) if place
    ]
    joints = []
    # The further first: a split leaves the id and the positions of the lower part alone.
    for place, end in sorted(meetings, key=lambda meeting: -meeting[0].position_m):
        if is_free_end(network, place):
            old = end_text((place.road, place.direction))
            joints.append(fresh_connection(database, "J"))
            joint = Connection(id=joints[-1], kind="joint", ends=(old, end))
            database = changed(
                database, connections=[*(c for c in database.connections if old not in c.ends), joint]
            )
        else:
            database = _switch(database, place, end, fresh_connection(database, "P"))
    return roads.merge_plain(database, joints)


def _switch(database: RoadDatabase, place: Place, diverging: str, name: str) -> RoadDatabase:
    database = roads.split(database, place.road, place.position_m)
    *others, joint = database.connections
    switch = Connection(id=name, kind="switch", ends=(*joint.ends[:: place.direction], diverging))
    return changed(database, connections=[*others, switch])


def loop_sketch(network: Network, middle: Place, length_m: float) -> Sketch:
    """A passing loop on the right of that place, with that length between its switches."""
    name, low, high = middle.road, middle.position_m - length_m / 2, middle.position_m + length_m / 2
    if low < CLEAR_M or high > network.lengths[name] - CLEAR_M:
        raise InputError(
            f"A loop of {length_m:g} m does not fit here. Choose a longer road, or a shorter loop."
        )
    first, last = low + LOOP_LEAD_M, high - LOOP_LEAD_M
    marks = [low, first]
    for boundary in network.boundaries[name]:
        if marks[-1] + CLEAR_M < boundary < last - CLEAR_M:
            marks.append(boundary)
    poses = [network.pose(Place(name, at_m, 1)) for at_m in (*marks, last, high)]
    points = [point_of(pose) - 1j * middle.direction * LOOP_OFFSET_M * axis_of(pose) for pose in poses]
    points[0], points[-1] = point_of(poses[0]), point_of(poses[-1])
    segments = []
    for (here, pose), (there, arrival) in pairwise(zip(points, poses, strict=True)):
        bends = curves.biarc(here, axis_of(pose), there, axis_of(arrival))
        segments += curves.segments(bends, LOOP_KMH, False, arrival.z - pose.z)
    return Sketch(poses[0], segments, Place(name, low, 1), Place(name, high, -1))


def move_switch(database: RoadDatabase, name: str, to: complex) -> RoadDatabase:
    """Slide it along its straight-through roads to the point nearest `to`, and relay its diverging road."""
    switch = roads.connection_of(database, name)
    (toe, facing), (normal, _), (branch, side) = map(parse_end, switch.ends)
    if len({toe, normal, branch}) < 3:
        raise InputError("Two of this switch's legs are one road. Split that road first.")
    database = roads.turn_round(database, branch) if side > 0 else pinned(database)
    was_m = road_of(database, toe if facing > 0 else normal).length_m
    joint = changed(switch, kind="joint", ends=switch.ends[:2])
    database = changed(database, connections=[joint if c.id == name else c for c in database.connections])
    database = roads.merge(database, name)
    network = Network(database)
    at = np.arange(CLEAR_M, max(network.lengths[toe] - CLEAR_M, CLEAR_M + 1))
    poses = network.alignments[toe].poses(at)
    place = Place(toe, float(at[abs(poses.x + 1j * poses.y - to).argmin()]), facing)

    road = road_of(database, branch)
    relaid_m = max((place.position_m - was_m) * facing, 0) + RELAID_M
    relaid_m = road.length_m if relaid_m > road.length_m - CLEAR_M else relaid_m
    origin, arrival = network.pose(place), network.pose(Place(branch, relaid_m, 1))
    bends = curves.biarc(point_of(origin), axis_of(origin), point_of(arrival), axis_of(arrival))
    lead = curves.segments(bends, road.segments[0].speed_kmh, False, arrival.z - origin.z)
    gain_m = sum(segment.length_m for segment in lead) - relaid_m
    database = roads.reshaped(
        database,
        road,
        [*lead, *roads.between(road.segments, relaid_m, road.length_m)],
        lambda at_m: at_m + gain_m * min(at_m / relaid_m, 1),
        origin=origin_at(origin),
        chainage_m=round(road.chainage_m - gain_m * (side < 0), 3),
    )
    database = _switch(database, place, f"{branch}.start", name)
    # Both through roads get their ids back.
    ids = (toe, normal)[::facing]
    database = roads.rename(database, {toe: ids[0], database.roads[-1].id: ids[1]})
    return roads.turn_round(database, branch) if side > 0 else database
