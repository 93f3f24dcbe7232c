"""Sets routes for approaching trains, by the timetable, and never into a deadlock."""

from dataclasses import dataclass, replace
from functools import lru_cache

from ctc.board import Board
from ctc.interlocking import Interlocking
from ctc.positions import Reported, Trains
from ctc.route_rules import needed_lies
from ctc.route_setting.deadlock import Standing, can_all_finish
from ctc.route_setting.itinerary import DONE, Berth, Hop, Itinerary, Onward
from databases.events import EventLog
from databases.network import Lie, Place
from databases.routes import Route
from databases.setup import Setup
from databases.timetable import Service

BEFORE_DEPARTURE_S = 20.0
WARNING_S, LEAST_WARNING_M = 25.0, 800.0  # before the driver would have to brake
PATIENCE_S = 60.0  # at a signal, before a train takes any way that is open
FAR_M = 1e9
IDLE_S, IDLE_SPARE_M = 5.0, 1500.0  # while every train has that much to spare, it looks this seldom


@dataclass
class _Heading:
    """Where a train will have to wait, unless it is given another route."""

    train: str
    itinerary: Itinerary
    onward: Onward
    holds: frozenset[str]

    @property
    def berth(self) -> Berth:
        return self.onward.berth


class RouteSetter:
    def __init__(
        self, setup: Setup, board: Board, interlocking: Interlocking, lie: Lie, trains: Trains, log: EventLog
    ) -> None:
        self._setup, self._interlocking, self._lie, self._trains, self._log = (
            setup,
            interlocking,
            lie,
            trains,
            log,
        )
        self._areas, self._workings = board.wayside["areas"], board.wayside["workings"]
        self._alarms = board.wayside["alarms"]
        self._stopped_s: dict[str, float] = {}  # since when each train has stood in want of a route
        self._itineraries: dict[object, Itinerary] = {}
        self._by_train: dict[str, Itinerary] = {}
        self._idle_until_s = 0.0
        self._can_all_finish = lru_cache(4096)(can_all_finish)
        for area in setup.areas.names:
            board.set("areas", area, automatic=setup.scenario.dispatch.automatic)

    def _itinerary(self, service: Service) -> Itinerary:
        if service.id not in self._by_train:
            calls = tuple((call.station, call.platform, call.reverse) for call in service.calls)
            key = calls, service.exit, service.train
            if key not in self._itineraries:
                self._itineraries[key] = Itinerary(self._setup, service)
            self._by_train[service.id] = self._itineraries[key]
        return self._by_train[service.id]

    def step(self) -> None:
        if not self._setup.routes.controlled or self._log.time_s < self._idle_until_s:
            return
        headings = self._headings()
        if all(heading.berth == DONE or self._spare_m(heading) > IDLE_SPARE_M for heading in headings):
            self._idle_until_s = self._log.time_s + IDLE_S
        wanting = sorted(filter(self._wants_route, _leaders(headings)), key=self._due_s)
        self._stopped_s = {
            heading.train: self._stopped_s.get(heading.train, self._log.time_s)
            for heading in wanting
            if not self._trains[heading.train].speed_mps
        }
        for heading in wanting:
            for hop in heading.itinerary.options(heading.berth):
                if self._try(heading, hop, headings) or self._worth_waiting(heading, hop.route, headings):
                    break

    def admits(self, service: Service, front: Place) -> bool:
        """Whether a train may appear there without making a deadlock."""
        self._idle_until_s = 0.0
        if not self._setup.routes.controlled:
            return True
        itinerary, headings = self._itinerary(service), self._headings()
        if service.entry:
            onward = itinerary.onward(front, 0, self._lie)
        else:
            onward = itinerary.after_call(front, 0, False, self._lie)
        new = self._heading(service.id, itinerary, onward)
        here = {itinerary.resource(self._setup.sections.at(front.road, front.position_m))}
        return self._may_join(here, new.onward.reverses, headings) and self._stays_safe(
            headings, [*headings, new]
        )

    def _headings(self) -> list[_Heading]:
        headings = [self._locate(name, train) for name, train in self._trains.items()]
        taken: set[str] = set()  # signals whose route a train has
        while True:
            for heading in _leaders(headings):
                signal = heading.berth.signal
                locking = self._interlocking.at_signal.get(signal)
                if locking and locking.state != "cancelling" and signal not in taken:
                    taken.add(signal)
                    further = heading.onward.then(
                        heading.itinerary.over(locking.route.id, heading.berth.call)
                    )
                    headings[headings.index(heading)] = self._heading(
                        heading.train, heading.itinerary, further
                    )
                    break
            else:
                return headings

    def _locate(self, name: str, train: Reported) -> _Heading:
        itinerary, course, here = self._itinerary(train.service), train.course, train.odometer_m
        call, mark_m = train.next_call, train.stop_mark_m
        if train.departs_s is not None:
            onward = itinerary.after_call(course.locate(here), call, train.will_reverse, self._lie)
        elif mark_m is not None and mark_m < here:
            onward = itinerary.after_call(
                course.locate(here), call, train.service.calls[call].reverse, self._lie
            )
        else:
            onward = itinerary.onward(course.locate(here), call, self._lie)
        return self._heading(name, itinerary, onward)

    def _heading(self, name: str, itinerary: Itinerary, onward: Onward) -> _Heading:
        onward = onward.then(itinerary.controlled(onward.berth))
        signal = onward.berth.signal
        return _Heading(
            name, itinerary, onward, itinerary.held_before(signal, self._lie) if signal else frozenset()
        )

    def _due_s(self, heading: _Heading) -> float:
        return heading.onward.distance_m / (self._trains[heading.train].speed_mps + 5)

    def _wants_route(self, heading: _Heading) -> bool:
        train, signal = self._trains[heading.train], heading.berth.signal
        choice = self._workings.get(heading.train) or self._areas[self._setup.areas.of_signal(signal)]
        if not choice["automatic"] or heading.onward.reverses or signal in self._interlocking.at_signal:
            return False
        leaving = train.departs_s is not None and self._log.time_s >= train.departs_s - BEFORE_DEPARTURE_S
        if heading.berth.call > train.next_call + leaving:
            return False
        return self._spare_m(heading) <= 0

    def _spare_m(self, heading: _Heading) -> float:
        """How much further the train may run before it needs its route."""
        train = self._trains[heading.train]
        return (
            heading.onward.distance_m - 1.5 * train.stopping_m - WARNING_S * train.speed_mps - LEAST_WARNING_M
        )

    def _worth_waiting(self, heading: _Heading, route: Route, headings: list[_Heading]) -> bool:
        """Whether only passing trains are in the way. Going round them would block the other line."""
        rules, now_s = self._interlocking.rules, self._log.time_s
        if now_s - self._stopped_s.get(heading.train, now_s) >= PATIENCE_S:
            return False
        if rules.not_blocked(route) or rules.no_opposing_direction(route) or self._has_failed_switch(route):
            return False
        taken = any(other.berth.signal == route.exit for other in headings)
        return not taken and bool(rules.against_setting(route, calling_on=False))

    def _has_failed_switch(self, route: Route) -> bool:
        """Such a route would never clear, and would lock others out meanwhile."""
        failed = {(alarm["cause"], alarm["target"]) for alarm in self._alarms.values() if alarm["active"]}
        return any(
            ("switch_undetected", switch) in failed
            or (("switch_stuck", switch) in failed and self._lie[switch] != lie)
            for switch, lie in needed_lies(route, calling_on=False)
        )

    def _try(self, heading: _Heading, hop: Hop, headings: list[_Heading]) -> bool:
        rules = self._interlocking.rules
        if rules.against_setting(hop.route, calling_on=False) or self._has_failed_switch(hop.route):
            return False
        others = [other for other in headings if other is not heading]
        moved = replace(heading, onward=Onward(hop.berth, FAR_M, 0, hop.reverses), holds=hop.holds)
        if not (
            self._may_join(hop.needs, hop.reverses, others) and self._stays_safe(headings, [*others, moved])
        ):
            return False
        self._interlocking.set_route(hop.route, automatic=True)
        headings[headings.index(heading)] = moved
        return True

    def _may_join(self, track: frozenset[str] | set[str], reverses: bool, others: list[_Heading]) -> bool:
        """A train that is to change ends needs its stretch to itself."""
        return not any((reverses or other.onward.reverses) and other.holds & track for other in others)

    def _stays_safe(self, before: list[_Heading], after: list[_Heading]) -> bool:
        """Where a deadlock is already certain, the other trains are not held up for it."""
        return self._can_all_finish(_standing(after)) or not self._can_all_finish(_standing(before))


def _leaders(headings: list[_Heading]) -> list[_Heading]:
    """The first train in the queue for each signal."""
    queues = sorted((h for h in headings if h.berth.signal), key=lambda h: -h.onward.distance_m)
    return list({heading.berth.signal: heading for heading in queues}.values())


def _standing(headings: list[_Heading]) -> tuple[Standing, ...]:
    """A train with no way to its end is left out: only a dispatcher can help it."""
    going = [h for h in headings if h.berth != DONE and h.berth.signal and h.itinerary.options(h.berth)]
    going.sort(key=lambda heading: (heading.berth.signal, heading.onward.distance_m))
    return tuple(
        Standing(
            h.itinerary,
            (h.berth, h.holds),
            n - 1 if n and going[n - 1].berth.signal == h.berth.signal else None,
        )
        for n, h in enumerate(going)
    )
