"""Drawing in design units, from the top left of one rectangle."""

import math

from cab.panel import colours, glyphs
from cab.panel.canvas import SMALLEST_PX, Canvas
from cab.panel.colours import Colour
from cab.panel.layout import Rect

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


def polar(x: float, y: float, radius: float, angle: float) -> tuple[float, float]:
    return x + radius * math.sin(math.radians(angle)), y - radius * math.cos(math.radians(angle))


def share(value: float, low: float, high: float) -> float:
    return max(0.0, min(1.0, (value - low) / (high - low)))


class Pen:
    def __init__(self, canvas: Canvas, rect: Rect, scale: float) -> None:
        self.scale, self.width, self.height = scale, rect.width / scale, rect.height / scale
        self._canvas, self._x, self._y = canvas, rect.x, rect.y
        self._add = canvas.parts.append

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        colour: Colour,
        radius: float = 0,
        fade_to: Colour | None = None,
    ) -> None:
        """Its sides lie on whole pixels, so that they are crisp."""
        if width <= 0 or height <= 0:
            return
        k = self.scale
        left, top = round(self._x + x * k), round(self._y + y * k)
        width, height = max(1, round(width * k)), max(1, round(height * k))
        middle = left + width / 2, top + height / 2
        self._add(self._canvas.box(*middle, width, height, radius * k, 0, colour, fade_to or colour))

    def frame(self, x: float, y: float, width: float, height: float, top: Colour, bottom: Colour) -> None:
        edge = max(1, round(self.scale)) / self.scale
        self.box(x, y, width, height, colours.EDGE, 6)
        self.box(x + edge, y + edge, width - 2 * edge, height - 2 * edge, top, 6 - edge, bottom)

    def disc(self, x: float, y: float, radius: float, colour: Colour, fade_to: Colour | None = None) -> None:
        size = 2 * radius * self.scale
        self._add(self._canvas.box(*self._at(x, y), size, size, size, 0, colour, fade_to or colour))

    def ray(
        self, x: float, y: float, angle: float, inner: float, outer: float, width: float, colour: Colour
    ) -> None:
        """A tick or a pointer."""
        k, angle = self.scale, round(angle, 1)
        middle = self._at(*polar(x, y, (inner + outer) / 2, angle))
        self._add(self._canvas.box(*middle, width * k, (outer - inner) * k, 1.5 * k, angle, colour, colour))

    def arc(
        self, x: float, y: float, radius: float, width: float, start: float, end: float, colour: Colour
    ) -> None:
        start, end, k = round(start, 1), round(end, 1), self.scale
        if end > start:
            self._add(self._canvas.arc(*self._at(x, y), radius * k, width * k, start, end, colour))

    def text(
        self,
        text: str,
        x: float,
        y: float,
        size: float,
        colour: Colour = colours.WHITE,
        align: float = LEFT,
        bold: bool = False,
        room: float = 0,
    ) -> None:
        """`y` is the middle of a capital letter. With `room`, it is made to fit that width."""
        room *= self.scale
        self._add(self._canvas.text(text, *self._at(x, y), self._px(size), colour, align, bold, room))

    def caption(self, text: str, x: float, y: float, align: float = LEFT, room: float = 0) -> None:
        self.text(text, x, y, 11, colours.GREY, align, room=room)

    def measure(self, text: str, size: float, bold: bool = False) -> float:
        return glyphs.measure(text, self._px(size), bold) / self.scale

    def wrap(self, text: str, size: float, width: float) -> tuple[str, ...]:
        return glyphs.wrap(text, self._px(size), width * self.scale)

    def _at(self, x: float, y: float) -> tuple[float, float]:
        return self._x + x * self.scale, self._y + y * self.scale

    def _px(self, size: float) -> int:
        return max(SMALLEST_PX, round(size * self.scale))
