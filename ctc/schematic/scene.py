"""The part of a page that is in the frame, in screen points, and what can be pointed at there."""

from itertools import pairwise
from typing import NamedTuple

from ctc.drawing.box import Box
from ctc.drawing.features import Item
from ctc.schematic import symbols
from ctc.schematic.page import Page, Run, Symbol
from databases.network import Place, parse_end
from databases.setup import Setup

PICK, PICK_TRACK = 11.0, 7.0
LARGEST_SYMBOL = 1.25
KINDS = {kind: kind for kind in ("signal", "switch", "crossing", "station")} | {
    "buffer": "end",
    "entry": "end",
}


class Span(NamedTuple):
    """A section's part of one run."""

    section: str
    run: Run
    spot: complex  # near its middle, and clear of crossings
    path: list[complex]
    leg: str | None  # normal or reverse; its path then starts at the switch


def spans_of(page: Page, setup: Setup) -> list[Span]:
    found = []
    crossings: dict[str, list[complex]] = {}
    for symbol in page.symbols:
        if symbol.kind == "crossing":
            crossings.setdefault(symbol.place.road, []).append(symbol.point)
    for road, runs in page.runs.items():
        names = setup.sections.along[road]
        for index, (low, high) in enumerate(pairwise(setup.sections.cuts[road])):
            leg, order = None, 1
            if switch := setup.network.switches.get(names[index]):
                for lie, end in zip(("normal", "reverse"), map(parse_end, switch.ends[1:]), strict=True):
                    if end[0] == road and index == (0 if end[1] < 0 else len(names) - 1):
                        leg, order = lie, -end[1]
            for run in runs:
                if path := run.path(low, high):
                    found.append(
                        Span(names[index], run, _spot(path, crossings.get(road, [])), path[::order], leg)
                    )
    return found


def item_of(symbol: Symbol) -> Item | None:
    return Item(KINDS[symbol.kind], symbol.name) if symbol.kind in KINDS else None


def target(symbol: Symbol, size: float) -> complex:
    """Where one clicks on it."""
    if symbol.kind == "signal":
        return symbols.head(symbol.point, symbol.side, size)
    return symbol.point + (31j * size if symbol.kind == "station" else 0)


def _spot(path: list[complex], crossings: list[complex]) -> complex:
    start, end = max(pairwise(path), key=lambda line: abs(line[1] - line[0]))
    spots = [start + share * (end - start) for share in (0.5, 0.3, 0.7, 0.15, 0.85)]
    return max(spots, key=lambda spot: min([16, *(abs(spot - crossing) for crossing in crossings)]))


def shortened(path: list[complex], head: float, tail: float) -> list[complex]:
    path = list(path)
    for end, inner, by in ((0, 1, head), (-1, -2, tail)):
        if length := abs(path[inner] - path[end]):
            path[end] += (path[inner] - path[end]) * min(by / length, 0.9)
    return path


class Scene:
    def __init__(self, page: Page, spans: list[Span], frame: Box, origin: complex, scale: float) -> None:
        self.page, self.frame, self.origin, self.scale = page, frame, origin, scale
        self.size = min(scale, LARGEST_SYMBOL)
        near = frame.grown(60 * scale)
        self.symbols = [
            symbol._replace(point=point, length=symbol.length * scale)
            for symbol in page.symbols
            if near.grown(symbol.length * scale).holds(point := self.to_screen(symbol.point))
        ]
        self.platforms = [symbol for symbol in self.symbols if symbol.kind == "platform"]
        self.spans = [
            span._replace(spot=self.to_screen(span.spot), path=[self.to_screen(point) for point in span.path])
            for span in spans
            if near.bottom < origin.imag + span.path[0].imag * scale < near.top
        ]
        self.names: list[tuple[Item, Box]] = []  # as written

    def to_screen(self, point: complex) -> complex:
        point = self.origin + point * self.scale
        return complex(round(point.real), round(point.imag))

    def at(self, place: Place) -> tuple[complex, int]:
        point, way = self.page.at(place)
        return self.to_screen(point), way

    def berth_side(self, nose: complex) -> int:
        """The side of a train's nose on which most of its platform lies; 0 if there is none to write in."""
        for platform in self.platforms if self.size >= 0.9 else ():
            if platform.point.imag == nose.imag and abs(platform.point - nose) <= platform.length / 2 + 8:
                return 1 if platform.point.real > nose.real else -1
        return 0

    def symbol_at(self, point: complex) -> Item | None:
        """A symbol comes before a name, which may stand close to another's symbol."""
        near = [
            (distance, item)
            for symbol in self.symbols
            if (distance := self._off(symbol, point)) <= PICK and (item := item_of(symbol))
        ]
        named = (item for item, box in self.names if box.grown(2).holds(point))
        return min(near)[1] if near else next(named, None)

    def _off(self, symbol: Symbol, point: complex) -> float:
        """A crossing is drawn as a highway, and any part of that is as good as its middle."""
        off = target(symbol, self.size) - point
        if symbol.kind == "crossing":
            return abs(complex(off.real, max(abs(off.imag) - 12 * self.size, 0)))
        return abs(off)

    def section_at(self, point: complex) -> tuple[float, Item | None]:
        best: tuple[float, Item | None] = PICK_TRACK, None
        for span in self.spans:
            for start, end in pairwise(span.path):
                share = min(max(((point - start) / (end - start)).real, 0), 1) if end != start else 0
                if (distance := abs(start + share * (end - start) - point)) < best[0]:
                    best = distance, Item("section", span.section)
        return best
