"""Buildings, road vehicles and railway carriages. Each stands on the origin and points along y."""

from functools import cache

import numpy as np

from cab.window.mesh import (
    ALPHA,
    FLOATS,
    POSITION,
    Array,
    Tint,
    box,
    facets,
    loft,
    moved,
    plate,
    polygon,
    primitive,
)
from databases.objects import Model

GLASS = (0.13, 0.17, 0.22)
LIT_GLASS = (*GLASS, 1)
TYRE = (0.06, 0.06, 0.07)
CARRIAGE_M = 25.0
_PANE = plate(1.15, 1.3, (0, 0, 0), LIT_GLASS)
_WALLS = [(0.88, 0.85, 0.77), (0.62, 0.36, 0.27), (0.8, 0.72, 0.56), (0.9, 0.89, 0.86), (0.55, 0.4, 0.33)]
_ROOFS = [(0.5, 0.24, 0.17), (0.27, 0.28, 0.32), (0.42, 0.27, 0.2)]
# width, length, height of the eaves, rise of the roof
_SIZES = {
    "house": (8, 11, 5.6, 3),
    "cottage": (7, 10, 3.1, 3.2),
    "terrace": (8, 22, 5.8, 2.8),
    "barn": (11, 20, 4.4, 3),
    "flats": (12, 20, 11.6, 1.6),
    "church": (9, 20, 7, 5),
}


def listed(model: Model) -> Array:
    """A model from the object database."""

    def tint(colour: str) -> Tint:
        return [channel / 255 for channel in bytes.fromhex(colour[1:])]

    parts = [
        primitive("slab" if p.shape == "box" else p.shape, p.size_m, p.at_m, tint(p.colour))
        for p in model.primitives
    ]
    parts += [polygon(face.corners_m, tint(face.colour)) for face in model.faces]
    return np.concatenate([np.empty((0, FLOATS)), *parts])


@cache
def building(kind: str, variety: int) -> tuple[Array, Array]:
    """Its shell, and the windows and chimney that only show from near by."""
    width, length, eaves, rise = _SIZES[kind]
    wall = {"barn": (0.42, 0.33, 0.26), "church": (0.66, 0.63, 0.56)}.get(kind, _WALLS[variety % 5])
    roof, x, y = _ROOFS[variety % 3], width / 2, length / 2
    pitch = [(-x - 0.5, eaves - 0.25), (0, eaves + rise + 0.1), (x + 0.5, eaves - 0.25)]
    shell = [
        box((width, length, eaves + 3), (0, 0, -3), wall)[:24],
        facets([[(-x, end, eaves), (x, end, eaves), (0, end, eaves + rise)] for end in (-y, y)], wall),
        loft([[(a, end, z) for a, z in pitch] for end in (-y - 0.4, y + 0.4)], roof),
    ]
    if kind == "church":
        shell += [box((6, 6, 21), (0, y, -3), wall), primitive("pyramid", (6.4, 6.4, 13), (0, y, 18), roof)]
    if kind == "barn":
        doors = [plate(4, 3.6, (0, end, 1.8), (0.2, 0.17, 0.14)) for end in (-y - 0.08, y + 0.08)]
        return np.concatenate(shell), np.concatenate(doors)
    trim = [box((0.7, 1.1, 1.9), (0.6, y * 0.6, eaves + rise - 1), (0.5, 0.33, 0.27))]
    for turn, (span, depth) in enumerate([(width, y), (length, x)] * 2):
        columns = np.linspace(-span / 2, span / 2, 2 * int(span / 3.6) + 1)[1::2]
        places = [(along, -depth - 0.08, up) for along in columns for up in np.arange(1.7, eaves - 0.8, 2.7)]
        panes = np.tile(_PANE, (len(places), 1, 1))
        panes[..., POSITION] += np.array(places)[:, None]
        panes[(np.arange(len(places)) * 2 + variety + turn) % 5 < 2, :, ALPHA] = 0  # no one is in
        trim.append(moved(panes.reshape(-1, FLOATS), (0, 0, 0), (turn + 1) * np.pi / 2))
    return np.concatenate(shell), np.concatenate(trim)


@cache
def person(variety: int) -> Array:
    coat = [(0.6, 0.15, 0.15), (0.15, 0.25, 0.45), (0.75, 0.65, 0.45), (0.2, 0.35, 0.25)][variety // 2 % 4]
    skin = [(0.85, 0.66, 0.55), (0.45, 0.3, 0.22), (0.72, 0.53, 0.38)][variety % 3]
    parts = [box((0.15, 0.17, 0.82), (x, 0, 0), (0.14, 0.15, 0.2)) for x in (-0.1, 0.1)]
    parts += [box((0.48, 0.26, 0.68), (0, 0, 0.8), coat), box((0.18, 0.2, 0.2), (0, 0, 1.5), skin)]
    return np.concatenate([*parts, box((0.2, 0.22, 0.07), (0, 0, 1.68), (0.2, 0.14, 0.1))])


def _extruded(profile: list[tuple[float, float]], half_width: float, tint: Tint) -> list[Array]:
    sides = [[(x, y, z) for y, z in [*profile, profile[0]]] for x in (-half_width, half_width)]
    return [loft(sides, tint), *(polygon(side[:-1], tint) for side in sides)]


@cache
def car(paint: tuple[float, ...], van: bool = False) -> Array:
    body = [(-2.15, 0.28), (2.15, 0.28), (2.15, 0.7), (1.9, 0.84), (0.95, 0.96), (-2.1, 0.98)]
    cabin = [(-1.95, 0.96), (1.0, 0.96), (0.3, 1.43), (-1.35, 1.45)]
    parts = [*_extruded(body, 0.88, paint), *_extruded(cabin, 0.78, GLASS)]
    parts += [box((1.6, 1.7, 0.06), (0, -0.52, 1.43), paint), box((1.6, 0.14, 0.5), (0, -0.45, 0.95), paint)]
    if van:
        parts.append(box((1.8, 2.5, 1.15), (0, -0.9, 0.95), paint))
    angles = np.arange(8) * np.pi / 4
    for side in (-0.9, 0.9):
        for axle in (-1.35, 1.35):
            for radius, out, tint in ((0.36, 1, TYRE), (0.19, 1.02, (0.7, 0.7, 0.72))):
                rim = [(side * out, axle + radius * np.cos(a), 0.34 + radius * np.sin(a)) for a in angles]
                parts.append(polygon(rim, tint))
    return np.concatenate(parts)


@cache
def carriage(cab: bool) -> Array:
    """CARRIAGE_M long. With a cab, its front end is drawn out into a nose."""
    white, blue, grey = (0.9, 0.91, 0.92), (0.08, 0.27, 0.55), (0.2, 0.21, 0.23)
    outline = np.array(
        [(1.25, 0.25), (1.45, 0.95), (1.47, 1.6), (1.47, 1.95), (1.4, 2.75), (1.2, 3.5), (0, 3.9)]
    )
    bands = [grey, white, blue, GLASS, white, (0.72, 0.73, 0.75)]
    half = CARRIAGE_M / 2 - 0.25
    # Along the carriage: position, share of the width, share of the height.
    nose = [(5.5, 1, 1), (7.6, 0.96, 0.92), (9.6, 0.85, 0.67), (11.5, 0.62, 0.42), (12.5, 0.25, 0.24)]
    sections = [(-half, 1, 1), *(nose if cab else [(half, 1, 1)])]
    parts = [box((2.2, 0.6, 3), (0, -half - 0.25, 0.5), grey)]
    for side in (-1, 1):
        rings = np.array(
            [
                [(side * x * wide, y, 0.25 + (z - 0.25) * high) for x, z in outline]
                for y, wide, high in sections
            ]
        )
        for band, tint in enumerate(bands):
            for n in range(len(rings) - 1):
                paint = {(2, 5): GLASS, (2, 4): GLASS}.get((n, band), white if n and band > 2 else tint)
                parts.append(loft(rings[n : n + 2, band : band + 2], paint))
        parts += [polygon([*ring, (0, ring[0, 1], 0.25)], blue) for ring in rings[[0, -1]]]
        for y in np.arange(-10, 4 if cab else 10, 2.6):
            pane = [(1.49, 0, 2.03), (1.49, 1.8, 2.03), (1.44, 1.8, 2.66), (1.44, 0, 2.66)]
            parts.append(polygon([(side * x, y + along, z) for x, along, z in pane], LIT_GLASS))
    return np.concatenate(parts)
