"""Long CSV and Parquet tables as columns, by way of Arrow."""

import io
import unicodedata
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analysis.conditions.signals import FLAGS, Column, Texts
from databases.errors import InputError
from databases.tables import Columns, Table, find_header, header_places, read_table
from databases.text import read_text

NO_VALUE = ("", "na", "n/a", "#n/a", "nan", "null", "inf", "-inf", "infinity", "-infinity")
MAX_PARQUET_ROWS = 50_000_000


@dataclass(frozen=True)
class Sheet:
    path: Path
    separator: str
    arrays: dict[str, Any]  # Arrow's, by the name asked for
    unused: list[str]  # the other headings
    lines: np.ndarray | None  # where each row is in a text file

    def error(self, row: int, message: str) -> InputError:
        place = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return InputError(f"{self.path}, {place}: {message}")

    def texts(self, name: str) -> Texts:
        try:
            encoded = pc.fill_null(self.arrays[name].cast(pa.string()), "").dictionary_encode()
        except pa.ArrowException:
            raise InputError(
                f"{self.path}: {name} holds {self.arrays[name].type}. Give numbers or text."
            ) from None
        codes, spellings = encoded.indices.to_numpy(), encoded.dictionary
        if not pc.all(pc.string_is_ascii(spellings), min_count=0).as_py():
            # An accent may be stored in its letter or after it. Arrow 20's utf8_normalize leaves them apart.
            merged = Texts.of([unicodedata.normalize("NFC", label) for label in spellings.to_pylist()])
            return Texts(merged.codes[codes], merged.labels)
        return Texts(codes, spellings.to_pylist())

    def signal(self, name: str) -> Column:
        """Numbers if they plainly are, else words that can still be asked for their numbers."""
        array = self.arrays[name]
        if pa.types.is_float32(array.type):  # so that a stored 0.7 is not below a threshold of 0.7
            array = array.cast(pa.string())
        try:
            if pa.types.is_string(array.type):
                array = pc.if_else(pc.equal(array, ""), None, array)
            if self.separator != ";":  # where 1.234 may be a thousand and more
                array[:100].cast(pa.float64(), safe=False)  # fails far sooner than the whole
                values = array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
                return np.where(np.isinf(values), np.nan, values)
        except pa.ArrowException:
            pass
        texts = self.texts(name)
        labels = ["" if label.lower() in NO_VALUE else label for label in texts.labels]
        return Texts(texts.codes, labels, cache(partial(self._numbers, name, texts.codes, labels)))

    def _numbers(self, name: str, codes: np.ndarray, labels: list[str]) -> list[float]:
        first = np.unique(codes, return_index=True)[1]
        lines = first + 1 if self.lines is None else self.lines[first]
        cells = [f"{FLAGS[label.lower()]:g}" if label.lower() in FLAGS else label for label in labels]
        return Table(self.path, self.separator, {name: cells}, lines.tolist()).numbers(name, blank=np.nan)


def read_sheet(path: Path, required: Columns, optional: Columns) -> Sheet:
    """The first required column is one that every row fills."""
    if _is_parquet(path):
        return _read_parquet(path, required, optional)
    text, wanted = read_text(path), {**required, **optional}
    if not text or text.isspace():
        raise InputError(f"{path} is empty. It needs the columns {', '.join(required)}.")
    line, separator, header = find_header(path, io.StringIO(text[: 2**22]), required)
    places = header_places(header, wanted)
    unused = _unused(header, places)
    body = text.rstrip("\n").split("\n", line)[line:]
    if body and (arrays := _read_plain(body[0], separator, header, places)):
        return Sheet(path, separator, arrays, unused, np.arange(len(arrays[next(iter(required))])) + line + 1)
    table = read_table(path, required, optional)
    arrays = {name: pa.array(cells, pa.string()) for name, cells in table.cells.items()}
    return Sheet(path, separator, arrays, unused, np.array(table.lines))


def _unused(header: list[str], places: dict[str, list[int]]) -> list[str]:
    used = {found[0] for found in places.values()}
    return [name for place, name in enumerate(header) if name and place not in used]


def _read_plain(body: str, separator: str, header: list[str], places: dict[str, list[int]]) -> Any:
    """The quick way. None if anything in the table calls for `read_table`'s care."""
    from pyarrow import csv as arrow_csv

    padded_quote = '"' in body and f'{separator} "' in body
    if separator == " " or padded_quote or any(len(found) > 1 for found in places.values()):
        return None
    keys = {name: str(found[0]) for name, found in places.items()}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body.encode()),
            arrow_csv.ReadOptions(column_names=list(map(str, range(len(header))))),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                include_columns=list(set(keys.values())),
                column_types=dict.fromkeys(keys.values(), pa.string()),
            ),
        )
    except pa.ArrowException:
        return None
    if len(table) != body.count("\n") + 1:
        return None
    arrays = {
        name: pc.utf8_trim(table[key].combine_chunks(), " \t\xa0\u3000\u200b\ufeff")
        for name, key in keys.items()
    }
    name = next(iter(places))
    stray = pc.is_in(arrays[name], pa.array(["", header[places[name][0]]]))
    return None if pc.any(stray).as_py() else arrays


def _is_parquet(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PAR1" or path.suffix.lower() == ".parquet"
    except OSError:
        return False  # `read_text` says why


def _read_parquet(path: Path, required: Columns, optional: Columns) -> Sheet:
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path) as file:
            header, rows = file.schema_arrow.names, file.metadata.num_rows
            places = header_places(header, {**required, **optional})
            if missing := [name for name in required if name not in places]:
                raise InputError(
                    f"{path} has no column {', '.join(missing)}. It has {', '.join(header[:40])}."
                )
            if twice := [name for name, found in places.items() if len(found) > 1]:
                raise InputError(f"{path}: two columns are called {twice[0]}. Rename one.")
            if not 0 < rows <= MAX_PARQUET_ROWS:
                raise InputError(f"{path} has {rows:,} rows. Give from 1 to {MAX_PARQUET_ROWS:,} in a file.")
            table = file.read(list({header[found[0]] for found in places.values()}))
            table.validate(full=True)
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is damaged or is not Parquet ({error}). Use another copy.") from None
    arrays = {name: table[header[found[0]]].combine_chunks() for name, found in places.items()}
    for name, array in arrays.items():
        if pa.types.is_dictionary(array.type) or pa.types.is_large_string(array.type):
            arrays[name] = array.cast(pa.string())
    return Sheet(path, ",", arrays, _unused(header, places), None)
