"""Lines of text as rows of glyphs. A pyglet Label costs too much to change or move in every frame."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyglet
from numpy.typing import NDArray

from ctc.drawing.theme import BODY, Style


class Run(NamedTuple):
    width: float  # points
    glyphs: dict[int, NDArray[np.float32]]  # by texture: corners in pixels, then in the texture


class Lettering:
    """Glyphs are rendered for the display's own pixels, `density` of them to a point."""

    def __init__(self, density: float) -> None:
        self.density = density
        self._fonts: dict[Style, Any] = {}
        self._glyph = lru_cache(maxsize=None)(self._render)
        self.run = lru_cache(maxsize=4096)(self._set)
        self.clipped = lru_cache(maxsize=1024)(self._clip)
        self.wrapped = lru_cache(maxsize=256)(self._wrap)

    def width(self, text: str, style: Style = BODY) -> float:
        return self.run(text, style).width

    def _render(self, character: str, style: Style) -> Any:
        if style not in self._fonts:
            weight = "bold" if style.bold else "normal"
            size = round(style.size * self.density)
            self._fonts[style] = pyglet.font.load(style.family, size, weight=weight, dpi=72)
        return self._fonts[style].get_glyphs(character if character.isprintable() else " ")[0][0]

    def _set(self, text: str, style: Style) -> Run:
        rows: dict[int, list[tuple[float, ...]]] = {}
        pen = 0
        for character in text:
            glyph = self._glyph(character, style)
            if not character.isspace():
                left, bottom, right, top = glyph.vertices
                uv = glyph.tex_coords
                row = (pen + left, bottom, pen + right, top, uv[0], uv[1], uv[6], uv[7])
                rows.setdefault(glyph.id, []).append(row)
            pen += round(glyph.advance)
        return Run(pen / self.density, {key: np.array(found, np.float32) for key, found in rows.items()})

    def _fitting(self, text: str, style: Style, width: float) -> int:
        """How many characters fit."""
        room = width * self.density
        for count, character in enumerate(text):
            room -= round(self._glyph(character, style).advance)
            if room < -1e-6:
                return count
        return len(text)

    def _clip(self, text: str, style: Style, width: float) -> str:
        if self._fitting(text, style, width) == len(text):
            return text
        return text[: self._fitting(text, style, width - self.width("…", style))].rstrip() + "…"

    def _wrap(self, text: str, style: Style, width: float) -> tuple[str, ...]:
        lines = []
        text = " ".join(text.split())
        while text:
            count = max(self._fitting(text, style, width), 1)
            if count < len(text) and " " in text[: count + 1]:
                count = text.rindex(" ", 0, count + 1)
            lines.append(text[:count])
            text = text[count:].lstrip()
        return tuple(lines)
