"""The checker's own reading of a road database. It shares no code with the interlocking."""

from typing import NamedTuple

FLANK_M = 1000
TOE_M, FOULING_M = 5, 60
HAIR_M = 1e-3


class Way(NamedTuple):
    spans: list  # road, low, high, direction
    switches: list  # each with the lie that the way needs
    signal: str | None  # that ends it
    end: tuple  # road, position, direction

    @property
    def length_m(self):
        return sum(high - low for _, low, high, _ in self.spans)


def meet(one, other):
    for a in one:
        for b in other:
            if a[0] == b[0] and a[1] < b[2] - HAIR_M and b[1] < a[2] - HAIR_M:
                return True
    return False


def head_on(one, other):
    return any(a[3] != b[3] and meet([a], [b]) for a in one for b in other if a[0] == b[0])


class Track:
    def __init__(self, database):
        self.lengths = {road.id: sum(s.length_m for s in road.segments) for road in database.roads}
        self.signals = {
            signal.id: (road.id, signal.at_m, 1 if signal.direction == "up" else -1)
            for road in database.roads
            for signal in road.signals
        }
        self._facing = {(road, way): [] for road in self.lengths for way in (1, -1)}
        for name, (road, at_m, way) in sorted(self.signals.items(), key=lambda s: s[1][1] * s[1][2]):
            self._facing[road, way].append((at_m, name))
        self._joins, self._ends, self.fouling = {}, {}, {}
        for connection in database.connections:
            ends = [(end.split(".")[0], 1 if end.endswith(".end") else -1) for end in connection.ends]
            self._joins |= dict.fromkeys(ends, connection.id)
            self._ends[connection.id] = ends
            if connection.kind == "switch":
                self.fouling[connection.id] = [
                    (road, *sorted((self._end_m(road, way), self._end_m(road, way) - way * reach_m)))
                    for (road, way), reach_m in zip(ends, (TOE_M, FOULING_M, FOULING_M), strict=True)
                ]

    def _end_m(self, road, way):
        return self.lengths[road] if way > 0 else 0

    def walk(self, place, lies, most_m=10_000, signals=True):
        """To the next signal, if those count. Without lies, it ends at the first switch."""
        road, at_m, way = place
        spans, switches = [], []
        while True:
            to_m, signal = self._end_m(road, way), None
            for signal_m, name in self._facing[road, way] if signals else ():
                if (signal_m - at_m) * way >= 0:
                    to_m, signal = signal_m, name
                    break
            if short := (to_m - at_m) * way > most_m:
                to_m, signal = at_m + way * most_m, None
            most_m -= (to_m - at_m) * way
            if (to_m - at_m) * way > 0:
                spans.append((road, min(at_m, to_m), max(at_m, to_m), way))
            join = self._joins.get((road, way))
            ends = self._ends.get(join, ())
            if short or signal or len(ends) < 2 or (len(ends) == 3 and lies is None):
                return Way(spans, switches, signal, (road, to_m, way))
            index = ends.index((road, way))
            if len(ends) == 3:
                switches.append((join, (lies.get(join, "normal"), "normal", "reverse")[index]))
            road, leaving = ends[0 if index else 2 if len(ends) == 3 and switches[-1][1] == "reverse" else 1]
            at_m, way = self._end_m(road, leaving), -leaving

    def beyond(self, signal, lies, **limits):
        road, at_m, way = self.signals[signal]
        return self.walk((road, at_m + way * HAIR_M / 2, way), lies, **limits)

    def plain_beyond(self, way):
        """The track from its end to the next switch."""
        return self.walk(way.end, None, signals=False).spans

    def routes(self, signal):
        """Each way from the signal, by the name of its exit."""
        found, switches = {}, list(self.fouling)
        for bits in range(2 ** len(switches)):
            way = self.beyond(signal, {s: "reverse" for n, s in enumerate(switches) if bits >> n & 1})
            road, _, direction = way.end
            buffer = f"{road}.{'end' if direction > 0 else 'start'}"
            found.setdefault(way.signal or self._joins.get((road, direction), buffer), way)
        return found

    def flank(self, switch, lie):
        """The switches that could send a train at the unused leg past no signal, and by which lie."""
        waiting = [(self._ends[switch][2 if lie == "normal" else 1], 0)]
        for (road, inward), distance_m in waiting:
            distance_m += self.lengths[road]
            if self._facing[road, inward] or distance_m > FLANK_M:
                continue
            join = self._joins.get((road, -inward))
            ends = self._ends.get(join, [(road, -inward)])
            if len(ends) == 3 and ends[0] != (road, -inward):
                yield join, "normal" if ends[1] == (road, -inward) else "reverse"
            else:
                waiting += [(end, distance_m) for end in ends if end != (road, -inward)]
