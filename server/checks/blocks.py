"""Whether a train can come down from each aspect's speed to the next one's within the block."""

from collections.abc import Iterator
from itertools import pairwise
from math import sqrt

from cab.profile import Profile
from cab.vehicle import Vehicle
from databases.aspects import AspectTable
from databases.course import Course
from databases.network import Network
from databases.routes import Route, Routes
from databases.train import TrainType
from databases.units import KMH


def short_blocks(network: Network, routes: Routes, table: AspectTable, train: TrainType) -> Iterator[str]:
    """With the full service brake on dry rail, after its build-up."""
    vehicle = Vehicle(train)
    for route in routes.by_id.values():
        if route.ending != "entry" and (problem := _too_short(network, route, table, vehicle)):
            yield problem


def _too_short(network: Network, route: Route, table: AspectTable, vehicle: Vehicle) -> str | None:
    length_m = route.length_m
    course = Course(network, network.signals[route.signal], 0, dict(route.switches), 1, length_m + 1)
    profile = Profile(course.pieces(), vehicle, "dry")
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
            return (
                f"signal {route.signal}: the block to {route.exit} is {length_m:.0f} m long, too short for "
                f"the aspect {aspect.name!r}: {vehicle.kind.name} needs {needed_m:.0f} m from "
                f"{from_mps / KMH:.0f} to {to_mps / KMH:.0f} km/h. Move a signal, or lower the limit or the "
                "aspect's speed."
            )
    return None


def _unforced(profile: Profile, length_m: float, speed_mps: float) -> bool:
    """False if a civil limit in the block brings the train down to that speed anyway."""
    return not any(0 < at_m <= length_m and limit <= speed_mps for at_m, limit in profile.drops)
