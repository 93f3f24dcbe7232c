"""A road database indexed for finding one's way."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from databases.geometry import Alignment, Pose
from databases.road import SIGN, Connection, Origin, Road, RoadDatabase

Lie = Mapping[str, str]  # switch id -> "normal" or "reverse"; one left out lies normal
End = tuple[str, int]  # a road, and the direction in which one leaves it there


class Place(NamedTuple):
    road: str
    position_m: float
    direction: int  # 1 up, -1 down

    def turned(self) -> "Place":
        return Place(self.road, self.position_m, -self.direction)


class Leg(NamedTuple):
    """A run along one road."""

    road: str
    direction: int
    from_m: float
    to_m: float

    @property
    def length_m(self) -> float:
        return abs(self.to_m - self.from_m)


class Link(NamedTuple):
    """One way on from a road end."""

    road: str
    direction: int
    switch: str | None = None
    lie: str | None = None  # how that switch must lie


def parse_end(text: str) -> End:
    road, _, side = text.rpartition(".")
    return road, 1 if side == "end" else -1


class Network:
    def __init__(self, database: RoadDatabase) -> None:
        self.database = database
        self.roads: dict[str, Road] = {road.id: road for road in database.roads}
        self.boundaries = {
            road.id: [0.0, *accumulate(segment.length_m for segment in road.segments)]
            for road in database.roads
        }
        self.lengths = {road: boundaries[-1] for road, boundaries in self.boundaries.items()}
        self.stations = {station.name: station for station in database.stations}
        self.switches = {c.id: c for c in database.connections if c.kind == "switch"}
        self.entries = {c.id: c for c in database.connections if c.kind == "entry"}
        self.connection_at: dict[End, Connection] = {}
        self.links: dict[End, list[Link]] = {}
        for connection in database.connections:
            self._connect(connection)
        self.signals: dict[str, Place] = {}
        self.crossings: dict[str, list[Place]] = {}
        for road in database.roads:
            for signal in road.signals:
                self.signals[signal.id] = Place(road.id, signal.at_m, SIGN[signal.direction])
            for crossing in road.crossings:
                self.crossings.setdefault(crossing.id, []).append(Place(road.id, crossing.at_m, 1))

        self._signal_rows: dict[End, list[tuple[float, str]]] = {}  # in the order passed
        for name, (on, at_m, direction) in self.signals.items():
            insort(self._signal_rows.setdefault((on, direction), []), (at_m * direction, name))

    def _connect(self, connection: Connection) -> None:
        first, *others = ends = [parse_end(end) for end in connection.ends]
        self.connection_at.update(dict.fromkeys(ends, connection))
        switch = connection.id if connection.kind == "switch" else None
        for other, lie in zip(others, ("normal", "reverse"), strict=False):
            for here, (road, leaving) in ((first, other), (other, first)):
                self.links.setdefault(here, []).append(Link(road, -leaving, switch, lie if switch else None))

    def end_m(self, road: str, direction: int) -> float:
        """The position at which a train going this way leaves the road."""
        return self.lengths[road] if direction > 0 else 0.0

    def chainage_m(self, place: Place) -> float:
        """What the posts read there."""
        return self.roads[place.road].chainage_m + place.position_m

    def end_name(self, end: End) -> str:
        """What a buffer stop or entry is called."""
        connection = self.connection_at.get(end)
        return connection.id if connection else f"{end[0]}.{'end' if end[1] > 0 else 'start'}"

    def signal_ahead(self, place: Place, other_than: str | None = None) -> str | None:
        """The next signal that faces a train there, on that road."""
        row = self._signal_rows.get((place.road, place.direction), [])
        index = bisect_left(row, (place.position_m * place.direction, ""))
        return next((signal for _, signal in row[index : index + 2] if signal != other_than), None)

    def entry_place(self, entry: str) -> Place:
        road, leaving = parse_end(self.entries[entry].ends[0])
        return Place(road, self.end_m(road, leaving), -leaving)

    def is_entry(self, end: End) -> bool:
        return end in self.connection_at and self.connection_at[end].kind == "entry"

    def onward(self, end: End, lie: Lie) -> Link | None:
        """Where the rails lead. A trailing switch is run through however it lies."""
        links = self.links.get(end)
        if not links:
            return None
        return links[1] if len(links) > 1 and lie.get(links[0].switch or "") == "reverse" else links[0]

    def walk(self, place: Place, distance_m: float, lie: Lie) -> Iterator[Leg]:
        """The legs from `place` for that distance, or until the track ends."""
        road, position, direction = place
        while True:
            end = self.end_m(road, direction)
            room = (end - position) * direction
            if room >= distance_m:
                yield Leg(road, direction, position, position + direction * distance_m)
                return
            yield Leg(road, direction, position, end)
            link = self.onward((road, direction), lie)
            if link is None:
                return
            distance_m -= room
            road, direction = link.road, link.direction
            position = self.end_m(road, -direction)

    def advance(self, place: Place, distance_m: float, lie: Lie) -> Place:
        """The place that far ahead (or behind), which lies off its road's end if the track runs out."""
        if distance_m < 0:
            return self.advance(place.turned(), -distance_m, lie).turned()
        for leg in self.walk(place, distance_m, lie):
            distance_m -= (leg.to_m - leg.from_m) * leg.direction
        return Place(leg.road, leg.to_m + leg.direction * distance_m, leg.direction)

    def pose(self, place: Place) -> Pose:
        return self.alignments[place.road].pose(place.position_m, place.direction)

    @cached_property
    def alignments(self) -> dict[str, Alignment]:
        """Every road's geometry. One without an origin is laid from a neighbour."""
        laid = {r.id: Alignment(r, _pose(r.origin)) for r in self.roads.values() if r.origin}
        waiting = list(laid)
        for first in self.roads.values():
            while waiting:
                road = waiting.pop(0)
                for direction in (1, -1):
                    for link in self.links.get((road, direction), ()):
                        if link.road not in laid:
                            joint = laid[road].pose(self.end_m(road, direction), direction)
                            laid[link.road] = _lay_from(self.roads[link.road], link.direction, joint)
                            waiting.append(link.road)
            if first.id not in laid:
                laid[first.id] = Alignment(first, _pose(Origin()))
                waiting.append(first.id)
        return laid


def _pose(origin: Origin) -> Pose:
    return Pose(origin.x_m, origin.y_m, origin.z_m, math.radians(90 - origin.bearing_deg))


def _lay_from(road: Road, direction: int, joint: Pose) -> Alignment:
    if direction > 0:
        return Alignment(road, joint)
    far = Alignment(road, Pose(0, 0, 0, 0)).pose(road.length_m)
    turn = joint.heading + math.pi - far.heading
    span = complex(far.x, far.y) * complex(math.cos(turn), math.sin(turn))
    return Alignment(road, Pose(joint.x - span.real, joint.y - span.imag, joint.z - far.z, turn))
