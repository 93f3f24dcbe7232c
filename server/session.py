"""A run: the world, its simulated operators, and the tape of all that happens."""

import threading
from collections import deque
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, Self

from databases.commands import Abort, Answer, Lever, TakeSeat
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState, risk_basis
from server.crew import Crew, Order
from server.interview import Interviewer
from server.plugged import PluggedDriver
from server.recorder import Recorder, Tape
from server.world import Step, World

SAMPLE_S = 0.5
LEVER_SAMPLE_S = 0.1  # while the lever moves
LEVER_MOVING_S = 0.4
SAVE_EVERY_SAMPLES = 2000
RECENT_EVENTS = 2000  # older ones are read back from the recording


class Session:
    def __init__(self, setup: Setup, out: Path | None = None, labels: dict[str, Any] | None = None) -> None:
        """`labels` say whose run it is, and under which condition, for the analysis."""
        self.setup = setup
        self.world = World(setup)
        self._board = self.world.signalling.board
        self.crew = Crew(self.world)
        self.interviewer = Interviewer(self.world)
        self.tape = Tape()
        self.commands = 0  # so far
        self.meta: dict[str, Any] = {
            "drivers": {train: {"name": setup.driver.name, "simulated": True} for train in setup.train_types},
            "dispatchers": {},  # people, each with their areas
            "labels": labels or {},
        }
        self._recorder = Recorder(out, setup) if out else None
        tick_hz = setup.scenario.tick_hz
        self._sample_ticks = round(SAMPLE_S * tick_hz)
        self._lever_ticks = round(LEVER_SAMPLE_S * tick_hz)
        self._levers_moving: dict[str, float] = {}  # until when
        self._states: dict[str, TrainState] = {}  # sampled in this tick, and still true
        self._to_sample: dict[str, None] = {}
        self._recent: deque[Event] = deque(maxlen=RECENT_EVENTS if out else None)
        self._note()

    @property
    def over(self) -> bool:
        """The world has ended, and the closing questions have been answered."""
        return self.world.over and not self.interviewer.open

    def snapshot(self, phase: str = "running", only: Collection[str] | None = None) -> Snapshot:
        """The world's, with the open prompt."""
        snapshot = self.world.snapshot(phase, only)
        if self.interviewer.open and phase in ("running", "paused"):
            snapshot["phase"], snapshot["prompt"] = "paused", self.interviewer.prompt()
        if basis := self.setup.scenario.cab.show_risk and risk_basis(self.setup.risk_model):
            snapshot["risk_basis"] = basis
        return snapshot

    def events_after(self, number: int, most: int) -> list[Event]:
        recent = self._recent
        if not recent or number >= recent[-1]["number"]:
            return []
        if number + 1 < recent[0]["number"] and self._recorder:
            return self._recorder.events_after(number, most)
        count = recent[-1]["number"] - number
        return [recent[index] for index in range(-count, min(most - count, 0))]

    def order(self, order: Order) -> tuple[str | None, list[Event]]:
        """Carry out one command now. Returns its refusal, if any, and what it caused."""
        world, command = self.world, order.command
        if isinstance(command, Answer):
            refusal = order.barred or self.interviewer.answer(command, order.simulated)
        else:
            refusal = order.barred or world.apply(command)
        self._states = {}
        row = order.sender, order.simulated, command.model_dump(), refusal, bool(order.barred)
        self.tape.add("commands", world.tick, world.time_s, *row)
        self.commands += 1
        if refusal:
            self.crew.refused(order, refusal)
            return refusal, []
        if isinstance(command, Lever):
            self._levers_moving[command.train] = world.time_s + LEVER_MOVING_S
        elif isinstance(command, Abort):
            self.interviewer.abandon()
        elif isinstance(command, TakeSeat):
            self.crew.relieve(command)
            if command.train:
                self.meta["drivers"][command.train] = {"name": command.name, "simulated": command.simulated}
            else:
                self.meta["dispatchers"][command.name] = list(command.areas)
        return None, self._note_events()

    def plug_in(self, train: str, driver: PluggedDriver) -> None:
        self.crew.drivers[train] = driver
        self.meta["drivers"][train]["name"] = driver.name

    def ask_crew(self) -> list[Order]:
        return self.crew.act(self._states) if self.world.log.time_s >= self.crew.wake_s else []

    def advance(self) -> list[Event]:
        world = self.world
        world.advance()
        if self.interviewer.watching:
            self.interviewer.watch()
        log = world.log
        busy = log.pending or world.state_changes or self._to_sample or self._levers_moving or self._states
        return self._note() if busy or not log.tick % self._sample_ticks or self._board.unrecorded else []

    def step(self, orders: Sequence[Order] = ()) -> Step:
        """Those orders, then the simulated operators', then one tick. The refusals answer `orders`.

        There is no tick while a prompt waits for a person.
        """
        closing = self.world.over and bool(self.interviewer.open)
        outcomes = [self.order(order) for order in orders]
        events = [event for _, caused in outcomes for event in caused] + self._let_crew_answer()
        if not (closing or self.interviewer.open):
            events += [event for order in self.ask_crew() for event in self.order(order)[1]]
            events += self.advance() + self._let_crew_answer()
        return Step([refusal for refusal, _ in outcomes], events)

    def _let_crew_answer(self) -> list[Event]:
        events = []
        while self.interviewer.open and (order := self.crew.answer(self.interviewer)):
            refusal, caused = self.order(order)
            assert refusal is None, refusal
            events += caused
        return events

    def run(self, stop: threading.Event | None = None) -> None:
        """To the end, as fast as possible."""
        world, samples = self.world, self.tape.rows["samples"]
        prompts = self.interviewer.open
        self._let_crew_answer()
        while not world.over:
            if world.log.time_s >= self.crew.wake_s:
                for order in self.ask_crew():
                    self.order(order)
            self.advance()
            if prompts:
                self._let_crew_answer()
            if len(samples) >= SAVE_EVERY_SAMPLES:
                self.save()
                if stop and stop.is_set():
                    return

    def _note_events(self) -> list[Event]:
        events = self.world.log.take()
        self._recent += events
        for event in events:
            self.tape.add("events", *event.values())
            self.crew.hear(event)
            if event["train"]:
                self._to_sample[event["train"]] = None
        return events

    def _note(self) -> list[Event]:
        world, log = self.world, self.world.log
        events = self._note_events() if log.pending else []
        if self._states:
            self._states = {}
        for change in self._board.take_changes():
            self.tape.add("wayside", log.tick, log.time_s, *change)
        if not log.tick % self._sample_ticks:
            self._to_sample.update(dict.fromkeys(world.movements))
        elif self._levers_moving and not log.tick % self._lever_ticks:
            self._levers_moving = {train: t for train, t in self._levers_moving.items() if t >= log.time_s}
            self._to_sample.update(dict.fromkeys(self._levers_moving))
        if self._to_sample or world.state_changes:
            self._sample()
        return events

    def _sample(self) -> None:
        world, tape = self.world, self.tape
        tick, time_s = world.log.tick, world.log.time_s
        for train, safety_state in world.state_changes:
            tape.add("states", tick, time_s, train, safety_state)
            self._to_sample[train] = None
        world.state_changes.clear()
        for train in self._to_sample:
            if train not in self._states and (movement := world.movement(train)):
                self._states[train] = state = movement.state()
                tape.sample(tick, time_s, state)
        self._to_sample.clear()

    def save(self, complete: bool = False) -> None:
        if self._recorder:
            self._recorder.write(self.tape, ticks=self.world.tick, complete=complete, **self.meta)
        else:
            self.tape.clear()

    def keep_on_disk(self) -> None:
        if self._recorder:
            self._recorder.keep_on_disk()

    def finish(self) -> None:
        """Put the last rows on the tape."""
        for train, movement in self.world.movements.items():
            movement.end_observation()
            self._to_sample[train] = None
        self._sample()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        complete = failure is None
        if complete:
            self.finish()
            self.meta["ending"] = "aborted" if self.world.aborted else "finished" if self.over else "stopped"
        try:
            self.save(complete)
        finally:
            if self._recorder:
                self._recorder.close()
