"""A window measured in points, and the OpenGL state that layers draw with."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pyglet

from ctc.drawing import shaders
from ctc.drawing.box import Box
from ctc.drawing.lettering import Lettering
from ctc.drawing.theme import Colour

SMALLEST = (640, 360)
LARGEST = (1920, 1080)  # beyond this the picture grows, so a wall display can be read from a desk


class Screen:
    def __init__(self, window: Any) -> None:
        from pyglet.graphics.shader import Shader, ShaderProgram

        window.switch_to()
        self.window = window
        self.shapes, self.glyphs = (
            ShaderProgram(Shader(vertex, "vertex"), Shader(fragment, "fragment"))
            for vertex, fragment in (shaders.SHAPE, shaders.GLYPH)
        )
        self.lettering = Lettering(1.0)
        self._store, self._store_pixels, self._store_size = pyglet.gl.GLuint(), pyglet.gl.GLuint(), (0, 0)
        pyglet.gl.glGenFramebuffers(1, self._store)
        pyglet.gl.glGenRenderbuffers(1, self._store_pixels)
        self.measure()

    def measure(self) -> None:
        """Take the window's present size and pixel density."""
        if pyglet.gl.current_context is not self.window.context:
            self.window.switch_to()
        width, height = (max(side, 1) for side in self.window.get_framebuffer_size())
        self._pixels = width, height
        wanted = max(self.window.get_pixel_ratio(), min(width / LARGEST[0], height / LARGEST[1]))
        self.density: float = max(int(4 * min(wanted, width / SMALLEST[0], height / SMALLEST[1])) / 4, 1)
        self.box = Box(0, 0, width / self.density, height / self.density)
        if self.density != self.lettering.density:
            self.lettering = Lettering(self.density)

    def from_window(self, x: float, y: float) -> complex:
        return complex(x, y) * self.box.width / max(self.window.get_size()[0], 1)

    def to_window(self, point: complex) -> tuple[float, float]:
        point /= self.from_window(1, 0).real
        return point.real, point.imag

    def begin(self) -> None:
        gl = pyglet.gl
        gl.glViewport(0, 0, *self._pixels)
        gl.glDisable(gl.GL_DEPTH_TEST)
        gl.glDisable(gl.GL_CULL_FACE)
        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFuncSeparate(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_ZERO, gl.GL_ONE)
        gl.glActiveTexture(gl.GL_TEXTURE0)
        for program in (self.shapes, self.glyphs):
            program["to_clip"] = (2 / self._pixels[0], 2 / self._pixels[1])
            program["density"] = self.density

    def clip(self, box: Box, fill: Colour | None = None) -> None:
        """Draw only inside the box from now on, after filling it if asked."""
        gl = pyglet.gl
        gl.glEnable(gl.GL_SCISSOR_TEST)
        left, bottom, right, top = self._edges(box)
        gl.glScissor(left, bottom, max(right - left, 0), max(top - bottom, 0))
        if fill:
            gl.glClearColor(*fill)
            gl.glClear(gl.GL_COLOR_BUFFER_BIT)

    @contextmanager
    def storing(self) -> Iterator[None]:
        """Draw into a picture that outlasts the frame, for `recall`."""
        gl = pyglet.gl
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, self._store)
        if self._store_size != self._pixels:
            self._store_size = self._pixels
            gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, self._store_pixels)
            gl.glRenderbufferStorage(gl.GL_RENDERBUFFER, gl.GL_RGBA8, *self._pixels)
            gl.glFramebufferRenderbuffer(
                gl.GL_FRAMEBUFFER, gl.GL_COLOR_ATTACHMENT0, gl.GL_RENDERBUFFER, self._store_pixels
            )
        try:
            yield
        finally:
            gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)

    def recall(self, boxes: Iterable[Box]) -> None:
        """Copy parts of the stored picture to the window. In software that beats drawing dense text."""
        gl = pyglet.gl
        gl.glDisable(gl.GL_SCISSOR_TEST)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self._store)
        for edges in map(self._edges, boxes):
            gl.glBlitFramebuffer(*edges, *edges, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, 0)

    def _edges(self, box: Box) -> list[int]:
        return [round(edge * self.density) for edge in (box.left, box.bottom, box.right, box.top)]

    def end(self) -> None:
        pyglet.gl.glDisable(pyglet.gl.GL_SCISSOR_TEST)
        pyglet.gl.glBindVertexArray(0)
        pyglet.gl.glUseProgram(0)

    def close(self) -> None:
        pyglet.gl.glDeleteFramebuffers(1, self._store)
        pyglet.gl.glDeleteRenderbuffers(1, self._store_pixels)
        self.shapes.delete()
        self.glyphs.delete()
