"""Train-detection sections, derived from the road database.

Track is cut at every signal and around every switch, so each switch has a section of its own that
reaches past the point where its legs foul each other. A signal that may end a route has a short
section beyond it, for the overlap.
"""

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

from databases.network import End, Network, parse_end
from databases.road import SIGN

TOE_M = 10.0
FOULING_M = 80.0
OVERLAP_M = 50.0


class Span(NamedTuple):
    road: str
    from_m: float
    to_m: float


class Sections:
    def __init__(self, network: Network) -> None:
        self.spans: dict[str, list[Span]] = {}
        self.cuts: dict[str, list[float]] = {}  # per road, from 0 to its length
        self.along: dict[str, list[str]] = {}  # per road, the section between each pair of cuts
        for road in network.roads:
            self._cut(network, road)

    def _cut(self, network: Network, road: str) -> None:
        length = network.lengths[road]
        signals = {signal.at_m for signal in network.roads[road].signals if 0 < signal.at_m < length}
        cuts = {0.0, length} | signals
        start, end = (_switch_at(network, (road, direction)) for direction in (-1, 1))
        # A signal that stands nearer than the fouling point ends the switch's section there.
        if start:
            cuts.add(min(start[1], length / 2, *signals))
        if end:
            cuts.add(max(length - end[1], length / 2, *signals))
        for direction in (1, -1):
            facing = [s.at_m for s in network.roads[road].signals if SIGN[s.direction] == direction]
            if facing and (road, -direction) in network.links:
                signal_m = min(facing) if direction > 0 else max(facing)
                if not any(
                    0 < (cut - signal_m) * direction <= 2 * OVERLAP_M
                    for cut in cuts | {network.end_m(road, direction) + direction}
                ):
                    cuts.add(signal_m + direction * OVERLAP_M)
        self.cuts[road] = sorted(cuts)
        self.along[road] = [f"{road}/{number}" for number in range(1, len(cuts))]
        for switch, index in ((start, 0), (end, -1)):
            if switch:
                self.along[road][index] = switch[0]
        for name, (low, high) in zip(self.along[road], pairwise(self.cuts[road]), strict=True):
            self.spans.setdefault(name, []).append(Span(road, low, high))

    def at(self, road: str, position_m: float) -> str:
        index = bisect_right(self.cuts[road], position_m) - 1
        return self.along[road][min(max(index, 0), len(self.along[road]) - 1)]

    def between(self, road: str, from_m: float, to_m: float) -> list[tuple[float, float, str]]:
        """The sections met on the way, each with the distances at which it is entered and left."""
        low, high = sorted((from_m, to_m))
        cuts, names = self.cuts[road], self.along[road]
        met = []
        for index in range(max(bisect_right(cuts, low) - 1, 0), len(names)):
            if cuts[index] >= high:
                break
            near, far = sorted(
                (abs(max(cuts[index], low) - from_m), abs(min(cuts[index + 1], high) - from_m))
            )
            met.append((near, far, names[index]))
        return sorted(met)


def _switch_at(network: Network, end: End) -> tuple[str, float] | None:
    """The switch at that road end, and how far its section reaches into the road."""
    connection = network.connection_at.get(end)
    if connection is None or connection.kind != "switch":
        return None
    return connection.id, TOE_M if parse_end(connection.ends[0]) == end else FOULING_M
