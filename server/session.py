"""A run: the world, its simulated operators, and the tape of all that happens."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Self

from cab.simulated.driver import SimulatedDriver
from databases.commands import Command, Lever
from databases.setup import Setup
from databases.snapshots import TrainState
from server.recorder import Recorder, Tape
from server.world import Step, World

SAMPLE_S = 0.5
LEVER_SAMPLE_S = 0.1  # while the lever moves
LEVER_MOVING_S = 0.4
SAVE_EVERY_SAMPLES = 2000


class Order(NamedTuple):
    command: Command
    sender: str
    simulated: bool = False


class Session:
    def __init__(self, setup: Setup, out: Path | None = None, crewed: bool = True) -> None:
        """Unless `crewed`, nobody is simulated, and every command comes from the caller."""
        self.setup = setup
        self.world = World(setup)
        self.tape = Tape()
        self.crew = {
            train: SimulatedDriver(setup, train, setup.driver) for train in setup.train_types if crewed
        }
        self.drivers = {
            train: {"name": driver.name, "simulated": True} for train, driver in self.crew.items()
        }
        self._recorder = Recorder(out, setup) if out else None
        tick_hz = setup.scenario.tick_hz
        self._sample_ticks = round(SAMPLE_S * tick_hz)
        self._lever_ticks = round(LEVER_SAMPLE_S * tick_hz)
        self._levers_moving: dict[str, float] = {}  # until when
        self._states: dict[str, TrainState] = {}  # those sampled in this tick
        self._wake_s = 0.0
        self._note(Step([], []))

    def seat(self, train: str, name: str) -> None:
        """A person takes over from the train's simulated driver."""
        self.crew.pop(train, None)
        self.drivers[train] = {"name": name, "simulated": False}

    def step(self, orders: Sequence[Order] = ()) -> Step:
        """One tick. The first refusals in the result answer `orders`."""
        world = self.world
        tick, time_s = world.log.tick, world.log.time_s
        if time_s >= self._wake_s:
            orders = [*orders, *self._ask_crew(time_s)]
        step = world.step([order.command for order in orders] if orders else ())
        for (command, sender, simulated), refusal in zip(orders, step.refusals, strict=True):
            self.tape.add("commands", tick, time_s, sender, simulated, command.model_dump(), refusal)
            if isinstance(command, Lever) and not refusal:
                self._levers_moving[command.train] = time_s + LEVER_MOVING_S
        self._note(step)
        return step

    def run(self, stop: threading.Event | None = None) -> None:
        """To the end, as fast as possible."""
        samples = self.tape.rows["samples"]
        while not self.world.over:
            self.step()
            if len(samples) >= SAVE_EVERY_SAMPLES:
                self.save()
                if stop and stop.is_set():
                    return

    def _ask_crew(self, time_s: float) -> list[Order]:
        orders = []
        self._wake_s = time_s + 1
        for train, movement in self.world.movements.items():
            if driver := self.crew.get(train):
                if time_s >= driver.wake_s:
                    commands = driver.act(self._states.get(train) or movement.state(), time_s)
                    orders += [Order(command, driver.name, True) for command in commands]
                self._wake_s = min(self._wake_s, driver.wake_s)
        return orders

    def _note(self, step: Step) -> None:
        world, tape = self.world, self.tape
        tick, time_s = world.log.tick, world.log.time_s
        self._states = {}
        for event in step.events:
            tape.add("events", *event.values())
            if train := event["train"]:
                self._sample(train)
                if train in self.crew:
                    self._wake_s = self.crew[train].wake_s = time_s
        if world.state_changes:
            self._note_states()
        for change in world.signalling.board.take_changes():
            tape.add("wayside", tick, time_s, *change)
        if not tick % self._sample_ticks:
            for train in world.movements:
                self._sample(train)
        elif self._levers_moving and not tick % self._lever_ticks:
            self._levers_moving = {train: t for train, t in self._levers_moving.items() if t >= time_s}
            for train in self._levers_moving:
                self._sample(train)

    def _note_states(self) -> None:
        world = self.world
        for train, state in world.state_changes:
            self.tape.add("states", world.tick, world.time_s, train, state)
            self._sample(train)
        world.state_changes.clear()

    def _sample(self, train: str) -> None:
        world = self.world
        if train not in self._states and (movement := world.movement(train)):
            self._states[train] = state = movement.state()
            self.tape.sample(world.log.tick, world.log.time_s, state)

    def save(self, complete: bool = False) -> None:
        if self._recorder:
            self._recorder.write(self.tape, ticks=self.world.tick, drivers=self.drivers, complete=complete)
        else:
            self.tape.clear()

    def finish(self) -> None:
        """Put the last rows on the tape."""
        for train, movement in self.world.movements.items():
            movement.end_observation()
            self._sample(train)
        self._note_states()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        complete = failure is None
        if complete:
            self.finish()
        try:
            self.save(complete)
        finally:
            if self._recorder:
                self._recorder.close()
