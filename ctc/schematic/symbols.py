"""The panel's symbols. Every state has a shape as well as a colour; `size` scales a symbol."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ctc.drawing import theme
from ctc.drawing.layer import Layer
from ctc.drawing.theme import Colour, Style
from databases.snapshots import CrossingState, SignalState

NAME, BOLD_NAME = Style(10), Style(10, bold=True)
BESIDE = 12.0  # from a track to the middle of a signal or platform
DIAGONAL = complex(0.5**0.5, 0.5**0.5)


class Stroke(NamedTuple):
    colour: Colour
    width: float
    dash: float = 0


FREE = Stroke(theme.RAIL, 2.5)
OVERLAP = Stroke(theme.TEXT, 2.5, 4)
SETTING = Stroke(theme.TEXT, 4.5, 8)
LOCKED = Stroke(theme.TEXT, 4.5)
CANCELLING = Stroke(theme.ORANGE, 4.5, 14)
OCCUPIED = Stroke(theme.RED, 8)


def track(layer: Layer, path: Sequence[complex], stroke: Stroke, size: float = 1) -> None:
    for start, end in pairwise(path):
        layer.line(start, end, stroke.width * size, stroke.colour, stroke.dash)
    for knee in path[1:-1]:
        layer.disc(knee, stroke.width * size / 2, stroke.colour)


def blocked(layer: Layer, path: Sequence[complex], size: float = 1) -> None:
    for start, end in pairwise(path):
        count = max(round(abs(end - start) / 7), 1)
        for step in range(count):
            at = start + (end - start) * (step + 0.5) / count
            layer.bar(at, DIAGONAL if start.imag == end.imag else 1, 13 * size, 1.8, theme.ORANGE)


def restricted(layer: Layer, path: Sequence[complex], size: float = 1) -> None:
    for side in (5.5j * size, -5.5j * size):
        for start, end in pairwise(path):
            layer.line(start + side, end + side, 1.4, theme.YELLOW, dash=5)


def direction(layer: Layer, at: complex, way: int, colour: Colour, size: float = 1) -> None:
    layer.arrow(at + 2 * way * size, way, 15 * size, 15 * size, theme.GROUND)
    layer.arrow(at, way, 10 * size, 11 * size, colour)


def train(layer: Layer, nose: complex, way: int, size: float = 1) -> None:
    layer.arrow(nose + way * size, way, 19 * size, 18 * size, theme.GROUND)
    layer.arrow(nose, way, 13 * size, 13 * size, theme.ACCENT)


def head(foot: complex, way: int, size: float) -> complex:
    """A signal stands on the left of its trains, and its head points the way they go."""
    return foot + way * complex(11, BESIDE) * size


def signal(
    layer: Layer, foot: complex, way: int, state: SignalState, lamps: Sequence[str], controlled: bool,
    fleeted: bool = False, size: float = 1,
) -> None:  # fmt: skip
    """Red is a square, yellow a diamond and green a disc. An automatic signal is slighter."""
    at, step = head(foot, way, size), way * size
    post, width, lamp = (theme.TEXT, 2, 10 * size) if controlled else (theme.RAIL, 1.2, 7.5 * size)
    elbow = complex(foot.real, at.imag)
    layer.line(foot + 3j * step, elbow + 0.5j * width * way, width, post)
    layer.line(elbow, at, width, post)
    if fleeted:
        for along in (0, 4):
            layer.arrow(elbow + along * step, way, 5 * size, 10 * size, theme.ACCENT)
    if state["dark"]:
        layer.disc(at, 6 * size, theme.GROUND)
        layer.disc(at, 6 * size, theme.ORANGE, outline=1.4)
        _cross(layer, at, 11 * size, theme.ORANGE)
    for index, colour in enumerate(() if state["dark"] else lamps):
        centre = at + index * way * (lamp + 0.5) * (1 if len(lamps) < 3 else 0.7)
        if colour == "yellow":
            layer.bar(centre, DIAGONAL, lamp * 0.85, lamp * 0.85, theme.YELLOW)
        else:
            layer.bar(centre, 1, lamp, lamp, theme.LAMPS[colour], radius=0 if colour == "red" else lamp / 2)
    if state["calling_on"]:
        for dot in (9 - 3j, 14 + 3j):
            layer.disc(at + dot * step, 2.4 * size, theme.TEXT)
    elif state["permit"]:
        layer.arrow(at + 12 * step, way, 7 * size, 9 * size, theme.TEXT)
    if state["held"]:
        layer.bar(at, 1, 16 * size, 16 * size, theme.ACCENT, radius=2, outline=1.6)


def switch(layer: Layer, at: complex, detected: bool, locked: bool, size: float = 1) -> None:
    """The lie itself shows in the track, as a gap in the other leg."""
    if not detected:
        layer.disc(at, 6.5 * size, theme.GROUND)
        layer.disc(at, 6.5 * size, theme.YELLOW, outline=1.8)
    if locked:
        layer.bar(at, 1, 15 * size, 15 * size, theme.ACCENT, radius=2, outline=1.6)


def crossing(layer: Layer, at: complex, state: CrossingState, size: float = 1) -> None:
    """The highway's edges, with a barrier across each side when closed."""
    failed = state["equipment"] in ("fail_safe", "non_critical")
    for side in (1j * size, -1j * size):
        for edge in (4 * size, -4 * size):
            layer.line(at + edge + 5 * side, at + edge + 16 * side, 1.3, theme.MUTED)
        if state["closed"]:
            layer.bar(at + 9 * side, 1, 16 * size, 2.6 * size, theme.TEXT)
    if failed:
        grave = state["equipment"] == "fail_safe"
        for side in (1j, -1j)[: 1 + grave]:
            layer.arrow(
                at + 15 * side * size, side, 9 * size, 12 * size, theme.ORANGE if grave else theme.YELLOW
            )
    if state["obstructed"]:
        layer.disc(at, 8 * size, theme.ALARM)
        layer.disc(at, 8 * size, theme.RED, outline=1.5)
        _cross(layer, at, 10 * size, theme.TEXT)


def end(layer: Layer, at: complex, way: int, entry: bool, size: float = 1) -> None:
    if entry:
        layer.arrow(at + 5 * way * size, way, 10 * size, 12 * size, theme.MUTED)
    else:
        layer.bar(at + way * size, 1, 3 * size, 14 * size, theme.MUTED)


def _cross(layer: Layer, at: complex, length: float, colour: Colour) -> None:
    for axis in (DIAGONAL, DIAGONAL * 1j):
        layer.bar(at, axis, length, 1.8, colour)
