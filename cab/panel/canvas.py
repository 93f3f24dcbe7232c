"""Shapes and text in one draw call, and a picture kept of those that never change."""

import ctypes
from collections.abc import Callable
from functools import lru_cache

from pyglet import gl
from pyglet.graphics.shader import Shader, ShaderProgram
from pyglet.image import Texture
from pyglet.image.buffer import Framebuffer

from cab.panel import glyphs, shapes
from cab.panel.colours import DESK, Colour
from cab.panel.layout import Rect

CAP_HEIGHT = 0.73  # of DejaVu Sans, in ems
SMALLEST_PX = 6
_VERTEX = """#version 330 core
layout(location = 0) in vec4 place;
layout(location = 1) in vec3 outline;
layout(location = 2) in vec4 colour;
uniform vec4 area;
out vec2 local;
out vec4 tint;
flat out vec3 shape;
void main() {
    gl_Position = vec4((place.xy - area.xy) / area.zw * vec2(2, -2) + vec2(-1, 1), 0, 1);
    local = place.zw, shape = outline, tint = colour;
}"""
_FRAGMENT = """#version 330 core
uniform sampler2D atlas;
in vec2 local;
in vec4 tint;
flat in vec3 shape;
out vec4 pixel;
void main() {
    vec2 q = abs(local) - shape.xy + shape.z;
    float outside = length(max(q, 0.0)) + min(max(q.x, q.y), 0.0) - shape.z;
    float cover = shape.z < 0.0 ? texelFetch(atlas, ivec2(local), 0).r : clamp(0.5 - outside, 0.0, 1.0);
    pixel = vec4(tint.rgb, tint.a * cover);
}"""


class Canvas:
    def __init__(self, side: int) -> None:
        """`side` is that of the glyph atlas."""
        self.parts: list[bytes] = []
        # Most of a frame is the same as the last one, and is not built again.
        self.box = lru_cache(512)(shapes.box)
        self.arc = lru_cache(32)(shapes.arc)
        self.text = lru_cache(512)(self._text)
        self._atlas = glyphs.Atlas(side)
        self._letters = Texture.create(side, side, internalformat=gl.GL_R8, fmt=gl.GL_RED)
        self._program = ShaderProgram(Shader(_VERTEX, "vertex"), Shader(_FRAGMENT, "fragment"))
        self._kept: tuple[Framebuffer, Texture, Rect] | None = None
        self._array, self._buffer = ctypes.c_uint(), ctypes.c_uint()
        gl.glGenVertexArrays(1, self._array)
        gl.glGenBuffers(1, self._buffer)
        gl.glBindVertexArray(self._array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._buffer)
        attributes = (4, gl.GL_FLOAT, 0), (3, gl.GL_FLOAT, 16), (4, gl.GL_UNSIGNED_BYTE, 28)
        for index, (count, kind, offset) in enumerate(attributes):
            gl.glEnableVertexAttribArray(index)
            gl.glVertexAttribPointer(index, count, kind, kind != gl.GL_FLOAT, shapes.VERTEX.size, offset)
        gl.glBindVertexArray(0)

    def paint(self, area: Rect, compose: Callable[[], None], upturned: bool = False) -> None:
        """Draw what `compose` adds, onto a framebuffer that covers `area`."""
        self.parts.clear()
        try:
            compose()
        except glyphs.AtlasFull:  # of glyphs shown long ago
            self._atlas = glyphs.Atlas(self._atlas.side)
            self.text.cache_clear()
            self.parts.clear()
            compose()
        vertices = b"".join(self.parts)
        gl.glActiveTexture(gl.GL_TEXTURE0)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._letters.id)
        self._upload_glyphs()
        gl.glViewport(0, 0, area.width, area.height)
        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFuncSeparate(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_ZERO, gl.GL_ONE)
        x, y, width, height = area
        self._program["area"] = (x, y + height, width, -height) if upturned else area
        self._program.use()
        gl.glBindVertexArray(self._array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._buffer)
        gl.glBufferData(gl.GL_ARRAY_BUFFER, len(vertices), vertices, gl.GL_STREAM_DRAW)
        gl.glDrawArrays(gl.GL_TRIANGLES, 0, len(vertices) // shapes.VERTEX.size)
        gl.glBindVertexArray(0)
        gl.glDisable(gl.GL_BLEND)
        self._program.stop()

    def keep(self, area: Rect, compose: Callable[[], None]) -> None:
        """Paint once, for `restore` to copy to the screen.

        It is kept in the screen's own order of rows and channels, so that software rendering just copies it.
        """
        picture = Texture.create(area.width, area.height, internalformat=gl.GL_RGBA, fmt=gl.GL_BGRA)
        framebuffer = Framebuffer()
        framebuffer.attach_texture(picture)
        framebuffer.bind()
        clear()
        self.paint(area, compose, upturned=True)
        framebuffer.unbind()
        self._kept = framebuffer, picture, area

    def restore(self, screen: Rect) -> None:
        if self._kept:
            framebuffer, _, area = self._kept
            x, y, width, height = area.viewport(screen.height)
            gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, framebuffer.id)
            corners = 0, height, width, 0, x, y, x + width, y + height
            gl.glBlitFramebuffer(*corners, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)
            gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, 0)

    def close(self) -> None:
        for resource in (*(self._kept or ())[:2], self._letters, self._program):
            resource.delete()
        gl.glDeleteBuffers(1, self._buffer)
        gl.glDeleteVertexArrays(1, self._array)
        self.text.cache_clear()

    def _upload_glyphs(self) -> None:
        while self._atlas.fresh:
            glyph, pixels = self._atlas.fresh.pop()
            place = glyph.u, glyph.v, glyph.width, glyph.height
            gl.glPixelStorei(gl.GL_UNPACK_ALIGNMENT, 1)
            gl.glTexSubImage2D(gl.GL_TEXTURE_2D, 0, *place, gl.GL_RED, gl.GL_UNSIGNED_BYTE, pixels)
            gl.glPixelStorei(gl.GL_UNPACK_ALIGNMENT, 4)

    def _text(
        self, text: str, x: float, y: float, size: int, colour: Colour, align: float, bold: bool, room: float
    ) -> bytes:
        """Text too wide for its room is first made smaller, then cut short."""
        smallest = max(SMALLEST_PX, round(size * 0.75))
        while room and size > smallest and glyphs.measure(text, size, bold) > room:
            size -= 1
        text = glyphs.shorten(text, size, bold, room) if room else text
        x -= align * glyphs.measure(text, size, bold)
        baseline, letters = round(y + size * CAP_HEIGHT / 2), []
        for letter in text:
            glyph = self._atlas.glyph(letter, size, bold)
            letters.append(shapes.letter(glyph, round(x), baseline, colour))
            x += glyph.advance
        return b"".join(letters)


def clear() -> None:
    gl.glClearColor(*(channel / 255 for channel in DESK))
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
