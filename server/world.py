"""The world: a pure function of setup, seed and commands, stepped a tick at a time."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from cab.desk import operate
from cab.train import Train
from databases import commands
from databases.commands import Command, Refused
from databases.events import Event, EventLog
from databases.setup import Setup
from databases.snapshots import Snapshot
from server.mishaps import fail
from server.movement import Movement
from server.prefetch import prefetched
from server.traffic import Traffic


class Step(NamedTuple):
    refusals: list[str | None]  # one for each command
    events: list[Event]


class World:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        scenario = setup.scenario
        self.log = EventLog(scenario.tick_hz)
        self._traffic = traffic = Traffic(setup, self.log)
        self.signalling = traffic.signalling
        self.movements = traffic.movements
        self.state_changes = traffic.state_changes  # emptied by whoever records them
        self._tick_hz = scenario.tick_hz
        self._last_tick = round(scenario.duration_s * scenario.tick_hz)
        self._timed = sorted((o.at_s, o.crossing) for o in scenario.obstructions if o.at_s is not None)
        self.over = self.aborted = False
        traffic.each_second()
        self._settle()

    @property
    def tick(self) -> int:
        return self.log.tick

    @property
    def time_s(self) -> float:
        return self.log.time_s

    def step(self, commands: Sequence[Command] = ()) -> Step:
        refusals = [self.apply(command) for command in commands]
        self.advance()
        return Step(refusals, self.log.take())

    def apply(self, command: Command) -> str | None:
        """Carry out a command between two ticks. Returns the reason if it is refused."""
        try:
            self._obey(command)
        except Refused as refusal:
            return str(refusal)
        finally:
            self._settle()
        return None

    def advance(self) -> None:
        """One tick. Its events wait in the log."""
        log, signalling = self.log, self.signalling
        log.advance()
        for movement in prefetched(self.movements.values()):
            movement.step()
        if signalling.detection.shared:
            self._traffic.find_collisions()
        if signalling.switches.moving:
            signalling.switches.step()
        while self._timed and self._timed[0][0] <= log.time_s:
            signalling.crossings.obstruct(self._timed.pop(0)[1])
        if not log.tick % self._tick_hz:
            self._settle()
            self._traffic.each_second()
            signalling.each_second()
            self.over = self._traffic.over
        if signalling.board.touched:
            self._settle()
        if log.tick >= self._last_tick:
            self.over = True

    def movement(self, train: str) -> Movement | None:
        finished = self._traffic.finished
        return finished[train][1] if train in finished else self.movements.get(train)

    def snapshot(self, phase: str = "running", only: Collection[str] | None = None) -> Snapshot:
        """With every train, or `only` those."""
        movements = self.movements | {
            name: movement for name, (_, movement) in self._traffic.finished.items()
        }
        trains = {
            name: movement.state() for name, movement in movements.items() if only is None or name in only
        }
        wayside = self.signalling.board.copy()
        return Snapshot(tick=self.tick, time_s=self.time_s, phase=phase, trains=trains, wayside=wayside)

    def _train(self, name: str) -> Train:
        if name not in self.movements:
            raise Refused(f"train {name} is not on the line")
        return self.movements[name].train

    def _obey(self, command: Command) -> None:
        signalling = self.signalling
        match command:
            case commands.CallDispatcher():
                signalling.radio.call_dispatcher(command)
            case commands.Answer():
                raise Refused("that question is not open")
            case commands.DriverCommand():
                operate(self._train(command.train), command)
            case commands.DispatcherCommand():
                signalling.operate(command)
            case commands.InjectFault():
                signalling.faults.inject(command.fault, command.target, command.duration_s)
            case commands.RepairFault():
                signalling.faults.repair(command.fault, command.target)
            case commands.InjectFailure(failure=kind):
                fail(self._train(command.train), kind, command.motor if kind == "motor" else None)
            case commands.InjectObstruction(crossing=crossing):
                if crossing not in self.setup.network.crossings:
                    raise Refused(f"there is no crossing {crossing}")
                signalling.crossings.obstruct(crossing)
            case commands.Contact():
                self._train(command.train).report("contact_lost" if command.lost else "contact_regained")
            case commands.Abort():
                self.log.add("aborted", reason=command.reason)
                self.over = self.aborted = True
            case commands.Note():
                self.log.add("note", text=command.text)

    def _settle(self) -> None:
        signals, switches, restrictions = self.signalling.settle()
        watching = {train for signal in signals for train in self._traffic.watchers.get(signal, ())}
        if switches or restrictions:
            for name, movement in self.movements.items():
                if restrictions or not switches.isdisjoint(movement.passage.switches):
                    movement.train.survey()
                    movement.relay(movement.train.motion.odometer_m)
                    watching.discard(name)
        for name in sorted(watching):
            if name in self.movements:
                self.movements[name].train.replan()
