"""The command that opens the editor."""

from pathlib import Path
from typing import Annotated, Any

import typer

from footplate.cli.output import JsonFlag, show

KEYS = ("track_km", "switches", "crossings", "signals", "errors", "warnings")


def pathnet(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A line's folder, or a new one.")],
    source: Annotated[
        str | None, typer.Option("--from", metavar="LINE", help="Start a new folder as a copy of this line.")
    ] = None,
    train: Annotated[
        str | None,
        typer.Option(help="The train to check for and drive. By default, that of the folder's scenario."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Build or edit a line with the mouse."""
    from ctc.pathnet.draft import Draft
    from databases import library
    from footplate.checking import check_path
    from footplate.pathnet import edit, train_of

    if not source and not folder.exists() and str(folder) in library.bundled_names("lines"):
        source = str(folder)
    draft = Draft(folder, source)
    train = train or train_of(folder)
    edit(draft, train)
    result: dict[str, Any] = dict.fromkeys(KEYS, 0) | {"errors": [], "warnings": ["Nothing was saved."]}
    if draft.stored:
        result = check_path(draft.folder / library.ROAD_FILE, train)
    show({key: result[key] for key in KEYS}, as_json)
