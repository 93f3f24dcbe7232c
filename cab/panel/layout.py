"""Where everything goes, in framebuffer pixels from the top left."""

from typing import Literal, NamedTuple

Seat = Literal["cab", "window", "dashboard"]

# In design units, which are pixels in a cab of 1280 by 720.
GAP, MESSAGE_HEIGHT, KEYS_HEIGHT, CARD_HEIGHT = 6, 28, 24, 240
NOTICES_HEIGHT, TAGS_HEIGHT = 72, 24
AIDS_HEIGHT = {"cab": 120, "dashboard": 160}
ROW = {
    "gauges": 192, "motors": 106, "lever": 108, "target": 76, "speed": 256,
    "signals": 184, "lamps": 116, "journey": 188,
}  # fmt: skip
MAX_STRETCH = 1.35


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def viewport(self, screen_height: int) -> tuple[int, int, int, int]:
        """As OpenGL counts: from the bottom left."""
        return self.x, screen_height - self.y - self.height, self.width, self.height


class Layout(NamedTuple):
    scale: float  # pixels to a design unit
    screen: Rect
    window: Rect | None
    panel: Rect | None  # holds the aids, the message line, the cards and the keys
    aids: Rect | None
    message: Rect
    keys: Rect
    cards: dict[str, Rect]
    notices: Rect  # banners, the briefing and the radio: over the window, or else in a band of their own
    tags: Rect


def lay_out(width: int, height: int, seat: Seat, aids: bool = False) -> Layout:
    screen = Rect(0, 0, width, height)
    scale = min(width / 1280, height / 720)
    if seat == "window":
        keys = _rect(0, height - KEYS_HEIGHT * scale, width, KEYS_HEIGHT * scale)
        message = _rect(0, keys.y - MESSAGE_HEIGHT * scale, width, MESSAGE_HEIGHT * scale)
        return Layout(
            scale, screen, screen, None, None, message, keys, {}, screen, _tags(width, message.y, scale)
        )
    strip = AIDS_HEIGHT[seat] + GAP if aids else 0
    band = NOTICES_HEIGHT + TAGS_HEIGHT + 2 * GAP if seat == "dashboard" else 0
    if seat == "cab":
        top = height - round((strip + MESSAGE_HEIGHT + GAP + CARD_HEIGHT + KEYS_HEIGHT) * scale)
    else:
        top, scale = 0, min(width / 988, height / (544 + strip + band))
    gap = GAP * scale
    used = min(width, (1280 if seat == "cab" else 988) * scale * MAX_STRETCH)
    left, inner = (width - used) / 2 + gap, used - 2 * gap
    message = _rect(left, top + (strip + band) * scale + gap, inner, (MESSAGE_HEIGHT - GAP + 2) * scale)
    keys = _rect(left, height - KEYS_HEIGHT * scale, inner, KEYS_HEIGHT * scale)
    below = message.y + message.height + gap * 0.7
    area = _rect(left, below, inner, keys.y - below)
    window = Rect(0, 0, width, top) if seat == "cab" else None
    tags_y = (NOTICES_HEIGHT + 2 * GAP) * scale
    return Layout(
        scale,
        screen,
        window,
        Rect(0, top, width, height - top),
        _rect(left, top + band * scale + gap, inner, AIDS_HEIGHT[seat] * scale) if aids else None,
        message,
        keys,
        _across(area, ROW, gap) if seat == "cab" else _dashboard(area, gap),
        window or _rect(left, gap, inner, NOTICES_HEIGHT * scale),
        _tags(width, top, scale) if window else _rect(left, tags_y, inner, TAGS_HEIGHT * scale),
    )


def _tags(width: int, foot: int, scale: float) -> Rect:
    gap = GAP * scale
    return _rect(gap, foot - gap - TAGS_HEIGHT * scale, width - 2 * gap, TAGS_HEIGHT * scale)


def _dashboard(area: Rect, gap: float) -> dict[str, Rect]:
    columns = _across(area, {"left": 304, "centre": 420, "right": 240}, gap)
    left = _down(columns["left"], {"upper": 1, "lower": 1}, gap)
    return (
        _across(left["upper"], {"lever": 192, "target": 106}, gap)
        | _across(left["lower"], {"gauges": 192, "motors": 106}, gap)
        | _down(columns["centre"], {"speed": 384, "lamps": 96}, gap)
        | _down(columns["right"], {"signals": 1, "journey": 1}, gap)
    )


def _across(area: Rect, shares: dict[str, int], gap: float) -> dict[str, Rect]:
    unit = (area.width - gap * (len(shares) - 1)) / sum(shares.values())
    x, parts = float(area.x), {}
    for name, share in shares.items():
        parts[name] = _rect(x, area.y, share * unit, area.height)
        x += share * unit + gap
    return parts


def _down(area: Rect, shares: dict[str, int], gap: float) -> dict[str, Rect]:
    def turned(rect: Rect) -> Rect:
        return Rect(rect.y, rect.x, rect.height, rect.width)

    return {name: turned(part) for name, part in _across(turned(area), shares, gap).items()}


def _rect(x: float, y: float, width: float, height: float) -> Rect:
    return Rect(round(x), round(y), round(x + width) - round(x), round(y + height) - round(y))
