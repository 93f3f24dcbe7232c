"""Where trains can get to, and what they meet before their first signal."""

from collections import defaultdict
from collections.abc import Iterator

from databases.network import End, Network, Place
from server.checks.problem import Problem


def _starts(network: Network) -> Iterator[tuple[str, Place]]:
    for entry in network.entries:
        yield f"entry {entry}", network.entry_place(entry)
    for station in network.stations.values():
        for platform in station.platforms:
            for direction in (1, -1):
                place = Place(platform.road, platform.stop_mark_m(direction), direction)
                yield f"station {station.name}", place


def unreachable_platforms(network: Network) -> Iterator[Problem]:
    """Those that no train reaches from an entry or another station without changing ends."""
    waiting = [(source, (place.road, place.direction)) for source, place in _starts(network)]
    if len({source for source, _ in waiting}) < 2:
        return
    sources: dict[End, set[str]] = defaultdict(set)
    while waiting:
        source, end = waiting.pop()
        if source not in sources[end] and len(sources[end]) < 2:  # of two, one is another station
            sources[end].add(source)
            waiting += [(source, (link.road, link.direction)) for link in network.links.get(end, ())]
    for number, station in enumerate(network.database.stations):
        for index, platform in enumerate(station.platforms):
            if sources[platform.road, 1] | sources[platform.road, -1] <= {f"station {station.name}"}:
                message = (
                    f"no train can reach platform {platform.id} of {station.name} from an entry or another "
                    f"station. Connect road {platform.road}, and check which end of each switch is its toe."
                )
                key = ("stations", number, "platforms", index)
                yield Problem(message, "warning", platform.road, platform.from_m, key)


def unprotected_switches(network: Network) -> Iterator[Problem]:
    """Those that a train from an entry or a platform meets before any signal."""
    numbers = {connection.id: number for number, connection in enumerate(network.database.connections)}
    seen: set[End] = set()
    for source, place in _starts(network):
        while not network.signal_ahead(place) and (end := (place.road, place.direction)) not in seen:
            seen.add(end)
            link = network.onward(end, {})
            if link is None:
                break
            if link.switch:
                message = (
                    f"no signal protects switch {link.switch} from a train that leaves {source} along road "
                    f"{place.road}. Put a signal facing {'up' if place.direction > 0 else 'down'} before it."
                )
                key = ("connections", numbers[link.switch])
                yield Problem(message, "warning", place.road, network.end_m(*end), key)
                break
            place = Place(link.road, network.end_m(link.road, -link.direction), link.direction)
