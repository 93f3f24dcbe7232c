"""The simulated operators of a run."""

from collections.abc import Mapping
from typing import NamedTuple

from cab.simulated.driver import SimulatedDriver
from ctc.simulated_dispatcher import LOOK_EVERY_S, SimulatedDispatcher
from databases.commands import Command, TakeSeat
from databases.events import Event
from databases.snapshots import TrainState
from server.world import World


class Order(NamedTuple):
    command: Command
    sender: str
    simulated: bool = False
    barred: str | None = None  # why the server keeps it from the world


class Crew:
    def __init__(self, world: World) -> None:
        setup = world.setup
        self._world = world
        self.drivers = {train: SimulatedDriver(setup, train, setup.driver) for train in setup.train_types}
        self.dispatcher = SimulatedDispatcher(setup)
        self._relieved: set[str] = set()  # trains that people drive
        self._looks_s = 0.0
        self.wake_s = 0.0

    def relieve(self, seat: TakeSeat) -> None:
        self._relieved.add(seat.train or "")
        self.dispatcher.areas -= set(seat.areas)

    def hear(self, event: Event) -> None:
        if event["train"] and event["train"] not in self._relieved:
            self.drivers[event["train"]].hear(event)
            self.wake_s = event["time_s"]

    def act(self, known: Mapping[str, TrainState]) -> list[Order]:
        """`known` holds states that are already worked out for this moment."""
        world, orders = self._world, []
        time_s = world.log.time_s
        wake_s = time_s + 1
        for train, movement in world.movements.items():
            if train not in self._relieved:
                driver = self.drivers[train]
                if time_s >= driver.wake_s:
                    commands = driver.act(known.get(train) or movement.state(), time_s)
                    orders += [Order(command, driver.name, True) for command in commands]
                wake_s = driver.wake_s if driver.wake_s < wake_s else wake_s
        if time_s >= self._looks_s:
            self._looks_s = time_s + LOOK_EVERY_S
            if self.dispatcher.areas and (world.signalling.board.wayside["alarms"] or not time_s):
                orders += [
                    Order(c, self.dispatcher.name, True) for c in self.dispatcher.act(world.snapshot())
                ]
        self.wake_s = wake_s
        return orders
