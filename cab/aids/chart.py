"""The strip's axes, and the lines and areas that the panel's pen does not draw."""

import numpy as np

from cab.panel.canvas import Canvas
from cab.panel.colours import Colour
from cab.panel.layout import Rect
from cab.panel.pen import Pen
from databases.geometry import Floats

BEHIND = 0.06  # of the range, to show the train
CURVE_POINTS = 112
_ALONG = np.array([0, 1, 1, 0, 1, 0])
_ACROSS = np.array([-1, -1, 1, -1, 1, 1])
_SOLID = 1e4, 1e4, 0


class Chart:
    """Speed against distance ahead, in the pen's design units."""

    def __init__(self, canvas: Canvas, rect: Rect, scale: float, side_width: float, top_mps: float) -> None:
        self.pen = pen = Pen(canvas, rect, scale)
        self.left, self.right = 40.0, pen.width - side_width - 8
        self.top, self.bottom = 24.0, pen.height - 24
        self.top_mps, self.range_m = top_mps, 1.0
        self._rect, self._add = rect, canvas.parts.append

    @property
    def unit_m(self) -> float:
        return self.range_m * (1 + BEHIND) / (self.right - self.left)

    def x(self, ahead_m: float) -> float:
        return self.left + (ahead_m + BEHIND * self.range_m) / self.unit_m

    def y(self, speed_mps: float) -> float:
        return self.bottom - min(speed_mps / self.top_mps, 1) * (self.bottom - self.top)

    def curve(
        self,
        ahead_m: Floats,
        speeds_mps: Floats,
        width: float,
        colour: Colour,
        dashed: bool = False,
        until_m: float = np.inf,
    ) -> None:
        """Points crowd towards both ends, where a train starts and stops."""
        near, far = max(ahead_m[0], 0), min(ahead_m[-1], self.range_m, until_m)
        if far - near < self.unit_m:
            return
        count = int(min(CURVE_POINTS, 12 + (far - near) / self.unit_m / 8))
        places = near + (far - near) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        shares = np.sqrt(np.interp(places, ahead_m, speeds_mps**2)) / self.top_mps
        points = self.x(near) + (places - near) / self.unit_m
        points = points + 1j * (self.bottom - np.minimum(shares, 1) * (self.bottom - self.top))
        if dashed:
            along = np.append(0, np.cumsum(np.abs(np.diff(points))))
            points = np.interp(np.arange(along[-1], 0, -4.5), along, points)
            self._strokes(points[:-1:2], points[1::2], width, colour)
        else:
            self._strokes(points[:-1], points[1:], width, colour)

    def area(self, xs: Floats, ys: Floats, base: float, colour: Colour) -> None:
        k, ends = self.pen.scale, np.arange(len(xs) - 1)[:, None] + _ALONG
        vertices = np.zeros((len(xs) - 1, 6, 8), np.float32)
        vertices[..., 0] = self._rect.x + xs[ends] * k
        vertices[..., 1] = self._rect.y + np.where(_ACROSS < 0, ys[ends], base) * k
        vertices[..., 4:7] = _SOLID
        vertices.view(np.uint8)[..., -4:] = colour
        self._add(vertices.tobytes())

    def line(self, xs: Floats, ys: Floats, width: float, colour: Colour) -> None:
        points = xs + 1j * ys
        self._strokes(points[:-1], points[1:], width, colour)

    def _strokes(self, starts: np.ndarray, ends: np.ndarray, width: float, colour: Colour) -> None:
        """As `shapes.box` would draw them one by one. Points are complex numbers."""
        k, half = self.pen.scale, max(width * self.pen.scale, 1) / 2
        spans = (ends - starts)[:, None] * k
        lengths = np.abs(spans) + 1e-9
        local = (2 * _ALONG - 1) * (lengths / 2 + half + 1) + 1j * _ACROSS * (half + 1)
        places = complex(*self._rect[:2]) + (starts + ends)[:, None] * (k / 2) + local * spans / lengths
        vertices = np.empty((len(starts), 6, 8), np.float32)
        vertices[..., 0], vertices[..., 1] = places.real, places.imag
        vertices[..., 2], vertices[..., 3] = local.real, local.imag
        vertices[..., 4], vertices[..., 5:7] = lengths / 2 + half, half
        vertices.view(np.uint8)[..., -4:] = colour
        self._add(vertices.tobytes())
