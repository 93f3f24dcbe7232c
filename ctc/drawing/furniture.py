"""What a map has round its edges: scale bar, north arrow and legend. Each returns the room it took."""

import math
from collections.abc import Callable
from functools import partial

from ctc.drawing import symbols, theme
from ctc.drawing.box import Box
from ctc.drawing.camera import Camera
from ctc.drawing.labels import aspect_words
from ctc.drawing.layer import Layer
from ctc.drawing.plan import Plan
from ctc.drawing.working import BANDS

ROW = 20
Entries = list[tuple[str, Callable[[complex], None]]]  # words, and what paints the symbol at a point


def round_length_m(most_m: float) -> float:
    """The longest of 1, 2, 5, 10, 20... that is no longer."""
    decade = 10.0 ** math.floor(math.log10(most_m))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= most_m)


def scale_and_north(layer: Layer, camera: Camera) -> Box:
    length_m = round_length_m(130 / camera.scale)
    length = round(length_m * camera.scale)
    box = Box(camera.frame.right - length - 58, camera.frame.bottom + 6, length + 52, 40)
    layer.box(box, theme.GROUND, 4)
    left, y = box.left + 8, box.bottom + 8
    layer.box(Box(left, y, length, 1), theme.MUTED)
    for x, height in ((0, 7), (length // 2, 4), (length - 1, 7)):
        layer.box(Box(left + x, y, 1, height), theme.MUTED)
    words = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    layer.text(words, left + length / 2, y + 15, theme.SMALL, theme.MUTED, align=0.5)
    layer.arrow(complex(box.right - 16, y + 7), 1j, 16, 10, theme.MUTED)
    layer.text("N", box.right - 16, y + 23, theme.HEADING, theme.MUTED, align=0.5)
    return box


def legend(layer: Layer, entries: Entries, area: Box) -> Box:
    """In even columns along the bottom of `area`, which must be tall enough: see `legend_height`."""
    rows = _rows(len(entries), area.width)
    columns = [entries[start : start + rows] for start in range(0, len(entries), rows)]
    widths = [max(layer.screen.lettering.width(w, theme.SMALL) for w, _ in column) + 38 for column in columns]
    spare = (area.width - 16 - sum(widths)) / len(columns)
    x = area.left + 12
    for column, width in zip(columns, widths, strict=True):
        for row, (words, paint) in enumerate(column):
            y = area.top - 6 - ROW * (row + 0.5)
            paint(complex(round(x) + 14, y))
            layer.text(words, x + 34, y, theme.SMALL, theme.MUTED, room=width + spare - 36)
        x += width + min(spare, 30)
    return area


def legend_height(entries: Entries, width: float) -> float:
    return ROW * _rows(len(entries), width) + 12


def _rows(count: int, width: float) -> int:
    return math.ceil(count / max(int(width / 132), 1))


# Crossings are turned, so that they fit in a row.
_SYMBOLS: dict[str, Callable[[Layer, complex], None]] = {
    "Block boundary": partial(symbols.boundary, axis=1, wide=True),
    "Train": lambda layer, at: symbols.train_head(layer, at + 7, 1),
    "Signal": partial(symbols.signal, axis=1, colour=theme.GREEN),
    "Signal held": partial(symbols.signal, axis=1, colour=theme.RED, held=True),
    "Signal dark": partial(symbols.signal, axis=1, colour=theme.RED, dark=True),
    "Calling-on": partial(symbols.signal, axis=1, colour=theme.RED, on_sight=True),
    "Direction lock": lambda layer, at: layer.arrow(at, 1, 9, 9, theme.TEXT),
    "Restriction": lambda layer, at: layer.line(at - 14, at + 14, 2.5, theme.YELLOW),
    "Station": partial(symbols.station, axis=1),
    "Switch normal": partial(symbols.switch, axis=1, reverse=False, detected=True),
    "Switch reverse": partial(symbols.switch, axis=1, reverse=True, detected=True),
    "Locked singly": partial(symbols.switch, axis=1, reverse=False, detected=True, locked=True),
    "Not detected": partial(symbols.switch, axis=1, reverse=False, detected=False),
    "Crossing open": partial(symbols.crossing, axis=1j, closed=False, obstructed=False),
    "Crossing closed": partial(symbols.crossing, axis=1j, closed=True, obstructed=False),
    "Obstructed": partial(symbols.crossing, axis=1j, closed=True, obstructed=True),
}


def plan_entries(layer: Layer, plan: Plan) -> Entries:
    def stroke(index: int, at: complex) -> None:
        colour, dash = plan.strokes[index]
        layer.line(at - 14, at + 14, 3.2, colour, dash)

    def band(name: str, at: complex) -> None:
        layer.line(at - 14, at + 14, 10, *BANDS[name])
        layer.line(at - 14, at + 14, 5, theme.GROUND)
        stroke(-1, at)

    names = [*map(aspect_words, plan.aspects), "No signal"]
    return [
        *((name, partial(stroke, index)) for index, name in enumerate(names)),
        *((name, partial(band, name)) for name in BANDS),
        *((name, partial(paint, layer)) for name, paint in _SYMBOLS.items()),
    ]
