"""One CSV or Parquet file for each table, and their data dictionary."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

from analysis.export.dictionary import LOGS
from analysis.export.logs import READERS, Row
from analysis.performance import Column, Measures
from analysis.performance.tables import typed
from databases.recording import Recording
from databases.table_files import as_text

BATCH_ROWS = 10_000


def write_tables(measures: Measures, folder: Path, suffix: str) -> dict[str, int]:
    """Returns the number of rows in each."""
    folder.mkdir(exist_ok=True)
    write = _write_parquet if suffix == "parquet" else write_delimited
    tables: dict[str, Iterable[pd.DataFrame]] = {n: [getattr(measures, n)] for n in measures.dictionary}
    tables |= {name: _batches(_rows(measures.runs, name), LOGS[name]) for name in LOGS}
    counts = {name: write(frames, folder / f"{name}.{suffix}") for name, frames in tables.items()}
    entries = [
        (table, name, *column)
        for table, described in (measures.dictionary | LOGS).items()
        for name, column in described.items()
    ]
    dictionary = pd.DataFrame(entries, columns=["table", "column", *Column._fields])
    write_delimited([dictionary], folder / "dictionary.csv")
    return counts


def _rows(runs: pd.DataFrame, table: str) -> Iterator[Row]:
    for path, trains in runs.groupby("path", sort=False):
        labels = trains.iloc[0][["run", "participant", "condition"]].to_dict()
        nobody_drove = bool(trains["simulated"].all())
        with Recording(Path(path)) as recording:
            simulated = {train: driver.get("simulated") for train, driver in recording.drivers.items()}
            for row in READERS[table](recording):
                yield labels | {"simulated": simulated.get(row["train"], nobody_drove)} | row


def _batches(rows: Iterator[Row], described: dict[str, Column]) -> Iterator[pd.DataFrame]:
    """At least one, so that an empty table has its columns."""
    yield typed(list(islice(rows, BATCH_ROWS)), described)
    while len(frame := typed(list(islice(rows, BATCH_ROWS)), described)):
        yield frame


def write_delimited(frames: Iterable[pd.DataFrame], path: Path) -> int:
    """CSV, or the TSV of BIDS. Text that a spreadsheet would take for a formula gets an apostrophe."""
    bids = path.suffix == ".tsv"
    count = 0
    with path.open("wb") as file:
        for index, frame in enumerate(frames):
            safe = _safe(frame, bids)
            if bids:
                safe.to_csv(file, sep="\t", na_rep="n/a", lineterminator="\n", index=False, header=not index)
            else:  # Arrow writes numbers over ten times as fast as pandas
                table = pa.Table.from_pandas(safe, preserve_index=False)
                csv.write_csv(table, file, csv.WriteOptions(include_header=not index))
            count += len(frame)
    return count


def _safe(frame: pd.DataFrame, one_line: bool) -> pd.DataFrame:
    safe = frame.copy()
    for name in (name for name, kind in frame.dtypes.items() if kind.kind not in "biuf"):
        cells = {text: text.encode(errors="replace").decode() for text in frame[name].dropna().unique()}
        safe[name] = frame[name].map({k: as_text(_one_line(v) if one_line else v) for k, v in cells.items()})
    return safe


def _one_line(text: str) -> str | None:
    return " ".join(text.split()) or None


def _write_parquet(frames: Iterable[pd.DataFrame], path: Path) -> int:
    tables = (pa.Table.from_pandas(frame, preserve_index=False) for frame in frames)
    first = next(tables)
    count = len(first)
    with parquet.ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
            count += len(table)
    return count
