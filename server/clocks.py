"""From a client's clock to the server's, and from there to the run's."""

from bisect import bisect_right
from collections import deque

from databases.protocol import Stamp

DRIFT = 50e-6  # that two machines' clocks may differ by
ANCHORS_S = 120


class ClockOffset:
    """The server's clock less the client's, from the round trip that leaves the least doubt."""

    def __init__(self) -> None:
        self._trips: deque[tuple[float, float, float]] = deque(maxlen=60)  # when, how long, and the offset

    def add(self, sent_s: float, server_s: float, back_s: float) -> None:
        self._trips.append((back_s, back_s - sent_s, server_s - (sent_s + back_s) / 2))

    @property
    def round_trip_s(self) -> float | None:
        return self._trips[-1][1] if self._trips else None

    def stamp(self, client_s: float) -> Stamp | None:
        """The true offset lies within the uncertainty, however unevenly the trip was split."""
        if not self._trips:
            return None
        doubt_s, offset_s = min(
            (trip / 2 + DRIFT * abs(client_s - at), offset) for at, trip, offset in self._trips
        )
        return Stamp(client_s=client_s, offset_s=offset_s, uncertainty_s=doubt_s)


class RunClock:
    """The run's time at any recent moment of the server's clock, through pauses and changes of speed."""

    def __init__(self, tick_hz: int) -> None:
        self._anchors: deque[tuple[float, float]] = deque(maxlen=ANCHORS_S * tick_hz)
        self._rate = 0.0

    def tick(self, server_s: float, time_s: float, rate: float) -> None:
        self._anchors.append((server_s, time_s))
        self._rate = rate

    def time_s(self, server_s: float) -> float:
        anchors = self._anchors
        index = bisect_right(anchors, (server_s, 0.0))
        if not index:
            return anchors[0][1] if anchors else 0.0
        before_s, time_s = anchors[index - 1]
        if index == len(anchors):
            return time_s + min(server_s - before_s, 1.0) * self._rate
        after_s, later_s = anchors[index]
        return time_s + (later_s - time_s) * (server_s - before_s) / (after_s - before_s or 1)
