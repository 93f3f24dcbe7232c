"""Grade crossings: barriers that close for approaching trains, cars that stick, and equipment that fails."""

from bisect import bisect_right

from ctc.alarms import Alarms
from ctc.board import Board
from databases.events import EventLog
from databases.setup import Setup
from databases.units import KMH

WARNING_S = 35.0  # at line speed
LEAST_STRIKE_IN_M = 400.0
FAIL_SAFE_KMH, FAIL_SAFE_M = 30.0, 30.0


class Crossings:
    def __init__(self, setup: Setup, board: Board, alarms: Alarms, log: EventLog) -> None:
        self._setup, self._board, self._alarms, self._log = setup, board, alarms, log
        network = setup.network
        self._trains: dict[str, list[str]] = {crossing: [] for crossing in network.crossings}
        self._failures: set[tuple[str, str]] = set()
        self.obstructed: set[str] = set()
        self.strike_in_m: dict[str, float] = {}
        for crossing, places in network.crossings.items():
            board.set(
                "crossings",
                crossing,
                closed=False,
                since_s=-3600.0,
                obstructed=False,
                equipment="supervising",
            )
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

    def set_failed(self, crossing: str, failure: str, failed: bool) -> None:
        """Failed safe, its barriers stay down and trains cross slowly. Otherwise it goes on working."""
        (self._failures.add if failed else self._failures.discard)((crossing, failure))
        self._work_barriers(crossing)
        for road, at_m, _ in self._setup.network.crossings[crossing] if failure == "fail_safe" else ():
            name, span = f"{crossing} on {road}", {"from_m": at_m - FAIL_SAFE_M, "to_m": at_m + FAIL_SAFE_M}
            if failed:
                self._board.set("restrictions", name, road=road, speed_kmh=FAIL_SAFE_KMH, **span)
            else:
                self._board.remove("restrictions", name)

    def _work_barriers(self, crossing: str) -> None:
        failure = next((f for f in ("fail_safe", "non_critical") if (crossing, f) in self._failures), None)
        closed = bool(self._trains[crossing]) or failure == "fail_safe"
        if self._board.set("crossings", crossing, closed=closed):
            self._board.set("crossings", crossing, since_s=self._log.time_s)
        self._board.set(
            "crossings", crossing, equipment=failure or ("operating" if closed else "supervising")
        )

    def obstruct(self, crossing: str) -> None:
        if self._board.set("crossings", crossing, obstructed=True):
            self.obstructed.add(crossing)
            self._log.add("obstruction", crossing=crossing)
            self._alarms.sound("obstruction", crossing, self._setup.areas.of_crossing(crossing))

    def clear(self, crossing: str) -> None:
        if self._board.set("crossings", crossing, obstructed=False):
            self.obstructed.remove(crossing)
            self._log.add("obstruction_cleared", crossing=crossing)
            self._alarms.end("obstruction", crossing)
