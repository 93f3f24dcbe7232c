"""A few services that can really be run over an imported network."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from databases.network import End, Leg, Network
from databases.road import Platform, RoadDatabase
from databases.routes import running_time_s
from databases.timetable import Call, Service, Timetable

MAX_STARTS = 12
MAX_SERVICES = 6
FIRST_S = 8 * 3600
HEADWAY_S = 240
TURNOUT_S = 60.0  # what taking a reverse leg counts for
WRONG_LINE = 3.0  # and how many times its running time a road counts against its usual direction


class Journey(NamedTuple):
    service: Service
    roads: list[End]
    length_m: float
    awkward_s: float


def plan_services(database: RoadDatabase, usual: Mapping[str, int]) -> Timetable | None:
    """From each entry or terminus, the journey with the most calls and the fewest awkward moves."""
    planner = _Planner(Network(database), usual)
    journeys = [journey for start in planner.starts() if (journey := planner.best_from(*start))]
    journeys.sort(key=_merit, reverse=True)
    chosen: list[Journey] = []
    while journeys and len(chosen) < MAX_SERVICES:
        chosen.append(_way_back(chosen[0], journeys) if len(chosen) == 1 else journeys[0])
        journeys.remove(chosen[-1])
        if len(chosen) > 1:  # further trains do not come in where others leave
            exits = {journey.service.exit for journey in chosen} - {None}
            journeys = [journey for journey in journeys if journey.service.entry not in exits]
    services = tuple(
        journey.service.model_copy(
            update={"id": f"1A{number + 1:02}", "enter": FIRST_S + number * HEADWAY_S if number else None}
        )
        for number, journey in enumerate(chosen)
    )
    return Timetable(services=services) if services else None


def _way_back(out: Journey, journeys: list[Journey]) -> Journey:
    """The other way, and on the other track if there is one."""
    used = {road for road, _ in out.roads}
    back = [journey for journey in journeys if journey.roads[0][1] != out.roads[0][1]] or journeys
    return max(back, key=lambda j: (len(j.service.calls), j.roads[0][0] not in used, _merit(j)))


def _merit(journey: Journey) -> tuple[int, float, float]:
    return len(journey.service.calls), -round(journey.awkward_s), journey.length_m


class _Planner:
    def __init__(self, network: Network, usual: Mapping[str, int]) -> None:
        self._network, self._usual = network, usual
        self._times_s = {
            road: running_time_s(network, Leg(road, 1, 0, m)) for road, m in network.lengths.items()
        }
        self._platforms: dict[str, list[tuple[str, Platform]]] = defaultdict(list)
        for station in network.stations.values():
            for platform in station.platforms:
                self._platforms[platform.road].append((station.name, platform))

    def starts(self) -> list[tuple[End, str | None]]:
        """Entries, and platforms with a dead end behind them; failing those, any platform."""
        network = self._network
        starts: list[tuple[End, str | None]] = [
            ((place.road, place.direction), entry)
            for entry in network.entries
            for place in [network.entry_place(entry)]
        ]
        standing = [
            (road, way) for road in self._platforms for way in (1, -1) if not network.is_entry((road, -way))
        ]
        starts += [(end, None) for end in standing if (end[0], -end[1]) not in network.links]
        if len(starts) < 2:
            starts += [(end, None) for end in standing if (end, None) not in starts]
        return sorted(starts, key=lambda start: -network.lengths[start[0][0]])[:MAX_STARTS]

    def best_from(self, start: End, entry: str | None) -> Journey | None:
        network = self._network
        before: dict[End, End | None] = {}
        reached = []
        queue: list[tuple[float, float, int, End, End | None]] = [(0, self._against_s(start), 0, start, None)]
        while queue:
            cost_s, awkward_s, calls, end, last = heapq.heappop(queue)
            if end in before:
                continue
            before[end] = last
            calls += len(self._platforms.get(end[0], ()))
            if network.is_entry(end) or end[0] in self._platforms:
                reached.append((network.is_entry(end), calls, -awkward_s, cost_s, end))
            for link in network.links.get(end, ()):
                onward = link.road, link.direction
                extra_s = TURNOUT_S * (link.lie == "reverse") + self._against_s(onward)
                heapq.heappush(
                    queue,
                    (cost_s + self._times_s[link.road] + extra_s, awkward_s + extra_s, calls, onward, end),
                )
        journeys = []
        for _, _, ease_s, _, end in sorted(reached, reverse=True)[:MAX_STARTS]:
            roads = [end]
            while previous := before[roads[-1]]:
                roads.append(previous)
            roads.reverse()
            booked, exit_ = (
                tuple(self._calls(roads)),
                network.end_name(end) if network.is_entry(end) else None,
            )
            if len(booked) + bool(entry) + bool(exit_) >= 2:
                direction = "up" if entry or start[1] > 0 else "down"
                service = Service(id="-", entry=entry, calls=booked, exit=exit_, direction=direction)
                journeys.append(
                    Journey(service, roads, sum(network.lengths[road] for road, _ in roads), -ease_s)
                )
        return max(journeys, key=lambda journey: (bool(journey.service.exit), _merit(journey)), default=None)

    def _against_s(self, end: End) -> float:
        return WRONG_LINE * self._times_s[end[0]] * (self._usual.get(end[0], 0) == -end[1])

    def _calls(self, roads: list[End]) -> Iterator[Call]:
        last = None
        for road, direction in roads:
            for station, platform in sorted(
                self._platforms.get(road, ()), key=lambda p: p[1].from_m * direction
            ):
                if station != last:
                    yield Call(station=station, platform=platform.id)
                last = station
