"""Routes, derived from the road database: from each signal to each signal or track end beyond it."""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

from databases.network import End, Leg, Link, Network, Place, parse_end
from databases.sections import OVERLAP_M, Sections
from databases.units import KMH

FLANK_REACH_M = 1000.0
Lies = tuple[tuple[str, str], ...]  # switches, and how each must lie


@dataclass(frozen=True)
class Route:
    id: str
    signal: str
    exit: str
    ending: str  # signal, buffer or entry
    legs: tuple[Leg, ...]
    time_s: float  # at line speed
    sections: tuple[tuple[str, int], ...]  # in order, each with the direction along its road
    switches: Lies
    overlap: tuple[str, ...]  # sections beyond the exit
    overlap_switches: Lies
    flank: tuple[tuple[str, str, str], ...]  # the route's switch, the one that guards it, and its lie

    @property
    def length_m(self) -> float:
        return sum(leg.length_m for leg in self.legs)


class Routes:
    """A signal with a switch ahead of it is controlled: it clears only for a route that is set.

    Any other is automatic, and has one route, its block. Of two ways to one exit, the faster is kept.
    """

    def __init__(self, network: Network, sections: Sections) -> None:
        self._network, self._sections = network, sections
        self.from_signal = {signal: list(self._search(signal)) for signal in network.signals}
        self.by_id = {route.id: route for routes in self.from_signal.values() for route in routes}
        self.controlled = {
            s: None for s, routes in self.from_signal.items() if any(r.switches for r in routes)
        }

    def _search(self, signal: str) -> Iterator[Route]:
        network = self._network
        queue: list[tuple[float, Place, tuple[Leg, ...], Lies]] = [(0.0, network.signals[signal], (), ())]
        seen: set[End] = set()
        while queue:
            time_s, place, legs, lies = heapq.heappop(queue)
            end = place.road, place.direction
            if end in seen:
                continue
            if legs:
                seen.add(end)
            exit_ = network.signal_ahead(place, other_than=None if legs else signal)
            to_m = network.signals[exit_].position_m if exit_ else network.end_m(*end)
            legs += (Leg(*end, place.position_m, to_m),)
            time_s += running_time_s(network, legs[-1])
            if exit_ or end not in network.links:
                ending = "signal" if exit_ else "entry" if network.is_entry(end) else "buffer"
                yield self._route(signal, exit_ or network.end_name(end), ending, legs, lies, time_s)
                continue
            for link in network.links[end]:
                if link.switch not in dict(lies):
                    lie = ((link.switch, link.lie),) if link.switch and link.lie else ()
                    heapq.heappush(queue, (time_s, self._start_of(link), legs, lies + lie))

    def _start_of(self, link: Link) -> Place:
        return Place(link.road, self._network.end_m(link.road, -link.direction), link.direction)

    def _route(
        self, signal: str, exit_: str, ending: str, legs: tuple[Leg, ...], lies: Lies, time_s: float
    ) -> Route:
        sections = {
            name: leg.direction
            for leg in legs
            for *_, name in self._sections.between(leg.road, leg.from_m, leg.to_m)
        }
        overlap, overlap_lies = self._overlap(exit_) if lies and ending == "signal" else ((), ())
        taken = dict(lies + overlap_lies)
        flank = []
        for switch, lie in lies:
            for guard, away in self._guards(switch, lie):
                # One that guards two of the route's switches is held until the train has passed both.
                if guard not in dict(lies) and taken.setdefault(guard, away) == away:
                    flank.append((switch, guard, away))
        overlap = tuple(name for name in overlap if name not in sections)
        overlap_lies = tuple(needed for needed in overlap_lies if needed[0] in overlap)
        return Route(
            f"{signal}→{exit_}", signal, exit_, ending, legs, time_s, tuple(sections.items()), lies,
            overlap, overlap_lies, tuple(flank),
        )  # fmt: skip

    def _overlap(self, signal: str) -> tuple[tuple[str, ...], Lies]:
        """It ends at the first switch. A trailing one must lie for it; a facing one may lie either way."""
        network = self._network
        place, names = network.signals[signal], []
        for leg in network.walk(place, OVERLAP_M - 1e-6, {}):
            for *_, name in self._sections.between(leg.road, leg.from_m, leg.to_m):
                names.append(name)
                if name in network.switches:
                    links = network.links.get((leg.road, leg.direction), [])
                    trailing = len(links) == 1 and links[0].switch == name
                    return tuple(names), ((name, str(links[0].lie)),) if trailing else ()
        return tuple(names), ()

    def _guards(self, switch: str, lie: str) -> Iterator[tuple[str, str]]:
        """Switches that can turn a train away from the unused leg, unless a signal nearer by guards it."""
        network = self._network
        toe = parse_end(network.switches[switch].ends[0])
        waiting = [(link, 0.0) for link in network.links[toe] if link.lie != lie]
        seen = set()
        while waiting:
            link, distance_m = waiting.pop()
            end = link.road, link.direction
            distance_m += network.lengths[link.road]
            inward = Place(link.road, network.end_m(*end), -link.direction)
            if end in seen or distance_m > FLANK_REACH_M or network.signal_ahead(inward):
                continue
            seen.add(end)
            links = network.links.get(end, [])
            if len(links) == 1 and links[0].switch:
                yield links[0].switch, "normal" if links[0].lie == "reverse" else "reverse"
            else:
                waiting += [(onward, distance_m) for onward in links]


def running_time_s(network: Network, leg: Leg) -> float:
    """At the line's limits, without time to gain or lose speed."""
    low, high = sorted((leg.from_m, leg.to_m))
    boundaries, segments = network.boundaries[leg.road], network.roads[leg.road].segments
    first, last = max(bisect_right(boundaries, low) - 1, 0), min(bisect_left(boundaries, high), len(segments))
    return sum(
        (min(boundaries[index + 1], high) - max(boundaries[index], low)) / (segments[index].speed_kmh * KMH)
        for index in range(first, last)
    )
