"""A value that the driver steps faster than the server can echo it."""

from collections import deque
from math import ceil, floor

IDLE_S = 0.6


def next_notch(value: float, step: int) -> int:
    """The next whole number up or down."""
    return floor(value + 1e-6) + 1 if step > 0 else ceil(value - 1e-6) - 1


class Setting:
    def __init__(self) -> None:
        self.value = 0.0
        self._reported: float | None = None
        self._sent: deque[float] = deque(maxlen=100)
        self._idle_from_s: float | None = None

    def set(self, value: float) -> None:
        self.value = value
        self._sent.append(value)
        self._idle_from_s = None  # timed from the next frame, so that a stalled one does not count

    def follow(self, reported: float, now_s: float) -> bool:
        """Take the train's value, unless it may only be lagging behind ours. True if that changes ours."""
        if self._idle_from_s is None:
            self._idle_from_s = now_s + IDLE_S
        moved_elsewhere = self._reported not in (None, reported) and reported not in self._sent
        self._reported = reported
        if self._sent and now_s < self._idle_from_s and not moved_elsewhere:
            return False
        self._sent.clear()
        changed, self.value = reported != self.value, reported
        return changed
