"""Which signal governs each span of track in each direction, as the switches lie."""

from collections.abc import Iterator

from ctc.drawing.track import Track
from databases.network import Lie, parse_end


class Blocks:
    def __init__(self, track: Track, lie: Lie) -> None:
        self._track, self.lie = track, lie
        network = track.network
        self._signal_at = {place: signal for signal, place in network.signals.items()}
        self._starting = {}  # (road, position, direction) -> the span that is entered there
        for index, (road, low, high) in enumerate(track.spans):
            self._starting[road, low, 1] = self._starting[road, high, -1] = index
        self.length_m: dict[str, float] = {}
        self.spans: dict[str, list[int]] = {}
        self.governing: dict[int, dict[int, str]] = {1: {}, -1: {}}  # direction -> span -> signal
        for signal, place in network.signals.items():
            block = list(self._follow(*place))
            self.spans[signal] = [index for index, _ in block]
            self.length_m[signal] = sum(track.spans[i].to_m - track.spans[i].from_m for i, _ in block)
            for index, direction in block:
                self.governing[direction][index] = signal
        self.sidings = {parse_end(switch.ends[2])[0] for switch in network.switches.values()}
        # The roads that a switch is set away from.
        self.aside = {
            parse_end(switch.ends[1 if lie.get(name) == "reverse" else 2])[0]
            for name, switch in network.switches.items()
        }

    def _follow(self, road: str, position_m: float, direction: int) -> Iterator[tuple[int, int]]:
        """The spans up to the next signal, the end of the track, or a switch that lies against."""
        network = self._track.network
        for _ in range(2 * len(self._starting)):
            index = self._starting.get((road, position_m, direction))
            if index is None:
                link = network.onward((road, direction), self.lie)
                if link is None or (link.switch and link.lie != self.lie.get(link.switch, "normal")):
                    return
                road, direction = link.road, link.direction
                position_m = network.end_m(road, -direction)
            else:
                yield index, direction
                span = self._track.spans[index]
                position_m = span.to_m if direction > 0 else span.from_m
            if (road, position_m, direction) in self._signal_at:
                return
