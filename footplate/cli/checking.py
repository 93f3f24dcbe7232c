"""The command that checks what people have written."""

from typing import Annotated

import typer

from footplate.cli import options
from footplate.cli.output import JsonFlag, show


def check(
    path: Annotated[str, typer.Argument(help="A scenario or a line: a path or a bundled name.")],
    train: options.TrainType = None,
    as_json: JsonFlag = False,
) -> None:
    """List the problems of a scenario or a line."""
    from footplate.checking import check_path

    show(check_path(path, train), as_json)
