"""Other trains."""

import math

import numpy as np

from cab.window import models
from cab.window.camera import Camera
from cab.window.mesh import Mesh, lamps, moved
from databases.network import Lie, Network, Place


def train(
    mesh: Mesh, camera: Camera, network: Network, lie: Lie, front: Place, length_m: float, range_m: float
) -> None:
    if math.dist(network.pose(front)[:2], camera.eye[:2]) > range_m + length_m:
        return
    count = max(round(length_m / models.CARRIAGE_M), 1)
    each = length_m / count
    places = [network.advance(front, -n * each, lie) for n in range(count + 1)]
    joints = np.empty((count + 1, 3))
    for road in {place.road for place in places}:
        on = [n for n, place in enumerate(places) if place.road == road]
        joints[on] = np.column_stack(network.alignments[road].poses([places[n].position_m for n in on])[:3])
    middles = (joints[:-1] + joints[1:]) / 2
    for n in np.flatnonzero(camera.sees(middles, each, range_m)):
        last = n == count - 1 and n > 0
        x, y, rise = (joints[n] - joints[n + 1]) * (-1 if last else 1)
        body = models.carriage(n == 0 or last).copy()
        body[:, 2] += body[:, 1] * rise / models.CARRIAGE_M
        body[:, 1] *= each / models.CARRIAGE_M
        mesh.add("solid", moved(body, middles[n], math.atan2(y, x)))
    for end, inner, tint in ((0, 1, (1, 0.97, 0.85)), (-1, -2, (1, 0.08, 0.05))):
        x, y, _ = joints[end] - joints[inner]
        if np.dot((x, y), (camera.eye - joints[end])[:2]) > 0:
            pair = lamps([(-0.55, -0.5, 1.35), (0.55, -0.5, 1.35)], 0.12, 1.3, tint)
            mesh.put("lamp", joints[end], math.atan2(y, x), pair)
