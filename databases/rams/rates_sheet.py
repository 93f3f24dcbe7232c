"""A maintenance log's header and rows, from a text file or a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from databases.errors import InputError
from databases.tables import HEADER_WITHIN, Row, csv_rows, heading
from databases.text import read_text

MAX_BYTES = 32 * 2**20
MAX_ROWS = 200_000
_ENDED = r"recover|restor|clear|repaired|resolv|fixed|clos|finish|rectif|\bend|^to$|^until$"
# In order: a heading takes the first role that it fits, and a role its first pattern that any heading fits.
_PATTERNS = (
    (
        "duration",
        r"duration|down ?time|to repair|repair (time|min|h)|outage (min|h)|\bm?ttr\b|^(minutes|hours)$",
    ),
    ("end_date", rf"^(?!.*time)(?=.*date).*({_ENDED})"),
    ("end", rf"^(?!.*\bby\b).*({_ENDED})"),
    ("date", r"date|^day$|^datum$"),
    ("start", r"start|began|time|^from$|^when$"),
    ("start", r"occur|(failed|reported|opened|logged)( at| on)?$"),
    ("text", r"reason|cause"),
    ("text", r"descri|symptom|problem|defect|detail"),
    ("text", r"^(?!.*\b(effect|id|no|number)\b).*(fault|failure|equipment|component|asset)"),
    ("text", r"remark|comment|note"),
)
ROLES = tuple(dict.fromkeys(role for role, _ in _PATTERNS))


class LogSheet(NamedTuple):
    name: str  # empty for a text file
    separator: str
    header: list[str]
    places: dict[str, int]  # of each role's column
    rows: list[Row]


def roles_in(header: list[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """Nothing, if this row is no header."""
    plain = [heading(cell) for cell in header]
    if any(heading(name) not in plain for name in chosen.values()):
        return {}
    places = {role: plain.index(heading(name)) for role, name in chosen.items()}
    spaced = [re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", cell[:80]).strip().casefold() for cell in header]
    for role, pattern in _PATTERNS:
        free = (n for n, words in enumerate(spaced) if n not in places.values() and re.search(pattern, words))
        if role not in places and (place := next(free, None)) is not None:
            places[role] = place
    dated = any(re.search(r"\d[-/.:]\d", header[place]) for place in places.values())
    return places if len(places) > 1 and places.keys() & {"date", "start"} and not dated else {}


def read_sheets(path: Path, chosen: Mapping[str, str]) -> list[LogSheet]:
    sheets = _workbook(path, chosen) if zipfile.is_zipfile(path) else _text_file(path, chosen)
    if not sheets:
        named = "".join(f", a column {name!r}" for name in chosen.values())
        raise InputError(
            f"{path} has no header row with a date{named} and a description or repair time. Check the "
            f"headings, or name them like --column date=HEADING (the roles are {', '.join(ROLES)})."
        )
    if sum(len(sheet.rows) for sheet in sheets) > MAX_ROWS:
        raise _too_long(path)
    return sheets


def _too_long(path: Path) -> InputError:
    return InputError(f"{path} is past the limit of {MAX_ROWS:,} rows or {MAX_BYTES >> 20} MB. Split it.")


def _text_file(path: Path, chosen: Mapping[str, str]) -> list[LogSheet]:
    text = read_text(path, MAX_BYTES)
    if not text.strip():
        raise InputError(f"{path} is empty.")
    if text.count("\n") > 2 * MAX_ROWS:
        raise _too_long(path)
    found, start = [], 0
    for number, line in enumerate(text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN], 1):
        for separator in "\t,;|":
            row = next(csv.reader(io.StringIO(text[start : start + 5000]), delimiter=separator), [])
            found.append((len(roles_in(row, chosen)), -number, separator, start))
        start += len(line) + 1
    roles, number, separator, start = max(found)
    if not roles:
        return []
    (_, header), *rows = csv_rows(path, io.StringIO(text[start:]), separator, -number)
    return [LogSheet("", separator, header, roles_in(header, chosen), rows)]


def _workbook(path: Path, chosen: Mapping[str, str]) -> list[LogSheet]:
    import openpyxl

    sheets = []
    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise _too_long(path)
            warnings.simplefilter("ignore")
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                values = islice(sheet.iter_rows(max_col=100, values_only=True), MAX_ROWS + HEADER_WITHIN + 1)
                texts = (["" if value is None else str(value).strip() for value in row] for row in values)
                rows = [(number, row) for number, row in enumerate(texts, 1) if any(row)]
                roles = [roles_in(row, chosen) for _, row in rows[:HEADER_WITHIN]]
                if sheet.sheet_state == "visible" and any(roles):
                    at = roles.index(max(roles, key=len))
                    sheets.append(LogSheet(sheet.title, ",", rows[at][1], roles[at], rows[at + 1 :]))
    except InputError:
        raise
    except Exception as error:  # zipfile, XML and openpyxl each fail in their own ways
        raise InputError(f"{path} is no readable workbook ({str(error)[:100]}). Save it as CSV.") from None
    return sheets
