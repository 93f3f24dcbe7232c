"""Segments that lead exactly from one point and heading to another. Points are complex: east + north j."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from ctc.pathnet.line import changed, point_of
from databases.errors import InputError
from databases.geometry import Alignment, Pose
from databases.road import Road, Segment

LEAST_RADIUS_M = 50.0
LEAST_LENGTH_M = 5.0
LONGEST_M = 500_000.0
TRANSITION_M = 120.0
MOST_CANT_MM = 150.0
CANT_MM_PER_M = 1.5  # the steepest ramp
DEFICIENCY_MM = 100.0
BALANCE = 11.8  # mm of cant that balance 1 km/h on a radius of 1 m


class Bend(NamedTuple):
    """A circular arc, or a straight."""

    chord_m: float
    turn: float = 0.0  # radians to the left

    @property
    def length_m(self) -> float:
        return self.chord_m * (self.turn / 2 / math.sin(self.turn / 2) if self.turn else 1)


def arc(start: complex, axis: complex, finish: complex) -> Bend:
    local = (finish - start) / axis
    if abs(cmath.phase(local)) > 0.75 * math.pi:
        raise InputError("That point lies behind the track. Turn towards it in two curves.")
    return Bend(abs(local), 2 * cmath.phase(local) if abs(local.imag) > 2e-4 else 0.0)


def biarc(start: complex, axis: complex, finish: complex, arrival: complex) -> list[Bend]:
    """Two arcs with tangents of equal length, or one where that will do."""
    span = finish - start
    if abs(span) < 0.01 or abs(span / axis - (span / arrival).conjugate()) < 1e-3:
        return [arc(start, axis, finish)]
    along = (span * (axis + arrival).conjugate()).real
    divisor = along + math.sqrt(along**2 + abs(axis - arrival) ** 2 * abs(span) ** 2)
    if divisor < 1e-6 * abs(span):
        raise InputError("The two tracks face away from each other. Lay a curve towards the other first.")
    middle = (start + finish + abs(span) ** 2 / divisor * (axis - arrival)) / 2
    first = arc(start, axis, middle)
    return [first, arc(middle, axis * cmath.rect(1, first.turn), finish)]


def segments(bends: Sequence[Bend], speed_kmh: float, eased: bool, rise_m: float = 0) -> list[Segment]:
    """At that limit, or what a curve allows. Eased curves get transitions and cant."""
    if sum(bend.length_m for bend in bends) > LONGEST_M:
        raise InputError(f"One piece may be up to {LONGEST_M / 1000:g} km long. Choose a nearer point.")
    laid = [segment for bend in bends for segment in _shaped(bend, speed_kmh, eased)]
    grade_permil = round(1000 * rise_m / sum(segment.length_m for segment in laid), 5)
    if abs(grade_permil) > 100:
        raise InputError(f"The ends differ by {abs(rise_m):.1f} m in height. Join them further apart.")
    return [changed(segment, grade_permil=grade_permil) for segment in laid]


def _shaped(bend: Bend, speed_kmh: float, eased: bool) -> list[Segment]:
    if bend.chord_m < 0.01:
        raise InputError("The two points are too close together. Choose one further off.")
    if not bend.turn:
        return [Segment(length_m=round(bend.chord_m, 4), speed_kmh=speed_kmh)]
    length_m, ramp_m = bend.length_m, 0.0
    _refuse_sharp(length_m / bend.turn)
    if eased:
        # A symmetric curve's chord has the direction of its arc's, so scaling it closes it exactly.
        ramp_m = min(TRANSITION_M, length_m / 4)
        trial = Road(id="trial", segments=_curve(length_m, ramp_m, bend.turn, speed_kmh))
        scale = bend.chord_m / abs(point_of(Alignment(trial, Pose(0, 0, 0, 0)).pose(trial.length_m)))
        length_m, ramp_m = length_m * scale, ramp_m * scale
    return list(_curve(length_m, ramp_m, bend.turn, speed_kmh))


def _curve(length_m: float, ramp_m: float, turn: float, speed_kmh: float) -> tuple[Segment, ...]:
    length_m, ramp_m = round(length_m, 4), round(ramp_m, 4)
    radius_m = round(-(length_m - ramp_m) / turn, 5)
    _refuse_sharp(radius_m)
    wanted_mm = 0.6 * BALANCE * speed_kmh**2 / abs(radius_m)
    cant_mm = 5 * int(min(wanted_mm, MOST_CANT_MM, CANT_MM_PER_M * ramp_m) / 5)
    allowed_kmh = math.sqrt(abs(radius_m) * (cant_mm + DEFICIENCY_MM) / BALANCE)
    speed_kmh = min(speed_kmh, 10 * int(allowed_kmh / 10))
    body = Segment(
        length_m=round(length_m - 2 * ramp_m, 4), speed_kmh=speed_kmh, radius_m=radius_m, cant_mm=cant_mm
    )
    if not ramp_m:
        return (body,)
    entry = changed(body, length_m=ramp_m, radius_m=0, end_radius_m=radius_m, cant_mm=0, end_cant_mm=cant_mm)
    return entry, body, changed(body, length_m=ramp_m, end_radius_m=0, end_cant_mm=0)


def _refuse_sharp(radius_m: float) -> None:
    if abs(radius_m) < LEAST_RADIUS_M:
        raise InputError(f"That needs a radius under {LEAST_RADIUS_M:g} m. Choose a point further ahead.")
