"""Switch machines. A switch takes time to move, and is undetected meanwhile."""

from ctc.board import Board
from ctc.detection import Detection
from databases.commands import Refused
from databases.events import EventLog
from databases.network import Network

THROW_S = 6.0


class Switches:
    def __init__(self, network: Network, board: Board, detection: Detection, log: EventLog) -> None:
        self._board, self._detection, self._log = board, detection, log
        self.lie = dict.fromkeys(network.switches, "normal")
        self.moving: dict[str, float] = {}  # until when
        self.changed: list[str] = []
        for switch in network.switches:
            board.set("switches", switch, lie="normal", detected=True)

    def set_for(self, switch: str, lie: str) -> bool:
        return self.lie[switch] == lie and self._board.wayside["switches"][switch]["detected"]

    def throw(self, switch: str, lie: str) -> None:
        if switch not in self.lie:
            raise Refused(f"there is no switch {switch}")
        if self.lie[switch] == lie:
            return
        if self._detection.occupied(switch):
            raise Refused(f"switch {switch} is occupied")
        self.lie[switch] = lie
        self.moving[switch] = self._log.time_s + THROW_S
        self._board.set("switches", switch, lie=lie, detected=False)
        self.changed.append(switch)

    def step(self) -> None:
        for switch in [switch for switch, until_s in self.moving.items() if self._log.time_s >= until_s]:
            del self.moving[switch]
            self._board.set("switches", switch, detected=True)
            self._log.add("switch_moved", switch=switch, lie=self.lie[switch])
            self.changed.append(switch)
