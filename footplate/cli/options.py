"""Arguments that several commands share."""

import os
import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from databases.errors import InputError

DEFAULT_PORT = 7440


class ViewKind(StrEnum):
    cab = "cab"
    window = "window"
    dashboard = "dashboard"
    ctc = "ctc"
    schematic = "schematic"
    plan = "plan"
    graph = "graph"


def _number(value: float) -> float:
    if value != value:
        raise typer.BadParameter("it must be a number")
    return value


def _scenario(name: str) -> str:
    """A folder stands for the scenario that `import` or `study new` wrote in it."""
    inside = Path(name, "scenario.toml")
    return str(inside) if name.strip() and os.path.isfile(inside) else name  # noqa: PTH113 (long names raise)


ScenarioName = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", callback=_scenario, help="A scenario file, its folder, or a bundled name."
    ),
]
RecordingPath = Annotated[Path, typer.Argument(metavar="X.run", help="A recording.")]
Line = Annotated[str | None, typer.Option(help="Use this line: a path or a bundled name.")]
TrainType = Annotated[str | None, typer.Option(help="Use this train: a path or a bundled name.")]
TrainId = Annotated[str | None, typer.Option(help="The train's id in the timetable.")]
Driver = Annotated[str | None, typer.Option(help="The simulated driver: a path or a bundled name.")]
Seed = Annotated[int | None, typer.Option(min=0, help="Replaces the scenario's random seed.")]
RecordingOut = Annotated[
    Path | None, typer.Option(help="The recording to write; by default, a new one in runs/.")
]
Headless = Annotated[bool, typer.Option("--headless", help="Simulated operators, no windows, full speed.")]
Speed = Annotated[
    float, typer.Option(min=0.01, max=1000, callback=_number, help="Simulated seconds per second.")
]
Size = Annotated[str, typer.Option(metavar="WxH", help="In pixels.")]
View = Annotated[ViewKind, typer.Option(help="What to show.")]
Controls = Annotated[Path | None, typer.Option(help="A file of key bindings and joystick settings.")]
ResumeAt = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="With a recording as SCENARIO; by default, its end.")
]
Key = Annotated[Path | None, typer.Option(help="The join key, for a server that has keys.")]
Host = Annotated[str, typer.Option(help="The address to listen on. Any but loopback needs --keys.")]
Keys = Annotated[Path | None, typer.Option(metavar="DIR", help="The folder made by `footplate keys`.")]
WithParent = Annotated[bool, typer.Option("--with-parent", hidden=True)]


def parse_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", text.strip().lower())
    if not match or not (640 <= int(match[1]) <= 8192 and 360 <= int(match[2]) <= 8192):
        raise InputError(f"{text!r} is not a usable size. Give one from 640x360 to 8192x8192.")
    return int(match[1]), int(match[2])
