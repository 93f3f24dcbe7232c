"""Smooth-edged shapes and text that stay on the GPU until they are drawn afresh."""

from typing import Any

import numpy as np
import pyglet
from numpy.typing import NDArray

from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from ctc.drawing.theme import BODY, TEXT, Colour, Style

CAP_HEIGHT = 0.73  # of the type size


class _Buffer:
    def __init__(self, columns: int) -> None:
        from pyglet.graphics.vertexarray import VertexArray

        gl = pyglet.gl
        self._array, self._id, self.count = VertexArray(), gl.GLuint(), 0
        gl.glGenBuffers(1, self._id)
        self._array.bind()
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._id)
        for index in range(columns // 4):
            gl.glEnableVertexAttribArray(index)
            gl.glVertexAttribPointer(index, 4, gl.GL_FLOAT, False, columns * 4, index * 16)

    def fill(self, rows: NDArray[Any]) -> None:
        gl = pyglet.gl
        data = np.repeat(rows.astype(np.float32), 6, axis=0)
        self.count = len(data)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._id)
        gl.glBufferData(gl.GL_ARRAY_BUFFER, data.nbytes, data.ctypes.data, gl.GL_DYNAMIC_DRAW)

    def draw(self) -> None:
        self._array.bind()
        pyglet.gl.glDrawArrays(pyglet.gl.GL_TRIANGLES, 0, self.count)

    def close(self) -> None:
        self._array.delete()
        pyglet.gl.glDeleteBuffers(1, self._id)


class Layer:
    """Shapes are painted in the order given, and text over all of them. Sizes are in points."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self._key: object = None
        self._shapes = _Buffer(16)
        self._glyphs: dict[int, _Buffer] = {}
        self.clear()

    def clear(self) -> None:
        self.written: list[tuple[str, Box]] = []  # every line of text, and where
        self._blocks: list[NDArray[Any]] = []
        self._rows: list[tuple[float, ...]] = []
        self._runs: dict[int, list[tuple[NDArray[np.float32], tuple[float, ...]]]] = {}
        self.drawn = False  # since it was last cleared

    def renew(self, *key: object) -> bool:
        """Clear the layer, and say so, unless it already shows what `key` stands for."""
        key = (self.screen.box, self.screen.density, key)
        if key == self._key:
            return False
        self._key = key
        self.clear()
        return True

    def bar(
        self, centre: complex, axis: complex, length: float, width: float, colour: Colour,
        radius: float = 0, outline: float = 0, dash: float = 0, pointed: bool = False,
    ) -> None:  # fmt: skip
        """A rounded rectangle lying along the unit vector `axis`."""
        place = (centre.real, centre.imag, axis.real, axis.imag)
        self._rows.append(
            (*place, length / 2, width / 2, radius, outline, *colour, dash, length / 2, pointed, 0)
        )

    def box(self, box: Box, colour: Colour, radius: float = 0, outline: float = 0) -> None:
        self.bar(box.centre, 1, box.width, box.height, colour, radius, outline)

    def card(self, box: Box, fill: Colour, edge: Colour) -> None:
        self.box(box, fill, 4)
        self.box(box, edge, 4, outline=1)

    def disc(self, centre: complex, radius: float, colour: Colour, outline: float = 0) -> None:
        self.bar(centre, 1, 2 * radius, 2 * radius, colour, radius, outline)

    def arrow(self, centre: complex, axis: complex, length: float, width: float, colour: Colour) -> None:
        self.bar(centre, axis, length, width, colour, pointed=True)

    def line(self, start: complex, end: complex, width: float, colour: Colour, dash: float = 0) -> None:
        if length := abs(end - start):
            self.bar((start + end) / 2, (end - start) / length, length, width, colour, dash=dash)

    def lines(self, starts: Any, ends: Any, width: Any, colour: Any, dash: Any = 0, phase: Any = 0) -> None:
        """Many lines at once. Each of the other arguments is one value, or one for each line."""
        rows = np.zeros((len(starts), 16))
        length, centre = np.abs(ends - starts), (starts + ends) / 2
        axis = np.exp(1j * np.angle(ends - starts))
        rows[:, :4] = np.column_stack([centre.real, centre.imag, axis.real, axis.imag])
        rows[:, 4] = length / 2 + 0.5  # the overlap hides the seams
        rows[:, 5] = width / 2
        rows[:, 8:12] = colour
        rows[:, 12] = dash
        rows[:, 13] = (phase + length / 2) % np.maximum(dash, 1)
        self._flush()
        self._blocks.append(rows)

    def text(
        self, text: str, x: float, y: float, style: Style = BODY, colour: Colour = TEXT,
        align: float = 0, room: float | None = None,
    ) -> float:  # fmt: skip
        """One line centred on `y`, cut to `room`; `align` is 0 for left, 1 for right. Returns its width."""
        lettering, density = self.screen.lettering, self.screen.density
        if room is not None:
            text = lettering.clipped(text, style, room)
        run = lettering.run(text, style)
        x -= align * run.width
        left, base = round(x * density), round((y - CAP_HEIGHT * style.size / 2) * density)
        for texture, glyphs in run.glyphs.items():
            self._runs.setdefault(texture, []).append((glyphs, (left, base, left, base, 0, 0, 0, 0, *colour)))
        self.written.append((text, Box(x, y - style.size / 2, run.width, style.size)))
        return run.width

    def draw(self, shift: complex = 0j) -> None:
        if not self.drawn:
            self._upload()
        if self._shapes.count:
            self.screen.shapes["shift"] = (shift.real, shift.imag)
            self.screen.shapes.use()
            self._shapes.draw()
        if self._runs:
            self.screen.glyphs["shift"] = (shift.real, shift.imag)
            self.screen.glyphs.use()
            for texture in self._runs:
                pyglet.gl.glBindTexture(pyglet.gl.GL_TEXTURE_2D, texture)
                self._glyphs[texture].draw()

    def close(self) -> None:
        for buffer in (self._shapes, *self._glyphs.values()):
            buffer.close()

    def _flush(self) -> None:
        self._blocks.append(np.array(self._rows).reshape(-1, 16))
        self._rows = []

    def _upload(self) -> None:
        self._flush()
        self._shapes.fill(np.concatenate(self._blocks))
        for texture, runs in self._runs.items():
            glyphs, settings = zip(*runs, strict=True)
            rows = np.repeat(np.array(settings), [len(run) for run in glyphs], axis=0)
            rows[:, :8] += np.concatenate(glyphs)
            if texture not in self._glyphs:
                self._glyphs[texture] = _Buffer(12)
            self._glyphs[texture].fill(rows)
        self.drawn = True
