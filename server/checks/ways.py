"""The ways along the rails from one call to the next, and the least time that each takes."""

import heapq
from collections.abc import Sequence
from itertools import count
from math import ceil, inf, sqrt
from typing import NamedTuple

from cab.profile import Profile
from cab.vehicle import Vehicle
from databases.network import End, Leg, Network, Place
from databases.road import Platform
from databases.routes import running_time_s
from databases.units import KMH
from server.checks.pieces import unrolled

STEP_M = 20.0


class Way(NamedTuple):
    legs: tuple[Leg, ...]
    platform: Platform | None  # None at an exit

    @property
    def end(self) -> Place:
        last = self.legs[-1]
        return Place(last.road, last.to_m, last.direction)


def ways_to(network: Network, start: Place, goals: Sequence[tuple[Place, Platform | None]]) -> list[Way]:
    """The fastest to each goal that can be reached without changing ends."""
    wanted, ways, order = dict(goals), [], count(1)
    before: dict[End, tuple[Leg, End | None]] = {}  # the leg that led onto each road, and the way to that
    queue: list[tuple[float, int, Place, tuple[Leg, End | None] | None]] = [(0.0, 0, start, None)]
    while queue and wanted:
        time_s, _, (road, from_m, direction), came = heapq.heappop(queue)
        end = road, direction
        if came:
            if end in before:
                continue
            before[end] = came
        for goal in [goal for goal in wanted if (goal.road, goal.direction) == end]:
            if came or (goal.position_m - from_m) * direction > 0:
                legs, back = [Leg(*end, from_m, goal.position_m)], came
                while back:
                    legs.append(back[0])
                    back = before[back[1]] if back[1] else None
                ways.append(Way(tuple(reversed(legs)), wanted.pop(goal)))
        leg = Leg(*end, from_m, network.end_m(*end))
        time_s += running_time_s(network, leg)
        for link in network.links.get(end, ()):
            place = Place(link.road, network.end_m(link.road, -link.direction), link.direction)
            heapq.heappush(queue, (time_s, next(order), place, (leg, end if came else None)))
    return ways


def grip_mps2(vehicle: Vehicle, speed_mps: float) -> float:
    """The most that dry rail lets it pull."""
    return vehicle.driven_weight_mps2 * (0.161 + 7.5 / (speed_mps / KMH + 44))


def least_time_s(network: Network, way: Way, vehicle: Vehicle, weather: str, speed_mps: float) -> float:
    """Full power, then the full service brake, under clear signals. Infinite if the train stalls."""
    pieces = unrolled(network, way.legs)
    profile, length_m = Profile(pieces, vehicle, weather), pieces[-1].end_m
    steps = []
    for index, (low, high) in enumerate(zip(profile.marks, profile.marks[1:], strict=False)):
        if (span_m := min(high, length_m) - low) > 0:
            parts = max(ceil(span_m / STEP_M), 2)
            steps += [(index, span_m / parts)] * parts
    ceilings = [0.0 if way.platform else inf]
    for index, step_m in reversed(steps):
        limit = profile.limits_mps[index]
        after = ceilings[-1] = min(ceilings[-1], limit)
        rate = profile.service.rates[index] + (0 if vehicle.regulated else vehicle.resistance_mps2(after))
        ceilings.append(min(limit, sqrt(after**2 + 2 * rate * step_m)))
    time_s, speed_mps = 0.0, min(speed_mps, ceilings.pop())
    for index, step_m in steps:
        pull = min(vehicle.effort_mps2(speed_mps), grip_mps2(vehicle, speed_mps) * profile.adhesion[index])
        rate = pull - vehicle.resistance_mps2(speed_mps) - profile.grades_mps2[index]
        if (squared := speed_mps**2 + 2 * rate * step_m) <= 0:
            return inf
        after = min(sqrt(squared), ceilings.pop())
        time_s, speed_mps = time_s + 2 * step_m / (speed_mps + after), after
    return time_s
