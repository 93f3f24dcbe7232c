"""Finding room beside the track."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cab.window.mesh import Array, Tint, loft
from databases.geometry import Poses
from databases.scenery import Land

GAUGE_CLEARANCE_M = 2.3  # from any track's centre line to anything that stands beside it
SQUEEZED_M = 2.1
STEEL = (0.42, 0.45, 0.46)
CONCRETE = (0.66, 0.65, 0.61)
WHITE, BLACK, RED = (0.95, 0.95, 0.93), (0.04, 0.04, 0.05), (0.8, 0.08, 0.07)
Section = Sequence[tuple[Array | float, float]]  # each corner: to the right, and above the rails


class Spot(NamedTuple):
    at: Array  # at the height of the rails
    heading: float  # of the trains that it is meant for


def beside(poses: Poses, aside: Array | float, above: Array | float, banked: bool = False) -> Array:
    """Points to the right of the centre line and above the rails."""
    if banked:
        cos, sin = np.cos(poses.bank), np.sin(poses.bank)
        aside, above = aside * cos + above * sin, above * cos - aside * sin
    x, y = poses.x + aside * np.sin(poses.heading), poses.y - aside * np.cos(poses.heading)
    return np.column_stack([x, y, poses.z + above])


def stations_along(land: Land, road: str, from_m: float, to_m: float, sag_m: float) -> Array:
    """Positions close enough together that chords stray from the curve by about `sag_m`."""
    headings = land.network.alignments[road].poses(np.linspace(from_m, to_m, 41)).heading
    curvature = np.abs(np.diff(headings)).max() / ((to_m - from_m) / 40)
    step = min(max(math.sqrt(8 * sag_m / (curvature + 1e-9)), 1.5), 25)
    return np.linspace(from_m, to_m, math.ceil((to_m - from_m) / step) + 1)


def swept(poses: Poses, section: Section, tint: Tint) -> Array:
    return loft(np.stack([beside(poses, aside, above) for aside, above in section], 1), tint)


def room(land: Land, poses: Poses, aside_m: float, squeeze: bool = False) -> float:
    """An offset from one pose that fouls no track: the one wished for, its mirror, or further out.

    With `squeeze`, it stands between two close tracks sooner than beyond another, where it would mislead.
    """
    outs = abs(aside_m) + np.arange(0, 40, 2)
    needs = np.full(len(outs), GAUGE_CLEARANCE_M + 0.3)
    if squeeze:
        outs, needs = np.insert(outs, 1, [2.6, 2.25]), np.insert(needs, 1, [SQUEEZED_M] * 2)
    options = np.outer(outs, [1, -1]).ravel() * np.sign(aside_m)
    points = beside(Poses(*(np.repeat(values, len(options)) for values in poses)), options, 0)
    free = land.clearance(points) > np.repeat(needs, 2)
    return float(options[free.argmax() if free.any() else -1])


def spot(
    land: Land, road: str, position_m: float, direction: int, aside_m: float, squeeze: bool = False
) -> Spot:
    """Room for a sign, to the right of a train going this way if there is any."""
    poses = land.network.alignments[road].poses([position_m])
    at = beside(poses, room(land, poses, aside_m * direction, squeeze), 0)[0]
    return Spot(at, float(poses.heading[0]) + (np.pi if direction < 0 else 0))
