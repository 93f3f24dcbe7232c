"""Platforms and their furniture. Two that stand back to back are one island, which is furnished once."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cab.window import models
from cab.window.lettering import Lettering
from cab.window.mesh import Array, Mesh, Tint, box, cable, lamps, moved, plate, primitive, wires
from cab.window.wayside import BLACK, CONCRETE, STEEL, WHITE, Section, beside, stations_along, swept
from databases.scenery import Land

PLATFORM_M, EDGE_M = 0.85, 1.72  # height, and distance from the centre line
STRIPE_M, WIDEST_M = 2.6, 6.7  # from the centre line too
CANOPY_M = 130.0
SIGNAL_M = 30.0  # between a canopy and a signal
SAMPLE_M = 5.0
LEAST_ISLAND_M = 50.0
_BLUE, _PAVING = (0.07, 0.2, 0.46), (0.5, 0.49, 0.48, 0.22)


class Outline(NamedTuple):
    positions_m: Array
    backs_m: Array  # from the centre line; on an island, to its middle
    shared_m: tuple[float, float] | None  # the part that is an island
    furnished: bool  # or else the island's other face is
    fenced: bool

    def back_m(self, positions_m: Array | list[float]) -> Array:
        return np.interp(positions_m, self.positions_m, self.backs_m)

    @property
    def furnished_m(self) -> tuple[float, float]:
        return self.shared_m or (self.positions_m[0], self.positions_m[-1])

    @property
    def boards_m(self) -> list[float]:
        low, high = self.furnished_m
        inset = min(35, (high - low) / 6)
        return [low + inset, high - inset] if self.furnished else []


class Platforms:
    def __init__(self, land: Land, lettering: Lettering) -> None:
        self._land, self._lettering = land, lettering
        self._all = [(s.name, platform) for s in land.network.stations.values() for platform in s.platforms]
        self._middles = np.array(land.stations).reshape(-1, 4)[:, :2]
        self._radii = np.array([(record.to_m - record.from_m) / 2 + 40 for _, record in self._all])
        self._outline, self._line = lru_cache(256)(self._find_outline), lru_cache(256)(self._sample)

    def covers(self, points: Array) -> Array:
        covered = np.zeros(len(points), bool)
        for index in self._near(points):
            _, aside, abreast = self._local(index, points)
            covered |= abreast & (aside > 0) & (aside < WIDEST_M)
        return covered

    def name_boards(self, points: Array) -> Array:
        """Where those near these points stand."""
        found = [np.empty((0, 3))]
        for index in self._near(points):
            if at := self._outline(index).boards_m:
                found.append(self._beside(index, at, self._spine_m(self._outline(index), at)))
        return np.concatenate(found)

    def on(self, road: str, from_m: float, to_m: float) -> list[int]:
        """Those with anything to build between these positions."""
        found = []
        for index, (_, record) in enumerate(self._all):
            if record.road == road:
                marks = (record.from_m, record.to_m, record.stop_mark_m(1), record.stop_mark_m(-1))
                found += [index] * (min(marks) < to_m and max(marks) >= from_m)
        return found

    def build(self, mesh: Mesh, index: int, from_m: float, to_m: float) -> None:
        """The part of it between those positions."""
        record = self._all[index][1]
        for direction in (1, -1):
            for at, heading in self._places(index, [record.stop_mark_m(direction)], 2.75, from_m, to_m):
                self._board(
                    mesh, (at, heading + (direction < 0) * math.pi), "STOP", (0.95, 0.72, 0.05), BLACK
                )
        if min(record.to_m, to_m) - max(record.from_m, from_m) >= 0.01:
            self._deck(mesh, index, from_m, to_m)
            self._furnish(mesh, index, from_m, to_m)

    def _near(self, points: Array) -> list[int]:
        apart = np.linalg.norm(self._middles[:, None] - points[:, :2], axis=2).min(1, initial=math.inf)
        return list(np.flatnonzero(apart < self._radii).tolist())

    def _side(self, index: int) -> int:
        return 1 if self._all[index][1].side == "right" else -1

    def _sample(self, index: int) -> tuple[Array, Array, Array]:
        """Positions along it, with the track's points and directions as complex numbers."""
        record = self._all[index][1]
        at = np.linspace(record.from_m, record.to_m, math.ceil((record.to_m - record.from_m) / SAMPLE_M) + 1)
        poses = self._land.network.alignments[record.road].poses(at)
        return at, poses.x + 1j * poses.y, np.exp(1j * poses.heading)

    def _local(self, index: int, points: Array) -> tuple[Array, Array, Array]:
        """For each point: its position, how far it is to the platform's side, and whether it is abreast."""
        at, line, axes = self._line(index)
        flat = points[:, 0] + 1j * points[:, 1]
        nearest = np.abs(flat[:, None] - line).argmin(1)
        offset = (flat - line[nearest]) / axes[nearest]
        return at[nearest] + offset.real, -self._side(index) * offset.imag, np.abs(offset.real) < SAMPLE_M

    def _beside(self, index: int, positions_m: Array | list[float], aside_m: Array | float) -> Array:
        poses = self._land.network.alignments[self._all[index][1].road].poses(positions_m)
        return beside(poses, self._side(index) * aside_m, PLATFORM_M)

    def _places(
        self, index: int, positions_m: Array | list[float], aside_m: Array | float, from_m: float, to_m: float
    ) -> list[tuple[Array, float]]:
        """Point and heading, for those of the positions that lie within this stretch."""
        poses = self._land.network.alignments[self._all[index][1].road].poses(positions_m)
        places = zip(positions_m, self._beside(index, positions_m, aside_m), poses.heading, strict=True)
        return [(point, heading) for at, point, heading in places if from_m <= at < to_m]

    def _find_outline(self, index: int) -> Outline:
        at, back = self._line(index)[0], WIDEST_M

        def clearance(aside_m: float) -> float:
            return float(self._land.clearance(self._beside(index, at, aside_m)).min())

        # It reaches back 5 m, or as far as the next track allows.
        while back > 3 and clearance(back) < min(back - 0.1, EDGE_M):
            back -= 0.5
        track, inside = self._beside(index, at, 0), self._beside(index, at, 1)
        for other in self._near(track):
            _, gap, abreast = self._local(other, track)
            facing = self._local(other, inside)[1] < gap
            shared = at[abreast & facing & (gap > 2 * STRIPE_M) & (gap < 2 * WIDEST_M)]
            if len(shared) and shared[-1] - shared[0] > LEAST_ISLAND_M:
                backs = np.interp(at, at[abreast], np.clip(gap[abreast] / 2 + 0.05, STRIPE_M, WIDEST_M))
                backs = np.where(abreast, backs, np.minimum(backs, back))
                return Outline(at, backs, (shared[0], shared[-1]), index < other, False)
        return Outline(at, np.full(len(at), back), None, True, clearance(back) > back - 0.5)

    def _spine_m(self, outline: Outline, positions_m: Array | list[float]) -> Array:
        backs = outline.back_m(positions_m)
        return backs if outline.shared_m else (backs + STRIPE_M) / 2

    def _deck(self, mesh: Mesh, index: int, from_m: float, to_m: float) -> None:
        land, record, outline, side = self._land, self._all[index][1], self._outline(index), self._side(index)
        at = stations_along(land, record.road, max(record.from_m, from_m), min(record.to_m, to_m), 0.02)
        poses, back = land.network.alignments[record.road].poses(at), outline.back_m(at)
        edges: list[Array | float] = [EDGE_M, 2.1, 2.45, STRIPE_M, back]
        tints = [(0.82, 0.81, 0.77, 0.22), _PAVING, (0.88, 0.72, 0.15, 0.25), _PAVING]
        for near, far, tint in zip(edges, edges[1:], tints, strict=False):
            mesh.add("solid", swept(poses, [(side * near, PLATFORM_M), (side * far, PLATFORM_M)], tint))
        for aside in (np.full(len(at), EDGE_M + 0.12), back):
            mesh.add("solid", swept(poses, [(side * aside, -0.8), (side * aside, 0.7)], (0.33, 0.3, 0.28)))
        mesh.add("solid", swept(poses, [(side * EDGE_M, 0.68), (side * EDGE_M, PLATFORM_M)], CONCRETE))
        for end in (record.from_m, record.to_m - 0.02):
            (width,) = outline.back_m([end]) - EDGE_M
            for where in self._places(index, [end], EDGE_M + width / 2, from_m, to_m):
                mesh.put("solid", *where, plate(width, 1.65, (0, 0, -0.825), (0.52, 0.5, 0.47)))
        if outline.fenced:
            for above in (0.4, 0.75, 1.1):
                mesh.add("fine", cable(beside(poses, side * back, PLATFORM_M + above), 0.022, WHITE))
            for where in self._places(index, np.arange(record.from_m, record.to_m, 4), back[0], from_m, to_m):
                mesh.put("fine", *where, wires((0, 0, 0), (0, 0, 1.15), 0.03, WHITE))

    def _furnish(self, mesh: Mesh, index: int, from_m: float, to_m: float) -> None:
        (name, record), outline, side = self._all[index], self._outline(index), self._side(index)
        low, high = outline.furnished_m
        middle, half = (low + high) / 2, (high - low) / 2
        if outline.furnished:
            middle, half = self._roofed(index, low, high)
            if half > SAMPLE_M:
                self._canopy(mesh, index, middle - half, middle + half, from_m, to_m)
        open_air = [at for at in np.arange(record.from_m + 6, record.to_m, 26) if abs(at - middle) > half + 4]
        open_air = [at for at in open_air if not any(abs(at - board) < 5 for board in outline.boards_m)]
        for where in self._places(index, open_air, outline.back_m(open_air) - 0.4, from_m, to_m):
            mesh.put("wire", *where, cable([(0, 0, 0), (0, 0, 4.8), (-side * 0.9, 0, 5)], 0.05, STEEL))
            mesh.put("night lamp", *where, lamps((-side * 0.8, 0, 4.9), 0.09, 0.9, (1, 0.85, 0.55)))
        for board in outline.boards_m:
            (spine,) = self._spine_m(outline, [board])
            for at, heading in self._places(index, [board], spine, from_m, to_m):
                for facing in (heading, heading + math.pi):
                    self._board(mesh, (at, facing), name, _BLUE, WHITE, min(2 * (spine - 2.4), 3.7))
        back = outline.backs_m[0]
        for at, heading in self._places(index, [middle], back + 5, from_m, to_m) if outline.fenced else []:
            if self._land.clearance(self._beside(index, outline.positions_m, back + 9)).min() > back + 8:
                shell, trim = models.building("terrace", 1)
                mesh.put("solid", at, heading, shell)
                mesh.put("trim", at, heading, trim)

    def _roofed(self, index: int, low: float, high: float) -> tuple[float, float]:
        """The canopy's middle and half its length: as central as it can be without hiding a signal."""
        network, half = self._land.network, min(CANOPY_M, 0.6 * (high - low)) / 2
        roads = {self._all[other][1].road for other in self._near(self._beside(index, [low, high], 0))}
        sites = [self._land.site(road, s.at_m) for road in roads for s in network.roads[road].signals]
        at, aside, abreast = self._local(index, np.array(sites).reshape(-1, 4))
        signals = np.sort(at[abreast & (aside > -1) & (aside < 2 * WIDEST_M) & (at > low) & (at < high)])
        free = zip([low, *(signals + SIGNAL_M)], [*(signals - SIGNAL_M), high], strict=True)
        start, end = max(free, key=lambda part: part[1] - part[0])
        half = max(min(half, (end - start) / 2), 0)
        return min(max((low + high) / 2, start + half), end - half), half

    def _canopy(self, mesh: Mesh, index: int, low: float, high: float, from_m: float, to_m: float) -> None:
        (name, record), outline, side = self._all[index], self._outline(index), self._side(index)

        def far_m(positions_m: Array) -> Array:
            backs = outline.back_m(positions_m)
            return 2 * backs - 2.3 if outline.shared_m else backs

        if min(high, to_m) - max(low, from_m) > 0.01:
            at = stations_along(self._land, record.road, max(low, from_m), min(high, to_m), 0.02)
            roof, far = self._land.network.alignments[record.road].poses(at), side * far_m(at)
            underside: Section = [(side * 2.2, 4.75), (side * self._spine_m(outline, at), 4.35), (far, 4.6)]
            mesh.add("solid", swept(roof, underside, (0.84, 0.83, 0.78, 0.45)))
            mesh.add(
                "solid", swept(roof, [(side * 2.2, 4.7), (side * 2.2, 5.05), (far, 4.9), (far, 4.6)], _BLUE)
            )
        posts = np.linspace(low, high, 11)
        for number, (post, spine, far) in enumerate(
            zip(posts, self._spine_m(outline, posts), far_m(posts), strict=True)
        ):
            for where in self._places(index, [post], spine, from_m, to_m) if from_m <= post < to_m else []:
                across = side * ((far + 2.2) / 2 - spine)
                mesh.put("wire", *where, wires((0, 0, 0), (0, 0, 3.55), 0.09, _BLUE))
                mesh.put("solid", *where, primitive("slab", (far - 2.2, 0.2, 0.42), (across, 0, 3.6), _BLUE))
                mesh.put("night lamp", *where, lamps((-side, 0, 3.4), 0.07, 0.7, (1, 0.93, 0.75)))
                if number % 2:
                    person = moved(
                        models.person(number + len(name)), (-side * 0.7, 4 + number % 3, 0), number
                    )
                    seat = [((0.5, 1.9, 0.45), (0, 2, 0)), ((0.08, 1.9, 0.9), (side * 0.25, 2, 0))]
                    mesh.put("trim", *where, person, *(box(*part, (0.45, 0.27, 0.15)) for part in seat))

    def _board(
        self, mesh: Mesh, where: tuple[Array, float], text: str, paint: Tint, ink: Tint, most_m: float = 1.1
    ) -> None:
        width = min(self._lettering.width(text) * 0.5 + 0.3, max(most_m, 1.1))
        mesh.put("solid", *where, plate(width, 0.7, (0, -0.06, 2.3), (*paint, 0.5)))
        mesh.put("solid", *where, plate(width, 0.7, (0, -0.02, 2.3), STEEL))
        mesh.put("text", *where, self._lettering.line(text, 0.5, width - 0.16, (0, -0.08, 2.3), ink))
        for x in (-width * 0.4, width * 0.4) if width > 1.2 else (0,):
            mesh.put("wire", *where, wires((x, 0, 0), (x, 0, 1.95), 0.035, STEEL))
