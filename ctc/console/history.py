"""What the console remembers: recent events and each train's recent risk. Both are bounded."""

from collections import deque
from typing import NamedTuple

from databases.snapshots import Snapshot

WINDOW_S = 300
MAX_ENTRIES = 200


class Entry(NamedTuple):
    time_s: float
    words: str
    alarm: bool


class Reading(NamedTuple):
    time_s: float
    risk: float | None
    p_horizon: float | None


class History:
    def __init__(self) -> None:
        self.entries: deque[Entry] = deque(maxlen=MAX_ENTRIES)
        self.readings: dict[str, deque[Reading]] = {}  # one for each change of risk
        self.revision = 0  # counts changes of the entries
        self.time_s = 0.0

    def note(self, time_s: float, words: str, alarm: bool = False) -> None:
        entry = Entry(time_s, words, alarm)
        if entry not in self.entries:  # a replay may give an event again
            self.entries.append(entry)
            self.revision += 1

    def take(self, snapshot: Snapshot) -> None:
        now = snapshot["time_s"]
        if now < self.time_s:
            self._rewind(now)
        self.time_s = now
        self.readings = {
            name: self.readings.get(name) or deque(maxlen=4 * WINDOW_S) for name in snapshot["trains"]
        }
        for name, train in snapshot["trains"].items():
            readings, reading = self.readings[name], Reading(now, train["risk"], train["p_horizon"])
            if not readings or readings[-1][1:] != reading[1:]:
                readings.append(reading)
            while len(readings) > 1 and readings[1].time_s <= now - WINDOW_S:
                readings.popleft()

    def _rewind(self, now: float) -> None:
        for readings in self.readings.values():
            while readings and readings[-1].time_s > now:
                readings.pop()
        # Smoothed time can step back a little, which must not cost an event.
        if now < self.time_s - 1:
            self.entries = deque((entry for entry in self.entries if entry.time_s <= now), MAX_ENTRIES)
            self.revision += 1
