"""The world: a pure function of setup, seed and commands, stepped a tick at a time."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from cab.desk import operate
from cab.train import Train
from ctc.signalling import Signalling
from databases.commands import Command, DriverCommand, Refused
from databases.events import Event, EventLog
from databases.network import Place, parse_end
from databases.road import SIGN
from databases.setup import Setup
from databases.snapshots import Snapshot
from databases.timetable import Service
from server.collisions import touching
from server.movement import Movement, StateChange

LINGER_S = 30.0  # a finished train stays in snapshots this long


class Step(NamedTuple):
    refusals: list[str | None]  # one for each command
    events: list[Event]


class World:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        scenario = setup.scenario
        self.log = EventLog(scenario.tick_hz)
        self.signalling = Signalling(setup, self.log)
        self.movements: dict[str, Movement] = {}
        self.finished: dict[str, tuple[float, Movement]] = {}
        self.state_changes: list[StateChange] = []  # emptied by whoever records them
        self._last_tick = round(scenario.duration_s * scenario.tick_hz)
        self._waiting = sorted(setup.timetable.services, key=self._enters_s)
        self._timed = sorted((o.at_s, o.crossing) for o in scenario.obstructions if o.at_s is not None)
        self._scripted: dict[str, list[float]] = {}
        for obstruction in scenario.obstructions:
            if obstruction.within_m:
                self._scripted.setdefault(obstruction.crossing, []).append(obstruction.within_m)
        self.over = False
        self._each_second()
        self._signal()

    @property
    def tick(self) -> int:
        return self.log.tick

    @property
    def time_s(self) -> float:
        return self.log.time_s

    def step(self, commands: Sequence[Command] = ()) -> Step:
        log = self.log
        refusals = [self._apply(command) for command in commands] if commands else []
        if commands:
            self._signal()
        log.advance()
        for movement in self.movements.values():
            movement.step()
        if self.signalling.detection.shared:
            self._find_collisions()
        while self._timed and self._timed[0][0] <= log.time_s:
            self.signalling.crossings.obstruct(self._timed.pop(0)[1])
        if not log.tick % self.setup.scenario.tick_hz:
            self._each_second()
        self._signal()
        if log.tick >= self._last_tick:
            self.over = True
        return Step(refusals, log.take())

    def movement(self, train: str) -> Movement | None:
        return self.finished[train][1] if train in self.finished else self.movements.get(train)

    def snapshot(self, phase: str = "running") -> Snapshot:
        trains = {name: movement.state() for name, movement in self.movements.items()}
        trains |= {name: movement.state() for name, (_, movement) in self.finished.items()}
        wayside = self.signalling.board.copy()
        return Snapshot(tick=self.tick, time_s=self.time_s, phase=phase, trains=trains, wayside=wayside)

    def _apply(self, command: Command) -> str | None:
        try:
            if not isinstance(command, DriverCommand):
                self.signalling.operate(command)
            elif command.train in self.movements:
                operate(self.movements[command.train].train, command)
            else:
                raise Refused(f"train {command.train} is not on the line")
        except Refused as refusal:
            return str(refusal)
        return None

    def _signal(self) -> None:
        signals, switches = self.signalling.step()
        if not (signals or switches):
            return
        for movement in self.movements.values():
            train = movement.train
            if switches and not switches.isdisjoint(movement.passage.switches):
                train.survey()
                movement.relay(train.motion.odometer_m)
            elif not signals.isdisjoint(train.signal.watched):
                train.replan()

    def _find_collisions(self) -> None:
        detection = self.signalling.detection
        for section in detection.shared:
            for names in combinations(dict.fromkeys(detection.trains[section]), 2):
                one, other = (self.movements[name].passage for name in names)
                if not (one.train.motion.speed_mps or other.train.motion.speed_mps):
                    continue
                if touching(self.setup.network, section, one.body(), other.body()):
                    one.wreck("train_collision", other=other.train.id)
                    other.wreck("train_collision", other=one.train.id)

    def _each_second(self) -> None:
        now_s = self.time_s
        for name in [name for name, movement in self.movements.items() if movement.train.finished]:
            movement = self.movements.pop(name)
            movement.passage.lift()
            movement.train.report("train_finished")
            self.finished[name] = now_s, movement
        if self.finished:
            self.finished = {name: done for name, done in self.finished.items() if now_s - done[0] < LINGER_S}
        for service in list(self._waiting):
            if self._enters_s(service) > now_s:
                break
            self._enter(service)
        trains = (movement.train for movement in self.movements.values())
        if not self._waiting and all(train.wrecked and not train.motion.speed_mps for train in trains):
            self.over = True

    def _enters_s(self, service: Service) -> float:
        return 0.0 if service.enter is None else service.enter - self.setup.scenario.start_time

    def _enter(self, service: Service) -> None:
        """Put the train on the line, if there is room for it."""
        setup, signalling = self.setup, self.signalling
        front = self._start_of(service)
        lie, length_m = signalling.switches.lie, setup.train_types[service.id].length_m
        for leg in setup.network.walk(setup.network.advance(front, 1, lie).turned(), length_m + 1, lie):
            for _, _, section in setup.sections.between(leg.road, leg.from_m, leg.to_m):
                if signalling.detection.occupied(section):
                    return
        self._waiting.remove(service)
        train = Train(setup, service, front, lie, signalling.board.wayside["signals"], self.log)
        train.report("train_entered")
        self.movements[service.id] = Movement(train, signalling, self._scripted, self.state_changes)

    def _start_of(self, service: Service) -> Place:
        network = self.setup.network
        if service.entry:
            road, leaving = parse_end(network.entries[service.entry].ends[0])
            return Place(road, network.end_m(road, leaving), -leaving)
        call, direction = service.calls[0], SIGN[service.direction]
        platforms = network.stations[call.station].platforms
        platform = next((platform for platform in platforms if platform.id == call.platform), platforms[0])
        return Place(platform.road, platform.stop_mark_m(direction), direction)
