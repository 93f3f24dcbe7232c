"""The ground as triangles, a square tile at a time.

All tiles share one scatter of points: dense along tracks, highways and rivers, and sparse far from them.
Each keeps its own share of their Delaunay triangulation, so neighbours meet without cracks.
"""

import math

import numpy as np

from databases.scenery import FORMATION_M, HIGHWAY_M, RIVER_M, Array, Land, chance

TILE_M = 800.0
MARGIN_M = 300.0
GRID_M = 50.0
# Rows of points beside a track: distance from it, and track samples between points.
ROWS = ((FORMATION_M - 0.4, 3), (13.0, 3), (28.0, 6))


class Surface:
    def __init__(self, land: Land, key: tuple[int, int], flat: Array) -> None:
        """`flat` is the tile's `scatter`."""
        from scipy.spatial import Delaunay, cKDTree

        self.land, self.key = land, key
        self.corner = np.array(key) * TILE_M
        self.points = np.column_stack([flat, land.height(flat)])
        self._all = Delaunay(flat - self.corner).simplices
        middles = flat[self._all].mean(1)
        self._index = cKDTree(middles, balanced_tree=False)
        self.triangles = self._all[self.holds(middles)]

    def holds(self, points: Array) -> Array:
        return ((points[:, :2] >= self.corner) & (points[:, :2] < self.corner + TILE_M)).all(1)

    def normals(self) -> Array:
        a, b, c = self.points[self._all].transpose(1, 0, 2)
        faces = np.cross(b - a, c - a)
        faces /= np.linalg.norm(faces, axis=1, keepdims=True) + 1e-9
        total = np.zeros_like(self.points)
        np.add.at(total, self._all, faces[:, None])
        return total / (np.linalg.norm(total, axis=1, keepdims=True) + 1e-9)

    def height(self, points: Array) -> Array:
        """Of the triangles themselves, so that things stand on what is drawn."""
        corners = self.points[self._all[self._index.query(points[:, :2], 8)[1]]]
        spokes = corners[..., 0] + 1j * corners[..., 1] - (points[:, 0] + 1j * points[:, 1])[:, None, None]
        weights = (np.roll(spokes, -1, 2).conj() * np.roll(spokes, -2, 2)).imag
        weights /= weights.sum(2, keepdims=True) + 1e-12
        best = np.arange(len(points)), weights.min(2).argmax(1)
        return (weights[best] * corners[best][..., 2]).sum(1)


def scatter(land: Land, column: int, row: int) -> Array:
    """The points of that tile and of a margin round it."""
    low = np.array([column, row]) * TILE_M - MARGIN_M
    high = low + TILE_M + 2 * MARGIN_M
    flat = np.concatenate([part(land, low, high) for part in (_grid, _beside_track, _across_track)])
    flat = flat[((flat >= low) & (flat <= high)).all(1)]
    # Points in rectangles could be joined either way, and two tiles might not agree.
    return flat + np.column_stack([chance(n, *np.round(flat * 8).T) for n in (1, 2)]) * 0.1 - 0.05


def _grid(land: Land, low: Array, high: Array) -> Array:
    steps = np.arange(round((high[0] - low[0]) / GRID_M) + 1)
    cells = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2) + np.round(low / GRID_M)
    points = cells * GRID_M
    distance = land.clearance(points)
    stride = np.where(distance < 110, 1, np.where(distance < 600, 2, 4))
    if terrain := land.objects.terrain:
        size = (np.array([len(terrain.heights_m[0]), len(terrain.heights_m)]) - 1) * terrain.spacing_m
        at = points - (terrain.x_m, terrain.y_m)
        stride[((at >= 0) & (at <= size)).all(1)] = 1 if terrain.spacing_m < 4 * GRID_M else 2
    return points[(cells % stride[:, None] == 0).all(1) & (distance > 45)]


def _beside_track(land: Land, low: Array, high: Array) -> Array:
    track = land.track
    near = np.flatnonzero(((track[:, :2] > low - 30) & (track[:, :2] < high + 30)).all(1))
    rows = []
    for aside, stride in ROWS:
        x, y, _, heading = track[near[near % stride == 0], :4].T
        for side in (aside, -aside):
            points = np.column_stack([x + side * np.sin(heading), y - side * np.cos(heading)])
            # The innermost rows hold the ground level under the track; the others give way to a neighbour.
            rows.append(points if aside < FORMATION_M else points[land.clearance(points) > 0.93 * aside])
    return np.concatenate(rows)


def _across_track(land: Land, low: Array, high: Array) -> Array:
    middle = (low + high) / 2
    lines = [(b.site, RIVER_M, [-b.river_m / 4, 0, b.river_m / 4]) for b in land.bridges]
    lines += [(highway.site, HIGHWAY_M, [-5.0, 5.0]) for highway in land.highways.values()]
    rows = [np.empty((0, 2))]
    for site, reach, offsets in lines:
        if math.dist(middle, site[:2]) < reach + TILE_M + MARGIN_M:
            rows += [site.world(along, np.arange(-reach, reach + 1, GRID_M)) for along in offsets]
    points = np.concatenate(rows)
    return points[land.clearance(points) > 20]
