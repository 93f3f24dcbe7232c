"""Runs a session against the wall clock, for clients on the network."""

import threading
import time
from collections.abc import Collection

from databases.commands import Lever
from databases.events import Event
from server.hub import Hub
from server.session import Order, Session

SAVE_EVERY_S = 0.5
MOST_CATCH_UP_S = 1.0  # after a longer stall the run carries on from where it was
PUBLISH_EVERY_S = 0.015


class LiveRun:
    def __init__(self, session: Session, hub: Hub, speed: float, wait_for: Collection[str]) -> None:
        """The run starts once a client of each role in `wait_for` is ready."""
        self._session, self._hub, self._speed = session, hub, speed
        self._wait_for = set(wait_for)
        self._driven: set[str] = set()
        self._events: list[Event] = []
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
        hub = self._hub
        received = hub.receive()
        ready = [seat for seat in hub.seats.values() if seat.ready]
        if self.phase == "waiting" and self._wait_for <= {seat.role for seat in ready}:
            self.phase = "running"
        if self.phase != "running":
            for each in received:
                hub.answer(each.seat, each.sequence, f"the run is {self.phase}")
            return
        driven = {seat.train: seat.name for seat in ready if seat.role == "driver"}
        for train in driven.keys() - self._driven:
            self._session.seat(train, driven[train])
        orders = [Order(each.command, each.seat.name) for each in received]
        # A train whose driver has left must not run on by itself.
        orders += [
            Order(Lever(train=train, position=-1), "server") for train in sorted(self._driven - set(driven))
        ]
        self._driven = set(driven)
        step = self._session.step(orders)
        for each, refusal in zip(received, step.refusals, strict=False):
            hub.answer(each.seat, each.sequence, refusal)
        self._events += step.events

    def _publish(self) -> None:
        self._hub.publish(self._session.world.snapshot(self.phase), self._events, self._speed)
        self._events = []
        self._published_s = time.perf_counter()
