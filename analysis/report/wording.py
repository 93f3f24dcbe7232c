"""Numbers as a reader would say them."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}" + ("" if number == 1 else "s")


def scientific(value: float) -> str:
    if not value or math.isnan(value):
        return "unknown" if value else "0"
    if math.isinf(value):
        return "infinite"
    digits, power = f"{value:.2e}".split("e")
    return f"{digits}×10{str(int(power)).translate(_SUPERSCRIPTS)}"


def figure(value: float) -> str:
    """About three significant digits."""
    if not 1e-3 <= abs(value) < 1e7:
        return scientific(value)
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def percent(share: float) -> str:
    if math.isnan(share):
        return "unknown"
    if 0 < share < 1e-4:
        return "< 0.01%"
    if 0.999 < share < 1:
        return "> 99.9%"
    return f"{share:.{0 if share in (0, 1) else 2 if share < 0.01 else 1}%}"


def duration(seconds: float | None) -> str:
    if seconds is None or math.isinf(seconds):
        return "infinite"
    if math.isnan(seconds):
        return "unknown"
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    whole = round(round(seconds, 4))  # sums in a different order must not fall either side of a half
    if whole < 3600:
        return f"{whole // 60} min {whole % 60:02} s"
    return f"{figure(seconds / 3600)} h"


def clipped(text: object, most: int = 44) -> str:
    """On one line, and short enough for a figure."""
    line = " ".join(str(text).split())
    return line if len(line) <= most else line[: most - 1] + "…"


def elapsed(seconds: float) -> str:
    """A time in a run, as m:ss or h:mm:ss."""
    minutes, second = divmod(round(abs(seconds)), 60)
    text = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{'−' if seconds < 0 else ''}{text}:{second:02}"
