"""What the console remembers: recent events and each train's recent risk. Both are bounded."""

from collections import deque
from typing import NamedTuple

from databases.events import Event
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
        self.messages: deque[Entry] = deque(maxlen=MAX_ENTRIES)  # kept apart, so that events do not oust them
        self.struck: dict[tuple[str, str], float] = {}  # when each kind of mishap last befell each target
        self._began_s: float | None = None
        self.readings: dict[str, deque[Reading]] = {}  # one for each change of risk
        self.revision = 0  # counts changes of the entries
        self.time_s = 0.0

    def note(self, time_s: float, words: str, alarm: bool = False, message: bool = False) -> None:
        entry = Entry(time_s, words, alarm)
        if entry not in self.entries:  # a replay may give an event again
            self.entries.append(entry)
            self.messages.extend([entry] if message else [])
            self.revision += 1

    def witness(self, event: Event) -> None:
        kind, details = event["kind"], event["details"]
        if kind in ("fault", "failure", "obstruction"):
            target = details.get("target") or details.get("crossing") or event["train"] or ""
            self.struck[details.get(kind, kind), target] = event["time_s"]

    def overdue(self, at_s: float, kind: str, target: str | None) -> bool:
        """Whether a fault's time came while this console watched, and it has not struck."""
        struck = (
            when_s >= at_s for (k, t), when_s in self.struck.items() if k == kind and target in (None, t)
        )
        return (self._began_s or 0) <= at_s <= self.time_s and not any(struck)

    def take(self, snapshot: Snapshot) -> None:
        now = snapshot["time_s"]
        if now < self.time_s:
            self._rewind(now)
        self.time_s = now
        if self._began_s is None:
            self._began_s = now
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
            self.messages = deque((entry for entry in self.messages if entry.time_s <= now), MAX_ENTRIES)
            self.revision += 1
