"""Boxes, lines and words in SVG. Every text is escaped."""

import textwrap
from collections.abc import Sequence

from markupsafe import Markup

from analysis.report.drawing import INK, MUTED, RED
from analysis.report.wording import clipped

PLAIN, BAD = ("#f3f6f9", MUTED), ("#fbe9e7", RED)  # fill and outline
LETTER = 6.8  # the width of one, about


class Sketch:
    def __init__(self) -> None:
        self._parts: list[Markup] = []

    def path(self, d: str, fill: str = "none", stroke: str = MUTED) -> None:
        self._parts.append(Markup('<path d="{}" fill="{}" stroke="{}"/>').format(d, fill, stroke))

    def text(self, x: float, y: float, words: str, style: str = "", anchor: str = "middle") -> None:
        text = Markup('<text x="{:.1f}" y="{:.1f}" class="{}" text-anchor="{}">{}</text>')
        self._parts.append(text.format(x, y + 4, style, anchor, words))

    def box(
        self,
        centre: complex,
        size: complex,
        name: str,
        note: str = "",
        colours: Sequence[str] = PLAIN,
        radius: float = 4,
    ) -> None:
        """The name takes the lines that there is room for, and is whole in the tooltip."""
        corner, letters = centre - size / 2, int((size.real - 10) / LETTER)
        room = max(1, int((size.imag - 6) / 14) - bool(note))
        lines = textwrap.wrap(clipped(name, 200), letters, max_lines=room, placeholder="…")
        if len(lines) == 1:
            lines = [clipped(name, letters)]
        frame = Markup(
            '<g><title>{}</title><rect x="{:.1f}" y="{:.1f}" width="{}" height="{}" rx="{}" fill="{}" '
            'stroke="{}"/>'
        )
        self._parts.append(
            frame.format(name, corner.real, corner.imag, size.real, size.imag, radius, *colours)
        )
        top = centre.imag - 7 * (len(lines) + bool(note) - 1)
        for number, line in enumerate(lines):
            self.text(centre.real, top + 14 * number, line)
        if note:
            self.text(centre.real, top + 14 * len(lines), clipped(note, letters + 6), "note")
        self._parts.append(Markup("</g>"))

    def arrow(self, start: complex, bend: complex, end: complex) -> None:
        self.path(f"M{point(start)}Q{point(bend)} {point(end)}")
        back = (bend - end) / (abs(bend - end) or 1)
        self.path(f"M{point(end)}L{point(end + back * (8 + 3j))}L{point(end + back * (8 - 3j))}Z", MUTED)

    def svg(self, width: float, height: float) -> Markup:
        frame = Markup(
            '<svg class="sketch" viewBox="0 0 {0:.0f} {1:.0f}" fill="{3}" '
            'style="max-width: {0:.0f}px; min-width: {2:.0f}px">{4}</svg>'
        )
        return frame.format(width, height, width * 0.7, INK, Markup("").join(self._parts))


def point(at: complex) -> str:
    return f"{at.real:.1f} {at.imag:.1f}"
