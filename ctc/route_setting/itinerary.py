"""The ways in which a service can get from any signal to the end of its journey."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from databases.network import Leg, Lie, Place
from databases.routes import Route
from databases.setup import Setup
from databases.timetable import Service

ASTRAY_S = 1e6  # what a platform or exit other than the booked one costs
DETOUR_S = 180.0  # a way that is slower than the best by more is not taken
STANDOFF_M = 12.0
UNREACHABLE = float("inf")


class Berth(NamedTuple):
    """Before a signal, with the index of the next call beyond it."""

    signal: str
    call: int


DONE, NOWHERE = Berth("", -1), Berth("", -2)


class Onward(NamedTuple):
    berth: Berth
    distance_m: float = 0.0
    penalty_s: float = 0.0
    reverses: bool = False

    def then(self, other: "Onward") -> "Onward":
        distance_m, penalty_s = self.distance_m + other.distance_m, self.penalty_s + other.penalty_s
        return Onward(other.berth, distance_m, penalty_s, self.reverses or other.reverses)


class Hop(NamedTuple):
    """A route, and the automatic blocks after it, up to the next controlled signal."""

    route: Route
    berth: Berth
    reverses: bool
    needs: frozenset[str]  # stretches and switches that must be free of other trains
    holds: frozenset[str]  # by the train, once it stands there


class Itinerary:
    def __init__(self, setup: Setup, service: Service) -> None:
        self._setup, self._service = setup, service
        self._length_m = setup.train_types[service.id].length_m
        self._edges: dict[Berth, list[tuple[Route, Onward]]] = {DONE: [], NOWHERE: []}
        self._costs_s: dict[Berth, float] = {}
        self.options = cache(self._options)
        self.controlled = cache(self._controlled)
        self.over = cache(self._over)

    def onward(self, place: Place, call: int, lie: Lie) -> Onward:
        """From anywhere to the next signal, as the switches lie."""
        network, legs = self._setup.network, []
        for _ in range(2 * len(network.roads)):
            end, signal = (place.road, place.direction), network.signal_ahead(place)
            legs.append(
                Leg(
                    *end,
                    place.position_m,
                    network.signals[signal].position_m if signal else network.end_m(*end),
                )
            )
            link = network.onward(end, lie)
            if signal or link is None:
                ending = "signal" if signal else "entry" if network.is_entry(end) else "buffer"
                return self._along(legs, call, ending, signal or network.end_name(end))
            place = Place(link.road, network.end_m(link.road, -link.direction), link.direction)
        return self._along(legs, call, "buffer", "")

    def after_call(self, place: Place, call: int, reverses: bool, lie: Lie) -> Onward:
        """From where the train stands to make that call."""
        if call == len(self._service.calls) - 1 and not self._service.exit:
            return Onward(DONE)
        if reverses:
            place = self._setup.network.advance(place, -self._length_m, lie).turned()
        return Onward(NOWHERE, reverses=reverses).then(self.onward(place, call + 1, lie))

    def _over(self, route: str, call: int) -> Onward:
        found = self._setup.routes.by_id[route]
        return self._along(found.legs, call, found.ending, found.exit)

    def _along(self, legs: Sequence[Leg], call: int, ending: str, exit_: str) -> Onward:
        calls, stations = self._service.calls, self._setup.network.stations
        so_far = Onward(NOWHERE, sum(leg.length_m for leg in legs))
        for leg in legs:
            passed_m = leg.from_m
            while call < len(calls):
                low, high = sorted((passed_m, leg.to_m))
                platforms = [p for p in stations[calls[call].station].platforms if p.road == leg.road]
                platform = next((p for p in platforms if low <= p.stop_mark_m(leg.direction) <= high), None)
                if platform is None:
                    break
                passed_m = platform.stop_mark_m(leg.direction)
                if calls[call].platform not in (None, platform.id):
                    so_far = so_far.then(Onward(NOWHERE, penalty_s=ASTRAY_S))
                if calls[call].reverse or (call == len(calls) - 1 and not self._service.exit):
                    place = Place(leg.road, passed_m, leg.direction)
                    return so_far.then(self.after_call(place, call, calls[call].reverse, {}))
                call += 1
        if ending == "signal":
            return so_far._replace(berth=Berth(exit_, call))
        if ending == "entry" and call == len(calls):
            return so_far.then(Onward(DONE, penalty_s=0 if exit_ == self._service.exit else ASTRAY_S))
        return so_far

    def cost_s(self, berth: Berth) -> float:
        """Of the best way from there to the end."""
        if berth not in self._edges:
            self._explore(berth)
        return 0.0 if berth == DONE else self._costs_s.get(berth, UNREACHABLE)

    def _explore(self, start: Berth) -> None:
        waiting = [start]
        while waiting:
            berth = waiting.pop()
            if berth not in self._edges:
                routes = self._setup.routes.from_signal[berth.signal]
                self._edges[berth] = [(route, self.over(route.id, berth.call)) for route in routes]
                waiting += [onward.berth for _, onward in self._edges[berth]]
        before = defaultdict(list)
        for berth, edges in self._edges.items():
            for route, onward in edges:
                before[onward.berth].append((route.time_s + onward.penalty_s, berth))
        self._costs_s, queue = {}, [(0.0, DONE)]
        while queue:
            cost_s, berth = heapq.heappop(queue)
            if berth not in self._costs_s:
                self._costs_s[berth] = cost_s
                for step_s, earlier in before[berth]:
                    heapq.heappush(queue, (cost_s + step_s, earlier))

    def _controlled(self, berth: Berth) -> Onward:
        """On through automatic signals."""
        routes, so_far, seen = self._setup.routes, Onward(berth), set()
        while so_far.berth.signal and so_far.berth.signal not in routes.controlled:
            if so_far.berth in seen or not routes.from_signal[so_far.berth.signal]:
                return Onward(NOWHERE)
            seen.add(so_far.berth)
            so_far = so_far.then(self.over(routes.from_signal[so_far.berth.signal][0].id, so_far.berth.call))
        return so_far

    def _options(self, berth: Berth) -> list[Hop]:
        """From a controlled signal, best first. A call that can no longer be reached is given up."""
        while self.cost_s(berth) == UNREACHABLE:
            if berth.call >= len(self._service.calls):
                return []
            berth = berth._replace(call=berth.call + 1)
        ranked = sorted(
            (route.time_s + onward.penalty_s + self.cost_s(onward.berth), number)
            for number, (route, onward) in enumerate(self._edges[berth])
        )
        return [
            self._hop(*self._edges[berth][n]) for cost_s, n in ranked if cost_s <= ranked[0][0] + DETOUR_S
        ]

    def _hop(self, route: Route, first: Onward) -> Hop:
        whole = first.then(self.controlled(first.berth))
        sections = [name for name, _ in route.sections]
        passed = sections[sections.index(route.switches[0][0]) :]
        needs = frozenset(map(self.resource, (*passed, *route.overlap)))
        if whole.berth == DONE:
            return Hop(route, DONE, whole.reverses, needs, frozenset())
        holds = self.held_before(whole.berth.signal, dict(route.switches))
        return Hop(route, whole.berth, whole.reverses, needs, holds)

    def resource(self, section: str) -> str:
        stretch = self._setup.stretches.of.get(section)
        return f"stretch {stretch[0]}" if stretch else f"switch {section}"

    def held_before(self, signal: str, lie: Lie) -> frozenset[str]:
        """What the train stands on when it waits at that signal."""
        network, sections = self._setup.network, self._setup.sections
        legs = network.walk(network.signals[signal].turned(), self._length_m + STANDOFF_M, lie)
        return frozenset(
            self.resource(name)
            for leg in legs
            for *_, name in sections.between(leg.road, leg.from_m, leg.to_m)
        )
