"""What never changes on the panel: platforms, track ends, continuation marks and names."""

from collections.abc import Iterator

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.layer import Layer
from ctc.drawing.theme import Colour, Style
from ctc.schematic import symbols
from ctc.schematic.page import Symbol
from ctc.schematic.room import SYMBOL, TEXT, Room
from ctc.schematic.scene import Scene, item_of, target
from ctc.schematic.symbols import BESIDE, BOLD_NAME, NAME
from databases.setup import Setup

PLATFORM: Colour = (0.2, 0.27, 0.37, 1.0)
LEGIBLE = 0.65  # at a smaller size only stations are named
ORDER = (
    "station",
    "link",
    "wrap",
    "platform",
    "controlled",
    "switch",
    "entry",
    "buffer",
    "crossing",
    "signal",
)


def paint_fixtures(layer: Layer, scene: Scene, setup: Setup) -> Room:
    """Returns the room that is left."""
    room, size, frame = Room(scene.frame), scene.size, scene.frame
    for rule in scene.page.rules:
        y = scene.to_screen(1j * rule).imag + 0.5
        if frame.bottom < y < frame.top:
            layer.line(complex(frame.left + 8, y), complex(frame.right - 8, y), 1, theme.RAISED)
    for span in scene.spans:
        room.take_track(span.path)
    for symbol in scene.symbols:
        point, side = symbol.point, symbol.side
        if symbol.kind == "signal":
            room.take(Box.around(symbols.head(point, side, size) + side * size, 26 * size, 11 * size), SYMBOL)
        elif symbol.kind in ("switch", "crossing"):
            room.take(Box.around(point, 12 * size, (12 if symbol.kind == "switch" else 32) * size), SYMBOL)
        elif symbol.kind in ("buffer", "entry"):
            symbols.end(layer, point, side, symbol.kind == "entry", size)
            room.take(Box.around(point + 4 * side * size, 10 * size, 12 * size), SYMBOL)
        elif symbol.kind == "platform":
            box = Box.around(point + 1j * side * (BESIDE + 0.5) * size, symbol.length, 11 * size)
            layer.box(box, PLATFORM, radius=1.5)
            room.take(box.grown(-2), SYMBOL)
    controlled = setup.routes.controlled
    kinds = [
        ("controlled" if s.kind == "signal" and s.name in controlled else s.kind, s) for s in scene.symbols
    ]
    scene.names = []
    # A crossing's name goes over its top track if it can.
    kinds.sort(key=lambda pair: (ORDER.index(pair[0]), -pair[1].point.imag * (pair[0] == "crossing")))
    for kind, symbol in kinds:
        if kind == "crossing" and any(item == item_of(symbol) for item, _ in scene.names):
            continue  # one name serves every track that it crosses
        if size >= LEGIBLE or kind == "station":
            _name(layer, scene, room, kind, symbol)
    return room


def _name(layer: Layer, scene: Scene, room: Room, kind: str, symbol: Symbol) -> None:
    style: Style = theme.STRONG if kind == "station" else BOLD_NAME if kind in ("platform", "link") else NAME
    colour = theme.TEXT if kind in ("station", "controlled", "platform", "link") else theme.MUTED
    text = layer.screen.lettering.clipped(symbol.name, style, 220)
    width = layer.screen.lettering.width(text, style)
    for centre in _spots(scene, symbol, width):
        box = Box.around(centre, width, style.size)
        if room.is_free(box, over=SYMBOL if kind in ("platform", "link", "wrap") else 0):
            if kind in ("link", "wrap"):
                tag = Box.around(centre, max(width + 6, 15), 15)
                layer.box(tag, theme.MUTED, radius=2 if kind == "link" else 7.5, outline=1)
                room.take(tag, SYMBOL)
            layer.text(text, box.left, centre.imag, style, colour)
            room.take(Box.around(centre, width + 3, style.size), TEXT)
            if item := item_of(symbol):
                scene.names.append((item, box))
            return


def _spots(scene: Scene, symbol: Symbol, width: float) -> Iterator[complex]:
    point, side, size = symbol.point, symbol.side, scene.size
    beside = max(BESIDE * size, 11)
    if symbol.kind == "station":
        centre, frame = target(symbol, size), scene.frame
        if frame.holds(centre):
            x = min(max(centre.real, frame.left + width / 2 + 4), frame.right - width / 2 - 4)
            yield from (complex(x + dx, centre.imag + dy) for dx in (0, 20, -20) for dy in (0, 5, 15))
    elif symbol.kind == "signal":
        yield point + side * complex(-width / 2 - 5, beside)
        yield point + side * complex(width / 2 + 26 * size + 4, beside)
        yield point + side * complex(10, beside + 14)
    elif symbol.kind == "switch":
        for dx in (0, width / 2, -width / 2):
            yield point + complex(dx, side * max(beside + 2, 13))
    elif symbol.kind == "crossing":
        yield from (point + 1j * way * (19 * size + 7) for way in (1, -1))
    elif symbol.kind == "platform":
        crossings = [
            s.point.real for s in scene.symbols if s.kind == "crossing" and s.point.imag == point.imag
        ]
        spots = [
            point + complex(share * symbol.length, side * (BESIDE + 0.5) * size) for share in (0, -0.3, 0.3)
        ]
        yield from sorted(spots, key=lambda spot: any(abs(spot.real - x) < 12 * size for x in crossings))
    elif symbol.kind in ("link", "wrap"):
        yield point + side * (max(width + 6, 15) / 2 + 3)
    else:
        yield point + side * (width / 2 + 14 * size)
        yield from (point + complex(-side * width / 2, way * 24) for way in (-1, 1))
