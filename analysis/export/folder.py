"""An export is drafted whole, and then takes the place of an earlier one and of nothing else."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from analysis.export.bids import write_bids
from analysis.export.tidy import write_tables
from analysis.performance import measure
from databases.errors import InputError

MANIFEST = ".footplate-export.json"
VERSION = 1


def export(inputs: Sequence[Path], file_format: str, out: Path) -> dict[str, Any]:
    """`file_format` is csv, parquet or bids. Returns what was written."""
    measures = measure(inputs)
    if measures.runs.empty:
        raise InputError("\n  ".join(["None of the inputs could be used.", *measures.notes[:10]]))
    try:
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".draft-", dir=out) as name:
            draft = Path(name)
            if file_format == "bids":
                write_bids(measures, draft)
                rows = write_tables(measures, draft / "sourcedata", "csv")
            else:
                rows = write_tables(measures, draft, file_format)
            files = _move_in(draft, out)
    except OSError as error:
        raise InputError(
            f"Cannot write to {out} ({error.strerror or error}). Choose another --out."
        ) from None
    return {
        "out": str(out),
        "format": file_format,
        "files": files,
        "rows": rows,
        "simulated": bool(measures.runs["simulated"].any()),
        "warnings": measures.notes,
    }


def _earlier(out: Path) -> set[str]:
    """The files of the export that is there, inside that folder."""
    try:
        names = json.loads((out / MANIFEST).read_bytes())["files"]
        inside = (name for name in names if (out / name).resolve().is_relative_to(out.resolve()))
        return {name for name in inside if (out / name).suffix in ("", ".csv", ".tsv", ".json", ".parquet")}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _move_in(draft: Path, out: Path) -> int:
    names = {file.relative_to(draft).as_posix() for file in draft.rglob("*") if file.is_file()}
    earlier = _earlier(out)
    for name in sorted(names - earlier):
        if (out / name).exists():
            raise InputError(f"{out / name} is not from an earlier export. Move it, or choose another --out.")
    # Both sets are listed first, so that an interrupted export can be run again.
    _list(names | earlier, draft, out)
    for name in earlier - names:
        (out / name).unlink(missing_ok=True)
        for folder in Path(name).parents[:-1]:
            with suppress(OSError):  # it holds something else
                (out / folder).rmdir()
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).replace(out / name)
    _list(names, draft, out)
    return len(names)


def _list(names: set[str], draft: Path, out: Path) -> None:
    (draft / MANIFEST).write_text(json.dumps({"version": VERSION, "files": sorted(names)}), encoding="utf-8")
    (draft / MANIFEST).replace(out / MANIFEST)
