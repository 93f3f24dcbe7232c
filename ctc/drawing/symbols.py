"""Lineside symbols, for the plan and its legend. Every state has a shape as well as a colour."""

from ctc.drawing import theme
from ctc.drawing.layer import Layer
from ctc.drawing.theme import Colour

DIAGONAL = complex(0.5**0.5, 0.5**0.5)


def boundary(layer: Layer, at: complex, axis: complex, wide: bool = False) -> None:
    layer.bar(at, axis, 1.4, 14 if wide else 9, theme.TEXT)


def signal(
    layer: Layer, at: complex, axis: complex, colour: Colour, held: bool = False, dark: bool = False,
    on_sight: bool = False,
) -> None:  # fmt: skip
    """It points the way that its trains travel. A bar means held, a cross dark, two dots on sight."""
    layer.arrow(at + axis, axis, 15, 14, theme.GROUND)
    layer.arrow(at, axis, 10, 9, theme.RAIL if dark else colour)
    if held:
        layer.bar(at + 6 * axis, axis, 3, 12, theme.TEXT)
    for stroke in (DIAGONAL, DIAGONAL * 1j) if dark else ():
        layer.bar(at, stroke, 15, 1.8, theme.ORANGE)
    for offset in (-9 - 3j, -12 + 3j) if on_sight else ():
        layer.disc(at + offset * axis, 2.2, theme.TEXT)


def switch(
    layer: Layer, at: complex, axis: complex, reverse: bool, detected: bool, locked: bool = False
) -> None:
    """The blade lies along the track when normal, and is missing while the switch is not detected."""
    if locked:
        layer.bar(at, 1, 18, 18, theme.TEXT, radius=2, outline=1.4)
    layer.disc(at, 7, theme.GROUND)
    layer.disc(at, 7, theme.STATION if detected else theme.YELLOW, outline=1.6)
    if detected:
        layer.bar(at, axis * DIAGONAL if reverse else axis, 9, 2, theme.TEXT)


def far_switch(layer: Layer, at: complex) -> None:
    layer.disc(at, 3.8, theme.GROUND)
    layer.disc(at, 2.6, theme.STATION)


def crossing(layer: Layer, at: complex, axis: complex, closed: bool, obstructed: bool) -> None:
    """The highway, with a barrier across each side when closed, and a cross when obstructed."""
    for side in (1j * axis, -1j * axis):
        layer.bar(at + 8.5 * side, axis, 4, 8, theme.MUTED)
        if closed:
            layer.bar(at + 12 * side, axis, 11, 2.2, theme.TEXT)
    if obstructed:
        layer.disc(at, 9, theme.ALARM)
        layer.disc(at, 9, theme.RED, outline=1.5)
        for stroke in (DIAGONAL, DIAGONAL * 1j):
            layer.bar(at, stroke, 11, 2, theme.TEXT)


def station(layer: Layer, at: complex, axis: complex) -> None:
    layer.bar(at, axis, 16, 15, theme.STATION, radius=2, outline=2)


def train_head(layer: Layer, at: complex, axis: complex, colour: Colour = theme.ACCENT) -> None:
    """An arrowhead whose tip is the front of the train."""
    layer.arrow(at - 6 * axis, axis, 20, 19, theme.GROUND)
    layer.arrow(at - 7 * axis, axis, 14, 13, colour)
