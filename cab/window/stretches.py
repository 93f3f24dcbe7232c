"""Meshes of the railway itself, a stretch of one road at a time."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from cab.window import structures, track
from cab.window.crossings import Crossings
from cab.window.masts import Masts
from cab.window.mesh import Array, Mesh
from cab.window.platforms import Platforms
from cab.window.signs import Signs
from databases.scenery import RIVER_M, Land, Site, chance

STRETCH_M = 200.0
Stretch = tuple[str, float, float]


class Stretches:
    def __init__(self, land: Land, platforms: Platforms, signs: Signs, crossings: Crossings) -> None:
        self._land, self._platforms, self._signs, self._crossings = land, platforms, signs, crossings
        self._masts = Masts(land, signs, platforms)
        self._overbridge = lru_cache(256)(self._find_overbridge)
        self.keys: list[Stretch] = []
        middles, overhangs = [], []
        for road, (start, end) in land.extents.items():
            edges = np.linspace(start, end, math.ceil((end - start) / STRETCH_M) + 1)
            self.keys += [(road, *pair) for pair in pairwise(edges.tolist())]
            middles.append(
                np.column_stack(land.network.alignments[road].poses(edges[1:] - np.diff(edges) / 2)[:2])
            )
            # Rivers and highways reach far to each side.
            wide = [(b.from_m + b.to_m) / 2 for b in land.bridges if b.road == road]
            wide += [crossing.at_m for crossing in land.network.roads[road].crossings]
            overhangs.append(np.where(np.histogram(wide, edges)[0] > 0, RIVER_M, 30))
        self.middles, self.radii = np.concatenate(middles), np.concatenate(overhangs) + STRETCH_M / 2

    def build(self, key: Stretch) -> Iterator[Mesh | None]:
        """Yields None at each place where the work may pause, and at last the mesh."""
        land, (road, from_m, to_m) = self._land, key
        mesh = Mesh(land.site(road, (from_m + to_m) / 2)[:3])
        for lay in (track.permanent_way, track.trough):
            lay(mesh, land, *key)
            yield None
        track.overhead_line(mesh, land, self._masts, *key)
        yield None
        if to_m == land.extents[road][1]:
            to_m += 0.001  # the last stretch also takes what stands at its very end
        self._signs.build(mesh, road, from_m, to_m)
        for index in self._platforms.on(road, from_m, to_m):
            self._platforms.build(mesh, index, from_m, to_m)
            yield None
        for bridge in land.bridges:
            if bridge.road == road:
                structures.bridge(mesh, land, bridge, from_m, to_m)
        for crossing in land.network.roads[road].crossings:
            if from_m <= crossing.at_m < to_m and land.network.crossings[crossing.id][0].road == road:
                self._crossings.build(mesh, crossing.id)
        if site := self._overbridge(key):
            structures.overbridge(mesh, land, site)
        yield mesh

    def taken(self, middle: Array, reach_m: float) -> Array:
        """Circles (x, y, radius) over the overbridges within reach, which trees must leave free."""
        near = np.flatnonzero(np.abs(self.middles - middle).max(1) < reach_m + STRETCH_M)
        sites = [site for index in near if (site := self._overbridge(self.keys[index]))]
        circles = [(*point, 14) for site in sites for point in site.world(0, np.arange(-60, 61, 15))]
        return np.array(circles).reshape(-1, 3)

    def _find_overbridge(self, key: Stretch) -> Site | None:
        land, position_m = self._land, key[1] + 25
        if not land.objects.countryside or chance(land.seed, position_m)[0] > 0.4:
            return None
        road = land.network.roads[key[0]]
        sighted = [signal.at_m for signal in road.signals] + [crossing.at_m for crossing in road.crossings]
        if any(abs(at - position_m) < 250 for at in sighted):
            return None
        site = land.site(road.id, position_m)
        return site if structures.in_cutting(land, site) else None
