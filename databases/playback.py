"""The snapshot at any moment of a recording, from its data alone."""

from bisect import bisect_right
from typing import Any

from databases.recording import FLAG_COLUMNS, SAMPLE_COLUMNS, Recording
from databases.smoothing import carry
from databases.snapshots import Snapshot, TrainState, Wayside, lie_of

WINDOW_S = 10.0  # of samples, held in memory
SAMPLE_GAP_S = 0.6  # a train not sampled for longer has left the line


class Playback:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self.setup = recording.setup
        self.duration_s = recording.duration_s
        self._columns = [name for name in recording.columns("samples") if name in SAMPLE_COLUMNS]
        self._changes = recording.wayside()
        self._applied = 0
        self._wayside: Any = {kind: {} for kind in Wayside.__annotations__}
        self._window = (0.0, -1.0)
        self._samples: dict[str, tuple[list[float], list[TrainState]]] = {}

    def snapshot(self, time_s: float, phase: str = "running") -> Snapshot:
        time_s = min(max(time_s, 0.0), self.duration_s)
        tick = int(time_s * self.setup.scenario.tick_hz)
        snapshot = Snapshot(
            tick=tick, time_s=time_s, phase=phase, trains={}, wayside=self._wayside_at(time_s)
        )
        if not self._window[0] <= time_s <= self._window[1]:
            self._load(time_s)
        lie = lie_of(snapshot)
        for train, (times, states) in self._samples.items():
            index = bisect_right(times, time_s) - 1
            if index < 0 or time_s - times[index] > SAMPLE_GAP_S:
                continue
            later = (times[index + 1] - times[index], states[index + 1]) if index + 1 < len(times) else None
            snapshot["trains"][train] = carry(
                self.setup.network, lie, states[index], time_s - times[index], later
            )
        return snapshot

    def _wayside_at(self, time_s: float) -> Wayside:
        if self._applied and self._changes[self._applied - 1][0] > time_s:
            self._applied, self._wayside = 0, {kind: {} for kind in self._wayside}
        due = bisect_right(self._changes, time_s, key=lambda change: change[0])
        changes, self._applied = self._changes[self._applied : due], due
        if changes:
            touched = {change[1] for change in changes}
            self._wayside = {kind: dict(s) if kind in touched else s for kind, s in self._wayside.items()}
            for _, kind, name, state in changes:
                self._wayside[kind][name] = state
                if state is None:
                    del self._wayside[kind][name]
        return self._wayside

    def _load(self, time_s: float) -> None:
        self._window, self._samples = (time_s, time_s + WINDOW_S), {}
        tick_hz = self.setup.scenario.tick_hz
        span = ((time_s - 1) * tick_hz, (time_s + WINDOW_S + 1) * tick_hz)
        for at_s, *values in self._recording.rows(
            "samples", ["time_s", *self._columns], "tick BETWEEN ? AND ?", span
        ):
            state: Any = dict.fromkeys(SAMPLE_COLUMNS) | dict(zip(self._columns, values, strict=True))
            state |= {flag: bool(state[flag]) for flag in FLAG_COLUMNS if state[flag] is not None}
            times, states = self._samples.setdefault(state["train"], ([], []))
            times.append(at_s)
            states.append(state)
