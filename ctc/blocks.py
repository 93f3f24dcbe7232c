"""Automatic block: each signal's aspect from the track beyond it and from the next signal."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ctc.board import Board
from ctc.detection import Detection
from ctc.switches import Switches
from databases.commands import Refused
from databases.road import SIGN
from databases.setup import Setup


class Block(NamedTuple):
    """From a signal to the next, as the switches lie."""

    sections: list[str]
    switches: list[tuple[str, str]]
    next_signal: str | None
    leaves_railway: bool = False


class BlockSignals:
    def __init__(self, setup: Setup, board: Board, detection: Detection, switches: Switches) -> None:
        self._setup, self._board, self._detection, self._switches = setup, board, detection, switches
        self._states = board.wayside["signals"]
        self._clear = len(setup.aspects.aspects) - 1
        self._blocks: dict[str, Block] = {}
        # Signals that a section or signal may affect. Stale entries cost only a needless look.
        self._over: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._before: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self.stale = dict.fromkeys(setup.network.signals)
        for signal in setup.network.signals:
            board.set("signals", signal, aspect=0, held=False)
            self._trace(signal)

    def hold(self, signal: str, held: bool) -> None:
        if signal not in self._states:
            raise Refused(f"there is no signal {signal}")
        self._board.set("signals", signal, held=held)
        self.stale[signal] = None

    def update(self, sections: Iterable[str], switches: Iterable[str]) -> set[str]:
        """Bring aspects up to date after those have changed. Returns the signals that changed."""
        for section in sections:
            self.stale.update(self._over[section])
        for switch in switches:
            for signal in list(self._over[switch]):
                self._trace(signal)
                self.stale[signal] = None
        changed = set()
        while self.stale:
            signal, _ = self.stale.popitem()
            if self._board.set("signals", signal, aspect=self._aspect(signal)):
                changed.add(signal)
                self.stale.update(self._before[signal])
        return changed

    def _aspect(self, signal: str) -> int:
        block = self._blocks[signal]
        if (
            self._states[signal]["held"]
            or any(map(self._detection.occupied, block.sections))
            or not all(self._switches.set_for(*needed) for needed in block.switches)
        ):
            return 0
        if block.next_signal:
            return min(self._states[block.next_signal]["aspect"] + 1, self._clear)
        return self._clear if block.leaves_railway else 1

    def _trace(self, signal: str) -> None:
        block = self._blocks[signal] = self._follow(signal)
        for section in block.sections:
            self._over[section][signal] = None
        if block.next_signal:
            self._before[block.next_signal][signal] = None

    def _follow(self, signal: str) -> Block:
        network = self._setup.network
        road, position, direction = network.signals[signal]
        sections: list[str] = []
        switches: list[tuple[str, str]] = []
        entered: set[tuple[str, int]] = set()
        while True:
            ahead = [
                ((other.at_m - position) * direction, other.id)
                for other in network.roads[road].signals
                if SIGN[other.direction] == direction and (entered or other.id != signal)
            ]
            distance, following = min((found for found in ahead if found[0] >= 0), default=(None, None))
            end = (
                network.end_m(road, direction) if following is None else network.signals[following].position_m
            )
            sections += [name for _, _, name in self._setup.sections.between(road, position, end)]
            link = network.onward((road, direction), self._switches.lie)
            if distance is not None or link is None or (link.road, link.direction) in entered:
                return Block(sections, switches, following, network.is_entry((road, direction)))
            if link.switch and link.lie:
                switches.append((link.switch, link.lie))
            road, direction = link.road, link.direction
            entered.add((road, direction))
            position = network.end_m(road, -direction)
