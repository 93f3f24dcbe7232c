"""A run from any spot on a line."""

from ctc.pathnet.line import changed, fresh
from ctc.pathnet.way import onward
from databases.errors import InputError
from databases.network import Leg, Network, Place
from databases.road import Platform, RoadDatabase, Station
from databases.timetable import Call, Service, Timetable

LEAST_RUN_M = 100.0
SHORT_OF_BUFFER_M = 30.0


def trial(database: RoadDatabase, place: Place, train_m: float) -> tuple[RoadDatabase, Timetable]:
    """A train that calls at the stations ahead. It must start at a platform, so a token one is added."""
    network = Network(database)
    behind_m = sum(leg.length_m for leg in network.walk(place.turned(), train_m + 1, {}))
    place = network.advance(place, max(train_m + 1 - behind_m, 0), {})
    end = place.road, place.direction
    legs = [Leg(*end, place.position_m, network.end_m(*end))]
    for road, direction in onward(network, end, {place.road}, trailing=True):
        legs.append(Leg(road, direction, network.end_m(road, -direction), network.end_m(road, direction)))
    if sum((leg.to_m - leg.from_m) * leg.direction for leg in legs) < LEAST_RUN_M:
        raise InputError("There is no room to drive that way. Turn round, or start further back.")

    calls: dict[str, tuple[float, str]] = {}
    run_m = 0.0
    for leg in legs:
        for station in database.stations:
            for platform in station.platforms:
                ahead_m = (platform.stop_mark_m(leg.direction) - leg.from_m) * leg.direction
                if platform.road == leg.road and run_m + ahead_m > LEAST_RUN_M:
                    calls.setdefault(station.name, (run_m + ahead_m, platform.id))
        run_m += leg.length_m
    stops = [Call(station=name, platform=calls[name][1]) for name in sorted(calls, key=calls.__getitem__)]
    last = legs[-1].road, legs[-1].direction
    exit_ = network.end_name(last) if network.is_entry(last) else None
    tokens = [_token(network, "Start", place)]
    if not (stops or exit_):
        tokens.append(_token(network, "Finish", network.advance(place, run_m - SHORT_OF_BUFFER_M, {})))
        stops.append(Call(station=tokens[-1].name))
    service = Service(
        id="1A01",
        direction="up" if place.direction > 0 else "down",
        calls=(Call(station=tokens[0].name, dwell_s=0), *stops),
        exit=exit_,
    )
    return changed(database, stations=[*database.stations, *tokens]), Timetable(services=(service,))


def _token(network: Network, name: str, place: Place) -> Station:
    road, at_m, _ = place
    from_m, to_m = max(at_m - 1, 0), min(at_m + 1, network.lengths[road])
    platform = Platform(id="1", road=road, from_m=from_m, to_m=to_m, stop_up_m=at_m, stop_down_m=at_m)
    name = fresh(f"{name} ", network.stations) if name in network.stations else name
    return Station(name=name, platforms=(platform,))
