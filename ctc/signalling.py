"""All the wayside equipment of one railway, and the dispatcher's commands to it."""

from collections.abc import Collection
from typing import NamedTuple

from ctc.alarms import Alarms
from ctc.blocks import BlockSignals
from ctc.board import Board
from ctc.crossings import Crossings
from ctc.detection import Detection
from ctc.directions import Directions
from ctc.faults import Faults
from ctc.interlocking import Interlocking
from ctc.positions import Trains, approaching
from ctc.radio import Radio
from ctc.route_setting.setter import RouteSetter
from ctc.switches import Switches
from databases import commands
from databases.commands import Refused
from databases.events import EventLog
from databases.setup import Setup


class Changes(NamedTuple):
    """What trains have to be told."""

    signals: set[str]
    switches: set[str]
    restrictions: bool


class Signalling:
    def __init__(self, setup: Setup, trains: Trains, log: EventLog) -> None:
        self._setup, self.trains, self._log = setup, trains, log
        self.board = board = Board()
        self.alarms = Alarms(board, log)
        self.directions = Directions(setup.stretches, board)
        self.detection = Detection(setup.sections, board, self.directions)
        self.switches = Switches(setup.network, board, self.detection, trains, log)
        self.interlocking = Interlocking(setup, board, self.switches, self.directions, trains, log)
        self.signals = BlockSignals(setup, board, self.interlocking)
        self.crossings = Crossings(setup, board, self.alarms, log)
        self.radio = Radio(setup, board, self.signals, self.alarms, trains, log)
        self.route_setter = RouteSetter(setup, board, self.interlocking, self.switches.lie, trains, log)
        self.faults = Faults(setup, self, log)
        self._restrictions = 0
        self.settle()

    def names(self, what: str) -> Collection[str]:
        """Of every section, signal, switch or crossing, or every train that is on the line."""
        return self.trains if what == "train" else self._setup.names(what)

    def area_of(self, what: str, name: str) -> str:
        areas = self._setup.areas
        finders = {"train": self.radio.area_of, "signal": areas.of_signal, "crossing": areas.of_crossing}
        return finders.get(what, areas.of_section)(name)

    def operate(self, command: commands.DispatcherCommand) -> None:
        for what in ("signal", "switch", "section", "area", "road"):
            if hasattr(command, what) and getattr(command, what) not in self.names(what):
                raise Refused(f"there is no {what} {getattr(command, what)}")
        match command:
            case commands.ThrowSwitch():
                self.switches.throw(command.switch, command.lie)
            case commands.LockSwitch():
                self.switches.lock(command.switch, command.locked)
            case commands.HoldSignal():
                self.signals.hold(command.signal, command.held)
            case commands.SetRoute():
                route = self.interlocking.find(command.signal, command.exit)
                self.interlocking.set_route(route, command.calling_on, command.fleeted)
            case commands.CancelRoute():
                self._cancel(command.signal)
            case commands.BlockSection():
                self._block(command.section, command.blocked)
            case commands.ResetAxleCounter():
                self.faults.reset_axle_counter(command.section)
            case commands.Restrict():
                self._restrict(command)
            case commands.LiftRestriction():
                self._lift(command.restriction)
            case commands.AutomaticArea():
                self.board.set("areas", command.area, automatic=command.on)
            case commands.AutomaticTrain():
                self._work_automatically(command.train, command.on)
            case commands.LimitAuthority():
                self.radio.limit(command.train, command.speed_kmh)
            case commands.AcknowledgeAlarm():
                self.alarms.acknowledge(command.alarm)
            case commands.CallDriver():
                self.radio.call_driver(command)

    def each_second(self) -> None:
        self.faults.step()
        self.interlocking.step()
        self.route_setter.step()

    def settle(self) -> Changes:
        """Bring the aspects up to date with all that has changed."""
        board, restrictions = self.board, False
        signals: set[str] = set()
        while board.touched:
            touched, board.touched = board.touched, {}
            signals.update(name for kind, name in touched if kind == "signals")
            restrictions = restrictions or any(kind == "restrictions" for kind, _ in touched)
            self.signals.update(touched)
        thrown, self.switches.thrown = self.switches.thrown, []
        return Changes(signals, set(thrown), restrictions)

    def hindrance_to_taking(self, section: str) -> str | None:
        """Why a work crew, or a train from the depot, cannot be put in that section now."""
        state = self.board.wayside["sections"][section]
        if self.detection.trains[section]:
            return f"train {self.detection.trains[section][0]} is in section {section}"
        if state["route"] or state["overlap"]:
            return f"section {section} is locked by route {state['route'] or state['overlap']}"
        spans = self._setup.sections.spans[section]
        moving = {name: train for name, train in self.trains.items() if train.speed_mps}
        for signal in self.signals.depending_on.get(("sections", section), ()):
            # Whatever it shows: it may have gone to stop too late for the train.
            if signal not in self._setup.routes.controlled:
                for train in approaching(moving, signal):
                    return f"train {train.service.id} is too near to stop at {signal}"
        for name, train in self.trains.items():
            course, here = train.course, train.odometer_m
            for road, from_m, to_m in spans:
                for at_m, _ in course.passes(road, (from_m + to_m) / 2):
                    if here <= at_m and not any(here <= signal_m <= at_m for signal_m, _ in course.signals):
                        return f"train {name} has no signal between it and section {section}"
        return None

    def _cancel(self, signal: str) -> None:
        self.interlocking.cancel(signal)
        area = self._setup.areas.of_signal(signal)
        if self.board.set("areas", area, automatic=False):  # or it would set the route again at once
            self._log.add("automatic_off", area=area)

    def _block(self, section: str, blocked: bool) -> None:
        if blocked and (hindrance := self.hindrance_to_taking(section)):
            raise Refused(hindrance)
        self.board.set("sections", section, blocked=blocked)

    def _restrict(self, command: commands.Restrict) -> None:
        length_m = self._setup.network.lengths[command.road]
        if not command.from_m < min(command.to_m, length_m):
            raise Refused(f"a restriction needs from_m < to_m, within the {length_m:.0f} m of {command.road}")
        self._restrictions += 1
        values = command.model_dump(exclude={"kind"}) | {"to_m": min(command.to_m, length_m)}
        self.board.set("restrictions", f"TSR{self._restrictions}", **values)

    def _lift(self, restriction: str) -> None:
        if restriction not in self.board.wayside["restrictions"]:
            raise Refused(f"there is no restriction {restriction}")
        if not restriction.removeprefix("TSR").isdigit():
            raise Refused(f"restriction {restriction} stays until the crossing is repaired")
        self.board.remove("restrictions", restriction)

    def _work_automatically(self, train: str, on: bool | None) -> None:
        if train not in self._setup.train_types:
            raise Refused(f"there is no train {train}")
        if on is None:
            self.board.remove("workings", train)
        else:
            self.board.set("workings", train, automatic=on)
