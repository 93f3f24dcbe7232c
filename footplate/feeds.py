"""Where a window's snapshots come from: a server, or a recording."""

import time
from bisect import bisect_right
from collections import deque
from typing import Any, Protocol

from databases.playback import Playback
from databases.recording import Recording
from databases.smoothing import carry
from databases.snapshots import Snapshot, lie_of
from footplate.caption import Words, band_px
from footplate.stopwatch import Stopwatch
from footplate.view import View
from server.client import Client

STALE_S = 1.0


class Feed(Protocol):
    def frame(self, view: View, now_s: float) -> Snapshot | None:
        """Tell the view what has happened, and return the snapshot to draw."""

    def caption(self, now_s: float) -> Words:
        """What to show over the view."""

    def flipped(self, snapshot: Snapshot) -> None:
        """That frame has gone to the screen."""


class LiveFeed:
    """Draws a tick behind the newest snapshot, so that there are usually two to interpolate between."""

    def __init__(self, client: Client, stopwatch: Stopwatch | None = None) -> None:
        self._stopwatch = stopwatch
        self._client = client
        self._snapshots: deque[Snapshot] = deque(maxlen=12)
        self._heard_s: float | None = None
        self._speed = 1.0
        self._shown_s = self._framed_s = 0.0

    def frame(self, view: View, now_s: float) -> Snapshot | None:
        if self._snapshots:  # so a first frame has been drawn
            self._client.ready()
        delivery = self._client.poll()
        for update in delivery.updates:
            while self._snapshots and self._snapshots[-1]["tick"] >= update["snapshot"]["tick"]:
                self._snapshots.pop()
            self._snapshots.append(update["snapshot"])
            self._heard_s, self._speed = now_s, update["speed"]
            for event in update["events"]:
                view.notify(event)
        for command, refusal in delivery.answers:
            if refusal:
                view.refused(command, refusal)
        if self._heard_s is None:
            return None
        newest = self._snapshots[-1]
        elapsed_s, self._framed_s = now_s - self._framed_s, now_s
        if newest["phase"] != "running":
            self._shown_s = newest["time_s"]
            return newest
        aim_s = (
            newest["time_s"]
            + (now_s - self._heard_s) * self._speed
            - 0.5 / self._client.setup.scenario.tick_hz
        )
        # Snapshots arrive unevenly. The picture's clock runs evenly, and is eased towards theirs.
        self._shown_s += elapsed_s * self._speed
        error_s = aim_s - self._shown_s
        self._shown_s += error_s if abs(error_s) > 0.25 * self._speed else error_s * min(2 * elapsed_s, 1)
        return self._at(self._shown_s)

    def flipped(self, snapshot: Snapshot) -> None:
        if self._stopwatch:
            self._stopwatch.flipped(snapshot, time.perf_counter())

    def _at(self, time_s: float) -> Snapshot:
        snapshots = self._snapshots
        index = max(bisect_right(snapshots, time_s, key=lambda snapshot: snapshot["time_s"]) - 1, 0)
        before, after = snapshots[index], snapshots[min(index + 1, len(snapshots) - 1)]
        seconds, span_s = max(time_s - before["time_s"], 0), after["time_s"] - before["time_s"]
        network, lie = self._client.setup.network, lie_of(before)
        trains = {}
        for name, train in before["trains"].items():
            later = (span_s, after["trains"][name]) if span_s and name in after["trains"] else None
            trains[name] = carry(network, lie, train, seconds, later)
        return {**before, "time_s": before["time_s"] + min(seconds, STALE_S), "trains": trains}

    def caption(self, now_s: float) -> Words:
        if self._heard_s is None or self._snapshots[-1]["phase"] == "ended":
            return Words()
        if now_s - self._heard_s >= STALE_S:
            age = f"This picture is {now_s - self._heard_s:.0f} s old. Trying to reconnect."
            return Words(age, alarm="No contact with the server")
        hold = self._snapshots[-1].get("hold")
        return Words(hold, alarm="The run is paused") if hold else Words()


class ReplayFeed:
    def __init__(self, recording: Recording, window: Any, start_s: float = 0, speed: float = 1) -> None:
        self._window = window
        self._playback = Playback(recording)
        self._events = recording.events()
        self._simulated = any(driver["simulated"] for driver in recording.drivers.values())
        self.speed, self.paused = speed, False
        self._framed_s: float | None = None
        self.seek(start_s)

    def seek(self, time_s: float) -> None:
        self.time_s = min(max(time_s, 0), self._playback.duration_s)
        self._told = bisect_right(self._events, self.time_s, key=lambda event: event["time_s"])

    def frame(self, view: View, now_s: float) -> Snapshot:
        if self._framed_s is not None and not self.paused:
            self.time_s = min(self.time_s + (now_s - self._framed_s) * self.speed, self._playback.duration_s)
        self._framed_s = now_s
        while self._told < len(self._events) and self._events[self._told]["time_s"] <= self.time_s:
            view.notify(self._events[self._told])
            self._told += 1
        return self._playback.snapshot(self.time_s)

    def caption(self, now_s: float) -> Words:
        what = "Replay (simulated driver)" if self._simulated else "Replay"
        pace = "paused" if self.paused else f"×{self.speed:g}"
        keys = "Space pause    , . 10 s    < > 60 s    [ ] speed    click here to seek"
        duration_s = self._playback.duration_s
        text = f"{what}  {self.time_s:.0f} of {duration_s:.0f} s  {pace}    {keys}"
        return Words(text, self.time_s / (duration_s or 1))

    def flipped(self, snapshot: Snapshot) -> None:
        pass

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int) -> bool:
        """A click on the band seeks."""
        width, height = self._window.get_size()
        if y < height - band_px(self._window) * width / self._window.get_framebuffer_size()[0]:
            return False
        self.seek(x / width * self._playback.duration_s)
        return True

    def on_text(self, text: str) -> bool:
        jumps = {",": -10, ".": 10, "<": -60, ">": 60}
        if text == " ":
            self.paused = not self.paused
        elif text in jumps:
            self.seek(self.time_s + jumps[text])
        elif text in ("[", "]"):
            self.speed = min(max(self.speed * (2 if text == "]" else 0.5), 1 / 8), 64)
        else:
            return False
        return True
