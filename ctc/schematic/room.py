"""Which parts of the panel are taken, so that no label lands on another."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ctc.drawing.box import Box

CELL = 2
TRACK, SYMBOL, TEXT = 1, 2, 3  # each outranks the one before


class Room:
    def __init__(self, frame: Box) -> None:
        self.frame = frame
        self._cells = np.zeros((int(frame.width / CELL) + 2, int(frame.height / CELL) + 2), np.uint8)

    def copy(self) -> "Room":
        room = Room(self.frame)
        room._cells[:] = self._cells
        return room

    def take(self, box: Box, rank: int) -> None:
        cells = self._cells[self._under(box)]
        np.maximum(cells, rank, out=cells)

    def take_track(self, path: Sequence[complex]) -> None:
        for start, end in pairwise(path):
            steps = 1 if start.imag == end.imag else int(abs(end - start) / 6) + 1
            for step in range(steps):
                middle = start + (end - start) * (step + 0.5) / steps
                self.take(Box.around(middle, abs((end - start).real) / steps, 6), TRACK)

    def is_free(self, box: Box, over: int = 0) -> bool:
        """Inside the frame, and covering nothing that outranks `over`."""
        frame = self.frame
        if (
            box.left < frame.left
            or box.right > frame.right
            or box.bottom < frame.bottom
            or box.top > frame.top
        ):
            return False
        return bool(self._cells[self._under(box)].max(initial=0) <= over)

    def crosses_text(self, start: complex, end: complex) -> bool:
        steps = int(abs(end - start) / 6) + 1
        points = (start + (end - start) * step / steps for step in range(1, steps))
        return not all(self.is_free(Box.around(point, 1, 1), SYMBOL) for point in points)

    def _under(self, box: Box) -> tuple[slice, slice]:
        x, y = box.left - self.frame.left, box.bottom - self.frame.bottom
        return (
            slice(max(int(x // CELL), 0), max(-int(-(x + box.width) // CELL), 0)),
            slice(max(int(y // CELL), 0), max(-int(-(y + box.height) // CELL), 0)),
        )
