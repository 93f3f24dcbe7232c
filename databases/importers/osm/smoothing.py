"""A smooth curve for each strand, which leaves its switches along the track that it branches from.

The curve is a cubic spline r that minimises ∫ |r - map|² + h⁶ |r‴|². It keeps arcs, and irons out
wiggles shorter than about 2πh, where h grows with the line's speed.
"""

import math

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import spsolve

from databases.geometry import Floats
from databases.importers.osm.strands import Points, Strand, Turnout

Pin = tuple[complex, complex]  # a point, and the unit tangent there
KNOT_M = 10.0
STIFFNESS_KMH_M = (25, 50, 80, 160), (12, 26, 36, 64)  # speeds, and h at each
LEAD_M = 50.0  # maps draw a switch's leg as a corner, so they count for little this near it
_HELD = 1e10
_SWEEPS = 8


class Curve:
    def __init__(self, strand: Strand, pins: dict[int, Pin]) -> None:
        length = strand.length_m
        spans = max(math.ceil(length / KNOT_M), 4)
        step = length / spans
        knots = np.arange(-3, spans + 4, dtype=np.float64) * step
        along = (np.arange(2 * spans) + 0.5) * step / 2
        weights = np.full(len(along), step / 2)
        for end in pins if not strand.ring else ():
            weights *= np.clip((along if end < 0 else length - along) / LEAD_M, 0.05, 1) ** 4
        self._zero = strand.points[0]
        basis = BSpline.design_matrix(along, knots, 3)
        speeds = np.array([edge.track.speed_kmh for edge in strand.edges])[strand.edge_index(along[::2])]
        stiffness = np.interp(speeds, *STIFFNESS_KMH_M).clip(max=length)
        jerk = sparse.diags([-1.0, 3.0, -3.0, 1.0], [0, 1, 2, 3], (spans, spans + 3))
        matrix = (
            basis.T @ sparse.diags(weights) @ basis + jerk.T @ sparse.diags(stiffness**6 / step**5) @ jerk
        )
        wanted = basis.T @ (weights * (_rounded(strand, along) - self._zero))
        for end, (point, tangent) in pins.items():
            columns = np.arange(3) + (0 if end < 0 else spans)
            for row, value in (([1 / 6, 4 / 6, 1 / 6], point - self._zero), ([-0.5, 0, 0.5], tangent * step)):
                held = sparse.csr_matrix((row, ([0, 0, 0], columns)), (1, spans + 3))
                matrix += _HELD * held.T @ held
                wanted[columns] += _HELD * value * np.array(row)
        solved = spsolve(matrix.tocsc(), np.column_stack([wanted.real, wanted.imag]), permc_spec="NATURAL")
        self._spline = BSpline(knots, solved, 3)
        self.knots_m: Floats = knots[3:-3]
        self.knot_curvatures = self.curvatures(self.knots_m)

    def points(self, along_m: Floats) -> Points:
        return self._derivative(along_m, 0) + self._zero

    def tangents(self, along_m: Floats) -> Points:
        return np.exp(1j * np.angle(self._derivative(along_m, 1)))

    def curvatures(self, along_m: Floats) -> Floats:
        """Positive to the left."""
        first, second = self._derivative(along_m, 1), self._derivative(along_m, 2)
        return (first.conj() * second).imag / np.abs(first).clip(1e-6) ** 3

    def pin(self, along_m: float) -> Pin:
        at = np.array([along_m])
        return complex(self.points(at)[0]), complex(self.tangents(at)[0])

    def _derivative(self, along_m: Floats, order: int) -> Points:
        return self._spline(along_m, order).view(np.complex128)[:, 0]


def smooth(strands: list[Strand]) -> dict[Strand, Curve]:
    """Strands may branch from each other in a circle, so fit again until no switch moves."""
    curves: dict[Strand, Curve] = {}
    used: dict[Strand, dict[int, Pin]] = {}
    for _ in range(_SWEEPS):
        for strand in strands:
            pins = end_pins(strand, curves)
            if strand not in used or _moved(used[strand], pins):
                curves[strand], used[strand] = Curve(strand, pins), pins
    return curves


def end_pins(strand: Strand, curves: dict[Strand, Curve]) -> dict[int, Pin]:
    if strand.ring:
        step = strand.points[1] - strand.points[0]
        return dict.fromkeys((-1, 1), (strand.points[0] + _rounded_start(strand), step / abs(step)))

    def pin(end: int, turnout: Turnout) -> Pin:
        point, tangent = curves[turnout.host].pin(turnout.along_m)
        return point, -end * turnout.facing * tangent

    return {end: pin(end, turnout) for end, turnout in strand.ends.items() if turnout.host in curves}


def _rounded_start(ring: Strand) -> complex:
    """How far the arc lies from the middle of the edge at which a ring is opened."""
    half, after = np.diff(ring.points[:3])
    return complex(-1j * half * np.angle(after / half) / 4)


def _moved(before: dict[int, Pin], now: dict[int, Pin]) -> bool:
    return before.keys() != now.keys() or any(
        abs(before[end][0] - point) + 100 * abs(before[end][1] - tangent) > 1e-3
        for end, (point, tangent) in now.items()
    )


def _rounded(strand: Strand, along_m: Floats) -> Points:
    """Mappers put nodes on the track, so between two that turn the same way it bulges beyond the chord."""
    chords = np.diff(strand.points)
    lengths = np.abs(chords)
    turns = np.angle(chords[1:] / chords[:-1]) / ((lengths[1:] + lengths[:-1]) / 2)
    before, after = np.append(0, turns), np.append(turns, 0)
    bends = np.where(before * after > 0, np.sign(before) * np.minimum(abs(before), abs(after)), 0)
    index = strand.edge_index(along_m)
    gone = along_m - strand.along_m[index]
    bulge = bends[index] * gone * (lengths[index] - gone) / 2
    return strand.points[index] + chords[index] / lengths[index] * (gone - 1j * bulge)
