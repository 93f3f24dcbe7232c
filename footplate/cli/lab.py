"""The command that makes a lab's keys."""

from pathlib import Path
from typing import Annotated

import typer

from footplate.cli.output import JsonFlag, show


def keys(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put them.")],
    train: Annotated[
        list[str] | None, typer.Option(help="Add a driver's key for this train alone. Repeatable.")
    ] = None,
    area: Annotated[
        list[str] | None, typer.Option(help="Add a dispatcher's key for this area alone. Repeatable.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make the keys for running on several machines. One is the server's, and each role has its own."""
    from server.doorkeeper import make_keys

    show({"keys": [str(path) for path in make_keys(folder, train or (), area or ())]}, as_json)
