"""The rows of a CSV file, or of each sheet of a workbook, as text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from databases.errors import InputError
from databases.importers.line_table.headings import is_header
from databases.tables import HEADER_WITHIN, Row, csv_rows
from databases.text import read_text

MAX_BYTES = 32 * 2**20  # of a CSV file, or of a workbook once unpacked
MAX_ROWS = 100_000
MAX_COLUMNS = 100
UNCALCULATED = "\0"  # stands for a formula whose value was not saved
_ZIP, _OLD_EXCEL = b"PK\3\4", b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    name: str  # empty for a CSV file
    separator: str
    rows: list[Row]  # from the header on; none if it has no header


def is_line_table(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix in (".toml", ".json", ".yaml", ".yml"):
        return False
    if suffix in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods") or _magic(path) == _ZIP:
        return True
    return _find_header(io.StringIO(read_text(path))) is not None


def read_sheets(path: Path) -> list[Sheet]:
    magic = _magic(path)
    if magic == _OLD_EXCEL:
        raise InputError(f"{path} is an old or password-protected workbook. Save it as plain .xlsx or CSV.")
    if magic == _ZIP:
        return _workbook(path)
    text = read_text(path, MAX_BYTES)
    if not text.strip():
        raise InputError(f"{path} is empty.")
    if text.count("\n") > MAX_ROWS:
        raise _too_long(path)
    stream = io.StringIO(text)
    if not (found := _find_header(stream)):
        return [Sheet("", ",", [])]
    line, separator = found
    return [Sheet("", separator, list(csv_rows(path, stream, separator, line)))]


def _magic(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def _too_long(path: Path) -> InputError:
    return InputError(
        f"{path} has more than the limit of {MAX_ROWS:,} rows. Keep only rows where something changes."
    )


def _find_header(stream: io.StringIO) -> tuple[int, str] | None:
    """Its line and separator. The stream is left at its start."""
    text = stream.read(200_000)
    start = 0
    for number, line in enumerate(text.split("\n")[:HEADER_WITHIN], 1):
        splits = []
        for separator in ",;\t|":  # a heading in quotes may run over several lines
            lines = io.StringIO(text[start : start + 10_000])
            row = next(csv.reader(lines, delimiter=separator, skipinitialspace=True), [])
            if is_header(row):
                splits.append((len(row), separator))
        if splits:
            stream.seek(start)
            return number, max(splits)[1]
        start += len(line) + 1
    return None


def _workbook(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            # zipfile never unpacks more than a member declares.
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"{path} unpacks to more than the limit of {MAX_BYTES // 2**20} MB. "
                    "Copy the line's table into a workbook of its own."
                )
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # about styles and extensions that do not concern us
            values, formulas = (
                openpyxl.load_workbook(file, read_only=True, data_only=cached, keep_links=False)
                for cached in (True, False)
            )
            return [
                Sheet(sheet.title, ",", _from_header(_rows(path, sheet, formulas[sheet.title])))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in any of zipfile's, XML's or openpyxl's ways
        raise InputError(
            f"{path} cannot be read as an xlsx workbook ({str(error)[:100]}). Save it again as .xlsx or CSV."
        ) from None


def _from_header(rows: Iterator[Row]) -> list[Row]:
    header = next((row for row in islice(rows, HEADER_WITHIN) if is_header(row[1])), None)
    return [header, *rows] if header else []


def _rows(path: Path, values: Any, formulas: Any) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    both = zip(values.iter_rows(max_col=MAX_COLUMNS), formulas.iter_rows(max_col=MAX_COLUMNS), strict=True)
    for number, (cells, written) in enumerate(both, 1):
        if number > MAX_ROWS:
            raise _too_long(path)
        row = [_text(cell, source.data_type == "f") for cell, source in zip(cells, written, strict=True)]
        if any(row):
            yield number, row


def _text(cell: Any, is_formula: bool) -> str:
    if cell.value is None:
        return UNCALCULATED if is_formula and cell.data_type != "str" else ""
    if type(cell.value) not in (int, float):
        return str(cell.value).strip()
    shown = cell.number_format or ""
    if "%" in shown and '"' not in shown and "\\%" not in shown:  # 0.012 shown as 1.2%
        return f"{cell.value * 100:.15g}%"
    return f"{cell.value:.15g}"
