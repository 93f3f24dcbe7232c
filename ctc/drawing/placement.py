"""Finding room for labels so that none overlaps another. First come, first served."""

import cmath
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ctc.drawing.box import Box

CELL = 4
_TRACK, _TAKEN = 1, 2
_TURNS = [cmath.rect(1, angle) for angle in (0, 0.8, -0.8)]
_RINGS = ((14, 1), (30, 1), (14, -1), (52, 1), (30, -1), (52, -1), (84, 1), (84, -1))
# Each as (gap, direction relative to the preferred side), from the best down.
_CHOICES = [(gap, side * turn) for gap, side in _RINGS for turn in _TURNS]
_CHOICES += [(gap, side) for gap in (18, 50) for side in (1j, -1j)]


class Placer:
    """A label keeps the spot it had for as long as it can, so that labels do not dance."""

    def __init__(self) -> None:
        self._chosen: dict[Hashable, int] = {}
        self.begin(Box(0, 0, 1, 1))

    def begin(self, frame: Box, reserved: Iterable[Box] = ()) -> None:
        self._frame = frame
        self._before, self._chosen = self._chosen, {}
        self._cells = np.zeros((int(frame.width / CELL) + 1, int(frame.height / CELL) + 1), np.uint8)
        for box in reserved:
            self.reserve(box)

    def forget(self) -> None:
        self._chosen = {}

    def reserve(self, box: Box) -> None:
        self._under(box)[:] = _TAKEN

    def avoid(self, points: Any) -> None:
        """Keep labels off these points where there is a choice."""
        inside = (points[self._frame.holds(points)] - complex(*self._frame[:2])) / CELL
        self._cells[inside.real.astype(int), inside.imag.astype(int)] |= _TRACK

    def place(
        self, key: Hashable, anchor: complex, side: complex, width: float, height: float, insist: bool = False
    ) -> Box | None:
        """Room near `anchor`, towards the unit vector `side` if possible. Insisting may cover track."""
        frame = self._frame
        order = [*([self._before[key]] if key in self._before else []), *range(len(_CHOICES))]
        for tolerated in (False, True)[: 1 + insist]:
            for index in order:
                gap, turn = _CHOICES[index]
                way = side * turn
                # The label's edge or corner, not its centre, is `gap` from the anchor.
                x = anchor.real + way.real * gap + (min(max(way.real * 2, -1), 1) - 1) * width / 2
                y = anchor.imag + way.imag * gap + (min(max(way.imag * 2, -1), 1) - 1) * height / 2
                if (
                    frame.left + 2 < x < frame.right - width - 2
                    and frame.bottom + 2 < y < frame.top - height - 2
                ):
                    box = Box(round(x), round(y), width, height)
                    cells = self._under(box)
                    if not np.count_nonzero(cells & _TAKEN if tolerated else cells):
                        cells[:] = _TAKEN
                        self._chosen[key] = index
                        return box
        return None

    def _under(self, box: Box) -> Any:
        x, y = box.left - self._frame.left, box.bottom - self._frame.bottom
        return self._cells[
            max(int(x // CELL), 0) : max(int((x + box.width) // CELL) + 1, 0),
            max(int(y // CELL), 0) : max(int((y + box.height) // CELL) + 1, 0),
        ]
