"""Whether each service has a way through, fits its platforms, and can keep its times."""

from collections.abc import Iterator
from functools import cache
from math import inf

from cab.vehicle import Vehicle
from databases.files import Key
from databases.network import Network, Place
from databases.road import SIGN, Platform
from databases.timetable import Call, Service
from databases.train import TrainType
from databases.units import KMH
from server.checks.problem import Problem
from server.checks.ways import Way, least_time_s, ways_to

Stage = list[tuple[Place, Way]]  # the ways to one call, each with the place where it starts


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def backward_times(service: Service) -> Iterator[Problem]:
    """Keys are within the service."""
    times: list[tuple[Key, float | None]] = [(("enter",), service.enter)]
    for index, call in enumerate(service.calls):
        times += [(("calls", index, "arrive"), call.arrive), (("calls", index, "depart"), call.depart)]
    before = None
    for key, time_s in times:
        if time_s is None:
            continue
        if before is not None and time_s < before:
            yield Problem(
                f"service {service.id}: times run backwards, from {clock(before)} to {clock(time_s)}. "
                'Correct one; after midnight, count on, like "24:10".',
                key=key,
            )
        before = time_s


class Journeys:
    """Checks the services of one railway. Their names must exist on it, and keys are within the service."""

    def __init__(self, network: Network, weather: str = "dry", start_s: float | None = None) -> None:
        self._network, self._weather, self._start_s = network, weather, start_s
        self._ways, self._time_s = cache(self._search), cache(self._least_s)

    def check(self, service: Service, train: TrainType) -> Iterator[Problem]:
        said = set()  # round trips would repeat themselves
        for problem in self._problems(service, train):
            if problem.message not in said:
                said.add(problem.message)
                yield problem

    def _problems(self, service: Service, train: TrainType) -> Iterator[Problem]:
        network, calls = self._network, service.calls
        if service.entry:
            first, places, last = 0, [network.entry_place(service.entry)], f"entry {service.entry}"
        else:
            platform, direction = (
                self._platforms(calls[0].station, calls[0].platform)[0],
                SIGN[service.direction],
            )
            start = Place(platform.road, platform.stop_mark_m(direction), direction)
            first, places, last = 1, [start], calls[0].station
            yield from self._fit(service, train, 0, [platform])
        stages: dict[int, Stage] = {}
        for index in range(first, len(calls) + bool(service.exit)):
            call = calls[index] if index < len(calls) else None
            goal = (call.station, call.platform, None) if call else (None, None, service.exit)
            name = (
                f"platform {call.platform} of " * bool(call.platform) + call.station if call else service.exit
            )
            stages[index] = [(place, way) for place in places for way in self._ways(place, *goal)]
            if not stages[index]:
                yield Problem(
                    f"service {service.id} has no way from {last} to {name}. Check the order of its calls, "
                    "its platforms and direction, and whether it needs reverse = true.",
                    key=("calls", index) if call else ("exit",),
                )
                return
            places = list(dict.fromkeys(self._leaving(way, call, train) for _, way in stages[index]))
            last = str(name)
        for index in reversed(list(stages)[:-1]):
            onward = {place for place, _ in stages[index + 1]}
            stages[index] = [s for s in stages[index] if self._leaving(s[1], calls[index], train) in onward]
        for index, stage in stages.items():
            if platforms := [way.platform for _, way in stage if way.platform]:
                yield from self._fit(service, train, index, platforms)
                if calls[index].reverse and index + 1 in stages:
                    yield from self._stuck(service, train, index, stage)
        yield from self._timing(service, train, stages)

    def _platforms(self, station: str, platform: str | None) -> list[Platform]:
        return [p for p in self._network.stations[station].platforms if platform in (None, p.id)]

    def _search(
        self, start: Place, station: str | None, platform: str | None, exit_: str | None
    ) -> list[Way]:
        if station is None:
            return ways_to(self._network, start, [(self._network.entry_place(str(exit_)).turned(), None)])
        platforms = self._platforms(station, platform)
        goals = [(Place(p.road, p.stop_mark_m(way), way), p) for p in platforms for way in (1, -1)]
        return ways_to(self._network, start, goals)

    def _leaving(self, way: Way, call: Call | None, train: TrainType) -> Place:
        if call and call.reverse:
            behind_m = train.length_m
            for leg in reversed(way.legs):
                if leg.length_m >= behind_m:
                    return Place(leg.road, leg.to_m - leg.direction * behind_m, -leg.direction)
                behind_m -= leg.length_m
            return self._network.advance(way.end, -train.length_m, {}).turned()
        return way.end

    def _fit(
        self, service: Service, train: TrainType, index: int, usable: list[Platform]
    ) -> Iterator[Problem]:
        call, best = service.calls[index], max(usable, key=lambda platform: platform.to_m - platform.from_m)
        if (length_m := best.to_m - best.from_m) < train.length_m:
            message = (
                f"service {service.id} {'reverses' if call.reverse else 'calls'} at platform {best.id} of "
                f"{call.station}, which is {length_m:.0f} m long: too short for {train.name}, at "
                f"{train.length_m:.0f} m. Lengthen it, or use another platform or train."
            )
            yield Problem(message, "warning", best.road, best.from_m, ("calls", index))

    def _stuck(self, service: Service, train: TrainType, index: int, stage: Stage) -> Iterator[Problem]:
        """A train changes ends only when it stands clear of switches."""
        switches = [self._switch_under(way, train.length_m) for _, way in stage]
        if all(switches):
            yield Problem(
                f"service {service.id} cannot reverse at {service.calls[index].station}: {train.name} would "
                f"stand on switch {switches[0]}. Lengthen the road, or use a shorter train.",
                key=("calls", index, "reverse"),
            )

    def _switch_under(self, way: Way, length_m: float) -> str | None:
        for leg in way.legs[:0:-1]:
            length_m -= leg.length_m
            if length_m <= 0:
                break
            if (behind := self._network.connection_at[leg.road, -leg.direction]).kind == "switch":
                return behind.id
        return None

    def _least_s(self, way: Way, train: TrainType, speed_mps: float) -> float:
        return least_time_s(self._network, way, Vehicle(train), self._weather, speed_mps)

    def _timing(self, service: Service, train: TrainType, stages: dict[int, Stage]) -> Iterator[Problem]:
        """After each time that it misses, it is taken to be on time again, so one slip is told once."""
        now_s = max((t for t in (service.enter, self._start_s) if t is not None), default=-inf)
        for index in range(len(service.calls) + bool(service.exit)):
            call = service.calls[index] if index < len(service.calls) else None
            name, run_s = call.station if call else service.exit, 0.0
            if index in stages:
                speed_mps = service.speed_kmh * KMH if index == 0 else 0.0
                run_s = min(self._time_s(way, train, speed_mps) for _, way in stages[index])
            if run_s == inf:
                yield Problem(
                    f"service {service.id}: {train.name} stalls on the climb before {name}. Ease the grade, "
                    "or use a stronger train.",
                    key=("calls", index) if call else ("exit",),
                )
                return
            if call is None:
                return
            for key, booked_s, takes_s, what in (
                ("arrive", call.arrive, run_s, "the run there takes at least"),
                ("depart", call.depart, call.dwell_s if index in stages else 0, "its dwell_s is"),
            ):
                now_s += takes_s
                if booked_s is not None and now_s >= booked_s + 1:
                    why = (
                        f"{what} {takes_s:.0f} s" if index in stages else "it is not on the line before then"
                    )
                    message = (
                        f"service {service.id} cannot {key} {'at' if key == 'arrive' else 'from'} {name} at "
                        f"{clock(booked_s)}: {train.name} would be {now_s - booked_s:.0f} s late ({why}). "
                        f"Book {clock(now_s + 0.5)} or later."
                    )
                    yield Problem(message, "warning", key=("calls", index, key))
                    now_s = booked_s
            if call.depart is not None:
                now_s = max(now_s, call.depart)
