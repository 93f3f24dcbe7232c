"""Setting, locking and releasing routes."""

from dataclasses import dataclass, field

from ctc.board import Board
from ctc.directions import Directions
from ctc.positions import Trains, approaching
from ctc.route_rules import RouteRules, needed_lies, onward_sections
from ctc.switches import Switches
from databases.commands import Refused
from databases.events import EventLog
from databases.routes import Route
from databases.setup import Setup

NEVER = float("inf")
LEAST_OVERLAP_S = 30.0
DRAWING_UP_MPS = 8.0  # a train that enters the last section is taken to stand after its length at this speed


@dataclass
class Locking:
    route: Route
    calling_on: bool
    fleeted: bool
    state: str = "setting"
    sections: list[str] = field(default_factory=list)  # still locked
    overlap: bool = False
    train: str | None = None
    unpassed: list[str] = field(default_factory=list)  # by that train's rear
    drawn_up_s: float = NEVER  # when that train is taken to stand in the last section
    offered: bool = False  # its signal has let trains in
    until_s: float = NEVER  # of the timer that runs: for cancelling, or for the overlap

    def held_switches(self) -> list[str]:
        route = self.route
        held = [switch for switch, _ in route.switches if switch in self.sections]
        held += [guard for switch, guard, _ in route.flank if switch in self.sections]
        return held + [switch for switch, _ in route.overlap_switches if self.overlap]


class Interlocking:
    def __init__(
        self,
        setup: Setup,
        board: Board,
        switches: Switches,
        directions: Directions,
        trains: Trains,
        log: EventLog,
    ) -> None:
        self._setup, self._board, self._switches, self._directions = setup, board, switches, directions
        self._trains, self._log = trains, log
        self.rules = RouteRules(board, switches, directions)
        self.lockings: dict[str, Locking] = {}
        self.at_signal: dict[str, Locking] = {}  # the route that the next train past it will take

    def find(self, signal: str, exit_: str) -> Route:
        routes = self._setup.routes
        if signal not in routes.controlled:
            raise Refused(f"{signal} is an automatic signal, and needs no route")
        for route in routes.from_signal[signal]:
            if route.exit == exit_:
                return route
        exits = ", ".join(route.exit for route in routes.from_signal[signal])
        raise Refused(f"there is no route from {signal} to {exit_}; its exits are {exits}")

    def set_route(
        self, route: Route, calling_on: bool = False, fleeted: bool = False, automatic: bool = False
    ) -> None:
        if calling_on and fleeted:
            raise Refused("a calling-on route cannot be fleeted")
        old = self.at_signal.get(route.signal)
        if old and old.route is route and old.calling_on == calling_on and old.state != "cancelling":
            if fleeted:
                old.fleeted = True
            elif old.fleeted:
                self._unfleet(old)
            self._show(old)
            return
        # A route still timing out may be set again, or set for calling-on, without waiting.
        again = old if old and old.route is route and not old.train else None
        if again and again.offered and calling_on and not again.calling_on:  # which gives up the overlap
            for train in approaching(self._trains, route.signal):
                if train.speed_mps:
                    raise Refused(
                        f"train {train.service.id} is approaching {route.signal}; let it stop first"
                    )
        if again:
            self._lock(again, [], False)
        if reason := self.rules.against_setting(route, calling_on):
            if again:
                self._lock(again, [name for name, _ in route.sections], not again.calling_on)
            raise Refused(reason)
        for switch, lie in needed_lies(route, calling_on):
            self._switches.throw(switch, lie)
        locking = Locking(route, calling_on, fleeted, offered=bool(again and again.offered))
        self.lockings[route.id] = self.at_signal[route.signal] = locking
        self._lock(locking, [name for name, _ in route.sections], not calling_on)
        self._log.add("route_set", route=route.id, automatic=automatic)
        self._show(locking)

    def cancel(self, signal: str) -> None:
        locking = self.at_signal.get(signal)
        if locking is None:
            raise Refused(f"no route is set from {signal}; one that a train is on releases behind it")
        if locking.state == "cancelling":
            raise Refused(f"route {locking.route.id} releases in {locking.until_s - self._log.time_s:.0f} s")
        if locking.train:
            self._unfleet(locking)
            return
        wait_s = self.approach_locking_s(locking)
        self._log.add("route_cancelled", route=locking.route.id, wait_s=wait_s)
        if not wait_s:
            self._release(locking)
            return
        locking.state, locking.fleeted, locking.until_s = "cancelling", False, self._log.time_s + wait_s
        self._show(locking)

    def approach_locking_s(self, locking: Locking) -> float:
        """Long enough for each approaching train to have stopped, or to have passed the signal."""
        trains = approaching(self._trains, locking.route.signal) if locking.offered else []
        stops_s = [2 * train.stopping_m / train.speed_mps + 10 if train.speed_mps else 0 for train in trains]
        return max(self._setup.scenario.dispatch.approach_release_s, *stops_s) if trains else 0.0

    def passed(self, signal: str, train: str) -> None:
        if locking := self.at_signal.get(signal):
            locking.train, locking.unpassed = train, [name for name, _ in locking.route.sections]
            locking.drawn_up_s = NEVER
            if not locking.fleeted:
                self._unfleet(locking)

    def _unfleet(self, locking: Locking) -> None:
        """From now on it serves one train: the one on it, if any."""
        locking.fleeted = False
        if locking.train:
            locking.state, locking.until_s = "in_use", locking.drawn_up_s
            del self.at_signal[locking.route.signal]
            self._keep_unpassed(locking)
        self._show(locking)

    def entered(self, section: str, train: str) -> None:
        locking = self._over(section, train)
        if locking and section == locking.route.sections[-1][0]:
            length_m = sum(span.to_m - span.from_m for span in self._setup.sections.spans[section])
            locking.drawn_up_s = self._log.time_s + max(length_m / DRAWING_UP_MPS, LEAST_OVERLAP_S)
            if locking.state == "in_use":
                locking.until_s = locking.drawn_up_s

    def left(self, section: str, train: str) -> None:
        """The train's rear has cleared the section."""
        locking = self._over(section, train)
        if not locking or section not in locking.unpassed:
            return
        locking.unpassed.remove(section)
        if not locking.fleeted:
            self._release_behind(locking)
        elif not locking.unpassed:
            locking.train = None

    def _release_behind(self, locking: Locking) -> None:
        # A train standing wholly in the last section is protected by being there.
        berthed = len(locking.unpassed) == 1 and locking.until_s <= self._log.time_s
        if berthed or not locking.unpassed:
            self._release(locking)
        else:
            self._keep_unpassed(locking)

    def _keep_unpassed(self, locking: Locking) -> None:
        self._lock(locking, list(locking.unpassed), locking.overlap)

    def gone(self, train: str) -> None:
        """The train has left the railway or changed ends, so it will not finish its routes."""
        for locking in [locking for locking in self.lockings.values() if locking.train == train]:
            locking.train = None
            if not locking.fleeted:
                self._release(locking)

    def step(self) -> None:
        for locking in list(self.lockings.values()):
            lies = needed_lies(locking.route, locking.calling_on) if locking.state == "setting" else ()
            if locking.state == "setting" and all(self._switches.proven(*needed) for needed in lies):
                locking.state = "set"
                self._show(locking)
            elif locking.until_s <= self._log.time_s:
                if locking.state == "cancelling":
                    self._release(locking)
                elif locking.overlap or len(locking.unpassed) == 1:
                    self._lock(locking, locking.sections, False)
                    self._release_behind(locking)

    def _over(self, section: str, train: str) -> Locking | None:
        locking = self.lockings.get(self._board.wayside["sections"][section]["route"] or "")
        return locking if locking and locking.train == train else None

    def _release(self, locking: Locking) -> None:
        route = locking.route
        self._lock(locking, [], False)
        del self.lockings[route.id]
        if self.at_signal.get(route.signal) is locking:
            del self.at_signal[route.signal]
        self._board.remove("routes", route.id)
        self._board.touch("signals", route.signal)
        self._log.add("route_released", route=route.id)

    def _lock(self, locking: Locking, sections: list[str], overlap: bool) -> None:
        """Make those the sections that it holds."""
        route, board = locking.route, self._board
        before, switches = set(locking.sections), locking.held_switches()
        self._lock_direction(route, before, sections)
        for name, _ in route.sections:
            if (name in before) != (name in sections):
                board.set("sections", name, route=route.id if name in sections else None)
        if overlap != locking.overlap:
            for name in route.overlap:
                board.set("sections", name, overlap=route.id if overlap else None)
        locking.sections, locking.overlap = sections, overlap
        held = locking.held_switches()
        for switch in (*switches, *held):
            if (switch in switches) != (switch in held):
                self._switches.hold(switch, route.id, switch in held)

    def _lock_direction(self, route: Route, before: set[str], sections: list[str]) -> None:
        for name, direction in onward_sections(route):
            if (name in before) != (name in sections):
                change = self._directions.claim if name in sections else self._directions.release
                change(name, direction, f"route {route.id}")

    def _show(self, locking: Locking) -> None:
        until_s = locking.until_s if locking.state == "cancelling" else None
        shown = {"calling_on": locking.calling_on, "fleeted": locking.fleeted, "until_s": until_s}
        self._board.set("routes", locking.route.id, state=locking.state, **shown)
        self._board.touch("signals", locking.route.signal)
