"""Strips wrapped into rows on a page. A page's origin is its top left corner, and y runs upward."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count, islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from ctc.schematic.columns import Gauge, Mark, columns, lane_of, spaced
from ctc.schematic.strips import Piece, Strip
from databases.network import Place
from databases.setup import Setup

GAUGES = (Gauge(46, 80, 2), Gauge(38, 64, 2), Gauge(38, 48, 1), Gauge(36, 40, 0))  # roomiest first
STEEP = (Gauge(38, 48, 1, 0.5), Gauge(36, 40, 0, 0.4))  # for a station with many tracks
TRIES = (  # each with its scale
    *((gauge, 1.0) for gauge in GAUGES[:3]),
    (GAUGES[2], 0.9),
    *((GAUGES[3], scale) for scale in (1.0, 0.9, 0.8)),
    (STEEP[0], 0.9),
    *((gauge, scale) for scale in (0.8, 0.75, 0.7) for gauge in STEEP),
)
LONG, WIDE = (GAUGES[1], 1.0), (STEEP[1], 0.8)  # if none fits; and if a station is too wide as well
MARGIN = 32.0  # holds a continuation mark
HEAD, FOOT = 42.0, 24.0  # above a row's top lane, and below its bottom one
MOST_SPARE, MOST_STRETCH = 70.0, 2.2
LEAST_WIDTH, MOST_WIDTH = 480.0, 4000.0
THROAT_M = 1200.0  # switches nearer together than this belong to one station
YARD_M = 250.0  # and nearer than this, to one row


class Run(NamedTuple):
    """The part of a road that lies in one row, in order of position."""

    road: str
    sign: int
    positions_m: Any
    points: Any

    def at(self, position_m: float) -> complex:
        return complex(np.interp(position_m, self.positions_m, self.points))

    def path(self, from_m: float, to_m: float) -> list[complex]:
        """Empty if that part of the road is elsewhere."""
        low, high = max(from_m, self.positions_m[0]), min(to_m, self.positions_m[-1])
        if high - low < 1e-6:
            return []
        inner = self.points[(self.positions_m > low) & (self.positions_m < high)]
        points = [self.at(low), *map(complex, inner), self.at(high)]
        level = [abs(a.imag - c.imag) < 1e-6 for a, c in zip(points, points[2:], strict=False)]
        return [points[0], *(p for p, flat in zip(points[1:], level, strict=False) if not flat), points[-1]]


class Symbol(NamedTuple):
    kind: str  # signal, switch, crossing, platform, station, buffer, entry, link or wrap
    name: str
    point: complex
    side: int  # as a mark's
    place: Place
    length: float = 0.0  # of a platform or station


class Row(NamedTuple):
    strip: Strip
    columns: list[list[Mark]]
    from_m: float  # infinite at the strip's ends
    to_m: float

    @property
    def pieces(self) -> list[Piece]:
        starts_m, ends_m = self.strip.extents_m
        return [self.strip.pieces[n] for n in np.flatnonzero((starts_m < self.to_m) & (ends_m > self.from_m))]

    @property
    def levels(self) -> tuple[float, float]:
        lanes = [lane_of(p.nodes[s]) if p.lane is None else p.lane for p in self.pieces for s in (-1, 1)]
        return self.strip.levels[min(lanes)], self.strip.levels[max(lanes)]


class Page:
    """The roomiest layout that fits the frame at `scale`; failing that, one that runs on beyond it.

    A station is kept in one row, so the page is wider than the frame if a station is.
    """

    def __init__(
        self, setup: Setup, strips: list[Strip], width: float, height: float, measure: Callable[[str], float]
    ) -> None:
        def marked(gauge: Gauge, scale: float) -> list[list[list[Mark]]]:
            return [columns(strip, setup, gauge, lambda text: measure(text) / scale) for strip in strips]

        @cache
        def plan(gauge: Gauge, scale: float) -> tuple[float, list[Row], list[float]]:
            found = marked(gauge, scale)
            widest = min(max(map(_widest_station, found)) + 2 * MARGIN, MOST_WIDTH)
            inner = max(width / scale, LEAST_WIDTH, widest) - 2 * MARGIN
            wrapped = (_wrap(strip, its, inner) for strip, its in zip(strips, found, strict=True))
            rows = [row for its in wrapped for row in _joined(list(its), inner)]
            return inner + 2 * MARGIN, rows, [HEAD + FOOT + gauge.pitch * np.ptp(row.levels) for row in rows]

        def fits(gauge: Gauge, scale: float, height: float = height) -> bool:
            across, _, heights = plan(gauge, scale)
            return across <= max(width / scale, LEAST_WIDTH) + 0.01 and sum(heights) * scale <= height

        fitting = (tried for tried in TRIES if fits(*tried))
        if fits(*TRIES[-1]):
            self.gauge, self.scale = next(fitting)
        else:
            self.gauge, self.scale = LONG if fits(*LONG, math.inf) else WIDE
        self.width, rows, heights = plan(self.gauge, self.scale)
        if not self.gauge.names:  # a row with room to spare keeps it for names after all
            named = self.gauge._replace(platform=GAUGES[0].platform, names=2)
            roomy = (column for its in marked(named, self.scale) for column in its)
            others = [row._replace(columns=list(islice(roomy, len(row.columns)))) for row in rows]
            rows = [
                other if _need(other.columns) <= self.width - 2 * MARGIN else row
                for row, other in zip(rows, others, strict=True)
            ]
        spare = (height / self.scale - sum(heights)) / len(rows)
        spare = min(spare, MOST_SPARE) if spare >= 0 else 20
        self.runs: dict[str, list[Run]] = {}
        self.symbols: list[Symbol] = []
        self.rules: list[float] = []  # between rows
        self.height, self._numbers, self._number = 0.0, count(1), 0
        for row, row_height in zip(rows, heights, strict=True):
            self._lay(row, -round(self.height + HEAD + spare / 2) - row.levels[1] * self.gauge.pitch)
            self.height += row_height + spare
            self.rules.append(-self.height)
        self.rules.pop()

    def at(self, place: Place) -> tuple[complex, int]:
        """The point, and 1 if the place faces right."""
        run = min(
            self.runs[place.road],
            key=lambda run: max(
                run.positions_m[0] - place.position_m, place.position_m - run.positions_m[-1]
            ),
        )
        return run.at(place.position_m), run.sign * place.direction

    def _lay(self, row: Row, base: float) -> None:
        ys = {lane: round(base + level * self.gauge.pitch) for lane, level in row.strip.levels.items()}
        xs = _justify(row, self.width)
        self.width = max(self.width, *xs.values())
        knots: dict[Piece, list[tuple[float, complex]]] = {piece: [] for piece in row.pieces}
        platforms: dict[str, list[Symbol]] = {}
        for mark, x in xs.items():
            piece, position_m = mark.on[0]
            point = complex(x, ys[piece.lane or 0])
            place = Place(piece.road, position_m, piece.sign)
            for met, met_m in mark.on:
                knots.setdefault(met, []).append((met_m, point))
            if mark.kind == "platform_end":
                length = x - xs.get(mark.after[0][0], MARGIN)
                symbol = Symbol("platform", mark.name, point - length / 2, mark.side, place, length)
                platforms.setdefault(mark.station, []).append(symbol)
                self.symbols.append(symbol)
            elif mark.kind not in ("cut", "joint", "platform"):
                self.symbols.append(Symbol(mark.kind, mark.name, point, mark.side, place))
        for name, found in platforms.items():
            left = min(symbol.point.real - symbol.length / 2 for symbol in found)
            right = max(symbol.point.real + symbol.length / 2 for symbol in found)
            # Over the middle, unless that would put a yard between the name and its platforms.
            spots = [((left + right) / 2, _top_lane(knots, left, right), 0)]
            spots += [
                (x, _top_lane(knots, x - 20, x + 20), 2) for x in (left, *(s.point.real for s in found))
            ]
            x, lane, _ = min(spots, key=lambda spot: spot[1] + spot[2])
            point = complex(x, ys[lane])
            self.symbols.append(Symbol("station", name, point, 1, found[0].place, right - left))
        numbers = {-1: self._number, 1: next(self._numbers) if row.to_m < math.inf else 0}
        self._number = numbers[1]
        for piece, known in knots.items():
            y = ys[lane_of(piece.nodes[-1]) if piece.lane is None else piece.lane]
            for side, edge_m, x in ((-1, row.from_m, MARGIN - 6), (1, row.to_m, self.width - MARGIN + 6)):
                if piece.along_m[0] < edge_m < piece.along_m[-1]:
                    place = Place(piece.road, piece.position(edge_m), piece.sign)
                    known.append((place.position_m, complex(x, y)))
                    self.symbols.append(Symbol("wrap", str(numbers[side]), complex(x, y), side, place))
            known.sort(key=lambda knot: (knot[1].real, knot[0] * piece.sign))
            if piece.lane is not None:
                _bend(known, y, self.gauge.lean)
            positions, points = (np.array(values) for values in zip(*known[:: piece.sign], strict=True))
            run = Run(piece.road, piece.sign, np.maximum.accumulate(positions), points)
            self.runs.setdefault(piece.road, []).append(run)


def _top_lane(knots: dict[Piece, list[tuple[float, complex]]], left: float, right: float) -> int:
    lanes = (p.lane for p, known in knots.items() if p.lane is not None and _passes(p, known, left, right))
    return max(lanes, default=0)


def _passes(piece: Piece, knots: list[tuple[float, complex]], left: float, right: float) -> bool:
    """Whether it comes between those x. One that carries on from another row reaches the row's edge."""
    xs = dict(knots)
    first, last = (xs.get(piece.tip(side)[0], side * math.inf).real for side in (-1, 1))
    return first <= right + MARGIN and last >= left - MARGIN


def _bend(knots: list[tuple[float, complex]], y: float, lean: float) -> None:
    """Give a track that starts or ends in another lane its sloping legs."""
    for end, way in ((0, 1), (-1, -1)):
        (tip_m, tip), (next_m, following) = knots[end], knots[end + way]
        if run := min(abs(tip.imag - y) * lean, abs(following.real - tip.real)):
            knee = tip_m + 0.45 * (next_m - tip_m), complex(tip.real + way * run, y)
            knots.insert(1 if way > 0 else -1, knee)


def _gaps(found: list[list[Mark]]) -> tuple[Any, Any]:
    """Between each two columns: the metres of track, and whether a platform or crossover spans them."""
    index = {mark: number for number, column in enumerate(found) for mark in column}
    spanned = np.zeros(len(found) - 1, bool)
    for mark, number in index.items():
        for other, _ in mark.after:
            spanned[index.get(other, 0) : number] = True
    return np.array([right[0].along_m - left[-1].along_m for left, right in pairwise(found)]), spanned


def _widest_station(found: list[list[Mark]]) -> float:
    """The most room that any run of columns needs which no break on plain line can part."""
    gaps_m, spanned = _gaps(found)
    stops = np.flatnonzero(~spanned & (_switches_apart_m(found, gaps_m) >= YARD_M) & (gaps_m >= 0.01)) + 1
    return max(_need(found[start:stop]) for start, stop in pairwise([0, *stops, len(found)]))


def _need(found: list[list[Mark]]) -> float:
    return max(need for _, need in spaced(found))


def _switches_apart_m(found: list[list[Mark]], gaps_m: Any) -> Any:
    """Between each two columns: how far it is from the switch before to the switch after."""
    along_m = np.array([column[0].along_m for column in found[:-1]]) + gaps_m / 2
    switches_m = np.array(
        [-math.inf, *(m.along_m for column in found for m in column if m.kind == "switch"), math.inf]
    )
    after = np.searchsorted(switches_m, along_m)
    return switches_m[after] - switches_m[after - 1]


def _wrap(strip: Strip, found: list[list[Mark]], width: float) -> Iterator[Row]:
    """Rows of about equal length, broken on plain line where that is possible."""
    gaps_m, spanned = _gaps(found)
    awkward = 600 * (1 - np.minimum(gaps_m, 1000) / 1000) + 1e4 * spanned + 1e5 * (gaps_m < 0.01)
    # A route is easier to set and to read if its signal and switches are in one row.
    apart_m = _switches_apart_m(found, gaps_m)
    awkward += 800 * (apart_m < THROAT_M) + 5e3 * (apart_m < YARD_M)
    unwrapped = [x for x, _ in spaced(found)]
    start, from_m = 0, -math.inf
    while True:
        needs: list[float] = []
        for _, need in spaced(found[number] for number in range(start, len(found))):
            if need > width and needs:
                break
            needs.append(need)
        if start + len(needs) == len(found):
            yield Row(strip, found[start:], from_m, math.inf)
            return
        rest = unwrapped[-1] - unwrapped[start] + 150
        short = rest / math.ceil(rest / width) - np.array(needs)
        stop = start + 1 + int(np.argmin(np.maximum(short, -short / 4) + awkward[start : start + len(needs)]))
        to_m = found[stop][0].along_m - gaps_m[stop - 1] / 2
        yield Row(strip, found[start:stop], from_m, to_m)
        start, from_m = stop, to_m


def _joined(rows: list[Row], width: float) -> list[Row]:
    """Breaking early to keep a station whole leaves scraps of rows before it: put them together again."""
    kept = [rows.pop()]
    for row in reversed(rows):
        both = kept[-1]._replace(columns=row.columns + kept[-1].columns, from_m=row.from_m)
        if _need(both.columns) <= width:
            kept[-1] = both
        else:
            kept.append(row)
    return kept[::-1]


def _justify(row: Row, width: float) -> dict[Mark, float]:
    """Share out a row's spare width, most of it to the longest pieces of track."""
    xs, needs = (np.array(values) for values in zip(*spaced(row.columns), strict=True))
    edges_m = row.columns[0][0].along_m - row.from_m, row.to_m - row.columns[-1][0].along_m
    before_m, after_m = (0 if math.isinf(edge_m) else edge_m for edge_m in edges_m)
    gaps_m = np.array([before_m, *_gaps(row.columns)[0], after_m])
    weights = np.sqrt(np.minimum(gaps_m, 2000)) * (gaps_m > 160)
    spare = max(width - 2 * MARGIN - needs[-1], 0)
    if math.isinf(row.to_m):
        spare = min(spare, needs[-1] * (MOST_STRETCH - 1))
    xs = MARGIN + xs + spare * np.cumsum(weights)[:-1] / max(weights.sum(), 1)
    return {mark: float(round(x)) for column, x in zip(row.columns, xs, strict=True) for mark in column}
