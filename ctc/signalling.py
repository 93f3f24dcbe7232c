"""All the wayside equipment of one railway, and the dispatcher's commands to it."""

from ctc.blocks import BlockSignals
from ctc.board import Board
from ctc.crossings import Crossings
from ctc.detection import Detection
from ctc.switches import Switches
from databases import commands
from databases.events import EventLog
from databases.setup import Setup

_NOTHING: tuple[frozenset[str], frozenset[str]] = frozenset(), frozenset()


class Signalling:
    def __init__(self, setup: Setup, log: EventLog) -> None:
        self.board = Board()
        self.detection = Detection(setup.sections, self.board)
        self.switches = Switches(setup.network, self.board, self.detection, log)
        self.signals = BlockSignals(setup, self.board, self.detection, self.switches)
        self.crossings = Crossings(setup.network, self.board, log)
        self.step()

    def operate(self, command: commands.DispatcherCommand) -> None:
        match command:
            case commands.ThrowSwitch():
                self.switches.throw(command.switch, command.lie)
            case commands.HoldSignal():
                self.signals.hold(command.signal, command.held)

    def step(self) -> tuple[frozenset[str], frozenset[str]]:
        """The signals and the switches that have changed."""
        if self.switches.moving:
            self.switches.step()
        sections, switches = self.detection.changed, self.switches.changed
        if not (sections or switches or self.signals.stale):
            return _NOTHING
        self.detection.changed, self.switches.changed = [], []
        return frozenset(self.signals.update(sections, switches)), frozenset(switches)
