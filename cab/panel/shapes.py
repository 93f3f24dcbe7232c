"""Triangles for the canvas, as bytes. Lengths are pixels; angles are degrees clockwise from straight up.

A vertex holds its place on the screen and within its shape, the shape's half sizes and corner radius, and a
colour. The shader works out the distance to the outline from these, which gives smooth edges at any size.
"""

import math
import struct

import numpy as np

from cab.panel.colours import Colour
from cab.panel.glyphs import Glyph

VERTEX = struct.Struct("7f4B")
GLYPH = -1.0  # in place of a corner radius
FRINGE = 1.0
ARC_STEP = 4.0
_CORNERS = ((-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1))


def box(
    x: float, y: float, width: float, height: float, radius: float, angle: float, top: Colour, bottom: Colour
) -> bytes:
    """Centred on x and y."""
    sin, cos = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    half_x, half_y = width / 2, height / 2
    shape = half_x, half_y, min(radius, half_x, half_y)
    vertices = []
    for across, down in _CORNERS:
        u, v = across * (half_x + FRINGE), down * (half_y + FRINGE)
        colour = top if down < 0 else bottom
        vertices.append(VERTEX.pack(x + u * cos - v * sin, y + u * sin + v * cos, u, v, *shape, *colour))
    return b"".join(vertices)


def arc(x: float, y: float, radius: float, width: float, start: float, end: float, colour: Colour) -> bytes:
    """A box bent round a centre."""
    steps = math.ceil((end - start) / ARC_STEP)
    half = math.radians(end - start) * radius / 2
    across, outward = np.array(_CORNERS).T
    u = (np.arange(steps)[:, None] + (across > 0)) * (2 * (half + FRINGE) / steps) - half - FRINGE
    v = outward * (width / 2 + FRINGE)
    angle = math.radians(start + end) / 2 + u / radius
    vertices = np.empty((steps, 6, 8), np.float32)
    vertices[..., 0] = x + (radius + v) * np.sin(angle)
    vertices[..., 1] = y - (radius + v) * np.cos(angle)
    vertices[..., 2], vertices[..., 3], vertices[..., 4:7] = u, v, (half, width / 2, 0)
    vertices.view(np.uint8)[..., -4:] = colour
    return vertices.tobytes()


def letter(glyph: Glyph, x: int, y: int, colour: Colour) -> bytes:
    if not (glyph.width and glyph.height):
        return b""
    x, y, u, v = x + glyph.left, y + glyph.top, glyph.u, glyph.v
    a, b, c, d = (
        VERTEX.pack(x + dx, y + dy, u + dx, v + dy, 0, 0, GLYPH, *colour)
        for dx, dy in ((0, 0), (glyph.width, 0), (glyph.width, glyph.height), (0, glyph.height))
    )
    return b"".join((a, b, c, a, c, d))
