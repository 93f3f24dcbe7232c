"""The few OpenGL objects that the view needs."""

import ctypes
from collections.abc import Callable, Iterable
from itertools import count

import numpy as np
from pyglet import gl
from pyglet.graphics.shader import Shader, ShaderProgram

from cab.window import shaders
from cab.window.atmosphere import Atmosphere
from cab.window.camera import Camera
from cab.window.mesh import FLOATS, Array, Mesh

FRAME_BINDING = 20  # clear of those that pyglet hands out


def _new(generate: Callable[..., None]) -> ctypes.c_uint:
    name = ctypes.c_uint()
    generate(1, name)
    return name


class Buffer:
    """A mesh on the graphics card."""

    def __init__(self, mesh: Mesh) -> None:
        self.array, self._buffer = _new(gl.glGenVertexArrays), _new(gl.glGenBuffers)
        gl.glBindVertexArray(self.array)
        self.load(mesh)
        for index, (first, size) in enumerate([(0, 3), (3, 3), (6, 2), (8, 4)]):
            gl.glEnableVertexAttribArray(index)
            gl.glVertexAttribPointer(index, size, gl.GL_FLOAT, False, FLOATS * 4, first * 4)
        gl.glBindVertexArray(0)

    def load(self, mesh: Mesh) -> None:
        self.origin = mesh.origin
        vertices, self.spans = mesh.packed()
        self.lowest_m = float(self.origin[2] + vertices[:, 2].min(initial=np.inf))
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._buffer)
        gl.glBufferData(gl.GL_ARRAY_BUFFER, vertices.nbytes, vertices.ctypes.data, gl.GL_STATIC_DRAW)

    def close(self) -> None:
        gl.glDeleteBuffers(1, self._buffer)
        gl.glDeleteVertexArrays(1, self.array)


class Texture:
    """Rows from the bottom up, of up to four channels: bytes, or numbers from 0 to 1."""

    def __init__(self, image: Array, mipmaps: bool = True, smooth: bool = True, bias: float = 0) -> None:
        self._name = _new(gl.glGenTextures)
        self.bind(0)
        enlarge = gl.GL_LINEAR if smooth else gl.GL_NEAREST
        shrink = gl.GL_LINEAR_MIPMAP_NEAREST if smooth else gl.GL_NEAREST_MIPMAP_NEAREST
        gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MAG_FILTER, enlarge)
        gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MIN_FILTER, shrink if mipmaps else enlarge)
        gl.glTexParameterf(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_LOD_BIAS, bias)
        level = image if image.dtype == np.uint8 else (np.clip(image, 0, 1) * 255).astype(np.uint8)
        gl.glPixelStorei(gl.GL_UNPACK_ALIGNMENT, 1)
        # Halving here is quicker than glGenerateMipmap, for which a software renderer compiles shaders.
        for number in count():
            height, width, channels = level.shape
            pixels = np.ascontiguousarray(level)
            source = ((gl.GL_RED, gl.GL_RG, gl.GL_RGB, gl.GL_RGBA)[channels - 1], gl.GL_UNSIGNED_BYTE)
            gl.glTexImage2D(
                gl.GL_TEXTURE_2D, number, gl.GL_RGBA8, width, height, 0, *source, pixels.ctypes.data
            )
            if not mipmaps or min(width, height) == 1:
                break
            rows = level[::2].astype(np.uint16) + level[1::2]
            level = ((rows[:, ::2] + rows[:, 1::2] + 2) // 4).astype(np.uint8)
        gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MAX_LEVEL, number)
        gl.glPixelStorei(gl.GL_UNPACK_ALIGNMENT, 4)

    def bind(self, unit: int) -> None:
        gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._name)
        gl.glActiveTexture(gl.GL_TEXTURE0)

    def close(self) -> None:
        gl.glDeleteTextures(1, self._name)


class Painter:
    """The shader programs, and what they all know about the frame."""

    def __init__(self, darkness: float) -> None:
        self._darkness = darkness
        self._frame = _new(gl.glGenBuffers)
        self._eye = np.zeros(3)
        self._programs = {}
        for name in shaders.NAMES:
            vertex, fragment = shaders.sources(name, headlights=darkness > 0)
            program = ShaderProgram(Shader(vertex, "vertex"), Shader(fragment, "fragment"))
            gl.glUseProgram(program.id)
            gl.glUniformBlockBinding(
                program.id, gl.glGetUniformBlockIndex(program.id, b"Frame"), FRAME_BINDING
            )
            gl.glUniform1i(gl.glGetUniformLocation(program.id, b"second"), 1)
            self._programs[name] = (program, gl.glGetUniformLocation(program.id, b"offset"))
        gl.glUseProgram(0)

    def begin(self, camera: Camera, air: Atmosphere, time_s: float, dip: float = 0) -> None:
        """`dip` is the slope, below the level of the eye, beyond which land is sure to cover the sky."""
        self._eye = camera.eye
        rows = [
            *camera.matrix,
            (*camera.right, 1 / camera.focal_px),
            (*camera.up, camera.dot),
            (*camera.forward, air.extinction),
            (*air.haze, air.snow),
            (*air.ambient, air.range_m),
            (*air.sunlight, self._darkness),
            (*air.sun, time_s / 2000 % 1),
            (*air.zenith, air.cloudiness),
            (*air.horizon, dip),
            (*air.cloud, 0),
        ]
        block = np.array(rows, np.float32)
        gl.glBindBufferBase(gl.GL_UNIFORM_BUFFER, FRAME_BINDING, self._frame)
        gl.glBufferData(gl.GL_UNIFORM_BUFFER, block.nbytes, block.ctypes.data, gl.GL_STREAM_DRAW)

    def paint(self, program: str, layer: str, buffers: Iterable[Buffer], *textures: Texture) -> None:
        shader, offset = self._programs[program]
        gl.glUseProgram(shader.id)
        for unit, texture in enumerate(textures):
            texture.bind(unit)
        for buffer in buffers:
            if layer in buffer.spans:
                gl.glUniform3f(offset, *(buffer.origin - self._eye).tolist())
                gl.glBindVertexArray(buffer.array)
                gl.glDrawArrays(gl.GL_TRIANGLES, *buffer.spans[layer])

    def close(self) -> None:
        gl.glDeleteBuffers(1, self._frame)
        for program, _ in self._programs.values():
            program.delete()
