"""Buildings near the line, each as the smallest box that holds its outline."""

import math
import re
from typing import Any

import numpy as np

from databases.importers.osm.extract import Extract, Tags
from databases.importers.osm.layout import Layout

REACH_M = 500.0
CLEARANCE_M = 2.5  # from a track's centre line
STOREY_M = 3.0
MAX_SIZE_M = 500
_WALLS = ("#d9cfbb", "#c9b79c", "#e4e0d6", "#b58a6e")
_TILES, _FLAT_ROOF = "#8a4634", "#6d6f72"


def find_buildings(extract: Extract, layout: Layout) -> tuple[dict[str, Any], int]:
    """An object database's content, and how many buildings it leaves out."""
    models, objects, left_out = {}, [], 0
    for way in extract.ways:
        if way.tags.get("building", "no") == "no":
            continue
        outline = np.array(extract.outline(way))
        if len(set(outline.tolist())) < 3 or way.tags["building"] == "roof":
            left_out += 1
            continue
        centre, axis, width, depth = _box(outline)
        if max(width, depth) > MAX_SIZE_M or not _by_the_line(layout, centre, axis, width, depth):
            left_out += 1
            continue
        height, wall = _height_m(way.tags), way.id % len(_WALLS)
        name = f"building-{width}x{depth}x{height}-{wall}"
        pitched = max(width, depth) <= 25
        roof = {"shape": "pyramid" if pitched else "box", "colour": _TILES if pitched else _FLAT_ROOF}
        roof_m = min(width, depth) / 3 if pitched else 0.4
        models[name] = {
            "primitives": [
                {"shape": "box", "size_m": (width, depth, height), "colour": _WALLS[wall]},
                roof | {"size_m": (width + 0.6, depth + 0.6, round(roof_m, 1)), "at_m": (0, 0, height)},
            ]
        }
        place = {"x_m": round(centre.real, 1), "y_m": round(centre.imag, 1)}
        objects.append({"model": name, "bearing_deg": round(-math.degrees(np.angle(axis)), 1)} | place)
    return {"models": models, "objects": objects}, left_out


def _box(outline: Any) -> tuple[complex, complex, int, int]:
    """Its centre, the direction of its longer side, and its size in whole metres."""
    sides = np.diff(outline)
    axes = np.exp(1j * np.angle(sides[np.argsort(-abs(sides))[:8]]))
    turned = outline / axes[:, None]
    best = np.argmin(np.ptp(turned.real, axis=1) * np.ptp(turned.imag, axis=1))
    x, y = turned[best].real, turned[best].imag
    centre = complex(x.min() + x.max(), y.min() + y.max()) / 2 * axes[best]
    depth, width = sorted(max(round(np.ptp(values)), 1) for values in (x, y))
    return centre, axes[best] * (1 if np.ptp(x) >= np.ptp(y) else 1j), width, depth


def _by_the_line(layout: Layout, centre: complex, axis: complex, width: int, depth: int) -> bool:
    """In sight of the track, and not on it."""
    if not any(layout.beside(np.array([centre]), REACH_M)):
        return False
    x, y = (np.linspace(-size / 2, size / 2, size // 4 + 2) for size in (width, depth))
    return not any(layout.beside(centre + axis * (x + 1j * y[:, None]).ravel(), CLEARANCE_M))


def _height_m(tags: Tags) -> int:
    for key, unit_m in (("height", 1.0), ("building:levels", STOREY_M)):
        if match := re.match(r"\s*(\d{1,4}(?:\.\d+)?)\s*(ft|')?", tags.get(key, "")):
            return min(max(round(float(match[1]) * (0.3048 if match[2] else unit_m)), 2), MAX_SIZE_M)
    return round(2 * STOREY_M)
