"""Curves against their limits, and grades against a train."""

from collections.abc import Iterator
from itertools import groupby
from math import floor, sqrt

from cab.profile import LEAST_BRAKING_MPS2, OVERTURNING_MPS2, Profile
from cab.vehicle import Vehicle
from databases.network import Leg, Network
from databases.road import Segment
from databases.train import TrainType
from databases.units import KMH, RAIL_CENTRES_M, G
from server.checks.pieces import unrolled
from server.checks.problem import Problem
from server.checks.ways import grip_mps2

MOST_DEFICIENCY_MM = 180.0  # about the most that railways allow a train that does not tilt
MM_PER_MPS2 = 1000 * RAIL_CENTRES_M / G


def fast_curves(network: Network) -> Iterator[Problem]:
    """One problem for each run of such segments, at its worst."""
    for number, road in enumerate(network.database.roads):
        curves = [(*_deficiency(segment), index) for index, segment in enumerate(road.segments)]
        for too_fast, run in groupby(curves, lambda curve: curve[0] > MOST_DEFICIENCY_MM):
            if not too_fast:
                continue
            deficiency_mm, curvature, cant_mm, index = max(run)
            safe_kmh = sqrt((MOST_DEFICIENCY_MM + cant_mm) / MM_PER_MPS2 / curvature) / KMH
            overturns = deficiency_mm > OVERTURNING_MPS2 * MM_PER_MPS2
            at_m = network.boundaries[road.id][index]
            message = (
                f"road {road.id} at {at_m:.0f} m: {road.segments[index].speed_kmh:g} km/h is too high for a "
                f"curve of {1 / curvature:.0f} m radius with {cant_mm:.0f} mm of cant: "
                f"{'a train would overturn' if overturns else f'it lacks {deficiency_mm:.0f} mm of cant'}. "
                f"Lower the limit to {floor(safe_kmh)} km/h, or add cant."
            )
            key = ("roads", number, "segments", index, "speed_kmh")
            yield Problem(message, "error" if overturns else "warning", road.id, at_m, key)


def _deficiency(segment: Segment) -> tuple[float, float, float]:
    """In mm, at the segment's worse end, with the curvature and cant there."""
    cants = segment.cant_mm, segment.cant_mm if segment.end_cant_mm is None else segment.end_cant_mm
    return max(
        ((segment.speed_kmh * KMH) ** 2 * abs(curvature) * MM_PER_MPS2 - cant, abs(curvature), cant)
        for curvature, cant in zip(segment.curvatures, cants, strict=True)
    )


def steep_grades(network: Network, train: TrainType) -> Iterator[Problem]:
    """The first place on each road, each way, where it could not start or could not brake."""
    vehicle = Vehicle(train)
    for number, (road, length_m) in enumerate(network.lengths.items()):
        for direction, way in ((1, "up"), (-1, "down")):
            leg = Leg(road, direction, *(0.0, length_m)[::direction])
            profile = Profile(unrolled(network, [leg]), vehicle, "dry")
            found: dict[str, float] = {}
            rows = zip(
                profile.marks, profile.grades_mps2, profile.adhesion, profile.service.rates, strict=False
            )
            for mark_m, grade, adhesion, braking in rows:
                pull = min(vehicle.effort_mps2(0), grip_mps2(vehicle, 0) * adhesion)
                if pull <= grade + vehicle.resistance_mps2(0):
                    found.setdefault("cannot start on the climb. Ease it, or give it more effort", mark_m)
                if braking <= LEAST_BRAKING_MPS2:
                    found.setdefault("cannot brake on the descent. Ease it, or give it better brakes", mark_m)
            for what, mark_m in found.items():
                at_m = leg.from_m + direction * min(mark_m, length_m)
                message = f"road {road} at {at_m:.0f} m, going {way}: {train.name} {what}."
                yield Problem(message, "warning", road, at_m, ("roads", number, "segments"))
