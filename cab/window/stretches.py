"""Meshes of the railway itself, a stretch of one road at a time."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cab.window import structures, track
from cab.window.crossings import Crossings
from cab.window.lettering import Lettering
from cab.window.mesh import Mesh
from cab.window.signs import Signs
from databases.scenery import RIVER_M, Land, chance

STRETCH_M = 200.0
Stretch = tuple[str, float, float]


class Stretches:
    def __init__(self, land: Land, lettering: Lettering, signs: Signs, crossings: Crossings) -> None:
        self._land, self._lettering, self._signs, self._crossings = land, lettering, signs, crossings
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
        for lay in (track.permanent_way, track.trough, track.overhead_line):
            lay(mesh, land, *key)
            yield None
        if to_m == land.extents[road][1]:
            to_m += 0.001  # the last stretch also takes what stands at its very end
        self._signs.build(mesh, road, from_m, to_m)
        for station in land.network.stations.values():
            for platform in station.platforms:
                marks = (platform.from_m, platform.to_m, platform.stop_mark_m(1), platform.stop_mark_m(-1))
                if platform.road == road and min(marks) < to_m and max(marks) >= from_m:
                    structures.platform(mesh, land, self._lettering, station.name, platform, from_m, to_m)
                    yield None
        for bridge in land.bridges:
            if bridge.road == road:
                structures.bridge(mesh, land, bridge, from_m, to_m)
        for crossing in land.network.roads[road].crossings:
            if from_m <= crossing.at_m < to_m and land.network.crossings[crossing.id][0].road == road:
                self._crossings.build(mesh, crossing.id)
        if self._may_be_bridged(road, from_m + 25):
            structures.overbridge(mesh, land, road, from_m + 25)
        yield mesh

    def _may_be_bridged(self, road: str, position_m: float) -> bool:
        record = self._land.network.roads[road]
        sighted = [signal.at_m for signal in record.signals] + [
            crossing.at_m for crossing in record.crossings
        ]
        return (
            self._land.objects.countryside
            and chance(self._land.seed, position_m)[0] < 0.4
            and all(abs(at - position_m) > 250 for at in sighted)
        )
