"""A maintenance log as it was kept: one entry for each failure."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from databases.errors import InputError
from databases.rams.rates_dates import likely_orders, read_date, read_duration, split_stamp, unit_of
from databases.rams.rates_sheet import LogSheet, read_sheets
from databases.tables import Table, heading

DAY_MIN = 1440
_TIMES = ("date", "start", "end_date", "end", "duration")
_NOTHING = {
    "",
    "-",
    "–",
    "—",
    "?",
    "n/a",
    "#n/a",
    "na",
    "nan",
    "null",
    "none",
    "unknown",
    "open",
    '"',
    "ditto",
}


class Entry(NamedTuple):
    place: str  # "line 12"
    day: date
    start_min: float | None
    repair_min: float | None
    text: str
    component: str


@dataclass
class Log:
    path: Path
    entries: list[Entry] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # the heading taken for each role
    notes: list[str] = field(default_factory=list)

    def note(self, what: str, places: list[str]) -> None:
        if places:
            more = f" and {len(places) - 20} more" if len(places) > 20 else ""
            self.notes.append(f"{what}: {', '.join(places[:20])}{more}.")


class _Row(NamedTuple):
    place: str
    cells: dict[str, str]  # by role
    sheet: LogSheet


def read_log(path: Path, columns: Mapping[str, str] | None = None, date_order: str | None = None) -> Log:
    """`columns` gives the heading for any role that is not recognised, and for `component`."""
    log = Log(path)
    sheets = read_sheets(path, columns or {})
    log.columns = {role: sheets[0].header[place] for role, place in sheets[0].places.items()}
    rows = [row for sheet in sheets for row in _whole_rows(log, sheet)]
    if not rows:
        raise InputError(f"{path} has a header but no dated rows. Add some.")
    order = date_order or _order(path, rows)
    remarks: dict[str, list[str]] = {}
    for row in rows:
        day, start_min = _moment(path, row, "date", "start", order)
        said = []
        if day is None:
            if not log.entries:
                raise InputError(f"{path}, {row.place}: the first row has no date. Fill it in.")
            day = log.entries[-1].day
            said.append("No date, so taken to be that of the row above")
        end_day, end_min = _moment(path, row, "end_date", "end", order)
        elapsed = None
        if start_min is not None and end_min is not None:
            elapsed = (
                end_min - start_min + DAY_MIN * ((end_day - day).days if end_day else end_min < start_min)
            )
            if elapsed < 0:
                raise InputError(
                    f"{path}, {row.place}: the repair ends before the failure. Correct the times."
                )
        repair = _stated_repair(path, row, elapsed)
        if repair is None:
            repair = elapsed
            if elapsed is None:
                said.append("No repair time, so counted as a failure only")
            elif not end_day and (start_min or 0) + elapsed > DAY_MIN:
                said.append("Taken to be repaired on the next day")
        elif elapsed is not None and 1.01 < abs(repair - elapsed) % DAY_MIN < DAY_MIN - 1.01:
            said.append("The repair time, which is used, disagrees with the clock times")
        text, component = (" ".join(row.cells.get(role, "").split()) for role in ("text", "component"))
        log.entries.append(Entry(row.place, day, start_min, repair, text, component))
        for remark in said:
            remarks.setdefault(remark, []).append(row.place)
    for remark, places in remarks.items():
        log.note(remark, places)
    first = {entry[1:]: entry.place for entry in reversed(log.entries)}
    twice = [e.place for e in log.entries if e.start_min is not None and first[e[1:]] != e.place]
    log.note("The same as an earlier row, but counted", twice)
    return log


def _whole_rows(log: Log, sheet: LogSheet) -> list[_Row]:
    """Without page headers and totals, and with wrapped text joined to its row."""
    rows: list[_Row] = []
    passed, joined, last_line, last_width = [], [], 0, 0
    header = [heading(cell) for cell in sheet.header]
    for line, row in sheet.rows:
        place = f"sheet {sheet.name!r} row {line}" if sheet.name else f"line {line}"
        cells = {role: row[at] if at < len(row) else "" for role, at in sheet.places.items()}
        if all(heading(cells[role]) == header[at] for role, at in sheet.places.items()):
            continue
        cells |= {role: "" for role in _TIMES if cells.get(role, "").lower() in _NOTHING}
        lone = bool(row[0]) and not any(row[1:])
        total = any(re.fullmatch(r"(grand|sub)?(totals?|sum)", heading(cell)) for cell in row)
        wrapped = rows and line == last_line + 1
        if lone and wrapped and last_width == sheet.places.get("text", -2) + 1 < len(header):
            rows[-1].cells["text"] += f" {row[0]}"
            joined.append(place)
        elif (lone and not read_date(row[0], "dmy")) or (total and not re.search(r"\d", cells["date"])):
            passed.append(place)
            continue
        elif any(cells[role] for role in _TIMES):
            if sheet.places.get("text") != len(header) - 1:
                Table(log.path, sheet.separator, {}, [], sheet.name).check_width(line, row, len(header))
            rows.append(_Row(place, cells, sheet))
        elif wrapped:
            for role in cells.keys() & {"text", "component"}:
                rows[-1].cells[role] += f" {cells[role]}"
            joined.append(place)
        else:
            passed.append(place)
            continue
        last_line, last_width = line, len(row)
    log.note("Passed over as page headings or totals", passed)
    log.note("No date or time, so joined to the row above", joined)
    return rows


def _order(path: Path, rows: list[_Row]) -> str:
    written = {split_stamp(row.cells[role])[0]: row for row in rows for role in _TIMES[:4]}
    orders = likely_orders([text for text in written if text])
    if len(orders) == 1:
        return orders[0]
    text = next(text for text in written if len({read_date(text, order) for order in orders}) > 1)
    choices = " or ".join(f"--date-order {order} for {read_date(text, order)}" for order in orders)
    raise InputError(f"{path}, {written[text].place}: the date {text!r} is ambiguous. Give {choices}.")


def _moment(path: Path, row: _Row, *roles_and_order: str) -> tuple[date | None, float | None]:
    """From a date column and a time column, either of which may hold both."""
    *roles, order = roles_and_order
    day = minutes = None
    for role in roles:
        text, clock = split_stamp(row.cells[role])
        if text and not (day := read_date(text, order)):
            raise InputError(
                f"{path}, {row.place}: {row.cells[role][:40]!r} under "
                f"{row.sheet.header[row.sheet.places[role]]!r} is no date (read as {order}) or time of day. "
                "Write it like 2024-03-01 or 08:15, or choose columns with --column ROLE=HEADING."
            )
        minutes = minutes if clock is None else clock
    return day, minutes


def _stated_repair(path: Path, row: _Row, elapsed: float | None) -> float | None:
    cell = row.cells["duration"]
    if not cell or (minutes := read_duration(cell)) is not None:
        return minutes if cell else None
    title = row.sheet.header[row.sheet.places["duration"]]
    if not re.fullmatch(r"\d{1,9}(\.\d+|,\d\d?|,\d{4,})?", cell):
        raise InputError(
            f"{path}, {row.place}: {cell[:40]!r} is no repair time. Write it like 1:20 or 80 min."
        )
    if unit := unit_of(title):
        return float(cell.replace(",", ".")) * unit
    if elapsed is None:
        raise InputError(
            f"{path}, {row.place}: the repair time {cell} has no unit. Head its column '{title} (min)' or "
            f"'{title} (h)'."
        )
    readings = (float(cell.replace(",", ".")) * unit for unit in (1, 60, DAY_MIN))
    return min(readings, key=lambda minutes: abs(minutes - elapsed))
