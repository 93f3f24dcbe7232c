"""The line ahead of one train, laid from snapshots."""

import math
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from cab.panel.temporary import spans
from cab.profile import Profile
from cab.vehicle import Vehicle
from cab.working import OVERRUN_M
from databases.course import Course
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState, front_of, lie_of

AHEAD_M, BEHIND_M = 300_000.0, 2000.0
ASTRAY_M = 5.0


class Route:
    """Distances are odometer readings."""

    def __init__(self, setup: Setup, snapshot: Snapshot, train: str) -> None:
        state = snapshot["trains"][train]
        self.setup, self.vehicle = setup, Vehicle(setup.train_types[train])
        self.laid_m = here = state["odometer_m"]
        behind_m = self.vehicle.length_m + BEHIND_M
        self.course = Course(setup.network, front_of(state), here, lie_of(snapshot), behind_m, AHEAD_M)
        self._pieces = pieces = self.course.pieces()
        self._lies = self._switch_lies(snapshot)
        self._restrictions = dict(snapshot["wayside"]["restrictions"])
        self.temporary = spans(self.course, self._restrictions.values(), self.vehicle.length_m)
        self.profile = Profile(pieces, self.vehicle, setup.scenario.environment.weather)
        self.marks_m = np.array(self.profile.marks[:-1])
        self.edges_m = np.array([*(piece.start_m for piece in pieces), pieces[-1].end_m])
        self.grades_permil = np.array([piece.direction * piece.segment.grade_permil for piece in pieces])
        self.heights_m = np.append(0, np.cumsum(self.grades_permil * np.diff(self.edges_m) / 1000))
        limits = np.array(self.profile.limits_mps)
        changes = np.append(True, np.diff(limits) != 0)
        self.civil_m, self.civil_mps = self.marks_m[changes], limits[changes]
        self.platforms = sorted(self._platforms())

    def _platforms(self) -> Iterator[tuple[float, float, float, str]]:
        """Each one's stop mark, start, end and station."""
        for station in self.setup.network.stations.values():
            for platform in station.platforms:
                for direction in (1, -1):
                    mark = platform.stop_mark_m(direction)
                    for at_m, passing in self.course.passes(platform.road, mark):
                        if passing == direction:
                            ends = [
                                at_m + (end - mark) * direction for end in (platform.from_m, platform.to_m)
                            ]
                            yield at_m, min(ends), max(ends), station.name

    def _switch_lies(self, snapshot: Snapshot) -> list[str]:
        return [snapshot["wayside"]["switches"][switch]["lie"] for _, switch, _ in self.course.switches]

    def holds(self, snapshot: Snapshot, state: TrainState) -> bool:
        """False once a switch on it or a restriction has changed, or the train has turned or gone far."""
        if self._restrictions != snapshot["wayside"]["restrictions"]:
            return False
        here = state["odometer_m"]
        if not -ASTRAY_M <= here - self.laid_m <= AHEAD_M / 2 or self._lies != self._switch_lies(snapshot):
            return False
        passes = self.course.passes(state["road"], state["position_m"])
        off_the_end = here >= self.course.end_m and self.course.ending != "open"
        return off_the_end or any(
            abs(at - here) < ASTRAY_M and way == state["direction"] for at, way in passes
        )

    def braking(self, brake_health: float) -> Profile:
        if brake_health == 1:
            return self.profile
        return Profile(self._pieces, self.vehicle, self.setup.scenario.environment.weather, brake_health)

    def stop_mark(self, station: str, here_m: float) -> float | None:
        marks = (mark for mark, _, _, name in self.platforms if name == station)
        return next((mark for mark in marks if mark >= here_m - OVERRUN_M), None)

    def signals_from(self, odometer_m: float) -> list[tuple[float, str]]:
        return self.course.signals[bisect_left(self.course.signals, (odometer_m, "")) :]

    def grade_permil(self, odometer_m: float) -> float:
        return float(self.grades_permil[np.searchsorted(self.edges_m[1:-1], odometer_m)])

    def posts(self, from_m: float, to_m: float, every_m: float) -> Iterator[tuple[float, float]]:
        """Where each post stands, and its chainage."""
        for start, leg in zip(self.course.leg_starts_m, self.course.legs, strict=True):
            near, far = max(from_m - start, 0), min(to_m - start, leg.length_m)
            if near < far:
                origin = self.setup.network.roads[leg.road].chainage_m + leg.from_m
                low, high = sorted((origin + near * leg.direction, origin + far * leg.direction))
                for number in range(math.ceil(low / every_m), math.ceil(high / every_m)):
                    yield start + abs(number * every_m - origin), number * every_m
