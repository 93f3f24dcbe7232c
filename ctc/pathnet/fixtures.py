"""What stands by the track: signals, crossings, stations, entries and buffer stops."""

from typing import Any

from ctc.pathnet import roads
from ctc.pathnet.line import (
    abreast,
    changed,
    end_text,
    fresh,
    fresh_connection,
    point_of,
    road_of,
    with_platforms,
    with_roads,
)
from databases.errors import InputError
from databases.network import End, Network, Place
from databases.road import Connection, Crossing, Platform, RoadDatabase, Signal, Station
from databases.signal_placing import add_signals

HIGHWAY_REACH_M = 25.0
STATION_REACH_M = 150.0  # a platform this near to another belongs to its station


def _metre(database: RoadDatabase, place: Place) -> float:
    return min(max(round(place.position_m), 0), road_of(database, place.road).length_m)


def without(database: RoadDatabase, kind: str, name: str) -> RoadDatabase:
    """`kind` is "signals" or "crossings"."""
    holders = [road for road in database.roads if any(f.id == name for f in getattr(road, kind))]
    return with_roads(
        database, *(changed(r, **{kind: [f for f in getattr(r, kind) if f.id != name]}) for r in holders)
    )


def put_signal(database: RoadDatabase, place: Place, name: str | None = None) -> RoadDatabase:
    """For trains going that way. A name that exists moves that signal."""
    name = name or fresh("U" if place.direction > 0 else "D", Network(database).signals)
    database = without(database, "signals", name)
    road = road_of(database, place.road)
    signal = Signal(id=name, at_m=_metre(database, place), direction="up" if place.direction > 0 else "down")
    if any(s.direction == signal.direction and abs(s.at_m - signal.at_m) < 1 for s in road.signals):
        raise InputError("A signal already faces that way there.")
    return with_roads(database, changed(road, signals=sorted([*road.signals, signal], key=lambda s: s.at_m)))


def put_crossing(database: RoadDatabase, place: Place, name: str | None = None) -> RoadDatabase:
    """The highway also crosses the tracks beside that one. A name that exists moves that crossing."""
    network = Network(database)
    name = name or fresh("X", network.crossings)
    database = without(database, "crossings", name)
    for crossed in abreast(network, place, HIGHWAY_REACH_M):
        road, crossing = road_of(database, crossed.road), Crossing(id=name, at_m=_metre(database, crossed))
        database = with_roads(database, changed(road, crossings=[*road.crossings, crossing]))
    return database


def rename(database: RoadDatabase, kind: str, old: str, new: str) -> RoadDatabase:
    """Of a road, signal, crossing, station or connection."""
    if kind == "road":
        return roads.rename(database, {old: new})
    if kind == "station":
        stations = [changed(s, name=new) if s.name == old else s for s in database.stations]
        return changed(database, stations=stations)

    def named(records: Any) -> list[Any]:
        return [changed(record, id=new) if record.id == old else record for record in records]

    if kind not in ("signal", "crossing"):
        return changed(database, connections=named(database.connections))
    if kind == "crossing" and new != old and new in Network(database).crossings:
        raise InputError(f"There is already a crossing {new!r}. Choose another name.")
    key = f"{kind}s"
    return changed(database, roads=[changed(r, **{key: named(getattr(r, key))}) for r in database.roads])


def platform_at(database: RoadDatabase, place: Place, length_m: float, name: str = "1") -> Platform:
    """Centred there as nearly as the road allows, on the right of that place."""
    room_m = road_of(database, place.road).length_m
    if length_m > room_m:
        raise InputError(
            f"This road is only {room_m:.0f} m long. Choose a longer one, or a shorter platform."
        )
    from_m = min(max(round(place.position_m - length_m / 2), 0), int(room_m - length_m))
    side: Any = "right" if place.direction > 0 else "left"
    return Platform(id=name, road=place.road, from_m=from_m, to_m=from_m + length_m, side=side)


def _middle(platform: Platform) -> Place:
    return Place(platform.road, (platform.from_m + platform.to_m) / 2, 1)


def add_platform(database: RoadDatabase, place: Place, length_m: float) -> RoadDatabase:
    """To the station there, or else to a new one, which is listed in the order of the posts."""
    network, stations = Network(database), list(database.stations)
    platform, here = platform_at(database, place, length_m), point_of(network.pose(place))
    for index, station in enumerate(stations):
        if any(abs(point_of(network.pose(_middle(p))) - here) < STATION_REACH_M for p in station.platforms):
            platform = changed(platform, id=fresh("", {p.id for p in station.platforms}))
            stations[index] = changed(station, platforms=[*station.platforms, platform])
            return changed(database, stations=stations)
    posts = [network.chainage_m(_middle(station.platforms[0])) for station in stations]
    index = sum(post_m < network.chainage_m(place) for post_m in posts)
    stations.insert(index, Station(name=fresh("Station ", network.stations), platforms=(platform,)))
    return changed(database, stations=stations)


def swap_platform(database: RoadDatabase, old: Platform, new: Platform | None) -> RoadDatabase:
    return changed(database, stations=with_platforms(database.stations, {old: new}))


def move_platform(database: RoadDatabase, platform: Platform, place: Place) -> RoadDatabase:
    """It keeps its side, and its stop marks go with it."""
    from_m = platform_at(database, place, platform.to_m - platform.from_m).from_m
    moved = roads.shifted_platform(platform, place.road, lambda at_m: at_m - platform.from_m + from_m)
    return swap_platform(database, platform, moved)


def move_station(database: RoadDatabase, name: str, place: Place) -> RoadDatabase:
    """Its first platform goes there, and each other one goes level with it if its own road does."""
    network = Network(database)
    first, *others = network.stations[name].platforms
    level = {found.road: found for found in abreast(network, place, STATION_REACH_M)}
    database = move_platform(database, first, level.get(first.road, place) if others else place)
    for platform in others:
        if platform.road not in level:
            raise InputError(f"Platform {platform.id}'s road does not reach there. Move each platform alone.")
        database = move_platform(database, platform, level[platform.road])
    return database


def toggle_entry(database: RoadDatabase, end: End) -> RoadDatabase:
    """A buffer stop becomes an entry, and an entry a buffer stop."""
    network = Network(database)
    if end in network.links:
        raise InputError("Track carries on from there. Choose a free end.")
    connections = [c for c in database.connections if end_text(end) not in c.ends]
    if not network.is_entry(end):
        entry = Connection(id=fresh_connection(database, "Entry "), kind="entry", ends=(end_text(end),))
        connections.append(entry)
    return changed(database, connections=connections)


def swap_legs(database: RoadDatabase, name: str) -> RoadDatabase:
    """The switch's normal leg becomes its reverse one."""
    switch = roads.connection_of(database, name)
    toe, normal, reverse = switch.ends
    swapped = changed(switch, ends=(toe, reverse, normal))
    return changed(database, connections=[swapped if c.id == name else c for c in database.connections])


def generate_blocks(database: RoadDatabase, block_m: float) -> RoadDatabase:
    """Every signal is replaced."""
    return add_signals(changed(database, roads=[changed(r, signals=()) for r in database.roads]), block_m)
