"""Runs a session against the wall clock, for clients on the network."""

import threading
import time
from collections.abc import Collection, Sequence
from typing import Any, Protocol

from databases import protocol
from databases.commands import Answer, Command, Horn, Lever, Pause, Refused, SetPace, TakeSeat, parse_command
from databases.recording import Timing
from server.clocks import RunClock
from server.crew import Order
from server.hub import Hub, Seat
from server.roles import not_allowed
from server.session import Session

SAVE_EVERY_S = 0.5
MOST_CATCH_UP_S = 1.0  # after a longer stall the run carries on from where it was
PUBLISH_EVERY_S = 0.015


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
        self._driven: set[str] = set()
        self._clock = RunClock(session.setup.scenario.tick_hz)
        self._published_s = 0.0
        self._thaws_s = 0.0  # when the countdown after a prompt runs out
        self.phase = "waiting"

    def run(self, stop: threading.Event) -> None:
        session = self._session
        tick_s = 1 / session.setup.scenario.tick_hz
        due_s = saved_s = time.perf_counter()
        while not stop.is_set():
            self._serve_until(due_s)
            if session.over:
                break
            self._tick(due_s)
            now_s = time.perf_counter()
            if now_s - self._published_s >= PUBLISH_EVERY_S or self._speed <= 1:
                self._publish()
            if now_s - saved_s >= SAVE_EVERY_S:
                session.save()
                saved_s = now_s
            due_s = max(
                due_s + tick_s / (self._speed if self._standing is None else 1), now_s - MOST_CATCH_UP_S
            )
        self.phase = "ended"
        for outlet in self._outlets:
            outlet.tick(session, time.perf_counter())
        self._publish()

    @property
    def _standing(self) -> str | None:
        """Why time stands still, if it does."""
        if self.phase != "running":
            return self.phase
        return "frozen" if self._session.interviewer.open or time.perf_counter() < self._thaws_s else None

    def _serve_until(self, due_s: float) -> None:
        """Requests are dealt with as they come, so that clocks can be compared closely."""
        while True:
            received = self._hub.receive(max(due_s - time.perf_counter(), 0))
            self._seat()
            for seat, request in received:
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
        self._hub.answer(
            seat, request.sequence, self._order(command, seat.name, self._refusal(seat, command))
        )

    def _time(self, seat: Seat, what: str, stamp: protocol.Stamp, details: dict[str, Any]) -> None:
        time_s = self._clock.time_s(stamp.client_s + stamp.offset_s)
        timing = Timing(time_s, seat.name, seat.train, what, **stamp.model_dump(), details=details)
        self._session.tape.add("timing", *timing)
        for outlet in self._outlets:
            outlet.timing(timing)

    def _tick(self, due_s: float) -> None:
        session = self._session
        before = session.world.tick
        if self.phase == "running" and time.perf_counter() >= self._thaws_s:
            session.step()
        self._clock.tick(due_s, session.world.time_s, self._speed if session.world.tick > before else 0)
        for outlet in self._outlets:
            outlet.tick(session, due_s)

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

    def _order(self, command: Command, sender: str, barred: str | None = None) -> str | None:
        prompts = self._session.interviewer.open
        closing = bool(prompts) and prompts[0].stage == "after"
        refusal, _ = self._session.order(Order(command, sender, barred=barred))
        if refusal:
            return refusal
        if isinstance(command, Pause):
            self.phase = "paused" if command.paused else "running"
            self._seat()
        elif isinstance(command, Answer) and not (prompts or closing):
            self._thaws_s = time.perf_counter() + self._session.setup.scenario.interview.countdown_s
        elif isinstance(command, SetPace):
            self._speed = command.speed
        return None

    def _seat(self) -> None:
        """People take over from simulated operators as they join."""
        ready = [seat for seat in self._hub.seats.values() if seat.ready]
        if self.phase == "waiting":
            if not self._wait_for <= {seat.role for seat in ready}:
                return
            self.phase = "running"
        driven = {seat.train: seat.name for seat in ready if seat.role == "driver"}
        for train in sorted(driven.keys() - self._driven):
            self._order(TakeSeat(name=driven[train], train=train), "server")
        for train in sorted(self._driven - set(driven)):  # it must not run on by itself
            self._order(Lever(train=train, position=-1), "server")
        self._driven = set(driven)
        for seat in ready:
            if seat.role == "dispatcher" and not seat.seated:
                seat.seated = True
                self._order(TakeSeat(name=seat.name, areas=tuple(seat.areas)), "server")

    def _publish(self) -> None:
        snapshot = self._session.snapshot(self.phase)
        if self.phase == "running" and (left_s := self._thaws_s - time.perf_counter()) > 0:
            snapshot["phase"], snapshot["countdown_s"] = "paused", left_s
        self._hub.publish(snapshot, self._session.events_after, self._speed)
        self._published_s = time.perf_counter()
