"""What a participant's window reports about its own timing."""

from collections import deque
from statistics import median

from databases.snapshots import Snapshot
from databases.stimuli import Stimulus, shown
from server.client import Client

DROPPED_BEYOND = 2.0  # times the usual frame interval


class Stopwatch:
    def __init__(self, client: Client, seat: str) -> None:
        self._client, self._seat = client, seat
        self._voltage_v = client.setup.train_types[client.train].line_voltage_v
        self._shown: set[Stimulus] = set()
        self._intervals: deque[float] = deque(maxlen=120)
        self._flipped_s: float | None = None

    def flipped(self, snapshot: Snapshot, now_s: float) -> None:
        """That snapshot has just gone to the screen."""
        client, before_s = self._client, self._flipped_s
        self._flipped_s = now_s if snapshot["phase"] == "running" else None
        usual_s = median(self._intervals) if self._intervals else None
        if before_s is not None:
            self._intervals.append(now_s - before_s)
            if usual_s and now_s - before_s > DROPPED_BEYOND * usual_s:
                client.report("dropped_frames", before_s, duration_s=now_s - before_s, frame_s=usual_s)
        train = snapshot["trains"].get(client.train)
        if train is None:
            return
        hidden = {"window": False, "dashboard": True}.get(self._seat)  # whether that is the obstruction
        stimuli = {s for s in shown(train, self._voltage_v) if (s[0] == "obstruction") != hidden}
        for stimulus, motor in sorted(stimuli - self._shown, key=str):
            client.report("onset", now_s, stimulus=stimulus, motor=motor, frame_s=usual_s)
        self._shown = stimuli
