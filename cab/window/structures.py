"""Bridges that carry the railway, and bridges over it."""

import math

import numpy as np

from cab.window.mesh import (
    Mesh,
    box,
    cable,
    loft,
    polygon,
    primitive,
    wires,
)
from cab.window.wayside import CONCRETE, GAUGE_CLEARANCE_M, beside, stations_along, swept
from databases.scenery import RIVER_M, Bridge, Land, Site

LONGEST_TRUSS_M = 200.0
_GIRDER = (0.2, 0.36, 0.33)


def bridge(mesh: Mesh, land: Land, record: Bridge, from_m: float, to_m: float) -> None:
    """The part of it between those positions: a steel truss if it is short, or else a viaduct."""
    start, end = max(record.from_m - 12, from_m), min(record.to_m + 12, to_m)
    if end - start < 0.01:
        return
    alignment, length = land.network.alignments[record.road], record.to_m - record.from_m
    at = stations_along(land, record.road, start, end, 0.03)
    poses = alignment.poses(at)
    mesh.add("solid", swept(poses, [(-4.7, -0.6), (4.7, -0.6)], (0.55, 0.54, 0.51)))
    open_sides = [s for s in (-1, 1) if land.clearance(beside(poses, s * 4.7, 0)).min() > 4]
    for side in open_sides:
        wall = [(side * x, z) for x, z in [(4.45, -0.6), (4.45, 0.25), (4.75, 0.25), (4.75, -1.2), (2.5, -3)]]
        mesh.add("solid", swept(poses, wall, CONCRETE))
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
