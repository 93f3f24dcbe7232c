"""Signals for a network that has none, or too few."""

import heapq
import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, count, pairwise

from databases.aspects import AspectTable
from databases.errors import InputError
from databases.network import End, Network, parse_end
from databases.road import SIGN, STOP_MARK_SETBACK_M, Platform, RoadDatabase, Signal
from databases.sections import FOULING_M, OVERLAP_M, TOE_M
from databases.train import TrainType
from databases.units import KMH, G

STANDING_M = 220.0  # with less clear track than this between them, switches form one group
SIDING_M = 30.0  # no train stands in a shorter stub
STARTER_M = 20.0  # beyond the platform's end
STARTER_REACH_M = 400.0  # a signal this near serves as the starter
LEAST_BLOCK_M = 100.0


def block_length_m(road: RoadDatabase, train: TrainType, aspects: AspectTable) -> float:
    """Room for that train to brake from each aspect to the next, on the line's steepest descent."""
    segments = [segment for each in road.roads for segment in each.segments]
    top = min(train.max_speed_kmh, max(segment.speed_kmh for segment in segments)) * KMH
    brakes = train.brakes
    slope = 0 if brakes.regulated else G * max(abs(segment.grade_permil) for segment in segments) / 1000
    rate = min(brakes.service_mps2 - slope, brakes.service_mps2 * brakes.automation_share)
    rate = max(rate, brakes.service_mps2 / 4)
    speeds = [top if a.speed_kmh is None else min(top, a.speed_kmh * KMH) for a in aspects.aspects]
    braking_m = max(
        high * brakes.service_build_up_s + (high**2 - low**2) / (2 * rate) for low, high in pairwise(speeds)
    )
    return 100.0 * math.ceil(max(braking_m, train.length_m + STANDING_M) / 100)


def add_signals(road: RoadDatabase, block_m: float) -> RoadDatabase:
    """Adds starters, signals that protect switches, and blocks of one to two times `block_m`.

    Existing signals stay. A default stop mark that would lie beyond its new starter is drawn back.
    """
    if not block_m >= LEAST_BLOCK_M:
        raise InputError(f"A block of {block_m:g} m is too short. Give at least {LEAST_BLOCK_M:g} m.")
    network = Network(road)
    runs = list(_runs(network))
    run_from = {run.roads[0]: run for run in runs}
    marks: dict[Platform, dict[str, float]] = {}
    for run in runs:
        run.protect(block_m, marks)
    for run in runs:
        run.draw_back_home(block_m, run_from)
        run.divide(block_m)

    taken = {*network.signals, *network.crossings, *(connection.id for connection in road.connections)}
    names = (f"S{number}" for number in count(1) if f"S{number}" not in taken)
    added: dict[str, list[Signal]] = {name: [] for name in network.roads}
    for run in runs:
        for along_m in sorted(set(run.signals) - run.existing):
            on, direction, at_m = run.place(along_m)
            added[on].append(Signal(id=next(names), at_m=at_m, direction="up" if direction > 0 else "down"))
    roads = tuple(r.model_copy(update={"signals": (*r.signals, *added[r.id])}) for r in road.roads)
    stations = tuple(
        s.model_copy(update={"platforms": tuple(p.model_copy(update=marks.get(p)) for p in s.platforms)})
        for s in road.stations
    )
    return road.model_copy(update={"roads": roads, "stations": stations})


@dataclass
class _Run:
    """Plain track from one switch or track end to the next, seen one way. Positions count along it."""

    network: Network
    roads: list[End]
    platforms: list[tuple[Platform, int]]  # each with its road's index
    home_m: float | None = None  # a new signal whose only job is to protect the switch ahead
    signals: list[float] = field(default_factory=list)  # those that face this way, in order

    def __post_init__(self) -> None:
        self.starts = [0.0, *accumulate(self.network.lengths[road] for road, _ in self.roads)]
        self.length_m = self.starts[-1]
        self.behind, self.ahead = (self.roads[0][0], -self.roads[0][1]), self.roads[-1]
        self.existing = {
            self.along(index, signal.at_m)
            for index, (road, direction) in enumerate(self.roads)
            for signal in self.network.roads[road].signals
            if SIGN[signal.direction] == direction
        }
        self.signals = sorted(self.existing)

    def along(self, index: int, at_m: float) -> float:
        return self.starts[index] + at_m if self.roads[index][1] > 0 else self.starts[index + 1] - at_m

    def place(self, along_m: float) -> tuple[str, int, float]:
        index = min(bisect_right(self.starts, along_m), len(self.roads)) - 1
        road, direction = self.roads[index]
        length_m, into_m = self.network.lengths[road], along_m - self.starts[index]
        margin_m = min(0.5, length_m / 2)  # never on a joint
        at_m = round(into_m if direction > 0 else length_m - into_m, 1)
        return road, direction, min(max(at_m, margin_m), length_m - margin_m)

    def clearance_m(self, end: End) -> float:
        """How far a switch at that end reaches; 0 if there is none."""
        connection = self.network.connection_at.get(end)
        if connection is None or connection.kind != "switch":
            return 0.0
        return TOE_M if parse_end(connection.ends[0]) == end else FOULING_M

    def protect(self, block_m: float, marks: dict[Platform, dict[str, float]]) -> None:
        behind_m, ahead_m = self.clearance_m(self.behind), self.clearance_m(self.ahead)
        room_m = self.length_m - behind_m - ahead_m
        # Where there is room, the overlap is clear of the switch too, so that trains can cross.
        last_m = self.length_m - ahead_m - (OVERLAP_M if room_m >= STANDING_M + 2 * OVERLAP_M else 0)
        last_m = max(last_m, min(1.0, self.length_m / 2))
        for platform, index in self.platforms:
            self._add_starter(platform, index, last_m, block_m, marks)
        stands = room_m >= (STANDING_M if behind_m else SIDING_M) or self.network.is_entry(self.behind)
        if ahead_m and stands and not (self.signals and self.signals[-1] > last_m - block_m):
            self.home_m = last_m
            insort(self.signals, last_m)

    def _add_starter(
        self,
        platform: Platform,
        index: int,
        last_m: float,
        block_m: float,
        marks: dict[Platform, dict[str, float]],
    ) -> None:
        direction = self.roads[index][1]
        near_m, far_m = sorted(self.along(index, at_m) for at_m in (platform.from_m, platform.to_m))
        mark_m = self.along(index, platform.stop_mark_m(direction))
        following = bisect_left(self.signals, mark_m)
        if following < len(self.signals) and self.signals[following] <= far_m + STARTER_REACH_M:
            return
        at_m = max(far_m, mark_m) + STARTER_M
        if not self.clearance_m(self.ahead):
            before_m = self.signals[following - 1] if following else None
            if before_m is not None and before_m in self.existing and at_m - before_m < block_m / 2:
                return  # a halt within a given block, which a starter would cut too short
            if self.length_m - at_m > (STANDING_M if self.ahead in self.network.connection_at else 1000):
                insort(self.signals, at_m)
            return
        if last_m <= far_m + STARTER_REACH_M:
            at_m = last_m
        if at_m < mark_m + 2:
            key = "stop_up_m" if direction > 0 else "stop_down_m"
            clear_m = self.length_m - self.clearance_m(self.ahead)
            if clear_m >= mark_m + 2:
                at_m = clear_m
            elif following and self.signals[following - 1] > near_m and self.signals[-1] in self.existing:
                return  # the platform reaches past its own starter
            elif getattr(platform, key) is None and clear_m - near_m >= 2 * SIDING_M:
                at_m = clear_m
                marks.setdefault(platform, {})[key] = self.place(at_m - STOP_MARK_SETBACK_M)[2]
            else:  # a train at this platform stands foul wherever the signal is
                at_m = min(mark_m + 2, (mark_m + self.length_m) / 2)
        if at_m not in self.signals[max(following - 1, 0) : following + 1]:
            insort(self.signals, at_m)

    def draw_back_home(self, block_m: float, run_from: dict[End, "_Run"]) -> None:
        """So that the block through the switches is long enough too, as far as the line behind allows."""
        if self.home_m is None:
            return
        before_m = self.signals[-2] if len(self.signals) > 1 else 0.0
        platforms_m = [self.along(i, at_m) for p, i in self.platforms for at_m in (p.from_m, p.to_m)]
        earliest_m = max([before_m + block_m, *(at_m + STARTER_M for at_m in platforms_m)])
        if earliest_m < self.home_m:
            wanted_m = self.length_m + self._to_next_stop_m(block_m, run_from) - block_m
            self.signals[-1] = max(earliest_m, min(self.home_m, wanted_m))

    def _to_next_stop_m(self, within_m: float, run_from: dict[End, "_Run"]) -> float:
        """From the switch ahead to the nearest signal or buffer stop beyond it."""
        nearest_m, queue, seen = within_m, [(0.0, self.ahead)], set()
        while queue and queue[0][0] < nearest_m:
            distance_m, end = heapq.heappop(queue)
            if end in seen:
                continue
            seen.add(end)
            if end not in self.network.links and not self.network.is_entry(end):
                return distance_m
            for link in self.network.links.get(end, ()):
                run = run_from[link.road, link.direction]
                if run.signals:
                    nearest_m = min(nearest_m, distance_m + run.signals[0])
                else:
                    heapq.heappush(queue, (distance_m + run.length_m, run.ahead))
        return nearest_m

    def divide(self, block_m: float) -> None:
        first_m, last_m = self.clearance_m(self.behind), self.length_m - self.clearance_m(self.ahead)
        is_ring = self.ahead in self.network.links and last_m == self.length_m
        if is_ring and not self.signals:
            self.signals.append(0.0)
        for low, high in pairwise([first_m, *self.signals, last_m]):
            blocks = math.floor((high - low) / block_m)
            self.signals += [low + (high - low) * number / blocks for number in range(1, blocks)]
        self.signals.sort()


def _runs(network: Network) -> Iterator[_Run]:
    platforms: dict[str, list[Platform]] = {}
    for station in network.database.stations:
        for platform in station.platforms:
            platforms.setdefault(platform.road, []).append(platform)

    def through_joint(end: End) -> End | None:
        links = network.links.get(end)
        return (links[0].road, links[0].direction) if links and not links[0].switch else None

    ways = [(road, direction) for road in network.roads for direction in (1, -1)]
    seen: set[End] = set()
    # Those that begin at a switch or a track end come first, so that only rings are left.
    for first in sorted(ways, key=lambda way: through_joint((way[0], -way[1])) is not None):
        roads = []
        way: End | None = first
        while way and way not in seen:
            seen.add(way)
            roads.append(way)
            way = through_joint(way)
        if roads:
            served = [(p, index) for index, (road, _) in enumerate(roads) for p in platforms.get(road, ())]
            yield _Run(network, roads, served)
