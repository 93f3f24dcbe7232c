"""Letters and numerals, each drawn once at the exact size it is shown, and packed into one image."""

from functools import lru_cache
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

from databases.fonts import font_path


class Glyph(NamedTuple):
    u: int  # its corner in the atlas
    v: int
    left: int  # from the pen, on the baseline
    top: int
    width: int
    height: int
    advance: float


class AtlasFull(Exception):
    pass


@lru_cache(64)
def font(size_px: int, bold: bool) -> ImageFont.FreeTypeFont:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = font_path(name)
    return ImageFont.truetype(path, size_px, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(4096)
def _advance(letter: str, size_px: int, bold: bool) -> float:
    return font(size_px, bold).getlength(letter)


def measure(text: str, size_px: int, bold: bool) -> float:
    return sum(_advance(letter, size_px, bold) for letter in text)


def shorten(text: str, size_px: int, bold: bool, width_px: float) -> str:
    if measure(text, size_px, bold) <= width_px:
        return text
    left = width_px - _advance("…", size_px, bold)
    for index, letter in enumerate(text):
        left -= _advance(letter, size_px, bold)
        if left < 0:
            return text[:index].rstrip() + "…"
    return text


@lru_cache(16)
def wrap(text: str, size_px: int, width_px: float) -> tuple[str, ...]:
    lines = []
    for paragraph in text.strip().splitlines():
        line = ""
        for word in paragraph.split():
            if line and measure(f"{line} {word}", size_px, False) > width_px:
                lines.append(line)
                line = ""
            line = f"{line} {word}".lstrip()
        lines.append(line)
    return tuple(lines)


class Atlas:
    def __init__(self, side: int) -> None:
        self.side = side
        self.fresh: list[tuple[Glyph, bytes]] = []  # not yet on the graphics card
        self._glyphs: dict[tuple[str, int, bool], Glyph] = {}
        self._x = self._y = self._shelf = 0

    def glyph(self, letter: str, size_px: int, bold: bool) -> Glyph:
        key = letter, size_px, bold
        if key not in self._glyphs:
            self._glyphs[key] = self._add(*key)
        return self._glyphs[key]

    def _add(self, letter: str, size_px: int, bold: bool) -> Glyph:
        face = font(size_px, bold)
        left, top, right, bottom = map(int, face.getbbox(letter, anchor="ls"))
        width, height = right - left, bottom - top
        if self._x + width > self.side:
            self._x, self._y, self._shelf = 0, self._y + self._shelf, 0
        if self._y + height > self.side:
            raise AtlasFull
        glyph = Glyph(self._x, self._y, left, top, width, height, _advance(letter, size_px, bold))
        self._x, self._shelf = self._x + width, max(self._shelf, height)
        if width and height:
            image = Image.new("L", (width, height))
            ImageDraw.Draw(image).text((-left, -top), letter, 255, face, anchor="ls")
            self.fresh.append((glyph, image.tobytes()))
        return glyph
