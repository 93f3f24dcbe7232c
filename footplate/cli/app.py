"""The table of commands."""

from typing import Annotated

import typer

from databases.version import __version__
from footplate.cli import (
    bench,
    checking,
    editing,
    exporting,
    importing,
    lab,
    rams,
    recordings,
    risk,
    running,
    seats,
    study,
    training,
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"footplate {__version__}")
        raise typer.Exit


@app.callback()
def footplate(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A high-speed train cab simulator with risk telemetry. Start with `footplate demo`."""


for command in (running.demo, running.run, running.serve):
    app.command()(command)
for kind in seats.HELP:
    app.command(kind)(seats.seat_command(kind))
for reader in (recordings.replay, recordings.info, recordings.screenshot, running.runtime, running.batch):
    app.command()(reader)
app.command()(editing.pathnet)
app.command()(checking.check)
app.command()(checking.new)
app.command()(checking.bundled)
app.command()(checking.schemas)
app.command("import")(importing.import_line)
app.command()(training.debrief)
app.command()(exporting.export)
app.command()(lab.keys)
app.add_typer(risk.app, name="risk")
app.add_typer(rams.app, name="rams")
app.add_typer(study.app, name="study")
app.add_typer(bench.app, name="bench")
