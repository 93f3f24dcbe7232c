"""The way through a road as the switches normally lie: what the profile shows, and a range is chosen on."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from databases.network import End, Leg, Network, Place


def onward(network: Network, end: End, seen: set[str], trailing: bool) -> Iterator[End]:
    """The roads after that one, each once. Only with `trailing` does it run off a diverging road."""
    while (link := network.onward(end, {})) and link.road not in seen and (trailing or link.lie != "reverse"):
        seen.add(link.road)
        end = link.road, link.direction
        yield end


class Way:
    """Distances are what the posts read on the chosen road, carried on beyond it."""

    def __init__(self, network: Network, road: str) -> None:
        self.network, seen = network, {road}
        behind = [(name, -direction) for name, direction in onward(network, (road, -1), seen, False)]
        self.ends = [*reversed(behind), (road, 1), *onward(network, (road, 1), seen, False)]
        first_m = network.roads[road].chainage_m - sum(network.lengths[name] for name, _ in behind)
        *self.starts_m, self.to_m = accumulate((network.lengths[n] for n, _ in self.ends), initial=first_m)
        self.from_m = first_m
        self._index = {name: index for index, (name, _) in enumerate(self.ends)}

    def distance_m(self, road: str, position_m: float) -> float | None:
        if (index := self._index.get(road)) is None:
            return None
        return self.starts_m[index] + abs(position_m - self.network.end_m(road, -self.ends[index][1]))

    def place(self, distance_m: float) -> Place:
        distance_m = min(max(distance_m, self.from_m), self.to_m)
        return self._on(bisect_right(self.starts_m, distance_m) - 1, distance_m)

    def legs(self, from_m: float, to_m: float) -> list[Leg]:
        legs = (
            Leg(*end, self._on(index, from_m).position_m, self._on(index, to_m).position_m)
            for index, end in enumerate(self.ends)
        )
        return [leg for leg in legs if leg.length_m > 0.01]

    def _on(self, index: int, distance_m: float) -> Place:
        road, direction = self.ends[index]
        along_m = min(max(distance_m - self.starts_m[index], 0), self.network.lengths[road])
        return Place(road, self.network.end_m(road, -direction) + direction * along_m, direction)
