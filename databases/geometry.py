"""Where a road lies in the world: x east, y north, z up."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from databases.road import Road
from databases.units import RAIL_CENTRES_M

Floats = NDArray[np.float64]
KNOT_SPACING_M = 20.0


class Pose(NamedTuple):
    x: float
    y: float
    z: float
    heading: float  # radians anticlockwise from east
    bank: float = 0.0  # radians, positive when the track leans to the right

    def turned(self) -> "Pose":
        return Pose(self.x, self.y, self.z, self.heading + math.pi, -self.bank)


class Poses(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    heading: Floats
    bank: Floats


class Alignment:
    """A road's centre line, looking up. Beyond its ends it runs on straight and level."""

    def __init__(self, road: Road, origin: Pose) -> None:
        self.origin = origin
        segments = road.segments
        self._lengths = lengths = np.array([segment.length_m for segment in segments])
        self._starts = np.concatenate([[0], np.cumsum(lengths)])
        self.length_m = float(self._starts[-1])
        self._curvature, end = np.array([segment.curvatures for segment in segments]).T
        self._twist = (end - self._curvature) / lengths
        self._headings = origin.heading - np.concatenate(
            [[0], np.cumsum((self._curvature + end) / 2 * lengths)]
        )
        rises = lengths * [segment.grade_permil / 1000 for segment in segments]
        self._heights = origin.z + np.concatenate([[0], np.cumsum(rises)])
        self._cant = np.array([segment.cant_mm for segment in segments]) / 1000
        end_cant = [s.cant_mm if s.end_cant_mm is None else s.end_cant_mm for s in segments]
        self._cant_ramp = (np.array(end_cant) / 1000 - self._cant) / lengths

    def pose(self, position_m: float, direction: int = 1) -> Pose:
        pose = Pose(*(float(values[0]) for values in self.poses([position_m])))
        return pose if direction > 0 else pose.turned()

    def poses(self, positions_m: ArrayLike) -> Poses:
        wanted = np.asarray(positions_m, dtype=float)
        at = np.clip(wanted, 0, self.length_m)
        knots, points = self._knots
        knot = np.searchsorted(knots, at, side="right") - 1
        heading = self._heading(at)
        point = points[knot] + self._chord(knots[knot], at) + (wanted - at) * np.exp(1j * heading)
        index, along = self._segment(at)
        lean = np.sign(self._curvature[index] + self._twist[index] * self._lengths[index] / 2)
        bank = lean * np.arcsin((self._cant[index] + self._cant_ramp[index] * along) / RAIL_CENTRES_M)
        return Poses(point.real, point.imag, np.interp(at, self._starts, self._heights), heading, bank)

    @cached_property
    def _knots(self) -> tuple[Floats, NDArray[np.complex128]]:
        knots = np.union1d(self._starts, np.arange(0, self.length_m, KNOT_SPACING_M))
        steps = np.concatenate([[0], np.cumsum(self._chord(knots[:-1], knots[1:]))])
        return knots, complex(self.origin.x, self.origin.y) + steps

    def _segment(self, at: Floats) -> tuple[NDArray[np.intp], Floats]:
        index = np.minimum(np.searchsorted(self._starts, at, side="right") - 1, len(self._lengths) - 1)
        return index, at - self._starts[index]

    def _heading(self, at: Floats) -> Floats:
        index, along = self._segment(at)
        return self._headings[index] - along * (self._curvature[index] + self._twist[index] * along / 2)

    def _chord(self, start: Floats, end: Floats) -> NDArray[np.complex128]:
        """Simpson's rule over the unit tangent."""
        first, middle, last = np.exp(1j * self._heading(np.array([start, (start + end) / 2, end])))
        return (end - start) * (first + 4 * middle + last) / 6
