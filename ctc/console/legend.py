"""The legend of the schematic panel, drawn with the panel's own symbols."""

from collections.abc import Callable
from typing import Any

from ctc.drawing import theme
from ctc.drawing.furniture import Entries
from ctc.drawing.layer import Layer
from ctc.schematic import symbols


def schematic_entries(layer: Layer) -> Entries:
    def track(stroke: symbols.Stroke, over: Callable[..., None] | None = None) -> Callable[[complex], None]:
        def paint(at: complex) -> None:
            symbols.track(layer, (at - 14, at + 14), stroke)
            if over:
                over(layer, (at - 14, at + 14))

        return paint

    def signal(
        lamp: str, controlled: bool = True, fleeted: bool = False, **marks: bool
    ) -> Callable[[complex], None]:
        state: Any = dict.fromkeys(("dark", "held", "calling_on", "permit"), False) | marks
        return lambda at: symbols.signal(layer, at - 12 - 9j, 1, state, (lamp,), controlled, fleeted)

    return [
        ("Free", track(symbols.FREE)),
        ("Occupied", track(symbols.OCCUPIED)),
        ("Route setting", track(symbols.SETTING)),
        ("Route set", track(symbols.LOCKED)),
        ("Overlap", track(symbols.OVERLAP)),
        ("Cancelling", track(symbols.CANCELLING)),
        ("Blocked", track(symbols.FREE, symbols.blocked)),
        ("Restriction", track(symbols.FREE, symbols.restricted)),
        ("Direction lock", lambda at: symbols.direction(layer, at, 1, theme.MUTED)),
        ("Train", lambda at: symbols.train(layer, at, 1)),
        ("Locked singly", lambda at: symbols.switch(layer, at, True, True)),
        ("Not detected", lambda at: symbols.switch(layer, at, False, False)),
        ("Controlled signal", signal("red")),
        ("Automatic signal", signal("green", controlled=False)),
        ("Fleeted", signal("yellow", fleeted=True)),
        ("Calling-on", signal("red", calling_on=True)),
        ("Held", signal("red", held=True)),
        ("Dark", signal("red", dark=True)),
    ]
