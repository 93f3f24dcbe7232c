"""From a smooth curve to a road's segments: clothoids, with cant and a limit that suits them."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from databases.geometry import Floats
from databases.importers.linear import CANT_SHARE, MAX_CANT_MM, MAX_DEFICIENCY_MM
from databases.importers.osm.smoothing import Curve, Pin
from databases.importers.osm.strands import Points, Strand

CURVATURE_TOLERANCE = 4e-5  # 1/m
MIN_RADIUS_M = 10.01
LIMIT_DEFICIENCY_MM = 150.0  # a limit that needs more is lowered
UNCANTED_MM = 20.0  # less is not worth building
CANT_RAMP_M = 60.0  # from a switch's reverse leg, which lies flat
SAME_RESTRICTION_M = 300.0  # slow curves this near each other share one limit
_BALANCE = 11.8  # mm of cant for (km/h)² / m
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class Laid(NamedTuple):
    segments: list[dict[str, Any]]
    along_m: Floats  # where on the strand the segments meet
    at_m: Floats  # and where on the road
    start: Pin
    slowed_m: float  # the length whose limit a curve has lowered


def lay(strand: Strand, curve: Curve, from_m: float, to_m: float, pins: dict[int, Pin]) -> Laid:
    along = _breaks(strand, curve, from_m, to_m)
    points, tangents = curve.points(along), curve.tangents(along)
    for end, pin in pins.items():
        points[min(-end, 0)], tangents[min(-end, 0)] = pin
    lengths, bends = _clothoids(points, tangents)
    bends = bends.clip(-1 / MIN_RADIUS_M, 1 / MIN_RADIUS_M)
    tracks = [strand.edges[index].track for index in strand.edge_index((along[1:] + along[:-1]) / 2)]
    mapped = np.array([track.speed_kmh for track in tracks])
    canted = mapped * [not track.minor for track in tracks]
    balancing = _BALANCE * np.minimum(np.append(canted, canted[-1]), np.append(canted[0], canted)) ** 2
    balancing *= abs(curve.curvatures(along))
    cants = np.maximum(CANT_SHARE * balancing - UNCANTED_MM, balancing - MAX_DEFICIENCY_MM)
    cants = cants.clip(0, MAX_CANT_MM)
    for end in strand.ends:
        cants *= np.clip((along if end < 0 else strand.length_m - along) / CANT_RAMP_M, 0, 1)
    cants = np.round([cants[:-1], cants[1:]])
    safe = np.sqrt((cants + LIMIT_DEFICIENCY_MM) / (_BALANCE * abs(bends).clip(1e-9))).min(axis=0)
    at = np.append(0, np.cumsum(lengths))
    speeds = _limits(mapped, safe, at)
    segments = []
    for index, track in enumerate(tracks):
        segment = {"length_m": lengths[index], "speed_kmh": speeds[index]}
        segment |= {"radius_m": _radius(bends[0, index]), "end_radius_m": _radius(bends[1, index])}
        if cants[:, index].any():
            segment |= {"cant_mm": cants[0, index], "end_cant_mm": cants[1, index]}
        segments.append(segment | ({"structure": "bridge"} if track.bridge else {}))
    return Laid(segments, along, at, (points[0], tangents[0]), float(lengths[speeds < mapped].sum()))


def _radius(curvature: float) -> float:
    return float(f"{-1 / curvature:.8g}") if abs(curvature) > 1e-11 else 0.0


def _breaks(strand: Strand, curve: Curve, from_m: float, to_m: float) -> Floats:
    """Where the tags change, and as few more as leave the curvature nearly linear between them."""
    first, last = strand.edge_index(np.array([from_m, to_m]))
    kinds = [(edge.track.speed_kmh, edge.track.bridge) for edge in strand.edges[first : last + 1]]
    changes = [strand.along_m[n] for n, (a, b) in enumerate(pairwise(kinds), first + 1) if a != b]
    breaks = [from_m, *(at for at in changes if from_m + 2 < at < to_m - 2), to_m]
    bend_at = dict(zip(breaks, curve.curvatures(np.array(breaks)), strict=True))
    waiting = list(pairwise(breaks))
    while waiting:
        low, high = waiting.pop()
        between = slice(*np.searchsorted(curve.knots_m, [low + 2, high - 2]))
        inner = curve.knots_m[between]
        if not len(inner):
            continue
        bends = np.concatenate([[bend_at[low]], curve.knot_curvatures[between], [bend_at[high]]])
        errors = abs(bends[1:-1] - np.interp(inner, [low, high], bends[[0, -1]]))
        span = high - low
        if span > 2000 or abs(bends).max() * span > 0.5:
            split = inner[len(inner) // 2]
        elif errors.max() > min(CURVATURE_TOLERANCE, 2 / span**2):  # the latter keeps it within centimetres
            split = inner[errors.argmax()]
        elif bends[0] * bends[-1] < 0 and min(abs(bends[[0, -1]])) > CURVATURE_TOLERANCE:
            split = np.clip(
                low + span * bends[0] / (bends[0] - bends[-1]), low + 1, high - 1
            )  # cant changes sides
        else:
            continue
        bend_at[split] = np.interp(split, np.concatenate([[low], inner, [high]]), bends)
        waiting += [(low, split), (split, high)]
    return np.sort(list(bend_at))


def _clothoids(points: Points, tangents: Points) -> tuple[Floats, Floats]:
    """The one clothoid between each pair of poses: its length, and its curvature at both ends.

    Against the chord, its heading at the share t is a + (b - a) t + c t (t - 1). Newton's method finds the c
    for which it ends on the chord.
    """
    chords = np.diff(points)
    a, b = np.angle(tangents[:-1] / chords), np.angle(tangents[1:] / chords)
    t, weights = (_NODES[:, None] + 1) / 2, _WEIGHTS / 2
    c = 3 * (a + b)
    for _ in range(5):
        heading = a + (b - a) * t + c * t * (t - 1)
        c = c - weights @ np.sin(heading) / (weights @ (np.cos(heading) * t * (t - 1)))
    lengths = np.round(abs(chords) / (weights @ np.cos(heading)).clip(0.1), 5).clip(1e-3)
    return lengths, np.array([b - a - c, b - a + c]) / lengths


def _limits(mapped: Floats, safe: Floats, at_m: Floats) -> Floats:
    groups: list[list[int]] = []
    for index in np.flatnonzero(safe < mapped).tolist():
        if groups and at_m[index] - at_m[groups[-1][-1] + 1] < SAME_RESTRICTION_M:
            groups[-1].append(index)
        else:
            groups.append([index])
    speeds = mapped.astype(float)
    for group in groups:
        lowest = safe[group].min()
        step = 10 if lowest >= 40 else 5
        over = slice(group[0], group[-1] + 1) if at_m[-1] > SAME_RESTRICTION_M else slice(None)
        speeds[over] = speeds[over].clip(max=math.floor(lowest / step) * step)
    return speeds
