"""Judges a run from its snapshots and events, with its own idea of where the track and the trains are."""

from itertools import combinations
from typing import NamedTuple

from tests.ctc.interlocking.track import Track, Way, head_on, meet

OVERLAP_M = 50
BRAKE_MPS2 = 0.9  # the test train's full service brake
SURPRISE_S = 40  # a signal that went to stop longer ago than this is no excuse
ACCIDENTS = {"train_collision", "derailment", "buffer_collision"}


class Unsafe(AssertionError):
    def __init__(self, hazard, *where):
        super().__init__(f"{hazard}: {', '.join(map(str, where))}")
        self.hazard = hazard


class Seen(NamedTuple):
    place: tuple
    speed_mps: float
    body: list
    ahead: Way  # to its next signal: nothing can keep it from this track
    plain: list  # ahead, to the next switch


class Checker:
    def __init__(self, database, sections, train_m):
        """`sections` only says which track a section's name means, for blockings and failed counters."""
        self.track, self._sections, self._train_m = Track(database), sections, train_m
        self.routes = {
            f"{signal}→{exit_}": way
            for signal in self.track.signals
            for exit_, way in self.track.routes(signal).items()
        }
        self.faults = set()
        self._wayside, self._lies, self._trains = None, {}, {}
        self._open, self._open_s = {}, {}  # signals that let a train in, and when each last did
        self._offered = set()  # routes whose signal has been open
        self._owed = set()  # trains, each with a switch that it has been let on to and has yet to clear

    def check(self, snapshot, events):
        wayside, before, now_s = snapshot["wayside"], self._wayside, snapshot["time_s"]
        self._hear(events, now_s)
        changed = wayside != before or bool(events)
        if changed:
            self._lies = {switch: state["lie"] for switch, state in wayside["switches"].items()}
            if before:
                self._check_throws(before, wayside)
            self._open_s |= dict.fromkeys(self._open, now_s)
            self._wayside = wayside
        moved = self._see(snapshot["trains"], changed)
        if changed:
            self._check_routes(wayside["routes"])
            self._check_signals(wayside["signals"])
        if changed or moved:
            self._check_trains()

    def _hear(self, events, now_s):
        for event in events:
            kind, details = event["kind"], event["details"]
            if kind in ("fault", "fault_cleared"):
                self.faults ^= {(details["fault"], details["target"])}
            elif kind in ACCIDENTS:
                raise Unsafe(kind, event["train"])
            elif kind == "signal_passed_at_danger":
                signal = details["signal"]
                if signal not in self._open and now_s - self._open_s.get(signal, -1e9) > SURPRISE_S:
                    raise Unsafe(kind, event["train"], signal)

    def _see(self, states, afresh):
        track, lies, trains, moved = self.track, self._lies, {}, False
        for name, state in states.items():
            if state["status"] == "finished":
                continue
            road, at_m, way = place = state["road"], state["position_m"], state["direction"]
            seen = self._trains.get(name)
            if afresh or not seen or seen.place != place:
                body = track.walk((road, at_m, -way), lies, self._train_m, signals=False).spans
                plain = track.walk(place, None, signals=False).spans
                body = [(r, low, high, -back) for r, low, high, back in body]
                seen, moved = Seen(place, state["speed_mps"], body, track.walk(place, lies), plain), True
            trains[name] = seen
        self._trains = trains
        return moved

    def _failed(self):
        return [s for kind, name in self.faults if kind == "axle_counter" for s in self._sections[name]]

    def _fouled(self, way):
        return way.spans + [span for switch, _ in way.switches for span in self.track.fouling[switch]]

    def _check_throws(self, before, after):
        for switch, old in before["switches"].items():
            new = after["switches"][switch]
            if old["lie"] == new["lie"]:
                continue
            if old["locked"] and new["locked"]:
                raise Unsafe("locked switch moved", switch)
            for name, train in self._trains.items():
                if meet(train.body, self.track.fouling[switch]):
                    raise Unsafe("switch moved under a train", switch, name)
                if switch in dict(train.ahead.switches):
                    raise Unsafe("switch moved in a route", switch, name)
            for route, state in after["routes"].items():
                waiting = route in before["routes"] and state["state"] != "in_use"
                if waiting and (switch, old["lie"]) in self.routes[route].switches:
                    raise Unsafe("switch moved in a route", switch, route)

    def _check_routes(self, states):
        waiting = {route: self.routes[route] for route, s in states.items() if s["state"] != "in_use"}
        # Each with the track from its first switch on, to the next switch beyond its exit.
        self._claimed = {
            route: way.spans[1:] + self.track.plain_beyond(way) for route, way in waiting.items()
        }
        for one, other in combinations(waiting, 2):
            if meet(waiting[one].spans, waiting[other].spans):
                raise Unsafe("conflicting routes", one, other)
            if head_on(self._claimed[one], self._claimed[other]):
                raise Unsafe("opposing a route", one, other)
        for one, way in waiting.items():
            if way.signal and not states[one]["calling_on"]:
                overlap = self.track.beyond(way.signal, None, most_m=OVERLAP_M).spans
                for other, rival in waiting.items():
                    if not other.startswith(f"{way.signal}→") and meet(overlap, self._fouled(rival)):
                        raise Unsafe("conflicting routes", one, other)
        for route in self._offered - set(states):
            for name, train in self._trains.items():
                too_near = train.speed_mps**2 / (2 * BRAKE_MPS2) > train.ahead.length_m
                if too_near and route.startswith(f"{train.ahead.signal}→"):
                    raise Unsafe("route taken from an approaching train", route, name)
        self._offered &= set(waiting)

    def _check_signals(self, signals):
        track, sections, failed = self.track, self._wayside["sections"], self._failed()
        self._blocked = [s for name in sections if sections[name]["blocked"] for s in self._sections[name]]
        self._open = {}
        for signal, state in signals.items():
            if not (state["aspect"] or state["calling_on"] or state["permit"]):
                continue
            way = track.beyond(signal, self._lies)
            self._check_switches(signal, way)
            if state["held"] or (("dark_signal", signal) in self.faults and not state["permit"]):
                raise Unsafe("open though held or dark", signal)
            if meet(way.spans, self._blocked):
                raise Unsafe("open into blocked track", signal)
            onward = way.spans[bool(way.switches) :] + track.plain_beyond(way)
            for route, claimed in self._claimed.items():
                if head_on(onward, claimed):
                    raise Unsafe("opposing a route", signal, route)
            block, overlap = [], []
            if state["aspect"]:
                block = self._fouled(way)
                if way.switches and way.signal:
                    overlap = track.beyond(way.signal, self._lies, most_m=OVERLAP_M).spans
                if ("dark_signal", way.signal) in self.faults:
                    raise Unsafe("proceed towards a dark signal", signal)
                if way.signal and state["aspect"] > signals[way.signal]["aspect"] + 1:
                    raise Unsafe("aspect too high", signal)
                if meet(block, failed):
                    raise Unsafe("proceed into an occupied block", signal)
                if meet(overlap, failed + self._blocked):
                    raise Unsafe("proceed with the overlap not clear", signal)
            self._open[signal] = block, overlap, onward

    def _check_switches(self, signal, way):
        def proven(switch):
            blind = ("switch_undetected", switch) in self.faults
            return self._wayside["switches"][switch]["detected"] and not blind

        for switch, lie in way.switches:
            if self._lies[switch] != lie or not proven(switch):
                raise Unsafe("open over an undetected switch", signal, switch)
        for switch, lie in way.switches:
            for guard, towards in self.track.flank(switch, lie):
                if guard not in dict(way.switches) and (self._lies[guard] == towards or not proven(guard)):
                    raise Unsafe("no flank protection", signal, guard)
        if way.switches:
            routes = [r for r in self._claimed if r.startswith(f"{signal}→") and self.routes[r] == way]
            if not routes:
                raise Unsafe("open without a route", signal)
            self._offered.update(routes)

    def _check_trains(self):
        owed = set()
        for name, train in self._trains.items():
            body = train.body
            for signal, (block, overlap, onward) in self._open.items():
                if meet(block, body):
                    raise Unsafe("proceed into an occupied block", signal, name)
                if meet(overlap, body):
                    raise Unsafe("proceed with the overlap not clear", signal, name)
                if head_on(onward, body):
                    raise Unsafe("opposing a train", signal, name)
            if meet(body + train.ahead.spans, self._blocked):
                raise Unsafe("train let into blocked track", name)
            owed |= {(name, switch) for switch, _ in train.ahead.switches}
            owed |= {o for o in self._owed if o[0] == name and meet(body, self.track.fouling[o[1]])}
        for name, switch in owed:
            if not self._wayside["switches"][switch]["routes"]:
                raise Unsafe("switch released before the rear passed", switch, name)
        self._owed = owed
        for (one, a), (other, b) in combinations(self._trains.items(), 2):
            if meet(a.body, b.body):
                raise Unsafe("train_collision", one, other)
            if head_on(a.plain, b.body) or head_on(a.ahead.spans, b.ahead.spans):
                raise Unsafe("opposing a train", one, other)
