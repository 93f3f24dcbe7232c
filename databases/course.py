"""The track under and ahead of one train, unrolled along its odometer."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from databases.network import Lie, Network, Place
from databases.road import SIGN, Segment
from databases.snapshots import RestrictionState


class Piece(NamedTuple):
    """A segment, or the part of it that the course covers."""

    start_m: float
    end_m: float
    segment: Segment
    direction: int


class Course:
    """Distances ending in `_m` are odometer readings; `front` is at `odometer_m`."""

    def __init__(
        self, network: Network, front: Place, odometer_m: float, lie: Lie, behind_m: float, ahead_m: float
    ) -> None:
        self.network = network
        behind = list(network.walk(front.turned(), behind_m, lie))
        self.legs = [
            leg._replace(direction=-leg.direction, from_m=leg.to_m, to_m=leg.from_m) for leg in behind
        ]
        self.legs.reverse()
        self.start_m = odometer_m - sum((leg.to_m - leg.from_m) * leg.direction for leg in self.legs)
        here, *ahead = network.walk(front, ahead_m, lie)
        self.legs[-1] = self.legs[-1]._replace(to_m=here.to_m)
        self.legs += ahead
        self.leg_starts_m: list[float] = []
        self.signals: list[tuple[float, str]] = []  # those facing the train
        self.crossings: list[tuple[float, str]] = []
        self.switches: list[tuple[float, str, str]] = []  # with the lie that this course needs
        self.end_m = self.start_m
        for index in range(len(self.legs)):
            self._survey(index)
        self.signals.sort()
        self.crossings.sort()
        last = self.legs[-1]
        end = (last.road, last.direction)
        self.ending = "open"  # the track goes on past the course
        if last.to_m == network.end_m(*end) and end not in network.links:
            self.ending = "entry" if network.is_entry(end) else "buffer"

    def _survey(self, index: int) -> None:
        leg, start = self.legs[index], self.end_m
        road = self.network.roads[leg.road]
        low, high = sorted((leg.from_m, leg.to_m))
        self.leg_starts_m.append(start)
        self.end_m += high - low
        self.signals += [
            (start + abs(signal.at_m - leg.from_m), signal.id)
            for signal in road.signals
            if low <= signal.at_m <= high and SIGN[signal.direction] == leg.direction
        ]
        self.crossings += [
            (start + abs(crossing.at_m - leg.from_m), crossing.id)
            for crossing in road.crossings
            if low <= crossing.at_m <= high
        ]
        if index:
            before = self.legs[index - 1]
            for link in self.network.links[before.road, before.direction]:
                if link.switch and link.lie and (link.road, link.direction) == (leg.road, leg.direction):
                    self.switches.append((start, link.switch, link.lie))

    def locate(self, odometer_m: float) -> Place:
        index = max(bisect_left(self.leg_starts_m, odometer_m) - 1, 0)
        leg = self.legs[index]
        return Place(
            leg.road, leg.from_m + leg.direction * (odometer_m - self.leg_starts_m[index]), leg.direction
        )

    def passes(self, road: str, position_m: float) -> Iterator[tuple[float, int]]:
        """Each odometer reading at which the course passes that point, and its direction there."""
        for start, leg in zip(self.leg_starts_m, self.legs, strict=True):
            if leg.road == road and min(leg.from_m, leg.to_m) <= position_m <= max(leg.from_m, leg.to_m):
                yield start + abs(position_m - leg.from_m), leg.direction

    def stop_marks(self, station: str) -> list[tuple[float, str]]:
        """The station's stop marks on this course, with their platforms."""
        return sorted(
            (at, platform.id)
            for platform in self.network.stations[station].platforms
            for direction in (1, -1)
            for at, passing in self.passes(platform.road, platform.stop_mark_m(direction))
            if passing == direction
        )

    def pieces(self, restrictions: Iterable[RestrictionState] = ()) -> list[Piece]:
        """In order. Under a temporary restriction, a piece's segment has the lower limit."""
        pieces = self._segments()
        for restriction in restrictions:
            for start, leg in zip(self.leg_starts_m, self.legs, strict=True):
                if leg.road == restriction["road"]:
                    ends = (restriction["from_m"], restriction["to_m"])
                    near, far = sorted((at - leg.from_m) * leg.direction for at in ends)
                    span = start + max(near, 0), start + min(far, leg.length_m)
                    pieces = [
                        part for p in pieces for part in _restricted(p, *span, restriction["speed_kmh"])
                    ]
        return pieces

    def _segments(self) -> list[Piece]:
        pieces = []
        for start, leg in zip(self.leg_starts_m, self.legs, strict=True):
            boundaries = self.network.boundaries[leg.road]
            segments = self.network.roads[leg.road].segments
            low, high = sorted((leg.from_m, leg.to_m))
            first = min(max(bisect_right(boundaries, low) - 1, 0), len(segments) - 1)
            last = max(min(bisect_left(boundaries, high), len(segments)), first + 1)
            edges = [low, *boundaries[first + 1 : last], high]
            for index in range(last - first)[:: leg.direction]:
                near, far = sorted(abs(edge - leg.from_m) for edge in edges[index : index + 2])
                pieces.append(Piece(start + near, start + far, segments[first + index], leg.direction))
        return pieces


def _restricted(piece: Piece, from_m: float, to_m: float, speed_kmh: float) -> list[Piece]:
    from_m, to_m = max(from_m, piece.start_m), min(to_m, piece.end_m)
    if from_m >= to_m or speed_kmh >= piece.segment.speed_kmh:
        return [piece]
    slower = Piece(from_m, to_m, piece.segment.model_copy(update={"speed_kmh": speed_kmh}), piece.direction)
    parts = piece._replace(end_m=from_m), slower, piece._replace(start_m=to_m)
    return [part for part in parts if part.start_m < part.end_m]
