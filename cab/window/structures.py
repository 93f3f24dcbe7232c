"""Platforms and bridges."""

import math

import numpy as np

from cab.window import models
from cab.window.lettering import Lettering
from cab.window.mesh import (
    Array,
    Mesh,
    Tint,
    box,
    cable,
    lamps,
    loft,
    moved,
    plate,
    polygon,
    primitive,
    wires,
)
from cab.window.track import stations_along
from cab.window.wayside import BLACK, CONCRETE, GAUGE_CLEARANCE_M, STEEL, WHITE, beside
from databases.geometry import Poses
from databases.road import Platform
from databases.scenery import RIVER_M, Bridge, Land, Site

PLATFORM_M, EDGE_M = 0.85, 1.72  # height, and distance from the centre line
CANOPY_M = 130.0
LONGEST_TRUSS_M = 200.0
_BLUE, _GIRDER = (0.07, 0.2, 0.46), (0.2, 0.36, 0.33)


def _swept(poses: Poses, section: list[tuple[float, float]], tint: Tint) -> Array:
    return loft(np.stack([beside(poses, aside, above) for aside, above in section], 1), tint)


def platform(
    mesh: Mesh, land: Land, lettering: Lettering, name: str, record: Platform, from_m: float, to_m: float
) -> None:
    """The part of it between those positions."""
    alignment, side = land.network.alignments[record.road], 1 if record.side == "right" else -1

    def line(start: float, end: float) -> Poses:
        return alignment.poses(stations_along(land, record.road, start, end, 0.02))

    def places(positions: Array | list[float], aside: float) -> list[tuple[Array, float]]:
        poses = alignment.poses([at for at in positions if from_m <= at < to_m])
        return list(zip(beside(poses, side * aside, PLATFORM_M), poses.heading, strict=True))

    for direction in (1, -1):
        for at, heading in places([record.stop_mark_m(direction)], 2.75):
            _board(
                mesh, lettering, (at, heading + (direction < 0) * math.pi), "STOP", (0.95, 0.72, 0.05), BLACK
            )
    start, end = max(record.from_m, from_m), min(record.to_m, to_m)
    if end - start < 0.01:
        return
    # It reaches back 5 m, or as far as the next track allows.
    whole, back = line(record.from_m, record.to_m), 6.7
    while back > 3 and land.clearance(beside(whole, side * back, 0)).min() < min(back - 0.1, EDGE_M):
        back -= 0.5
    poses, paving = line(start, end), (0.5, 0.49, 0.48, 0.22)
    strips = [
        (EDGE_M, (0.82, 0.81, 0.77, 0.22)),
        (2.1, paving),
        (2.45, (0.88, 0.72, 0.15, 0.25)),
        (2.6, paving),
    ]
    for (near, tint), far in zip(strips, [2.1, 2.45, 2.6, back], strict=True):
        mesh.add("solid", _swept(poses, [(side * near, PLATFORM_M), (side * far, PLATFORM_M)], tint))
    for aside in (EDGE_M + 0.12, back):
        mesh.add("solid", _swept(poses, [(side * aside, -0.8), (side * aside, 0.7)], (0.33, 0.3, 0.28)))
    mesh.add("solid", _swept(poses, [(side * EDGE_M, 0.68), (side * EDGE_M, PLATFORM_M)], CONCRETE))
    middle, spine = (record.from_m + record.to_m) / 2, (back + 2.6) / 2
    for where in places([record.from_m, record.to_m - 0.02], (back + EDGE_M) / 2):
        mesh.put("solid", *where, plate(back - EDGE_M, 1.65, (0, 0, -0.825), (0.52, 0.5, 0.47)))
    fenced = land.clearance(beside(whole, side * back, 0)).min() > back - 0.5
    if fenced:
        for above in (0.4, 0.75, 1.1):
            mesh.add("fine", cable(beside(poses, side * back, PLATFORM_M + above), 0.022, WHITE))
        for where in places(np.arange(record.from_m, record.to_m, 4), back):
            mesh.put("fine", *where, wires((0, 0, 0), (0, 0, 1.15), 0.03, WHITE))

    half = min(CANOPY_M, (record.to_m - record.from_m) * 0.6) / 2
    if min(middle + half, end) - max(middle - half, start) > 0.01:
        roof = line(max(middle - half, start), min(middle + half, end))
        underside = [(side * 2.2, 4.75), (side * spine, 4.35), (side * back, 4.6)]
        mesh.add("solid", _swept(roof, underside, (0.84, 0.83, 0.78, 0.45)))
        mesh.add("solid", _swept(roof, [(side * 2.2, 4.7), (side * 2.2, 5.05), (side * back, 4.9)], _BLUE))
    for index, where in enumerate(places(np.arange(middle - half, middle + half + 0.1, half / 5), spine)):
        mesh.put("wire", *where, wires((0, 0, 0), (0, 0, 3.55), 0.09, _BLUE))
        mesh.put("solid", *where, primitive("slab", (back - 2.2, 0.2, 0.42), (-side * 0.2, 0, 3.6), _BLUE))
        mesh.put("night lamp", *where, lamps((-side, 0, 3.4), 0.07, 0.7, (1, 0.93, 0.75)))
        if index % 2:
            mesh.put(
                "trim",
                *where,
                moved(models.person(index + len(name)), (-side * 0.7, 4 + index % 3, 0), index),
            )
            seat = [box((0.5, 1.9, 0.45), (0, 2, 0), (0.45, 0.27, 0.15))]
            mesh.put("trim", *where, *seat, box((0.08, 1.9, 0.9), (side * 0.25, 2, 0), (0.45, 0.27, 0.15)))
    open_air = [at for at in np.arange(record.from_m + 6, record.to_m, 26) if abs(at - middle) > half + 4]
    for where in places(open_air, back - 0.4):
        mesh.put("wire", *where, cable([(0, 0, 0), (0, 0, 4.8), (-side * 0.9, 0, 5)], 0.05, STEEL))
        mesh.put("night lamp", *where, lamps((-side * 0.8, 0, 4.9), 0.09, 0.9, (1, 0.85, 0.55)))
    inset = min(35, (record.to_m - record.from_m) / 6)
    for at, heading in places([record.from_m + inset, record.to_m - inset], spine + 0.3):
        for facing in (heading, heading + math.pi):
            _board(mesh, lettering, (at, facing), name, _BLUE, WHITE, back - 3)
    for at, heading in places([middle], back + 5) if fenced else []:
        if land.clearance(beside(whole, side * (back + 9), 0)).min() > back + 8:
            shell, trim = models.building("terrace", 1)
            mesh.put("solid", at, heading, shell)
            mesh.put("trim", at, heading, trim)


def _board(
    mesh: Mesh, lettering: Lettering, where: tuple[Array, float], text: str, paint: Tint, ink: Tint,
    most_m: float = 1.1,
) -> None:  # fmt: skip
    width = min(lettering.width(text) * 0.5 + 0.3, max(most_m, 1.1))
    mesh.put("solid", *where, plate(width, 0.7, (0, -0.06, 2.3), (*paint, 0.5)))
    mesh.put("solid", *where, plate(width, 0.7, (0, -0.02, 2.3), STEEL))
    mesh.put("text", *where, lettering.line(text, 0.5, width - 0.16, (0, -0.08, 2.3), ink))
    for x in (-width * 0.4, width * 0.4) if width > 1.2 else (0,):
        mesh.put("wire", *where, wires((x, 0, 0), (x, 0, 1.95), 0.035, STEEL))


def bridge(mesh: Mesh, land: Land, record: Bridge, from_m: float, to_m: float) -> None:
    """The part of it between those positions: a steel truss if it is short, or else a viaduct."""
    start, end = max(record.from_m - 12, from_m), min(record.to_m + 12, to_m)
    if end - start < 0.01:
        return
    alignment, length = land.network.alignments[record.road], record.to_m - record.from_m
    at = stations_along(land, record.road, start, end, 0.03)
    poses = alignment.poses(at)
    mesh.add("solid", _swept(poses, [(-4.7, -0.6), (4.7, -0.6)], (0.55, 0.54, 0.51)))
    open_sides = [s for s in (-1, 1) if land.clearance(beside(poses, s * 4.7, 0)).min() > 4]
    for side in open_sides:
        wall = [(side * x, z) for x, z in [(4.45, -0.6), (4.45, 0.25), (4.75, 0.25), (4.75, -1.2), (2.5, -3)]]
        mesh.add("solid", _swept(poses, wall, CONCRETE))
        mesh.add("wire", *(cable(beside(poses, side * 4.6, z), 0.025, _GIRDER) for z in (0.65, 1.05)))
        posts = alignment.poses(np.arange(start, end, 4))
        mesh.add(
            "fine", wires(beside(posts, side * 4.6, 0.25), beside(posts, side * 4.6, 1.05), 0.03, _GIRDER)
        )
    for position in np.linspace(record.from_m, record.to_m, math.ceil(length / 45) + 1):
        if from_m <= position < to_m:
            pose = alignment.pose(position)
            depth = pose.z - record.water_m + 8
            mesh.put("solid", pose[:3], pose.heading, box((5, 2.4, depth), (0, 0, -depth - 1), CONCRETE))
    if not from_m <= (record.from_m + record.to_m) / 2 < to_m:
        return
    shores = record.site.world(
        np.array([-1, 1, 1, -1]) * record.river_m / 2, np.array([-1, -1, 1, 1]) * RIVER_M
    )
    mesh.add("solid", polygon(np.column_stack([shores, [record.water_m] * 4]), (0.33, 0.47, 0.58)))
    if 30 <= length <= LONGEST_TRUSS_M and len(open_sides) == 2:
        nodes = alignment.poses(np.linspace(record.from_m, record.to_m, 2 * math.ceil(length / 14) + 1))
        tops = []
        for aside in (-4.1, 4.1):
            zigzag = beside(nodes, aside, np.resize([-0.4, 8.2], len(nodes.x)))
            tops.append(zigzag[1::2])
            mesh.add("mast", cable(zigzag, 0.2, _GIRDER), cable(tops[-1], 0.26, _GIRDER))
        mesh.add(
            "mast", wires(tops[0], tops[1], 0.17, _GIRDER), wires(tops[0][:-1], tops[1][1:], 0.09, _GIRDER)
        )


def in_cutting(land: Land, site: Site) -> bool:
    """Whether an overbridge fits: the land is high on both sides, and no other track is in the way."""
    aside = np.array([-30.0, 30, -22, 22, -15, 15, -7.5, 7.5, -45, 45, -65, 65, -85, 85])
    points = site.world(0, aside)
    free = land.clearance(points) >= np.minimum(np.abs(aside) - 7.5, 20) + GAUGE_CLEARANCE_M
    return bool(free.all() and land.height(points[:2]).min() > site.z + 2.5)


def overbridge(mesh: Mesh, land: Land, site: Site) -> None:
    depth = land.height(site.world(0, [-30, 30])) - site.z
    parts = [primitive("slab", (36, 6, 1.1), (0, 0, 7.3), CONCRETE)]
    parts.append(primitive("slab", (36, 6.5, 0.3), (0, 0, 8.4), (0.78, 0.77, 0.73)))
    for side, ground in zip((-1, 1), depth, strict=True):
        parts.append(box((0.9, 4.5, 8.2), (side * 7.5, 0, -0.9), (0.58, 0.57, 0.54)))
        parts.append(box((3, 6.4, 8.5), (side * 18.5, 0, 0), (0.58, 0.57, 0.54)))
        bank = [(-20, -1), (-3.5, 1), (3.5, 1), (20, -1)]
        ramp = [(13, 0, 0), (19, 8.6, 0), (85, ground - 3, ground - 6)]
        rings = [[(side * x, y, top if z > 0 else low - 1) for y, z in bank] for x, top, low in ramp]
        parts.append(loft(rings, (0.35, 0.42, 0.19)))
    mesh.put("solid", site[:3], site.heading, *parts)
    for y in (-3.1, 3.1):
        rails = [wires((-19, y, z), (19, y, z), 0.03, _GIRDER) for z in (9.2, 9.7)]
        posts = np.array([(x, y, 8.7) for x in range(-18, 19, 3)])
        mesh.put(
            "wire", site[:3], site.heading, *rails, wires(posts, np.add(posts, (0, 0, 1)), 0.03, _GIRDER)
        )
