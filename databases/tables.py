"""The one reader of tables that people save: CSV in any encoding, separator and number style."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from databases.errors import InputError
from databases.text import read_text

Columns = Mapping[str, Sequence[str]]  # each column's name, and other headings that mean the same
Row = tuple[int, list[str]]  # where it is in the file, and its cells

SEPARATORS = ",;\t| "
HEADER_WITHIN = 100  # lines
_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NUMBER = {
    point: re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{point}]\d*)?([eE][+-]?\d+)?")
    for point, group in (".,", ",.")
}


@dataclass(frozen=True)
class Table:
    path: Path
    separator: str
    cells: dict[str, list[str]]  # by column, trimmed
    lines: list[int]  # where each row is in the file
    sheet: str = ""  # of a workbook

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.place(self.lines[row])}: {message}")

    def place(self, line: int) -> str:
        return f"{self.path}, sheet {self.sheet!r}, row {line}" if self.sheet else f"{self.path}, line {line}"

    def check_width(self, line: int, cells: list[str], width: int) -> None:
        if any(cells[width:]):
            raise InputError(
                f"{self.place(line)}: this row has more cells than the header's {width}. "
                f"Put quotes round any value that contains {self.separator!r}."
            )

    def texts(self, column: str) -> list[str]:
        """A column in which no cell may be empty."""
        cells = self.cells[column]
        if "" in cells:
            raise self.error(cells.index(""), f"{column} is empty. Fill it in, or remove the row.")
        return cells

    def numbers(self, column: str, blank: float | None = None) -> list[float]:
        """A column of finite numbers. Empty cells are refused unless `blank` stands in for them."""
        cells = self.texts(column) if blank is None else self.cells[column]
        whole = "".join(cells)
        if not whole.isascii() or " " in whole or "'" in whole:
            cells = [_GROUPING.sub("", unicodedata.normalize("NFKC", c)).replace("−", "-") for c in cells]
        point = "."
        if "," in whole or (self.separator == ";" and "." in whole):
            point = self._decimal_mark(column, cells)
        group = "," if point == "." else "."
        values = []
        for row, cell in enumerate(cells):
            try:
                value = float(cell.replace(group, "").replace(point, "."))
            except ValueError:
                value = math.nan
            if blank is not None and not cell:
                value = blank
            elif not math.isfinite(value) or "_" in cell:
                raise self._not_a_number(column, row)
            values.append(value)
        return values

    def _not_a_number(self, column: str, row: int) -> InputError:
        cell = self.cells[column][row][:40]
        return self.error(row, f"{column} is {cell!r}, which is not a number. Write it like 12.5.")

    def _decimal_mark(self, column: str, cells: list[str]) -> str:
        """The mark under which the whole column makes sense."""
        misfits = {
            point: next((row for row, cell in enumerate(cells) if not pattern.fullmatch(cell)), None)
            for point, pattern in _NUMBER.items()
        }
        fitting = [point for point, row in misfits.items() if row is None]
        if len(fitting) == 1:
            return fitting[0]
        if not fitting:
            row = max(row or 0 for row in misfits.values())
            if not any(pattern.fullmatch(cells[row]) for pattern in _NUMBER.values()):
                raise self._not_a_number(column, row)
            raise self.error(row, f"{column} mixes decimal points and commas ({cells[row]!r}). Use one.")
        marked = [row for row, cell in enumerate(cells) if "," in cell or "." in cell]
        if self.separator == ";" and "," in cells[marked[0]]:
            return ","  # the reason that spreadsheets use semicolons
        raise self.error(
            marked[0],
            f"{column} is {cells[marked[0]]!r}, where the mark may be a decimal or a thousands separator. "
            "Save the file with commas between columns, decimal points and no thousands separators.",
        )


def heading(text: str) -> str:
    """ "Time (s)", "TIME_S" and "time s" are one heading."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def read_table(path: Path, required: Columns, optional: Columns | None = None) -> Table:
    """The named columns. Titles above the header, repeats of it, blank rows and # remarks are passed over."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path} is empty. It needs the columns {', '.join(required)}.")
    stream = io.StringIO(text)
    header_line, separator, header = find_header(path, stream, required)
    places = header_places(header, {**required, **(optional or {})})
    if twice := [name for name, found in places.items() if len(found) > 1]:
        raise InputError(f"{path}, line {header_line}: two columns are called {twice[0]}. Rename one.")
    table = Table(path, separator, {name: [] for name in places}, [])
    columns = [(table.cells[name], found[0]) for name, found in places.items()]
    width, key = len(header), columns[0][1]
    for line, row in csv_rows(path, stream, separator, header_line + 1):
        row += [""] * (width - len(row))
        if not (row[key] == header[key] and row[:width] == header):
            table.check_width(line, row, width)
            table.lines.append(line)
            for cells, place in columns:
                cells.append(row[place])
    if not table.lines:
        raise InputError(f"{path} has a header but no rows. Add some.")
    return table


def csv_rows(path: Path, stream: io.StringIO, separator: str, first_line: int) -> Iterator[Row]:
    """The rest of the stream, trimmed, without blank rows and # remarks."""
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=False)
    line = first_line
    try:
        for row in reader:
            row = [cell.strip(" \t\n\xa0\u3000\u200b\ufeff") for cell in row]
            if any(row) and not (row[0].startswith("#") and not any(row[1:])):
                yield line, row
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}. Look for a quote that is not closed.") from None


def header_places(header: list[str], columns: Columns) -> dict[str, list[int]]:
    headings = [heading(cell) for cell in header]
    places = {}
    for name, others in columns.items():
        for wanted in map(heading, (name, *others)):
            if wanted in headings:
                places[name] = [place for place, found in enumerate(headings) if found == wanted]
                break
    return places


def find_header(path: Path, stream: io.StringIO, required: Columns) -> tuple[int, str, list[str]]:
    nearest: tuple[int, list[str]] = (0, list(required))
    by_spaces = None
    for number, line in enumerate(islice(iter(stream.readline, ""), HEADER_WITHIN), 1):
        for separator in SEPARATORS:
            row = next(csv.reader([line[:100_000].rstrip("\n")], delimiter=separator, skipinitialspace=True))
            header = [cell.strip() for cell in row]
            found = header_places(header, required)
            missing = [name for name in required if name not in found]
            if not missing and separator != " ":
                return number, separator, header
            if not missing:  # a title can name the columns too, so a real separator further down wins
                by_spaces = (number, header, stream.tell())
            elif separator != " " and len(missing) < len(nearest[1]):
                nearest = (number, missing)
    if by_spaces and not nearest[0]:
        stream.seek(by_spaces[2])
        return by_spaces[0], " ", by_spaces[1]
    place = f", line {nearest[0]}: the header has no" if nearest[0] else " has no header row with a"
    raise InputError(
        f"{path}{place} column {', '.join(nearest[1])}. The table needs the columns {', '.join(required)}."
    )
