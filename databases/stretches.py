"""Stretches: plain track from one switch or track end to the next. Each is worked one way at a time."""

from databases.network import Network
from databases.sections import Sections


class Stretches:
    def __init__(self, network: Network, sections: Sections) -> None:
        self.sections: dict[str, list[str]] = {}  # by stretch, which is named after one of its roads
        self.of: dict[
            str, tuple[str, int]
        ] = {}  # by section: its stretch, and 1 if its road runs the same way
        placed: set[str] = set()
        for first in network.roads:
            waiting = [(first, 1)]
            while waiting:
                road, sign = waiting.pop()
                if road in placed:
                    continue
                placed.add(road)
                for section in sections.along[road]:
                    if section not in network.switches:
                        self.of[section] = first, sign
                        self.sections.setdefault(first, []).append(section)
                for leaving in (1, -1):
                    for link in network.links.get((road, leaving), ()):
                        if link.switch is None:
                            waiting.append((link.road, sign * leaving * link.direction))
