"""The simulated operators of a run."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from cab.simulated import answers
from cab.simulated.driver import SimulatedDriver
from ctc.simulated_dispatcher import LOOK_EVERY_S, SimulatedDispatcher
from databases.commands import Answer, Command, DriverCommand, TakeSeat
from databases.events import Event
from databases.snapshots import TrainState
from databases.streams import stream
from server.interview import EVENTS, Interviewer
from server.plugged import PluggedDriver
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
        self.drivers: dict[str, SimulatedDriver | PluggedDriver] = {
            train: SimulatedDriver(setup, train, setup.driver) for train in setup.train_types
        }
        self.dispatcher = SimulatedDispatcher(setup)
        self._relieved: set[str] = set()  # trains that people drive
        self._seen: dict[str, TrainState] = {}  # as each driver last looked
        self._upsets: Counter[str] = Counter()
        self._looks_s = 0.0
        self.wake_s = 0.0

    def relieve(self, seat: TakeSeat) -> None:
        self._relieved.add(seat.train or "")
        self.dispatcher.areas -= set(seat.areas)

    def hear(self, event: Event) -> None:
        if event["train"] and event["train"] not in self._relieved and event["kind"] not in EVENTS:
            self._upsets[event["train"]] += event["kind"] in answers.UPSETS
            self.drivers[event["train"]].hear(event)
            self.wake_s = event["time_s"]

    def refused(self, order: Order, reason: str) -> None:
        driver = self.drivers.get(getattr(order.command, "train", ""))
        if order.simulated and isinstance(driver, PluggedDriver) and isinstance(order.command, DriverCommand):
            driver.refused(order.command, reason)

    def answer(self, interviewer: Interviewer) -> Order | None:
        """To the open prompt, unless that is for a person."""
        train, setup = interviewer.train, self._world.setup
        if not interviewer.open or train in self._relieved:
            return None
        value = None
        if question := interviewer.open[0].question:
            recalled = interviewer.truth(question, self._seen.get(train))
            random = stream(setup.scenario.seed, "answer", interviewer.serial)
            value = answers.answer(question, recalled, setup.driver, self._upsets[train], random)
        return Order(Answer(train=train, prompt=interviewer.serial, value=value), setup.driver.name, True)

    def act(self, known: Mapping[str, TrainState]) -> list[Order]:
        """`known` holds states that are already worked out for this moment."""
        world, orders = self._world, []
        time_s = world.log.time_s
        wake_s = time_s + 1
        for train, movement in world.movements.items():
            if train not in self._relieved:
                driver = self.drivers[train]
                if time_s >= driver.wake_s:
                    self._seen[train] = state = known.get(train) or movement.state()
                    commands = driver.act(state, time_s)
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
