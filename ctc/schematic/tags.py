"""Labels that come and go: trains, timers and restrictions."""

from collections.abc import Hashable

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.layer import Layer
from ctc.drawing.theme import Colour
from ctc.schematic.room import SYMBOL, TEXT, TRACK, Room
from ctc.schematic.symbols import BOLD_NAME, NAME
from databases.snapshots import TrainState
from databases.units import KMH

HEIGHT = 15
LATE_S = 180.0
TRAIN_FILL: Colour = (0.07, 0.2, 0.3, 1.0)
# From the anchor to a label's middle, in label widths and points, nearest first.
SPOTS = sorted(
    (
        (dx / 4, side * dy)
        for dx in range(-6, 7)
        for dy in (15, 19, 23, 29, 35, 44, 56, 72)
        for side in (1, -1)
    ),
    key=lambda spot: abs(complex((spot[0] + 0.25) * 55, spot[1])),
)
NEAR = 60  # so many spots leave no doubt about whose label it is
KEPT_WITHIN = 45.0
Words = list[tuple[str, theme.Style, Colour]]


def train_words(train: TrainState) -> Words:
    """Its id, its speed in km/h, and how many minutes late it is, if any."""
    words = [(train["train"], BOLD_NAME, theme.TEXT)]
    if train["status"] == "wrecked":
        return [*words, ("wrecked", BOLD_NAME, theme.RED)]
    words.append((f"{abs(train['speed_mps']) / KMH:.0f}", NAME, theme.ACCENT))
    late_s = train["lateness_s"] or 0
    if (minutes := int(late_s / 60 + 0.5)) > 0:
        words.append((f"{minutes:+}\N{PRIME}", BOLD_NAME, theme.ORANGE if late_s >= LATE_S else theme.MUTED))
    return words


class Tags:
    """A label keeps a good spot for as long as it can, so that labels do not dance."""

    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._chosen: dict[Hashable, int] = {}

    def paint(
        self, room: Room, key: Hashable, anchor: complex, way: int, words: Words, edge: Colour, fill: Colour,
        berth_side: int = 0,
    ) -> Box | None:  # fmt: skip
        """With a `berth_side`, it stands in the track on that side of its anchor, if there is room."""
        layer = self._layer
        words = [(layer.screen.lettering.clipped(text, style, 90), style, ink) for text, style, ink in words]
        widths = [layer.screen.lettering.width(text, style) for text, style, _ in words]
        width = round(sum(widths) + 5 * len(words) + 3)
        berth = Box.around(anchor + berth_side * (width / 2 + 9), width, HEIGHT - 2)
        if berth_side and room.is_free(Box.around(berth.centre, width, 6), TRACK):
            box = berth
        elif found := self._place(room, key, anchor, way, width):
            box = found
            layer.line(anchor, box.grown(-2).nearest(anchor), 1, edge)
        else:
            return None
        room.take(box.grown(1), TEXT)
        layer.box(box, fill, 2)
        layer.box(box, edge, 2, outline=1)
        x = box.left + 4
        for text, style, colour in words:
            x += layer.text(text, x, box.centre.imag, style, colour) + 5
        return box

    def _place(self, room: Room, key: Hashable, anchor: complex, way: int, width: float) -> Box | None:
        kept = [self._chosen.pop(key)] if key in self._chosen else []
        everywhere = range(len(SPOTS))
        for over, spots in ((0, [*kept, *everywhere]), (TRACK, range(NEAR)), (SYMBOL, everywhere)):
            for index in spots:
                dx, dy = SPOTS[index]
                box = Box(round(anchor.real + (way * dx - 0.5) * width), anchor.imag + dy - 7, width, HEIGHT)
                if room.is_free(box, over) and (over or not room.crosses_text(anchor, box.nearest(anchor))):
                    if not over and abs(box.nearest(anchor) - anchor) < KEPT_WITHIN:
                        self._chosen[key] = index
                    return box
        return None
