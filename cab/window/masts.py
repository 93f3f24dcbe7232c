"""Where the overhead line's masts may stand: beside their own track, and out of a driver's way."""

import numpy as np

from cab.window.mesh import Array
from cab.window.platforms import Platforms
from cab.window.signs import Signs
from cab.window.wayside import GAUGE_CLEARANCE_M, beside
from databases.geometry import Poses
from databases.scenery import Land, Site

OFFSETS_M = (-3.3, 3.3, -4.8, 4.8)  # in order of preference
SIGHT_M, BEHIND_M, SIGHT_WIDTH_M = 110.0, 8.0, 1.2  # the strip kept clear round a signal
BOARD_M = 14.0  # and the circle round a station's name


class Masts:
    def __init__(self, land: Land, signs: Signs, platforms: Platforms) -> None:
        self._land, self._signs, self._platforms = land, signs, platforms

    def offsets(self, poses: Poses) -> Array:
        """To the right of each pose. NaN where there is no room: the wire runs on without a mast."""
        shape = len(OFFSETS_M), len(poses.x)
        points = np.concatenate([beside(poses, option, 0) for option in OFFSETS_M])
        clearance = self._land.clearance(points).reshape(shape)
        free = clearance > GAUGE_CLEARANCE_M + 0.3
        free &= ~self._hiding(points).reshape(shape)
        # On a platform only as a last resort, and then well back from its edge.
        paved = self._platforms.covers(points).reshape(shape)
        free[:2] &= ~paved[:2]
        best = (2 * free - (free & paved)).argmax(0)
        return np.where(free.any(0), np.take(OFFSETS_M, best), np.nan)

    def _hiding(self, points: Array) -> Array:
        boards = self._platforms.name_boards(points)
        hiding: Array = (np.linalg.norm(points[:, None, :2] - boards[:, :2], axis=2) < BOARD_M).any(1)
        for at, heading in self._signs.signals_near(points, SIGHT_M):
            along, aside = Site(at[0], at[1], at[2], heading).local(points)
            hiding |= (along > -SIGHT_M) & (along < BEHIND_M) & (np.abs(aside) < SIGHT_WIDTH_M)
        return hiding
