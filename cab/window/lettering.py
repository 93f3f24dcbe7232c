"""Text on signs."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cab.window.mesh import CORNERS, FLOATS, RGB, UV, Array, Tint
from databases.fonts import font_path

CELL_PX, CELLS, EM_PX = 64, 16, 46


class Lettering:
    """A sheet of glyphs: numerals, and the letters given."""

    def __init__(self, letters: str) -> None:
        path = font_path("DejaVuSans-Bold.ttf")
        font = ImageFont.truetype(str(path), EM_PX, layout_engine=ImageFont.Layout.BASIC)
        sheet = Image.new("L", (CELL_PX * CELLS, CELL_PX * CELLS))
        self._glyphs: dict[str, tuple[int, int, float]] = {}
        for letter in list(dict.fromkeys("?0123456789.-STOP←↑→" + letters))[: CELLS * CELLS]:
            row, column = divmod(len(self._glyphs), CELLS)
            at = ((column + 0.5) * CELL_PX, (row + 0.5) * CELL_PX + 0.365 * EM_PX)
            shown = letter if letter.isprintable() else " "
            ImageDraw.Draw(sheet).text(at, shown, 255, font, "ms")
            self._glyphs[letter] = (column, row, font.getlength(shown) / EM_PX)
        self.image = np.asarray(sheet)[..., None]

    def _glyph(self, letter: str) -> tuple[int, int, float]:
        return self._glyphs.get(letter, self._glyphs["?"])

    def width(self, text: str) -> float:
        """In ems."""
        return sum(self._glyph(letter)[2] for letter in text)

    def line(self, text: str, em_m: float, most_m: float, at: tuple[float, ...], ink: Tint) -> Array:
        """Centred on `at` for someone looking along y, and condensed if it is wider than `most_m`."""
        glyphs = np.array([self._glyph(letter) for letter in text])
        advance = glyphs[:, 2]
        wide = min(em_m, most_m / max(advance.sum(), 0.1))
        middles = np.cumsum(advance) - advance / 2 - advance.sum() / 2
        reach = CORNERS * CELL_PX / EM_PX / 2
        vertices = np.zeros((len(glyphs), 6, FLOATS))
        vertices[..., 0] = (middles[:, None] + reach[:, 0]) * wide
        vertices[..., 2] = reach[:, 1] * em_m
        vertices[..., :3] += at
        vertices[..., UV] = (glyphs[:, None, :2] + 0.5 + CORNERS * (0.5, -0.5)) / CELLS
        vertices[..., RGB] = ink[:3]
        return vertices.reshape(-1, FLOATS)
