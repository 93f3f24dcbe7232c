"""The commands that start and check what people write."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from databases.errors import InputError
from footplate.cli import options
from footplate.cli.output import JsonFlag, print_json


class Template(StrEnum):
    scenario = "scenario"
    train = "train"
    timetable = "timetable"
    driver = "driver"


def check(
    path: Annotated[str, typer.Argument(help="Any Footplate file, its folder, or a bundled name.")],
    line: options.Line = None,
    train: options.TrainType = None,
    as_json: JsonFlag = False,
) -> None:
    """List every problem of a file and of all that it names."""
    from footplate.checking import check_path

    result = check_path(path, train, line)
    for error in result["errors"]:
        typer.echo(f"Error: {error}", err=True)
    if as_json:
        print_json(result)
    else:
        _print(result)
    if result["errors"]:
        raise typer.Exit(2)


def _print(result: dict[str, Any]) -> None:
    for label in ("warning", "note"):
        for sentence in result[f"{label}s"]:
            print(f"{label.capitalize()}: {sentence}")
    if result["track_km"] is not None:
        print(
            "Track {track_km:g} km, switches {switches}, crossings {crossings}, signals {signals}.".format(
                **result
            )
        )
    counts = (_count(result[f"{what}s"], what) for what in ("file", "error", "warning"))
    print("Checked {}: {}, {}.".format(*counts))


def _count(items: list[str], noun: str) -> str:
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"


def new(
    kind: Annotated[Template, typer.Argument(case_sensitive=False, help="What to start.")],
    file: Annotated[Path, typer.Argument(help="The file to write. It must not exist.")],
) -> None:
    """Start a scenario, train, timetable or driver from a commented template."""
    from databases.library import BUNDLED

    try:
        if not file.parent.exists():
            file.parent.mkdir(parents=True)
        with file.open("xb") as fresh:
            fresh.write((BUNDLED / "templates" / f"{kind}.toml").read_bytes())
    except FileExistsError:
        raise InputError(f"{file} already exists, and is left as it is. Choose another name.") from None
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror}. Choose another place.") from None
    print(f"Wrote {file}. Edit it, then run: footplate check {file}")


def schemas(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")] = Path("schemas"),
) -> None:
    """Write a JSON Schema of each format, for editors to complete files with."""
    from footplate.checking.schemas import write_schemas

    print(f"Wrote {len(write_schemas(out))} schemas to {out}.")
