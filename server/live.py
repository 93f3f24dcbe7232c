"""Runs a session against the wall clock, for clients on the network."""

import sys
import threading
import time
from collections.abc import Collection, Sequence
from typing import Any, Protocol

from databases import protocol
from databases.commands import Answer, Command, Horn, Lever, Pause, Refused, SetPace, parse_command
from databases.recording import Timing
from databases.snapshots import Snapshot
from server.broadcast import Broadcast
from server.clocks import RunClock
from server.crew import Order
from server.hub import Hub
from server.recorder import CannotRecord
from server.roles import not_allowed
from server.seat import Seat
from server.seating import Seating
from server.session import Session

SAVE_EVERY_S = 0.5
MOST_CATCH_UP_S = 1.0  # after a longer stall the run carries on from where it was
COUNTDOWN_S = 3.0  # after the server has paused the run by itself


class Outlet(Protocol):
    """Something besides the clients that follows a live run."""

    def tick(self, session: Session, server_s: float) -> None:
        """Called after every tick, and while time stands still; `server_s` is `time.perf_counter()`."""

    def timing(self, timing: Timing) -> None: ...


class LiveRun:
    def __init__(
        self,
        session: Session,
        hub: Hub,
        speed: float,
        wait_for: Collection[str],
        outlets: Sequence[Outlet] = (),
    ) -> None:
        """The run starts once a client of each role in `wait_for` is ready, or an instructor starts it."""
        self._session, self._hub, self._speed, self._outlets = session, hub, speed, outlets
        self._wait_for = set(wait_for)
        self._seating = Seating(hub.seats, session.setup.scenario.link, self._order)
        self._broadcast = Broadcast(session, hub)
        self._clock = RunClock(session.setup.scenario.tick_hz)
        self._thaws_s = 0.0  # when the countdown runs out
        self._unsaved: str | None = None  # why the recording cannot be written
        self.phase = "waiting"

    def run(self, stop: threading.Event) -> None:
        session = self._session
        tick_s = 1 / session.setup.scenario.tick_hz
        session.keep_on_disk()
        due_s = saved_s = time.perf_counter()
        while not stop.is_set():
            self._serve_until(due_s)
            if session.over and self._save():
                break
            self._tick(due_s)
            self._broadcast.publish(self._snapshot, self._speed)
            now_s = time.perf_counter()
            if now_s - saved_s >= SAVE_EVERY_S:
                self._save()
                saved_s = now_s
            due_s += tick_s / (self._speed if self._standing is None else 1)
            due_s = max(due_s, now_s - MOST_CATCH_UP_S)
        self.phase = "ended"
        for outlet in self._outlets:
            outlet.tick(session, time.perf_counter())
        self._broadcast.publish(self._snapshot, self._speed, last=True)

    @property
    def _hold(self) -> str | None:
        """Why the server has paused the run by itself, if it has."""
        missing = self._seating.missing
        return self._unsaved or (f"No contact with {' and '.join(missing)}." if missing else None)

    @property
    def _standing(self) -> str | None:
        """Why time stands still, if it does."""
        if self.phase != "running" or self._hold:
            return "paused" if self.phase == "running" else self.phase
        return "frozen" if self._session.interviewer.open or time.perf_counter() < self._thaws_s else None

    def _save(self) -> bool:
        try:
            self._session.save()
        except CannotRecord as error:
            if not self._unsaved:
                print(f"The run is paused. {error}", file=sys.stderr, flush=True)
            self._unsaved = str(error)
        else:
            self._unsaved = None
        return not self._unsaved

    def _serve_until(self, due_s: float) -> None:
        """Requests are dealt with as they come, so that clocks can be compared closely."""
        while True:
            before_s = time.perf_counter()
            for seat, request in self._hub.receive(max(due_s - before_s, 0)):
                if not seat.seated and seat.ready:
                    self._seat()
                self._take(seat, request)
            if (left_s := due_s - time.perf_counter()) < 0.001:
                time.sleep(max(left_s, 0))
                return

    def _take(self, seat: Seat, request: protocol.Send | protocol.Timing) -> None:
        if isinstance(request, protocol.Timing):
            seat.reports[request.what] += 1
            details = request.model_dump(exclude={"type", "what", "stamp"}, exclude_none=True)
            if seat.role == "driver":
                self._time(seat, request.what, request.stamp, details)
            return
        try:
            command = parse_command(request.command)
        except Refused as malformed:
            self._hub.answer(seat, request.sequence, str(malformed))
            return
        if request.stamp:
            self._time(
                seat, "input", request.stamp, {"command": self._session.commands, "kind": command.kind}
            )
        barred = self._refusal(seat, command) or _staleness(command, request.stamp)
        self._hub.answer(seat, request.sequence, self._order(command, seat, barred))

    def _time(self, seat: Seat, what: str, stamp: protocol.Stamp, details: dict[str, Any]) -> None:
        time_s = self._clock.time_s(stamp.client_s + stamp.offset_s)
        timing = Timing(time_s, seat.name, seat.train, what, **stamp.model_dump(), details=details)
        self._session.tape.add("timing", *timing)
        for outlet in self._outlets:
            outlet.timing(timing)

    def _tick(self, due_s: float) -> None:
        session, now_s = self._session, time.perf_counter()
        if now_s - due_s > 2 * MOST_CATCH_UP_S:  # it is the server that was away, not the clients
            for seat in self._hub.seats.values():
                seat.heard_s = now_s
        self._seat()
        before = session.world.tick
        if self._hold:
            self._thaws_s = now_s + COUNTDOWN_S
        elif self.phase == "running" and now_s >= self._thaws_s and not session.over:
            session.step()
        self._clock.tick(due_s, session.world.time_s, self._speed if session.world.tick > before else 0)
        for outlet in self._outlets:
            outlet.tick(session, due_s)

    def _seat(self) -> None:
        if self.phase == "waiting":
            if not self._wait_for <= {seat.role for seat in self._hub.seats.values() if seat.ready}:
                return
            self.phase = "running"
        self._seating.update()

    def _refusal(self, seat: Seat, command: Command) -> str | None:
        if refusal := not_allowed(seat, command, self._session.world):
            return refusal
        # An instructor can prepare things, and a dispatcher think ahead, while time stands still.
        standing = self._standing
        if standing is None or seat.role == "instructor":
            return None
        letting_go = isinstance(command, Horn) and not command.on
        if standing != "waiting" and (seat.role == "dispatcher" or letting_go or isinstance(command, Answer)):
            return None
        return f"the run is {standing}"

    def _order(self, command: Command, seat: Seat | None = None, barred: str | None = None) -> str | None:
        prompts = self._session.interviewer.open
        closing = bool(prompts) and prompts[0].stage == "after"
        refusal, _ = self._session.order(
            Order(command, seat.name if seat else "server", bool(seat and seat.simulated), barred)
        )
        if refusal:
            return refusal
        if isinstance(command, Pause):
            self.phase = "paused" if command.paused else "running"
            if not command.paused:
                self._seating.go_on_without()
        elif isinstance(command, Answer) and not (prompts or closing):
            self._thaws_s = time.perf_counter() + self._session.setup.scenario.interview.countdown_s
        elif isinstance(command, SetPace):
            self._speed = command.speed
        return None

    def _snapshot(self, trains: Collection[str] | None) -> Snapshot:
        snapshot = self._session.snapshot(self.phase, trains)
        if self.phase in ("running", "paused") and (hold := self._hold):
            snapshot["phase"], snapshot["hold"] = "paused", hold
        elif self.phase == "running" and (left_s := self._thaws_s - time.perf_counter()) > 0:
            snapshot["phase"], snapshot["countdown_s"] = "paused", left_s
        return snapshot


def _staleness(command: Command, stamp: protocol.Stamp | None) -> str | None:
    if stamp is None or not isinstance(command, Lever):
        return None
    age_s = time.perf_counter() - stamp.client_s - stamp.offset_s
    return (
        f"that lever position is {age_s:.1f} s old"
        if age_s - stamp.uncertainty_s > protocol.STALE_S
        else None
    )
