"""Grade crossings: the highway, its barriers and lights, its traffic, and a car stuck on the rails."""

import math
import zlib
from functools import lru_cache

import numpy as np

from cab.window import models, traffic
from cab.window.camera import Camera
from cab.window.mesh import Array, Mesh, box, lamps, loft, moved, plate, wires
from cab.window.wayside import BLACK, RED, STEEL, WHITE
from databases.scenery import HIGHWAY_M, Land
from databases.snapshots import CrossingState

HALF_ROAD_M, BARRIER_M, STOP_LINE_M = 3.4, 5.2, 9.5  # the last two from the outermost track
TRAFFIC_RANGE_M = 900.0
LEAST_CAR_DOTS = 24  # the stuck car is never drawn shorter than this
CAR_M = 4.3
AMBER = (1, 0.55, 0.03)
_PAINTS = [(0.75, 0.76, 0.78), (0.12, 0.2, 0.42), (0.9, 0.9, 0.88), (0.16, 0.17, 0.19), (0.2, 0.36, 0.28)]
_STUCK_PAINT = (0.9, 0.1, 0.06, 0.6)  # no moving car is red


class Crossings:
    def __init__(self, land: Land) -> None:
        self._land = land
        self.names = list(land.highways)
        self.middles = np.array([highway.site[:2] for highway in land.highways.values()]).reshape(-1, 2)
        self._profile = lru_cache(64)(self._survey)

    def _survey(self, name: str) -> tuple[Array, Array]:
        """Distances to the right of the track, and the height of the highway above the rails there."""
        _, site, half = self._land.highways[name]
        out = np.array([half + 2.5, half + 12, *np.arange(50.0, HIGHWAY_M + 1, 50)])
        aside = np.unique([-out, out])
        ground = np.maximum(*(self._land.height(site.world(along, aside)) for along in (-5, 5))) - site.z
        return aside, np.where(np.abs(aside) <= half + 2.5, -0.03, ground + 0.3)

    def build(self, mesh: Mesh, name: str) -> None:
        _, site, half = self._land.highways[name]
        aside, level = self._profile(name)

        def strip(edges: list[tuple[float, float]], tint: tuple[float, ...]) -> Array:
            return loft(
                [[(x, y, z + up) for y, up in edges] for x, z in zip(aside, level, strict=True)], tint
            )

        parts = [strip([(-HALF_ROAD_M, 0), (HALF_ROAD_M, 0)], (0.27, 0.27, 0.29))]
        for side in (-1, 1):
            parts.append(strip([(side * HALF_ROAD_M, 0), (side * 3.65, 0)], (0.85, 0.85, 0.8)))
            parts.append(strip([(side * 3.65, 0), (side * 5.2, -0.8)], (0.42, 0.41, 0.36)))
        parts.append(box((3.2, 2.4, 3.2), (half + 9.5, 11, -0.8), (0.72, 0.73, 0.7)))
        parts.append(box((3.6, 2.8, 0.15), (half + 9.5, 11, 2.4), (0.3, 0.31, 0.33)))
        mesh.put("solid", site[:3], site.heading, *parts)
        x, y = half + BARRIER_M, HALF_ROAD_M + 0.7
        for heading in (site.heading, site.heading + math.pi):
            where = (site[:3], heading)
            mesh.put(
                "solid", *where, *(box((0.5, 0.5, 1.9), (x, s * y, -0.7), (0.8, 0.8, 0.78)) for s in (-1, 1))
            )
            mesh.put("solid", *where, plate(1.1, 0.5, (x + 1.3, y, 2.6), BLACK))
            mesh.put("wire", *where, wires((x + 1.3, y + 0.1, -0.7), (x + 1.3, y + 0.1, 4), 0.06, STEEL))
            for lean in (-0.55, 0.55):
                mesh.put("wire", *where, wires((x + 1.3 - lean, y, 3.2), (x + 1.3 + lean, y, 4), 0.08, WHITE))
                mesh.put(
                    "wire", *where, wires((x + 1.3 + lean * 0.6, y, 3.84), (x + 1.3 + lean, y, 4), 0.08, RED)
                )

    def animate(self, mesh: Mesh, camera: Camera, name: str, state: CrossingState, time_s: float) -> None:
        _, site, half = self._land.highways[name]
        lowered = traffic.barrier_lowered(state, time_s)
        angle, x, y = (1 - lowered) * 1.5, half + BARRIER_M, HALF_ROAD_M + 0.7
        reach = np.linspace(0, y - 0.1, 7)[:, None] * (0, -math.cos(angle), math.sin(angle)) + (x, y, 1.05)
        boom = [wires(reach[n:-1:2], reach[n + 1 :: 2], 0.075, tint) for n, tint in enumerate((WHITE, RED))]
        boom += [part * np.array([1, -1, 1, 1, -1, 1, *[1] * 6]) for part in boom]
        flasher = lamps((x + 1.3 + (0.3 if time_s % 1 < 0.5 else -0.3), y, 2.6), 0.13, 1.0, (1, 0.1, 0.05))
        for lane, heading in enumerate((site.heading, site.heading + math.pi)):
            mesh.put("wire", site[:3], heading, *boom)
            if state["closed"] or lowered:
                mesh.put("lamp", site[:3], heading, flasher)
            if math.dist(site[:2], camera.eye[:2]) < TRAFFIC_RANGE_M:
                seed = self._land.seed + zlib.crc32(name.encode()) + lane
                self._lane(mesh, name, 1 - 2 * lane, traffic.cars(seed, state, time_s, half + STOP_LINE_M))

    def _lane(self, mesh: Mesh, name: str, way: int, cars: list[tuple[int, float]]) -> None:
        site = self._land.highways[name].site
        heading = site.heading - way * math.pi / 2
        for number, past in cars:
            at = (*site.world(-way * 1.7, way * past), site.z + np.interp(way * past, *self._profile(name)))
            mesh.put("solid", at, heading, models.car(_PAINTS[(number + way) % 5], number % 4 == 0))
            ends = [lamps((0, 2.2, 0.65), 0.14, 0.9, (1, 0.95, 0.8)), lamps((0, -2.2, 0.8), 0.08, 0.6, RED)]
            mesh.put("night lamp", at, heading, *ends)


def stuck_car(mesh: Mesh, camera: Camera, at: Array, heading: float, now_s: float) -> None:
    """Drawn over everything else, never tiny and never out of the picture: the driver can always see it."""
    at = camera.into_view(np.add(at, (0, 0, 0.7)))
    scale = max(1, LEAST_CAR_DOTS * camera.dot * float((at - camera.eye) @ camera.forward) / CAR_M)
    at = at - (0, 0, 0.7)
    mesh.add("solid", moved(models.car(_STUCK_PAINT), at, camera.heading + _askew(camera, heading), scale))
    corners = lamps([(x, y, 0.8) for x in (-0.8, 0.8) for y in (-2.1, 2.1)], 0.1, 1.9, AMBER)
    if now_s % 0.7 < 0.45:
        mesh.add("lamp", moved(corners, at, camera.heading + _askew(camera, heading), scale, False))


def _askew(camera: Camera, heading: float) -> float:
    """Across the track, but never so far turned that the driver sees only its narrow end."""
    return math.pi / 2 + 0.12 + min(max(math.remainder(heading - camera.heading, math.pi), -0.4), 0.4)
