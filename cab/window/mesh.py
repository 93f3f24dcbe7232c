"""Triangles gathered on the CPU, by layer. Every layer's vertex is the same twelve floats."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Tint = Sequence[float]  # red, green, blue and, for a solid, how much it glows after dark
POSITION, EXTRA, UV, RGB, ALPHA, FLOATS = slice(0, 3), slice(3, 6), slice(6, 8), slice(8, 11), 11, 12
QUAD = [0, 1, 2, 0, 2, 3]
CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], float)[QUAD]


def facets(triangles: ArrayLike, tint: Tint) -> Array:
    """Flat-shaded vertices for an (n, 3, 3) array of corners."""
    corners = np.asarray(triangles, float)
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    normal = a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]
    vertices = np.zeros((len(corners), 3, FLOATS))
    vertices[..., POSITION] = corners
    vertices[..., EXTRA] = (normal / (np.sqrt((normal**2).sum(1, keepdims=True)) + 1e-12))[:, None]
    vertices[..., 8 : 8 + len(tint)] = tint
    return vertices.reshape(-1, FLOATS)


def polygon(corners: ArrayLike, tint: Tint) -> Array:
    points = np.asarray(corners, float)
    return facets(points[np.array([(0, i, i + 1) for i in range(1, len(points) - 1)])], tint)


def lattice(grid: Array) -> Array:
    """The triangles between the rows and columns of an (n, m, k) grid."""
    quads = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], 2)
    return quads[:, :, QUAD].reshape(-1, 3, grid.shape[-1])


def loft(rings: ArrayLike, tint: Tint) -> Array:
    """A skin over successive cross-sections."""
    return facets(lattice(np.asarray(rings, float)), tint)


def _upright(outline: Array, top: float) -> Array:
    ring = np.column_stack([outline, np.zeros(len(outline))])[[*range(len(outline)), 0]]
    upper = ring * top + (0, 0, 1)
    sides = loft([ring, upper], (1, 1, 1))
    return np.concatenate([sides, polygon(upper[:-1], (1, 1, 1))]) if top else sides


_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
_ROUND = np.array([(math.cos(i * math.tau / 12) / 2, math.sin(i * math.tau / 12) / 2) for i in range(12)])
_SHAPES = {"box": _upright(_SQUARE, 1), "pyramid": _upright(_SQUARE, 0), "column": _upright(_ROUND, 1)}
_SHAPES["slab"] = np.concatenate([_SHAPES["box"], polygon(np.column_stack([_SQUARE, [0] * 4]), (1, 1, 1))])


def primitive(shape: str, size: Sequence[float], at: Sequence[float], tint: Tint) -> Array:
    """`at` is the middle of its base. A slab is a box with an underside."""
    vertices = _SHAPES[shape].copy()
    vertices[:, POSITION] = vertices[:, POSITION] * size + at
    vertices[:, EXTRA] /= size
    vertices[:, 8 : 8 + len(tint)] = tint
    return vertices


def box(size: Sequence[float], at: Sequence[float], tint: Tint) -> Array:
    return primitive("box", size, at, tint)


def plate(width: float, height: float, at: Sequence[float], tint: Tint) -> Array:
    """An upright rectangle centred on `at`, seen by someone looking along y."""
    return polygon(np.add(at, [(x * width / 2, 0, z * height / 2) for x, z in _SQUARE * 2]), tint)


def disc(diameter: float, at: Sequence[float], tint: Tint) -> Array:
    return polygon(np.add(at, [(x * diameter, 0, z * diameter) for x, z in _ROUND]), tint)


def wires(starts: ArrayLike, ends: ArrayLike, radius_m: float, tint: Tint, opacity: float = 1) -> Array:
    """Thin things, which the shader keeps smooth and unbroken at any distance."""
    first, last = np.reshape(starts, (-1, 1, 3)), np.reshape(ends, (-1, 1, 3))
    vertices = np.empty((len(first), 6, FLOATS))
    vertices[..., POSITION] = np.where(CORNERS[:, 1:] < 0, first, last)
    vertices[..., EXTRA] = last - first
    vertices[..., 6] = CORNERS[:, 0]
    vertices[..., 7:] = (radius_m, *tint, opacity)
    return vertices.reshape(-1, FLOATS)


def cable(points: ArrayLike, radius_m: float, tint: Tint) -> Array:
    line = np.asarray(points, float)
    return wires(line[:-1], line[1:], radius_m, tint)


def lamps(at: ArrayLike, radius_m: float, least_px: float, tint: Tint, hood: float = 0) -> Array:
    """Lights that never shrink below a radius in pixels. `hood` darkens the ring around them."""
    places = np.reshape(at, (-1, 1, 3))
    vertices = np.empty((len(places), 6, FLOATS))
    vertices[..., POSITION] = places
    vertices[..., EXTRA] = (radius_m, least_px, 0)
    vertices[..., UV] = CORNERS
    vertices[..., 8:] = (*tint, hood)
    return vertices.reshape(-1, FLOATS)


def moved(vertices: Array, at: ArrayLike, heading: float, scale: float = 1, turn_extra: bool = True) -> Array:
    """A model set down with its y axis along `heading` and its x axis to the right."""
    cos, sin = math.cos(heading), math.sin(heading)
    turn = np.array([(sin, -cos, 0), (cos, sin, 0), (0, 0, 1)])
    result = vertices.copy()
    result[:, POSITION] = vertices[:, POSITION] @ (turn * scale) + at
    if turn_extra:
        result[:, EXTRA] = vertices[:, EXTRA] @ turn
    return result


class Mesh:
    """Takes world coordinates and packs them relative to `origin`, so single precision is enough."""

    def __init__(self, origin: ArrayLike) -> None:
        self.origin = np.asarray(origin, float)
        self.parts: dict[str, list[Array]] = defaultdict(list)

    def add(self, layer: str, *parts: Array) -> None:
        self.parts[layer] += parts

    def put(self, layer: str, at: ArrayLike, heading: float, *parts: Array) -> None:
        self.add(layer, moved(np.concatenate(parts), at, heading, turn_extra="lamp" not in layer))

    def packed(self) -> tuple[Array, dict[str, tuple[int, int]]]:
        """All vertices, and each layer's first vertex and count."""
        spans, first = {}, 0
        for layer, parts in self.parts.items():
            if count := sum(map(len, parts)):
                spans[layer] = (first, count)
                first += count
        vertices = np.concatenate([np.empty((0, FLOATS)), *(p for ps in self.parts.values() for p in ps)])
        vertices[:, POSITION] -= self.origin
        return vertices.astype(np.float32), spans
