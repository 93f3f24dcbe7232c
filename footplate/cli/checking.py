"""The commands that start and check what people write."""

import os
import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from databases.errors import InputError
from footplate.cli import options
from footplate.cli.output import JsonFlag, print_json, show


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
    as_json: JsonFlag = False,
) -> None:
    """Start a scenario, train, timetable or driver. The template is commented."""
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
    if as_json:
        print_json({"written": str(file)})
    else:
        print(f"Wrote {file}. Edit it, then run: footplate check {shlex.quote(str(file))}")


def bundled(
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Copy the files into this folder.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the bundled files, or copy them to edit."""
    from databases.files import write_atomically
    from databases.library import BUNDLED, bundled_names

    for_new = ("starter", "templates")  # `study new` and `new` write these; they have no names
    kinds = sorted(each.name for each in BUNDLED.iterdir() if each.is_dir() and each.name not in for_new)
    if out is None:
        names = {kind: bundled_names(kind) for kind in kinds}
        show(names if as_json else {kind: ", ".join(each) for kind, each in names.items()}, as_json)
        return
    copies = {
        out / source.relative_to(BUNDLED): source
        for kind in kinds
        for source in sorted((BUNDLED / kind).rglob("*.toml"))
    }
    if taken := next(filter(os.path.lexists, copies), None):
        raise InputError(f"{taken} exists, and is never overwritten. Choose an empty or new folder.")
    for target, source in copies.items():
        write_atomically(target, source.read_bytes())
    show({"folder": str(out), "files": len(copies)}, as_json)


def schemas(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")] = Path("schemas"),
    as_json: JsonFlag = False,
) -> None:
    """Write a JSON Schema of each format, for editors."""
    from footplate.checking.schemas import write_schemas

    written = write_schemas(out)
    if as_json:
        print_json({"written": list(map(str, written))})
    else:
        print(f"Wrote {len(written)} schemas to {out}.")
