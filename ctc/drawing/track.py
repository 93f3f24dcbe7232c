"""The track as polylines in world coordinates, at a level of detail for every zoom."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ctc.drawing.box import Box
from databases.network import Network, Place
from databases.sections import Sections, Span

TOLERANCES_M = 0.02 * 4.0 ** np.arange(8)
TOLERANCE_POINTS = 0.4
CHORD_PER_TOLERANCE = 4000  # keeps what reaches the GPU small enough for its single precision


class Chords(NamedTuple):
    starts: Any
    ends: Any
    spans: Any  # index into Track.spans
    along_m: Any  # of the start, on its road


class Track:
    def __init__(self, network: Network, sections: Sections) -> None:
        self.network = network
        self.spans: list[Span] = []
        self.section_of: list[str] = []
        self.first_span: dict[str, int] = {}
        self._roads: dict[str, tuple[Any, Any, Any]] = {}
        spans, fixed = [], []
        for road, cuts in sections.cuts.items():
            at = np.union1d(self._samples(road), cuts)
            poses = network.alignments[road].poses(at)
            self._roads[road] = at, poses.x + 1j * poses.y, poses.heading
            self.first_span[road] = len(self.spans)
            index = np.searchsorted(cuts, at, side="right") - 1 + len(self.spans)
            index[-1] = -1  # no chord leads on from a road's end
            spans.append(index)
            fixed.append(np.isin(at, cuts))
            self.spans += [Span(road, low, high) for low, high in pairwise(cuts)]
            self.section_of += sections.along[road]
        along, points, _ = (np.concatenate(part) for part in zip(*self._roads.values(), strict=True))
        self.extent = extent_of(points)
        span, keep = np.concatenate(spans), np.concatenate(fixed)
        self._levels: list[Chords] = []
        for tolerance in TOLERANCES_M[::-1]:
            kept = _refine(points, keep, tolerance)
            joined = span[kept[:-1]] >= 0
            first, second = kept[:-1][joined], kept[1:][joined]
            self._levels.insert(0, Chords(points[first], points[second], span[first], along[first]))

    def _samples(self, road: str) -> Any:
        tolerance = TOLERANCES_M[0]
        parts = []
        edges = pairwise(self.network.boundaries[road])
        for segment, (low, high) in zip(self.network.roads[road].segments, edges, strict=True):
            bend = max(map(abs, segment.curvatures))
            per_m = max((bend / (8 * tolerance)) ** 0.5, 1 / (CHORD_PER_TOLERANCE * tolerance))
            parts.append(np.linspace(low, high, int((high - low) * per_m) + 1, endpoint=False))
        return np.concatenate(parts)

    def chords(self, centre: complex, reach: complex, scale: float) -> Chords:
        """Those that may come within `reach` metres (east, north) of `centre`."""
        level = self._levels[max(int(np.searchsorted(TOLERANCES_M, TOLERANCE_POINTS / scale)) - 1, 0)]
        middle, half = (level.starts + level.ends) / 2 - centre, (level.ends - level.starts) / 2
        near = abs(middle.real) - abs(half.real) < reach.real
        near &= abs(middle.imag) - abs(half.imag) < reach.imag
        return Chords(*(column[near] for column in level))

    def at(self, place: Place) -> tuple[complex, complex]:
        """The point, and the unit vector of the direction of travel."""
        along, points, headings = self._roads[place.road]
        axis = complex(np.exp(1j * np.interp(place.position_m, along, headings)))
        beyond = place.position_m - min(max(place.position_m, 0), along[-1])
        return complex(np.interp(place.position_m, along, points) + beyond * axis), axis * place.direction

    def path(self, road: str, from_m: float, to_m: float) -> Any:
        along, points, _ = self._roads[road]
        low, high = sorted((from_m, to_m))
        first, last = np.searchsorted(along, (low, high))
        ends = np.interp((low, high), along, points)
        return np.concatenate([ends[:1], points[first:last], ends[1:]])[:: 1 if from_m <= to_m else -1]

    def nearest(self, point: complex, within_m: float, scale: float) -> tuple[int, float] | None:
        """The span nearest to a point, and the position on its road."""
        chords = self.chords(point, complex(within_m, within_m), scale)
        if not len(chords.spans):
            return None
        run = chords.ends - chords.starts
        share = np.clip(((point - chords.starts) * run.conj()).real / np.maximum(abs(run) ** 2, 1e-12), 0, 1)
        off = abs(chords.starts + share * run - point)
        best = off.argmin()
        position_m = float(chords.along_m[best] + share[best] * abs(run[best]))
        return (int(chords.spans[best]), position_m) if off[best] <= within_m else None


def extent_of(points: Any) -> Box:
    return Box(*map(float, (points.real.min(), points.imag.min(), np.ptp(points.real), np.ptp(points.imag))))


def _refine(points: Any, keep: Any, tolerance: float) -> Any:
    """Mark more points in `keep`, halving each chord until it stays within the tolerance."""
    while True:
        kept = np.flatnonzero(keep)
        chord = np.cumsum(keep[:-1]) - 1
        run = np.diff(points[kept])
        off = abs(((points[:-1] - points[kept][chord]) * np.exp(-1j * np.angle(run))[chord]).imag)
        rough = (np.maximum.reduceat(off, kept[:-1]) > tolerance) | (
            abs(run) > CHORD_PER_TOLERANCE * tolerance
        )
        rough &= np.diff(kept) > 1
        if not rough.any():
            return kept
        keep[(kept[:-1] + kept[1:])[rough] // 2] = True
