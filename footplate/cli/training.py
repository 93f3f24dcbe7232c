"""Commands for an instructor."""

from pathlib import Path
from typing import Annotated

import typer

from footplate.cli import options
from footplate.cli.output import JsonFlag, print_json, show


def debrief(
    path: options.RecordingPath,
    out: Annotated[
        Path | None, typer.Option(help="The page to write; by default, beside the recording.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Score a dispatcher's run, beside automatic route setting."""
    from footplate.debrief import write_debrief

    result = write_debrief(path, out or path.parent / f"{path.stem}-debrief.html")
    if as_json:
        print_json(result)
    else:
        show({key: result[key] for key in ("findings", "cautions", "debrief")}, as_json=False)
