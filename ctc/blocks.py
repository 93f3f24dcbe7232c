"""Each signal's aspect, from its route and from the signal at the route's end."""

from collections import defaultdict
from collections.abc import Iterable

from ctc.board import Board, Item
from ctc.interlocking import Interlocking
from ctc.route_rules import needed_lies
from databases.commands import Refused
from databases.routes import Route
from databases.setup import Setup


class BlockSignals:
    def __init__(self, setup: Setup, board: Board, interlocking: Interlocking) -> None:
        self._routes, self._board, self._interlocking = setup.routes, board, interlocking
        self._states = board.wayside["signals"]
        self._clear = len(setup.aspects.aspects) - 1
        self.depending_on: defaultdict[Item, dict[str, None]] = defaultdict(dict)
        for signal, routes in setup.routes.from_signal.items():
            board.set("signals", signal, aspect=0, held=False, dark=False, calling_on=False, permit=None)
            self.depending_on["signals", signal][signal] = None
            for route in routes:
                sections = [name for name, _ in route.sections]
                items = [("sections", name) for name in (*sections, *route.overlap)]
                items += [
                    ("stretches", setup.stretches.of[name][0])
                    for name in sections
                    if name in setup.stretches.of
                ]
                items += [("switches", switch) for switch, _ in needed_lies(route, False)]
                for item in (*items, *([("signals", route.exit)] if route.ending == "signal" else [])):
                    self.depending_on[item][signal] = None

    def hold(self, signal: str, held: bool) -> None:
        self._board.set("signals", signal, held=held)

    def permit(self, signal: str, train: str) -> None:
        """Let one train pass the signal at stop, on sight, for as long as that stays safe."""
        if self._states[signal]["aspect"]:
            raise Refused(f"signal {signal} is not at stop")
        if reason := self._against_sight(signal):
            raise Refused(reason)
        self._board.set("signals", signal, permit=train)

    def passed(self, signal: str) -> None:
        self._board.set("signals", signal, permit=None)

    def update(self, touched: Iterable[Item]) -> None:
        stale = {signal: None for item in touched for signal in self.depending_on.get(item, ())}
        for signal in stale:
            state, aspect = self._states[signal], self._aspect(signal)
            locking = self._interlocking.at_signal.get(signal)
            asked = state["permit"] or (locking and locking.calling_on)
            on_sight = bool(asked) and not aspect and not self._against_sight(signal)
            calling_on = on_sight and bool(locking and locking.calling_on) and not state["dark"]
            permit = state["permit"] if on_sight else None
            if locking and (aspect or calling_on or permit):
                locking.offered = True
            self._board.set("signals", signal, aspect=aspect, calling_on=calling_on, permit=permit)

    def _route(self, signal: str) -> Route | None:
        if signal not in self._routes.controlled:
            return next(iter(self._routes.from_signal[signal]), None)
        locking = self._interlocking.at_signal.get(signal)
        return locking.route if locking and locking.state != "cancelling" else None

    def _against_sight(self, signal: str) -> str | None:
        route = self._route(signal)
        if self._states[signal]["held"]:
            return f"signal {signal} is held; release it first"
        if route is None:
            return f"no route is set from {signal}"
        # A route keeps its locks for one train at a time.
        if (locking := self._interlocking.at_signal.get(signal)) and locking.train:
            return f"train {locking.train} is still on route {route.id}; cancel it and set it for calling-on"
        return self._interlocking.rules.against_entering(route, on_sight=True)

    def _aspect(self, signal: str) -> int:
        state, route = self._states[signal], self._route(signal)
        locking = self._interlocking.at_signal.get(signal)
        if route is None or state["held"] or state["dark"] or (locking and locking.calling_on):
            return 0
        if self._interlocking.rules.against_entering(route, on_sight=False):
            return 0
        if route.ending != "signal":
            return self._clear if route.ending == "entry" else 1
        return 0 if self._leads_to_dark(route) else min(self._states[route.exit]["aspect"] + 1, self._clear)

    def _leads_to_dark(self, route: Route) -> bool:
        return self._states[route.exit]["dark"]
