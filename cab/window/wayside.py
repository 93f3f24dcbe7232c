"""Finding room beside the track."""

from typing import NamedTuple

import numpy as np

from cab.window.mesh import Array
from databases.geometry import Poses
from databases.scenery import Land

GAUGE_CLEARANCE_M = 2.3  # from any track's centre line to anything that stands beside it
STEEL = (0.42, 0.45, 0.46)
CONCRETE = (0.66, 0.65, 0.61)
WHITE, BLACK, RED = (0.95, 0.95, 0.93), (0.04, 0.04, 0.05), (0.8, 0.08, 0.07)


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


def room(land: Land, poses: Poses, aside_m: float) -> Array:
    """For each pose, an offset that fouls no track: the one wished for, its mirror, or further out."""
    options = np.array(
        [side * (aside_m + np.sign(aside_m) * out) for out in range(0, 40, 2) for side in (1, -1)]
    )
    chosen, waiting = np.full(len(poses.x), options[-1]), np.arange(len(poses.x))
    for option in options:
        points = beside(poses, option, 0)[waiting]
        free = land.clearance(points) > GAUGE_CLEARANCE_M + 0.3
        chosen[waiting[free]] = option
        waiting = waiting[~free]
        if not len(waiting):
            break
    return chosen


def spot(land: Land, road: str, position_m: float, direction: int, aside_m: float) -> Spot:
    """Room for a sign, to the right of a train going this way if there is any."""
    poses = land.network.alignments[road].poses([position_m])
    at = beside(poses, room(land, poses, aside_m * direction), 0)[0]
    return Spot(at, float(poses.heading[0]) + (np.pi if direction < 0 else 0))
