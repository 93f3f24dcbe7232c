"""The lie of the land around a railway: hills, earthworks, river valleys and highways."""

import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from databases.network import Network, Place
from databases.objects import ObjectDatabase, Terrain

Array = NDArray[Any]
SAMPLE_M = 10.0
RUN_ON_M = 1500.0  # track is shown this far past an entry
FORMATION_M = 5.0  # half the width of the level ground under a track
FORMATION_DEPTH_M = 0.7  # below the top of the rails
SLOPE = 0.6  # of cuttings and embankments
HIGHWAY_M = 300.0  # to each side of a crossing
RIVER_M = 700.0  # to each side of a bridge


class Site(NamedTuple):
    """A point on the track, with the heading of the track there."""

    x: float
    y: float
    z: float
    heading: float

    def local(self, points: Array) -> tuple[Array, Array]:
        """How far along the track, and to its right, each point lies."""
        x, y = points[:, 0] - self.x, points[:, 1] - self.y
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return x * cos + y * sin, x * sin - y * cos

    def world(self, along: ArrayLike, aside: ArrayLike) -> Array:
        turned = (np.asarray(along) - 1j * np.asarray(aside)) * np.exp(1j * self.heading)
        return np.stack([self.x + turned.real, self.y + turned.imag], -1)


class Bridge(NamedTuple):
    road: str
    from_m: float
    to_m: float
    site: Site  # its middle, where the river passes

    @property
    def water_m(self) -> float:
        return self.site.z - min(4 + (self.to_m - self.from_m) / 28, 24)

    @property
    def river_m(self) -> float:
        """The most that the water is wide."""
        return min(0.8 * (self.to_m - self.from_m) + 12, 260)


class Highway(NamedTuple):
    crossing: str
    site: Site  # midway between the outermost tracks
    half_span_m: float  # from there to the outermost track


def chance(seed: int, *keys: ArrayLike) -> Array:
    """A number from 0 to 1 that depends only on the seed and the whole numbers given."""
    state = np.full(1, seed % 2**64, np.uint64)
    for key in keys:
        state = (state ^ np.asarray(key).astype(np.int64).astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ state >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
        state ^= state >> np.uint64(29)
    return (state >> np.uint64(11)) / 2.0**53


def ease(value: Array, low: float, high: float) -> Array:
    share = np.clip((value - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)


class Land:
    def __init__(self, network: Network, objects: ObjectDatabase) -> None:
        from scipy.spatial import cKDTree

        self.network, self.objects, self.seed = network, objects, objects.seed
        self.extents = {
            road: (-RUN_ON_M * network.is_entry((road, -1)), length + RUN_ON_M * network.is_entry((road, 1)))
            for road, length in network.lengths.items()
        }
        self.bridges = [bridge for road in network.roads for bridge in self._bridges_of(road)]
        self.highways = {name: self._highway(name, places) for name, places in network.crossings.items()}
        self.stations = [
            self.site(platform.road, (platform.from_m + platform.to_m) / 2)
            for station in network.stations.values()
            for platform in station.platforms
        ]
        # A row for each sample of track: x, y, z, heading, grade, whether it is on a bridge.
        self.track = np.concatenate([self._samples(road) for road in network.roads])
        self._index = cKDTree(self.track[:, :2], balanced_tree=False)
        self._levels = self.track[::25, :3].copy()
        self._flats = np.array([*self.stations, *(h.site for h in self.highways.values())]).reshape(-1, 4)
        self._heights = np.array(objects.terrain.heights_m if objects.terrain else [])
        self._waves = chance(self.seed, np.arange(24)).reshape(2, 12) * math.tau

    def site(self, road: str, position_m: float) -> Site:
        return Site(*self.network.alignments[road].pose(position_m)[:4])

    def _bridges_of(self, road: str) -> list[Bridge]:
        bridges, first, edges = [], 0, self.network.boundaries[road]
        for structure, run in groupby(segment.structure for segment in self.network.roads[road].segments):
            last = first + len(list(run))
            if structure == "bridge":
                start, end = edges[first], edges[last]
                bridges.append(Bridge(road, start, end, self.site(road, (start + end) / 2)))
            first = last
        return bridges

    def _highway(self, name: str, places: list[Place]) -> Highway:
        sites = [self.site(place.road, place.position_m) for place in places]
        _, aside = sites[0].local(np.array(sites))
        x, y = sites[0].world(0, (aside.max() + aside.min()) / 2)
        return Highway(name, sites[0]._replace(x=x, y=y), float(np.ptp(aside)) / 2)

    def _samples(self, road: str) -> Array:
        start, end = self.extents[road]
        at = np.linspace(start, end, math.ceil((end - start) / SAMPLE_M) + 1)
        poses = self.network.alignments[road].poses(at)
        return np.column_stack([*poses[:4], np.gradient(poses.z, at), self.on_bridge(road, at)])

    def on_bridge(self, road: str, positions_m: Array) -> Array:
        carried = np.zeros(len(positions_m), bool)
        for bridge in self.bridges:
            if bridge.road == road:
                carried |= (bridge.from_m < positions_m) & (positions_m < bridge.to_m)
        return carried

    def nearest(self, points: Array) -> tuple[Array, Array, Array]:
        """For each point: the distance to the nearest track, its height, and whether it is on a bridge."""
        away, found = self._index.query(points[:, :2], [1], eps=0.03)
        # Of two tracks side by side, the one with the nearest sample need not be the nearer.
        close = away[:, 0] < 40
        found = np.repeat(found, min(3, len(self.track)), 1)
        found[close] = self._index.query(points[close, :2], found.shape[1])[1]
        x, y, z, heading, grade, carried = self.track[found].transpose(2, 0, 1)
        offset = (points[:, :1] - x + 1j * (points[:, 1:2] - y)) * np.exp(-1j * heading)
        along = np.clip(offset.real, -SAMPLE_M / 2, SAMPLE_M / 2)
        distance = np.abs(offset - along)
        best = np.arange(len(points)), distance.argmin(1)
        return distance[best], (z + along * grade)[best], carried[best] > 0

    def clearance(self, points: Array) -> Array:
        return self.nearest(points)[0]

    def height(self, points: Array) -> Array:
        """Of the ground, once the railway has been cut into it."""
        distance, rail, carried = self.nearest(points)
        formation = rail - FORMATION_DEPTH_M
        natural = self._natural(points, distance, formation)
        room = np.maximum(distance - FORMATION_M, 0) * SLOPE
        return np.clip(natural, np.where(carried, -np.inf, formation - room), formation + room)

    def _natural(self, points: Array, distance: Array, formation: Array) -> Array:
        if not len(points):
            return formation
        level = formation + (self._general_level(points) - formation) * ease(distance, 0, 400)
        height = level + self._hills(points, distance) * self.objects.countryside
        if self.objects.terrain:
            height = self._surveyed(self.objects.terrain, points, height)
        flats = self._flats[_near(self._flats, points, 600)]
        if len(flats):
            away = np.hypot(points[:, :1] - flats[:, 0], points[:, 1:2] - flats[:, 1]).min(1)
            reach = ease(distance, 20, 120) if self.objects.terrain else 0  # leave given terrain as it is
            height += (formation - height) * (1 - ease(away, 220, 600)) * (1 - reach)
        for bridge in self.bridges_near(points):
            along, aside = np.abs(bridge.site.local(points))
            half = max((bridge.to_m - bridge.from_m) / 2, 12)
            share = (1 - ease(along, min(0.45 * half, 70), half + 0.2 * aside)) * (
                1 - ease(aside, RIVER_M * 0.7, RIVER_M)
            )
            height -= np.maximum(height - bridge.water_m + 1.5, 0) * share
        return height

    def bridges_near(self, points: Array) -> list[Bridge]:
        low, high = points[:, :2].min(0), points[:, :2].max(0)
        (x, y), radius = (low + high) / 2, math.dist(low, high) / 2 + RIVER_M + 150
        return [b for b in self.bridges if math.dist((x, y), b.site[:2]) < radius + (b.to_m - b.from_m) / 2]

    def _general_level(self, points: Array) -> Array:
        """The height of the railway round about, weighted by nearness."""
        near = _near(self._levels, points, 6000)
        x, y, z = (self._levels[near] if near.any() else self._levels).T
        weight = 1 / ((points[:, :1] - x) ** 2 + (points[:, 1:2] - y) ** 2 + 200.0**2)
        weight *= weight * weight
        return weight @ z / weight.sum(1) - FORMATION_DEPTH_M

    def _hills(self, points: Array, distance: Array) -> Array:
        """A railway seeks out the valleys, so the land rolls gently beside it and rises further off."""
        bearing, phase = self._waves
        lengths = np.geomspace(520, 4200, len(bearing))
        waves = np.sin(points[:, :2] @ [np.cos(bearing), np.sin(bearing)] * (math.tau / lengths) + phase)
        rolling, broad = waves[:, :7].sum(1), waves[:, 6:].sum(1)
        return rolling * 2.1 - 0.8 + (broad * 13 + 30) * ease(distance, 30, 1500)

    def _surveyed(self, terrain: Terrain, points: Array, around: Array) -> Array:
        """The object database's heights, which run out into the generated land past their edges."""
        last = np.array(self._heights.shape[::-1]) - 1
        at = (points[:, :2] - (terrain.x_m, terrain.y_m)) / terrain.spacing_m
        inside = np.clip(at, 0, last)
        cell = np.minimum(inside.astype(int), last - 1)
        (column, row), (u, v), grid = cell.T, (inside - cell).T, self._heights
        south, north = (grid[r, column] * (1 - u) + grid[r, column + 1] * u for r in (row, row + 1))
        given = south * (1 - v) + north * v
        return given + (around - given) * ease(np.hypot(*(at - inside).T) * terrain.spacing_m, 0, 400)


def _near(sites: Array, points: Array, reach_m: float) -> Array:
    low, high = points[:, :2].min(0) - reach_m, points[:, :2].max(0) + reach_m
    return ((sites[:, :2] > low) & (sites[:, :2] < high)).all(1)
