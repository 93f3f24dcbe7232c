"""The command that makes a line of a map, a table or another project's file."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from footplate.cli import options
from footplate.cli.output import JsonFlag, print_json

MAX_SHOWN = 12
_LISTS = ("read", "assumed", "dropped", "errors", "warnings")


def import_line(
    file: Annotated[
        str, typer.Argument(help="OpenStreetMap, a line table in CSV or xlsx, railtoolkit or TTOBench.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")],
    train: options.TrainType = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a line that is already there.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Make a line and a scenario from a map or a spreadsheet."""
    from footplate.importing import import_file

    summary = import_file(file, out, train, force)
    if as_json:
        print_json(summary)
        return
    print(
        f"{summary['name']}: {summary['track_km']:g} km of track; "
        + ", ".join(f"{key} {summary[key]}" for key in ("stations", "switches", "crossings", "signals"))
    )
    for key in filter(summary.get, _LISTS):
        print(f"\n{key.capitalize()}")
        shown = summary[key][:MAX_SHOWN] if key in ("errors", "warnings") else summary[key]
        for sentence in shown:
            print(textwrap.fill(sentence, 100, initial_indent="  - ", subsequent_indent="    "))
        if len(shown) < len(summary[key]):
            print(f"  and {len(summary[key]) - len(shown)} more, which `footplate check` lists")
    print(f"\nWrote {', '.join(summary['files'])} in {out}. Next:")
    for command in summary["next"]:
        print(f"  {command}")
