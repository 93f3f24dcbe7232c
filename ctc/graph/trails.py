"""Where each train has been lately."""

from bisect import bisect_right
from typing import NamedTuple

from databases.snapshots import Snapshot

EVERY_S = 5.0
KEPT_S = 2 * 3600.0


class Sighting(NamedTuple):
    time_s: float
    road: str
    position_m: float


class Trails:
    def __init__(self) -> None:
        self.time_s = 0.0
        self.past: dict[str, list[Sighting]] = {}
        self.now: dict[str, Sighting] = {}
        self.revision = 0  # counts changes to the past
        self._noted_s = -EVERY_S

    def take(self, snapshot: Snapshot) -> None:
        """Going back in time forgets what had not yet happened."""
        time_s = snapshot["time_s"]
        if time_s < self.time_s:
            self._keep(time_s - KEPT_S, time_s)
            self._noted_s = time_s - EVERY_S
        self.time_s = time_s
        self.now = {
            name: Sighting(time_s, train["road"], train["position_m"])
            for name, train in snapshot["trains"].items()
            if train["status"] != "finished"
        }
        if time_s >= self._noted_s + EVERY_S - 1e-6:
            self._noted_s = time_s
            for name, sighting in self.now.items():
                self.past.setdefault(name, []).append(sighting)
            self._keep(time_s - KEPT_S, time_s)

    def _keep(self, from_s: float, to_s: float) -> None:
        for trail in self.past.values():
            del trail[bisect_right(trail, to_s, key=lambda seen: seen.time_s) :]
            del trail[: bisect_right(trail, from_s, key=lambda seen: seen.time_s)]
        self.past = {name: trail for name, trail in self.past.items() if trail}
        self.revision += 1
