"""The command that turns recordings into tables."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from footplate.cli.output import JsonFlag, show


class Format(StrEnum):
    csv = "csv"
    parquet = "parquet"
    bids = "bids"


def export(
    inputs: Annotated[list[Path], typer.Argument(metavar="INPUT...", help="Recordings, or folders of them.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")],
    file_format: Annotated[Format, typer.Option("--format", case_sensitive=False)] = Format.csv,
    as_json: JsonFlag = False,
) -> None:
    """Tidy tables of measures, events and samples. A dictionary explains each column."""
    from analysis.export import folder

    show(folder.export(inputs, file_format.value, out), as_json)
