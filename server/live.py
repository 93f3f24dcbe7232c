"""Runs a session against the wall clock, for clients on the network."""

import threading
import time
from collections.abc import Collection

from databases.commands import Command, Lever, Pause, SetPace, TakeSeat
from server.crew import Order
from server.hub import Hub, Seat
from server.roles import not_allowed
from server.session import Session

SAVE_EVERY_S = 0.5
MOST_CATCH_UP_S = 1.0  # after a longer stall the run carries on from where it was
PUBLISH_EVERY_S = 0.015


class LiveRun:
    def __init__(self, session: Session, hub: Hub, speed: float, wait_for: Collection[str]) -> None:
        """The run starts once a client of each role in `wait_for` is ready."""
        self._session, self._hub, self._speed = session, hub, speed
        self._wait_for = set(wait_for)
        self._driven: set[str] = set()
        self._published_s = 0.0
        self.phase = "waiting"

    def run(self, stop: threading.Event) -> None:
        session = self._session
        tick_s = 1 / session.setup.scenario.tick_hz
        due_s = saved_s = time.perf_counter()
        while not (stop.is_set() or session.world.over):
            self._tick()
            now_s = time.perf_counter()
            if now_s - self._published_s >= PUBLISH_EVERY_S or self._speed <= 1:
                self._publish()
            if now_s - saved_s >= SAVE_EVERY_S:
                session.save()
                saved_s = now_s
            due_s = max(
                due_s + tick_s / (self._speed if self.phase == "running" else 1), now_s - MOST_CATCH_UP_S
            )
            time.sleep(max(due_s - time.perf_counter(), 0))
        self.phase = "ended"
        self._publish()

    def _tick(self) -> None:
        hub, session = self._hub, self._session
        received = hub.receive()
        ready = [seat for seat in hub.seats.values() if seat.ready]
        if self.phase == "waiting" and self._wait_for <= {seat.role for seat in ready}:
            self.phase = "running"
        if self.phase != "waiting":
            self._seat(ready)
        for seat, sequence, command in received:
            hub.answer(seat, sequence, self._order(command, seat.name, self._refusal(seat, command)))
        if self.phase == "running":
            session.step()

    def _refusal(self, seat: Seat, command: Command) -> str | None:
        if refusal := not_allowed(seat, command, self._session.world):
            return refusal
        # An instructor can prepare things, and a dispatcher think ahead, while time stands still.
        if (
            self.phase == "running"
            or seat.role == "instructor"
            or (self.phase, seat.role) == ("paused", "dispatcher")
        ):
            return None
        return f"the run is {self.phase}"

    def _order(self, command: Command, sender: str, barred: str | None = None) -> str | None:
        refusal, _ = self._session.order(Order(command, sender, barred=barred))
        if refusal:
            return refusal
        if isinstance(command, Pause):
            self.phase = "paused" if command.paused else "running"
        elif isinstance(command, SetPace):
            self._speed = command.speed
        return None

    def _seat(self, ready: list[Seat]) -> None:
        """People take over from simulated operators as they join."""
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
        self._hub.publish(self._session.world.snapshot(self.phase), self._session.events_after, self._speed)
        self._published_s = time.perf_counter()
