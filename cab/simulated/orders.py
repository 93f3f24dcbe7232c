"""A simulated driver on the radio."""

from typing import Any

from cab.simulated.attention import Attention
from databases.commands import CallDispatcher, Command
from databases.snapshots import TrainState

SHORT_OF_CROSSING_M = 60.0
WAIT_BEFORE_CALLING_S = 120.0


def held_at_signal(train: TrainState) -> bool:
    return not train["speed_mps"] and train["next_aspect"] == 0 and (train["next_signal_m"] or 0) < 50


class Orders:
    def __init__(self, train: str, attention: Attention) -> None:
        self._train, self._attention = train, attention
        self.heard: list[dict[str, Any]] = []  # and not yet taken in
        self._halt = False
        self._warned: set[str] = set()  # crossings
        self._calls_s: float | None = None

    def follow(self, train: TrainState, now_s: float) -> list[Command]:
        replies: list[Command] = []
        if self._attention.due("message", bool(self.heard), now_s):
            for message in self.heard:
                if message["subject"] in ("stop", "proceed"):
                    self._halt = message["subject"] == "stop"
                elif message["subject"] == "obstruction":
                    self._warned.add(message["target"])
            self.heard = []
            replies.append(CallDispatcher(train=self._train, subject="understood"))
        in_sight = train["crossing_m"] is not None and train["crossing_m"] < train["sighting_m"]
        if in_sight and train["obstruction_m"] is None and train["next_crossing"]:
            self._warned.discard(train["next_crossing"])
        if not held_at_signal(train) or (train["status"] == "dwelling" and (train["due_s"] or 0) > now_s):
            self._calls_s = None
        elif self._calls_s is None:
            self._calls_s = now_s + WAIT_BEFORE_CALLING_S
        elif now_s >= self._calls_s:
            self._calls_s = float("inf")
            replies.append(CallDispatcher(train=self._train, subject="at_signal"))
        return replies if train["radio"] else []

    def stop_m(self, train: TrainState) -> float | None:
        """How far the dispatcher's word lets the train go."""
        if self._halt:
            return 0.0
        if train["next_crossing"] in self._warned and train["crossing_m"] is not None:
            return max(train["crossing_m"] - SHORT_OF_CROSSING_M, 0.0)
        return None
