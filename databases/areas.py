"""Areas: the territories into which dispatchers and automatic route setting divide a railway."""

import heapq
from bisect import bisect_left
from collections.abc import Sequence

from databases.network import Network, Place
from databases.scenario import Area
from databases.sections import Sections

WHOLE = "Railway"  # for track from which no station can be reached


class Areas:
    """Each spot belongs to the area of the station that is nearest along the track."""

    def __init__(self, network: Network, sections: Sections, areas: Sequence[Area]) -> None:
        self._network, self._sections = network, sections
        named = {station: area.name for area in areas for station in area.stations}
        self.of_station = {station: named.get(station, station) for station in network.stations}
        # Per road: positions, each with its distance from an area's platform.
        self._posts: dict[str, list[tuple[float, float, str]]] = {road: [] for road in network.roads}
        queue = []
        for name, station in network.stations.items():
            for platform in station.platforms:
                middle_m, area = (platform.from_m + platform.to_m) / 2, self.of_station[name]
                self._posts[platform.road].append((middle_m, 0.0, area))
                queue += [
                    (abs(network.end_m(platform.road, d) - middle_m), platform.road, d, area) for d in (1, -1)
                ]
        self._spread(queue)
        unserved = [] if all(self._posts.values()) else [WHOLE]
        self.names = list(dict.fromkeys([*self.of_station.values(), *unserved]))

    def _spread(self, queue: list[tuple[float, str, int, str]]) -> None:
        network, reached = self._network, set()
        heapq.heapify(queue)
        while queue:
            distance_m, road, end, area = heapq.heappop(queue)
            if (road, end) in reached:
                continue
            reached.add((road, end))
            self._posts[road].append((network.end_m(road, end), distance_m, area))
            heapq.heappush(queue, (distance_m + network.lengths[road], road, -end, area))
            for link in network.links.get((road, end), ()):
                heapq.heappush(queue, (distance_m, link.road, -link.direction, area))
        for posts in self._posts.values():
            posts.sort()

    def at(self, place: Place) -> str:
        posts = self._posts[place.road]
        index = bisect_left(posts, (place.position_m,))
        near = posts[max(index - 1, 0) : index + 1]
        return min(((abs(at - place.position_m) + far, area) for at, far, area in near), default=(0, WHOLE))[
            1
        ]

    def of_signal(self, signal: str) -> str:
        return self.at(self._network.signals[signal])

    def of_section(self, section: str) -> str:
        """Also of a switch, whose section has its name."""
        road, from_m, to_m = self._sections.spans[section][0]
        return self.at(Place(road, (from_m + to_m) / 2, 1))

    def of_crossing(self, crossing: str) -> str:
        return self.at(self._network.crossings[crossing][0])
