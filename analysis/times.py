"""A table's time column, in seconds, however it is written."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.columns import NO_VALUE, Sheet
from analysis.conditions.signals import numbers

MAX_TIME_S = 1e11  # Unix time in milliseconds is beyond it
SERIAL_DAYS = (32_874, 54_789)  # 1990 to 2050, as a spreadsheet counts
HALF_DAY_S = 43_200
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_LOCAL_DATE = r"^(\d{1,2})[./-](\d{1,2})[./-](\d{4}),? "
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE = r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d:?(?:\d\d)?)$"
_REMEDY = "Write seconds, or a timestamp like 2024-03-01 08:15:00."


def read_times(sheet: Sheet) -> np.ndarray:
    """NaN where a row has no time."""
    array = sheet.arrays["time_s"]
    if pa.types.is_temporal(array.type) and hasattr(array.type, "unit"):
        whole = array.view(pa.int64() if array.type.bit_width == 64 else pa.int32())
        return _seconds(whole, {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[array.type.unit])
    if pa.types.is_string(array.type) and pc.any(pc.match_substring(array[:1000], ":")).as_py():
        return _stamps(sheet, pc.if_else(pc.is_in(pc.utf8_lower(array), pa.array(NO_VALUE)), None, array))
    time_s = numbers(sheet.signal("time_s"))
    if (large := np.abs(time_s) > MAX_TIME_S).any():
        raise sheet.error(int(large.argmax()), "time_s is too large. Give it in seconds.")
    if _are_serial_days(time_s[~np.isnan(time_s)]):
        raise sheet.error(0, f"the times look like a spreadsheet's count of days. {_REMEDY}")
    return time_s


def _are_serial_days(times: np.ndarray) -> bool:
    """As seconds they would be samples under a millisecond apart, and between 09:07 and 15:13."""
    if not (len(times) and SERIAL_DAYS[0] < times.min() < times.max() < SERIAL_DAYS[1]):
        return False
    return bool(np.median(np.diff(np.unique(times))) < 9e-4)


def _seconds(whole: Any, per_second: float) -> np.ndarray:
    return whole.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False) / per_second


def _stamps(sheet: Sheet, array: Any) -> np.ndarray:
    for zone in (None, "UTC"):
        try:
            array[:100].cast(pa.timestamp("us", zone))  # fails far sooner than the whole
            return _seconds(array.cast(pa.timestamp("us", zone)).view(pa.int64()), 1e6)
        except pa.ArrowException:
            continue
    cells = pc.replace_substring_regex(array, r"(:\d\d),(\d)", r"\1.\2").to_pylist()
    filled = np.array([cell is not None for cell in cells])
    first = int(filled.argmax())
    readings = [_clock_times(sheet, cells)] if _CLOCK.fullmatch(cells[first]) else _dates(sheet, cells)
    unread = [np.isnan(reading) & filled for reading in readings]
    fitting = [reading for reading, bad in zip(readings, unread, strict=True) if not bad.any()]
    if not fitting:
        row = max(int(bad.argmax()) for bad in unread)
        raise sheet.error(row, f"the time {cells[row][:40]!r} cannot be read. {_REMEDY}")
    if np.nanmax(np.ptp(np.array([reading - reading[first] for reading in fitting]), axis=0)) > 1:
        raise sheet.error(first, f"in {cells[first]!r}, the day or the month may come first. {_REMEDY}")
    return fitting[0]


def _clock_times(sheet: Sheet, cells: list[str | None]) -> np.ndarray:
    matches = (_CLOCK.fullmatch(cell or "") for cell in cells)
    time_s = np.array([int(m[1]) * 3600 + int(m[2]) * 60 + float(m[3]) if m else np.nan for m in matches])
    if (back := np.diff(time_s) < -HALF_DAY_S).any():
        raise sheet.error(
            int(back.argmax()) + 1, f"the time seems to pass midnight without a date. {_REMEDY}"
        )
    return time_s


def _dates(sheet: Sheet, cells: list[str | None]) -> list[np.ndarray]:
    """Read with the day first, and with the month first."""
    import pandas as pd

    column = pd.Series(cells, dtype="string")
    zoned = column.dropna().str.contains(_ZONE)
    if zoned.nunique() > 1:
        row = int((zoned != zoned.iloc[0]).idxmax())
        raise sheet.error(row, "some times have a time zone and some have none. Give it in all, or in none.")
    for number, month in enumerate(_MONTHS, 1):
        column = column.str.replace(
            rf"(?i)^(\d\d?)[ -]{month}[a-z]*[ -](\d{{4}})", rf"\2-{number}-\1", regex=True
        )
    readings = []
    for order in (r"\3-\2-\1 ", r"\3-\1-\2 "):
        spelt = column.str.replace(_LOCAL_DATE, order, regex=True)
        stamps = pd.to_datetime(spelt, format="ISO8601", utc=True, errors="coerce")
        readings.append((stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy())
    return readings
