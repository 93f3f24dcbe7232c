"""Grade crossings: barriers that close for approaching trains, and cars that stick."""

from bisect import bisect_right

from ctc.board import Board
from databases.events import EventLog
from databases.network import Network
from databases.units import KMH

WARNING_S = 35.0  # at line speed
LEAST_STRIKE_IN_M = 400.0


class Crossings:
    def __init__(self, network: Network, board: Board, log: EventLog) -> None:
        self._board, self._log = board, log
        self._trains: dict[str, list[str]] = {crossing: [] for crossing in network.crossings}
        self.obstructed: set[str] = set()
        self.strike_in_m: dict[str, float] = {}
        for crossing, places in network.crossings.items():
            board.set("crossings", crossing, closed=False, since_s=-3600.0, obstructed=False)
            speed_kmh = max(
                network.roads[road].segments[bisect_right(network.boundaries[road][1:-1], at_m)].speed_kmh
                for road, at_m, _ in places
            )
            self.strike_in_m[crossing] = max(speed_kmh * KMH * WARNING_S, LEAST_STRIKE_IN_M)

    def enter(self, crossing: str, train: str) -> None:
        self._trains[crossing].append(train)
        self._work_barriers(crossing)

    def leave(self, crossing: str, train: str) -> None:
        self._trains[crossing].remove(train)
        self._work_barriers(crossing)

    def _work_barriers(self, crossing: str) -> None:
        if self._board.set("crossings", crossing, closed=bool(self._trains[crossing])):
            self._board.set("crossings", crossing, since_s=self._log.time_s)

    def obstruct(self, crossing: str) -> None:
        if self._board.set("crossings", crossing, obstructed=True):
            self.obstructed.add(crossing)
            self._log.add("obstruction", crossing=crossing)

    def clear(self, crossing: str) -> None:
        if self._board.set("crossings", crossing, obstructed=False):
            self.obstructed.remove(crossing)
            self._log.add("obstruction_cleared", crossing=crossing)
