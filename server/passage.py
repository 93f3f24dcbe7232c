"""One train's passage over the wayside equipment."""

from collections import Counter

from cab.train import Train
from ctc.signalling import Signalling
from databases.sections import Span

CROSSING_CLEAR_M = 10.0


class Passage:
    """Keeps the odometer readings at which something happens, so that most ticks cost one comparison."""

    def __init__(self, train: Train, signalling: Signalling) -> None:
        self.train = train
        self._signalling = signalling
        self._held: Counter[tuple[str, str]] = Counter()  # the sections and crossings that it is in
        self.lay(train.motion.odometer_m)

    def lay(self, here: float) -> None:
        train = self.train
        self.course = course = train.course
        length = train.vehicle.length_m
        zones = [
            ("section", name, start + near, start + far + length)
            for start, leg in zip(course.leg_starts_m, course.legs, strict=True)
            for near, far, name in train.setup.sections.between(leg.road, leg.from_m, leg.to_m)
        ]
        strike_in = self._signalling.crossings.strike_in_m
        zones += [
            ("crossing", x, at - strike_in[x], at + length + CROSSING_CLEAR_M) for at, x in course.crossings
        ]
        marks = [(at, "signal", signal, "") for at, signal in course.signals]
        marks += [(at, "switch", switch, lie) for at, switch, lie in course.switches]
        for kind, name, enter_m, leave_m in zones:
            marks += [(enter_m, "track_enter", kind, name), (leave_m, "track_leave", kind, name)]
        if course.ending != "open":
            marks.append((course.end_m + (length if course.ending == "entry" else 0), course.ending, "", ""))
        # At one spot a signal sorts first, so it is read before the train puts it to stop.
        self._marks = sorted((mark for mark in marks if mark[0] >= here), reverse=True)
        self.next_m = self._marks[-1][0] if self._marks else float("inf")
        self.switches = {switch for _, switch, _ in course.switches}
        self._hold(
            Counter((kind, name) for kind, name, enter_m, leave_m in zones if enter_m < here <= leave_m)
        )

    def lift(self) -> None:
        """Take the train off the track."""
        self._hold(Counter())

    def _hold(self, zones: Counter[tuple[str, str]]) -> None:
        for kind, name in list((zones - self._held).elements()):
            self._enter(kind, name)
        for kind, name in list((self._held - zones).elements()):
            self._leave(kind, name)

    def _enter(self, kind: str, name: str) -> None:
        self._held[kind, name] += 1
        (self._signalling.detection if kind == "section" else self._signalling.crossings).enter(
            name, self.train.id
        )

    def _leave(self, kind: str, name: str) -> None:
        self._held -= Counter([(kind, name)])
        (self._signalling.detection if kind == "section" else self._signalling.crossings).leave(
            name, self.train.id
        )

    def advance(self) -> None:
        train = self.train
        while self._marks and self._marks[-1][0] < train.motion.odometer_m:
            _, what, name, detail = self._marks.pop()
            if what == "track_enter":
                self._enter(name, detail)
            elif what == "track_leave":
                self._leave(name, detail)
            elif what == "signal":
                self._pass_signal(name)
            elif what == "switch" and not self._signalling.switches.set_for(name, detail):
                self.wreck("derailment", cause="switch")
            elif what == "buffer":
                self.wreck("buffer_collision")
            elif what == "entry":
                train.finished = True
        self.next_m = self._marks[-1][0] if self._marks else float("inf")

    def _pass_signal(self, signal: str) -> None:
        train = self.train
        train.signal.pass_signal(signal)
        if train.signal.aspect == 0:
            train.report("signal_passed_at_danger", signal=signal)
            if train.atp.state != "off":
                train.apply_emergency("atp")

    def wreck(self, kind: str, **details: object) -> None:
        train = self.train
        train.report(kind, **details)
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
