"""Colours and type."""

from typing import NamedTuple

Colour = tuple[float, float, float, float]


def _hex(code: str) -> Colour:
    red, green, blue = bytes.fromhex(code)
    return red / 255, green / 255, blue / 255, 1.0


GROUND = _hex("0d1117")
PANEL = _hex("161c25")
RAISED = _hex("222b38")
RULE = _hex("344052")
TEXT = _hex("e3e9f1")
MUTED = _hex("95a2b4")
RAIL = _hex("66748a")
ACCENT = _hex("62c4ff")
STATION = _hex("d78be6")
PLATFORM = _hex("8f5c9c")
OCCUPIED = _hex("aab6c6")
ROUTE = _hex("2f6fd0")
BLOCKED = _hex("c04fb0")
RED = _hex("ff5c5c")
ORANGE = _hex("ff9d42")
YELLOW = _hex("f5d442")
LIME = _hex("b9dc5a")
GREEN = _hex("35b884")
ALARM = _hex("8c1d24")
LAMPS = {"red": RED, "yellow": YELLOW, "green": GREEN, "white": TEXT}


class Style(NamedTuple):
    size: int
    bold: bool = False
    family: str = "DejaVu Sans"


SMALL = Style(11)
HEADING = Style(11, bold=True)
BODY = Style(12)
STRONG = Style(13, bold=True)
FIGURES = Style(11, family="DejaVu Sans Mono")
CLOCK = Style(26, bold=True, family="DejaVu Sans Mono")


def aspect_stroke(aspect: int, count: int) -> tuple[Colour, float]:
    """A block's colour and dash period: the more restrictive, the shorter the dashes. Clear is solid."""
    if aspect == 0:
        return RED, 5.0
    if aspect >= count - 1:
        return GREEN, 0.0
    share = (aspect - 1) / (count - 3) if count > 3 else 0.5
    low, high, mix = (ORANGE, YELLOW, 2 * share) if share < 0.5 else (YELLOW, LIME, 2 * share - 1)
    red, green, blue, _ = (a + (b - a) * mix for a, b in zip(low, high, strict=True))
    return (red, green, blue, 1.0), 9.0 + 14.0 * share
