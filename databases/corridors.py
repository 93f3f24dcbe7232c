"""Corridors: ways from one end of a railway to another, each with the tracks that run beside it."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from databases.network import End, Leg, Network, parse_end
from databases.routes import running_time_s
from databases.setup import Setup
from databases.timetable import Service

SAMPLE_M = 50.0
BESIDE_M = 120.0  # a track further from the way than this has left it
SIDING_M = 1000.0  # but it may stray for this long


class Trace(NamedTuple):
    """A road, sampled from its start to its end."""

    positions_m: Any
    distances_m: Any  # along the corridor
    offsets_m: Any  # to the left of it


class Corridor:
    def __init__(self, setup: Setup, way: Sequence[End]) -> None:
        self._setup, self._network = setup, setup.network
        network = setup.network
        self.way = tuple(way)
        *starts, self.length_m = accumulate((network.lengths[road] for road, _ in way), initial=0.0)
        self.traces: dict[str, Trace] = {}
        for (road, direction), start_m in zip(way, starts, strict=True):
            ends = np.array([0, network.lengths[road]])
            self.traces[road] = Trace(ends, start_m + ends[::direction], np.zeros(2))
        self._gather()
        found = {}
        for name, station in network.stations.items():
            middles = [self.distance_m(p.road, (p.from_m + p.to_m) / 2) for p in station.platforms]
            if known := [middle for middle in middles if middle is not None]:
                found[name] = known[0]
        self.stations: list[tuple[str, float]] = sorted(found.items(), key=lambda station: station[1])
        names = [name for name, _ in self.stations]
        if len(names) < 2:
            names = [network.end_name((way[0][0], -way[0][1])), network.end_name(way[-1])]
        self.name = f"{names[0]} \N{EN DASH} {names[-1]}"

    def distance_m(self, road: str, position_m: float) -> float | None:
        trace = self.traces.get(road)
        return None if trace is None else float(np.interp(position_m, trace.positions_m, trace.distances_m))

    def planned(self, service: Service) -> list[tuple[float, float]]:
        """Run time and distance at each booked time that the service has on this corridor."""
        return [booked for part in self.planned_parts(service) for booked in part]

    def planned_parts(self, service: Service) -> list[list[tuple[float, float]]]:
        """The same, broken wherever the service leaves the corridor for a call."""
        start_s, stations = self._setup.scenario.start_time, dict(self.stations)
        enter = start_s if service.enter is None else service.enter
        booked: list[tuple[float | None, float | None]] = []
        if service.entry:
            booked.append((enter, self.distance_m(*self._network.entry_place(service.entry)[:2])))
        elif service.calls[0].arrive is None:
            booked.append((enter, stations.get(service.calls[0].station)))
        for call in service.calls:
            booked += [(time, stations.get(call.station)) for time in (call.arrive, call.depart)]
        parts: list[list[tuple[float, float]]] = [[]]
        for time, at in dict.fromkeys(booked):
            if at is None:
                parts.append([])
            elif time is not None:
                parts[-1].append((float(time - start_s), at))
        return [part for part in parts if part]

    def _gather(self) -> None:
        """Spread from the way, over connections and across stations, to every road that stays beside it."""
        network = self._network
        across: dict[str, list[str]] = {}
        for station in network.stations.values():
            for platform in station.platforms:
                across.setdefault(platform.road, []).extend(other.road for other in station.platforms)
        waiting, seen = list(self.traces), set(self.traces)
        while waiting:
            road = waiting.pop()
            met = filter(None, (network.connection_at.get((road, side)) for side in (1, -1)))
            for other in [parse_end(end)[0] for at in met for end in at.ends] + across.get(road, []):
                if other not in seen:
                    seen.add(other)
                    if trace := self._project(other):
                        self.traces[other] = trace
                        waiting.append(other)

    def _sample(self, road: str) -> tuple[Any, Any, Any]:
        length_m = self._network.lengths[road]
        positions = np.linspace(0, length_m, int(length_m / SAMPLE_M) + 3)
        poses = self._network.alignments[road].poses(positions)
        return positions, poses.x + 1j * poses.y, np.exp(1j * poses.heading)

    @cached_property
    def _survey(self) -> tuple[Any, Any, Any, Any]:
        from scipy.spatial import KDTree

        parts = []
        for road, direction in self.way:
            positions, points, axes = self._sample(road)
            parts.append((np.interp(positions, *self.traces[road][:2]), points, axes * direction))
        distances, points, axes = (np.concatenate(part) for part in zip(*parts, strict=True))
        return KDTree(np.column_stack([points.real, points.imag])), distances, points, axes

    def _project(self, road: str) -> Trace | None:
        tree, way_distances, way_points, way_axes = self._survey
        positions, points, axes = self._sample(road)
        apart, nearest = tree.query(np.column_stack([points.real, points.imag]))
        near = apart < BESIDE_M
        if not near.any():
            return None
        first, last = np.flatnonzero(near)[[0, -1]]
        if positions[first] + positions[-1] - positions[last] > max(SIDING_M, positions[-1] / 5):
            return None
        local = (points - way_points[nearest]) / way_axes[nearest]
        distances = way_distances[nearest] + local.real
        sign = 1 if (axes[first] / way_axes[nearest[first]]).real > 0 else -1
        if (np.diff(distances[near]) * sign <= 0).any():  # it doubles back, or crosses a circle's seam
            return None
        lead = np.interp(positions, positions[near], (distances - sign * positions)[near])
        return Trace(positions, lead + sign * positions, local.imag)


def corridors(setup: Setup) -> list[Corridor]:
    """The main line first, then one for each branch with a station of its own, or an entry that is used."""
    network = setup.network
    found: list[Corridor] = []
    left = set(network.stations)
    used = {name for service in setup.timetable.services for name in (service.entry, service.exit) if name}
    entries = {network.entry_place(name).road: name for name in sorted(used)}
    for corridor in covering(setup):
        names = {name for name, _ in corridor.stations}
        reached = [entries.pop(road) for road in corridor.traces if road in entries]
        if names & left or not network.stations:
            found.append(corridor)
        elif reached:
            corridor.name = f"{corridor.name}, with {reached[0]}"
            found.append(corridor)
        left -= names
        if not left and not (entries and network.stations):
            break
    return found


def covering(setup: Setup) -> Iterator[Corridor]:
    """Corridors until every road lies on one, each taking in as much new track as it can."""
    network = setup.network
    left = set(network.roads)
    times_s = {
        road: running_time_s(network, Leg(road, 1, 0, network.lengths[road])) for road in network.roads
    }
    starts = [(road, d) for d in (1, -1) for road in network.roads if (road, -d) not in network.links]
    # Length times the square of speed, so that a main line comes before a much longer branch.
    worth = {road: int(network.lengths[road] ** 3 / times_s[road] ** 2) + 1 for road in network.roads}
    trees = [_fastest_ways(network, start, times_s) for start in starts]
    while left:
        ways = [_freshest(tree, worth, left) for tree in trees]
        score, way = max(ways, key=lambda scored: scored[0], default=((0, 0), []))
        if not score[0]:  # no track end leads to what is left
            start = next(road for road in network.roads if road in left), 1
            _, way = _freshest(_fastest_ways(network, start, times_s), worth, left)
        if sum(direction * network.lengths[road] for road, direction in way) < 0:
            way = [(road, -direction) for road, direction in reversed(way)]
        corridor = Corridor(setup, way)
        left -= corridor.traces.keys()
        yield corridor


def _fastest_ways(network: Network, start: End, times_s: dict[str, float]) -> dict[End, End]:
    """Each road that can be reached without reversing, and the one before it. The start is its own."""
    before, seen, queue = {}, set(), [(times_s[start[0]], start, start)]
    while queue:
        time_s, end, previous = heapq.heappop(queue)
        if end[0] not in seen:
            seen.add(end[0])
            before[end] = previous
            for link in network.links.get(end, ()):
                heapq.heappush(queue, (time_s + times_s[link.road], (link.road, link.direction), end))
    return before


def _freshest(
    before: dict[End, End], worth: dict[str, int], left: Collection[str]
) -> tuple[tuple[int, int], list[End]]:
    """The way whose track not yet covered is worth most, and then whose whole track is."""
    scores: dict[End, tuple[int, int]] = {}
    for end, previous in before.items():
        fresh, whole = scores.get(previous, (0, 0))
        scores[end] = fresh + worth[end[0]] * (end[0] in left), whole + worth[end[0]]
    way = [max(scores, key=scores.__getitem__)]
    while before[way[-1]] != way[-1]:
        way.append(before[way[-1]])
    return scores[way[0]], way[::-1]
