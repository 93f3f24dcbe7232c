"""Temporary speed restrictions, as they lie along one train's way."""

from collections.abc import Iterable
from typing import NamedTuple

from databases.course import Course
from databases.network import Network
from databases.snapshots import RestrictionState, Snapshot, TrainState, front_of, lie_of
from databases.units import KMH

NOTICE_M, RELAY_M = 10_000.0, 500.0


class Span(NamedTuple):
    """In odometer readings. It ends where the train's rear has cleared it."""

    from_m: float
    to_m: float
    speed_mps: float


def spans(course: Course, restrictions: Iterable[RestrictionState], length_m: float) -> list[Span]:
    """Those that lower the limit, nearest first."""
    civil = {id(piece.segment) for piece in course.pieces()}
    found: list[Span] = []
    for start_m, end_m, segment, _ in course.pieces(restrictions):
        if id(segment) not in civil:
            speed_mps = segment.speed_kmh * KMH
            if found and found[-1].speed_mps == speed_mps and found[-1].to_m >= start_m:
                start_m = found.pop().from_m
            found.append(Span(start_m, end_m + length_m, speed_mps))
    return found


class Warner:
    """Looks along the line only now and then."""

    def __init__(self, network: Network, length_m: float) -> None:
        self._network, self._length_m = network, length_m
        self._laid_for: object = None
        self._spans: list[Span] = []

    def near(self, snapshot: Snapshot, state: TrainState) -> list[Span]:
        """Those under the train, or within NOTICE_M ahead."""
        restrictions, here = list(snapshot["wayside"]["restrictions"].values()), state["odometer_m"]
        if not restrictions:
            return []
        lie = lie_of(snapshot)
        premises = restrictions, lie, here // RELAY_M, state["road"], state["direction"]
        if premises != self._laid_for:
            course = Course(self._network, front_of(state), here, lie, self._length_m, 10 * NOTICE_M)
            self._laid_for, self._spans = premises, spans(course, restrictions, self._length_m)
        return [span for span in self._spans if span.from_m - NOTICE_M <= here < span.to_m]
