"""One train's passage over the wayside equipment."""

from collections import Counter
from typing import Any

from cab.train import Train
from ctc.signalling import Signalling
from databases.sections import Span

CROSSING_CLEAR_M = 10.0
Zone = tuple[str, int]  # a section and the direction in it, or a crossing and 0


class Passage:
    """Keeps the odometer readings at which something happens, so that most ticks cost one comparison."""

    __slots__ = ("_held", "_marks", "_signalling", "course", "next_m", "switches", "train")

    def __init__(self, train: Train, signalling: Signalling) -> None:
        self.train = train
        self._signalling = signalling
        self._held: Counter[Zone] = Counter()
        self.lay(train.motion.odometer_m)

    def lay(self, here: float) -> None:
        """From the train's course, as laid at that odometer reading."""
        train = self.train
        self.course = course = train.course
        length, strike_in = train.vehicle.length_m, self._signalling.crossings.strike_in_m
        zones = [
            ((name, leg.direction), start + near, start + far + length)
            for start, leg in zip(course.leg_starts_m, course.legs, strict=True)
            for near, far, name in train.setup.sections.between(leg.road, leg.from_m, leg.to_m)
        ]
        zones += [((x, 0), at - strike_in[x], at + length + CROSSING_CLEAR_M) for at, x in course.crossings]
        # A signal comes just before its section, so it is read before the train puts it to stop.
        marks: list[tuple[float, str, Any]] = [(at - 1e-6, "signal", signal) for at, signal in course.signals]
        marks += [(at, "switch", needed) for at, *needed in course.switches]
        for zone, enter_m, leave_m in zones:
            marks += [(enter_m, "enter", zone), (leave_m, "leave", zone)]
        if course.ending != "open":
            marks.append((course.end_m + (length if course.ending == "entry" else 0), course.ending, None))
        self._marks = sorted((mark for mark in marks if mark[0] >= here), reverse=True)
        self.next_m = self._marks[-1][0] if self._marks else float("inf")
        self.switches = {switch for _, switch, _ in course.switches}
        self._hold(Counter(zone for zone, enter_m, leave_m in zones if enter_m < here <= leave_m))

    @property
    def sections(self) -> list[str]:
        return [name for name, direction in self._held if direction]

    def lift(self) -> None:
        """Take the train off the track."""
        self._hold(Counter())
        self._signalling.interlocking.gone(self.train.id)

    def _hold(self, zones: Counter[Zone]) -> None:
        for zone in list((zones - self._held).elements()):
            self._enter(zone)
        for zone in list((self._held - zones).elements()):
            self._leave(zone)

    def _enter(self, zone: Zone) -> None:
        (name, direction), signalling, train = zone, self._signalling, self.train.id
        self._held[zone] += 1
        if direction:
            signalling.detection.enter(name, train, direction)
            signalling.interlocking.entered(name, train)
        else:
            signalling.crossings.enter(name, train)

    def _leave(self, zone: Zone) -> None:
        (name, direction), signalling, train = zone, self._signalling, self.train.id
        self._held[zone] -= 1
        if not self._held[zone]:
            del self._held[zone]
        if direction:
            signalling.detection.leave(name, train, direction)
            if train not in signalling.detection.trains[name]:
                signalling.interlocking.left(name, train)
        else:
            signalling.crossings.leave(name, train)

    def advance(self) -> None:
        train = self.train
        while self._marks and self._marks[-1][0] < train.motion.odometer_m:
            _, what, which = self._marks.pop()
            if what == "enter":
                self._enter(which)
            elif what == "leave":
                self._leave(which)
            elif what == "signal":
                self._pass_signal(which)
            elif what == "switch" and not self._signalling.switches.lies(*which):
                self.wreck("derailment", cause="switch")
            elif what == "buffer":
                self.wreck("buffer_collision")
            elif what == "entry":
                train.finished = True
        self.next_m = self._marks[-1][0] if self._marks else float("inf")

    def _pass_signal(self, signal: str) -> None:
        train, signalling = self.train, self._signalling
        if not train.signal.pass_signal(signal):
            self._accident("signal_passed_at_danger", signal=signal)
            if train.atp.state != "off":
                train.apply_emergency("atp")
        elif train.signal.on_sight:
            train.report("passed_on_sight", signal=signal)
        signalling.signals.passed(signal)
        signalling.interlocking.passed(signal, train.id)

    def _accident(self, kind: str, **details: object) -> None:
        train = self.train
        train.report(kind, **details)
        self._signalling.alarms.sound(kind, train.id, train.setup.areas.at(train.front), lasting=False)

    def wreck(self, kind: str, **details: object) -> None:
        train = self.train
        self._accident(kind, **details)
        train.apply_emergency("collision")
        train.wrecked = True
        train.motion.halt()

    def body(self) -> list[Span]:
        """The track that the train stands on."""
        train = self.train
        legs = train.setup.network.walk(
            train.front.turned(), train.vehicle.length_m, self._signalling.switches.lie
        )
        return [Span(leg.road, *sorted((leg.from_m, leg.to_m))) for leg in legs]
