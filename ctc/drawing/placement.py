"""Finding room for labels so that none overlaps another. First come, first served."""

import cmath
import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ctc.drawing.box import Box

CELL = 4
_LINE, _SYMBOL, _LABEL = 1, 2, 4  # what a cell holds
_NEAR = (0, 0.8, -0.8)
_FAR = (math.pi, math.pi - 0.8, math.pi + 0.8, 1.4, -1.4)
# Each as (gap, turn from the preferred side), from the best down.
_CHOICES = [
    (gap, cmath.rect(1, angle))
    for gap, angles in ((14, _NEAR), (30, _NEAR), (16, _FAR), (36, _FAR), (56, _NEAR + _FAR))
    for angle in angles
]
_CLOSE = 9  # the choices that leave no doubt about whose label it is


class Placer:
    """A label keeps a good spot for as long as it can, so that labels do not dance."""

    def __init__(self) -> None:
        self._chosen: dict[Hashable, int] = {}
        self.begin(Box(0, 0, 1, 1))

    def begin(self, frame: Box, reserved: Iterable[Box] = ()) -> None:
        self._frame = frame
        self._before, self._chosen = self._chosen, {}
        self._cells = np.zeros((int(frame.width / CELL) + 1, int(frame.height / CELL) + 1), np.uint8)
        for box in reserved:
            self._under(box)[:] = _LABEL

    def forget(self) -> None:
        self._chosen = {}

    def reserve(self, box: Box) -> None:
        """Keep labels off a symbol."""
        self._under(box)[:] |= _SYMBOL

    def avoid(self, points: Any) -> None:
        """Keep labels off these points where there is a choice."""
        inside = (points[self._frame.holds(points)] - complex(*self._frame[:2])) / CELL
        self._cells[inside.real.astype(int), inside.imag.astype(int)] |= _LINE

    def place(
        self, key: Hashable, anchor: complex, side: complex, width: float, height: float, insist: bool = False
    ) -> Box | None:
        """Room near `anchor`, towards the unit vector `side` if possible.

        Only a label that insists may stand far off, cover a line, or have its leader pass beneath another.
        """
        frame = self._frame
        if width + 6 > frame.width or height + 6 > frame.height:
            return None
        order = [
            *([self._before[key]] if key in self._before else []),
            *range(len(_CHOICES) if insist else _CLOSE),
        ]
        for last_resort in (False, True)[: 1 + insist]:
            for index in order:
                gap, turn = _CHOICES[index]
                way = side * turn
                # The label's edge or corner, not its centre, is `gap` from the anchor.
                x = anchor.real + way.real * gap + (min(max(way.real * 2, -1), 1) - 1) * width / 2
                y = anchor.imag + way.imag * gap + (min(max(way.imag * 2, -1), 1) - 1) * height / 2
                x = min(max(x, frame.left + 3), frame.right - width - 3)
                y = min(max(y, frame.bottom + 3), frame.top - height - 3)
                box = Box(round(x), round(y), width, height)
                cells = self._under(box)
                if np.count_nonzero(cells > _LINE if last_resort else cells):
                    continue
                leader = self._along(anchor, box.nearest(anchor))
                if last_resort or all(self._cells[cell] < _LABEL for cell in leader):
                    for cell in leader:
                        self._cells[cell] |= _LINE
                    cells[:] = _LABEL
                    if gap < 50:
                        self._chosen[key] = index
                    return box
        return None

    def _along(self, start: complex, end: complex) -> list[tuple[int, int]]:
        steps = int(abs(end - start) / 8) + 1
        start, end = ((self._frame.nearest(at) - complex(*self._frame[:2])) / CELL for at in (start, end))
        points = (start + (end - start) * step / steps for step in range(1, steps))
        return [(int(point.real), int(point.imag)) for point in points]

    def _under(self, box: Box) -> Any:
        x, y = box.left - self._frame.left, box.bottom - self._frame.bottom
        return self._cells[
            max(int(x // CELL), 0) : max(int((x + box.width) // CELL) + 1, 0),
            max(int(y // CELL), 0) : max(int((y + box.height) // CELL) + 1, 0),
        ]
