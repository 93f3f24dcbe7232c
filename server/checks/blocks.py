"""Whether a train can come down from each aspect's speed to the next one's within the block."""

from collections.abc import Iterator
from itertools import pairwise
from math import sqrt

from cab.profile import Profile
from cab.vehicle import Vehicle
from databases.aspects import AspectTable
from databases.network import Network
from databases.routes import Route, Routes
from databases.train import TrainType
from databases.units import KMH
from server.checks.pieces import unrolled
from server.checks.problem import Problem


def short_blocks(network: Network, routes: Routes, table: AspectTable, train: TrainType) -> Iterator[Problem]:
    """With the full service brake on dry rail, after its build-up."""
    vehicle = Vehicle(train)
    keys = {
        signal.id: ("roads", number, "signals", index)
        for number, road in enumerate(network.database.roads)
        for index, signal in enumerate(road.signals)
    }
    for route in routes.by_id.values():
        if route.ending != "entry" and (problem := _too_short(network, route, table, vehicle)):
            road, at_m, _ = network.signals[route.signal]
            yield Problem(problem, "warning", road, at_m, keys[route.signal])


def _too_short(network: Network, route: Route, table: AspectTable, vehicle: Vehicle) -> str | None:
    length_m = route.length_m
    legs = network.walk(network.signals[route.signal], length_m + 1, dict(route.switches))
    profile = Profile(unrolled(network, legs), vehicle, "dry")
    work = profile.service
    # The line's own limits may have slowed the train already.
    curves = (sqrt(speed**2 + 2 * (work.at(at_m) - work.at(0))) for at_m, speed in profile.drops if at_m > 0)
    line_mps = min([profile.limits_mps[profile.index_at(0)], *curves])
    aspects = table.aspects if route.ending == "signal" else table.aspects[:2]
    for lower, aspect in pairwise(aspects):
        from_mps = min(line_mps, (aspect.speed_kmh or float("inf")) * KMH)
        to_mps = (lower.speed_kmh or 0) * KMH
        start_m = from_mps * vehicle.service_build_up_s / 2
        needed_m = work.reached_m(work.at(start_m) + (from_mps**2 - to_mps**2) / 2)
        if from_mps > to_mps and needed_m > length_m and _unforced(profile, length_m, to_mps):
            need = f"for the aspect {aspect.name!r}" if to_mps else f"to stop in at {aspect.name!r}"
            return (
                f"signal {route.signal}: the block to {route.exit} is {length_m:.0f} m long, too short "
                f"{need}: {vehicle.kind.name} needs {needed_m:.0f} m from "
                f"{from_mps / KMH:.0f} to {to_mps / KMH:.0f} km/h. Move a signal, or lower the limit or the "
                "aspect's speed."
            )
    return None


def _unforced(profile: Profile, length_m: float, speed_mps: float) -> bool:
    """False if a civil limit in the block brings the train down to that speed anyway."""
    return not any(0 < at_m <= length_m and limit <= speed_mps for at_m, limit in profile.drops)
