"""Dates, times of day and durations, as they are written in logs."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?i)(?:^|(?<=[\sT]))(\d{1,2})[:h]([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:Z|UTC|[+-]\d\d:?\d\d)?$"
)
_UNITS_MIN = {"d": 1440, "h": 60, "m": 1, "s": 1 / 60}
_AMOUNT = r"(\d+(?:[.,]\d+)?)\s*([dhms])[a-z]*[.,]?\s*"


def split_stamp(cell: str) -> tuple[str, float | None]:
    """The date's text, and minutes after midnight."""
    match = _CLOCK.search(cell[:80])
    if not match or int(match[1]) > 24:
        return cell, None
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    return cell[: match.start()].rstrip("T, "), hour * 60 + int(match[2]) + int(match[3] or 0) / 60


def read_date(text: str, order: str) -> date | None:
    """`order` matters only where the text leaves it open."""
    if re.fullmatch(r"[2-6]\d{4}", text):  # a spreadsheet's count of days
        return date(1899, 12, 30) + timedelta(int(text))
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text[:80].lower())
    numbers = re.findall(r"\d+", text)
    months = [_MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]+", text) if word[:3] in _MONTHS]
    if len(numbers) + len(months) != 3 or len(months) > 1:
        return None
    if len(numbers[0]) == 4:
        order = "ymd"
    elif months:
        order = "dmy"
    if months:
        numbers.insert(1, str(months[0]))
    year, month, day = (int(numbers[order.index(part)]) for part in "ymd")
    year += 0 if year >= 100 else 2000 if year < 69 else 1900
    try:
        return date(year, month, day) if 1900 <= year < 2200 else None
    except (ValueError, OverflowError):
        return None


def likely_orders(texts: Sequence[str]) -> list[str]:
    """Those that read the most dates, each giving other dates than the rest."""
    readings = {order: [read_date(text, order) for text in texts] for order in ORDERS}
    fewest = min(dates.count(None) for dates in readings.values())
    spans: dict[str, timedelta] = {}
    for order, dates in readings.items():
        if dates.count(None) == fewest and all(dates != readings[other] for other in spans):
            known = [day for day in dates if day] or [date.min]
            spans[order] = max(known) - min(known)
    # 15-01-18 could be in 2015, but days taken for years scatter a log over decades.
    if len(spans) > 1 and spans.get("ymd", timedelta(0)) > min(spans.values()):
        del spans["ymd"]
    return list(spans)


def unit_of(title: str) -> float | None:
    """Minutes in the unit that a heading names."""
    found = re.search(
        r"\b(min(ute)?s?|h|hrs?|hours?|s|secs?|seconds?|days?)\b", title.lower().replace("_", " ")
    )
    return _UNITS_MIN[found[1][0]] if found else None


def read_duration(cell: str) -> float | None:
    """Minutes in 1:20, 1:20:30, "1 day, 2:00:00", "1 h 20 min" or "80 min"."""
    cell = cell[:80].lower()
    if match := re.fullmatch(r"(?:(\d+) days?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", cell):
        return int(match[1] or 0) * 1440 + int(match[2]) * 60 + int(match[3]) + float(match[4] or 0) / 60
    if re.fullmatch(f"(?:{_AMOUNT})+", cell):
        return sum(float(n.replace(",", ".")) * _UNITS_MIN[unit] for n, unit in re.findall(_AMOUNT, cell))
    return None
