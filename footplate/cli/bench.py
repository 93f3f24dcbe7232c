"""The benchmarks' commands."""

from pathlib import Path
from typing import Annotated

import typer

from footplate.cli import options
from footplate.cli.output import JsonFlag, show

app = typer.Typer(no_args_is_help=True, help="Measure speed and memory on this machine.")


@app.command()
def frames(
    seconds: Annotated[int, typer.Option(min=1, max=36_000, help="Of simulated driving.")] = 60,
    fps: Annotated[int, typer.Option(min=1, max=240, help="Frames per simulated second.")] = 30,
    size: options.Size = "1280x720",
    aids: Annotated[str, typer.Option(help="basic, preview, predictor or advisor.")] = "advisor",
    light: Annotated[str, typer.Option(help="day, dusk or night.")] = "day",
    weather: Annotated[str, typer.Option(help="dry, rain, snow, ice or fog.")] = "dry",
    as_json: JsonFlag = False,
) -> None:
    """Frame times of the full cab at 300 km/h, beside an empty window's."""
    from footplate.bench.frames import bench_frames, high_speed_run

    show(
        bench_frames(high_speed_run(seconds, aids, light, weather), seconds, fps, options.parse_size(size)),
        as_json,
    )


@app.command()
def risk(
    full_dense: Annotated[
        bool, typer.Option("--full-dense", help="Really solve 2^15 states densely: 9 GB, and minutes.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Calibration of 100,000 states, and the solver on full chains of 2^15 and 2^20."""
    from footplate.bench.risk import bench_risk

    show(bench_risk(full_dense=full_dense), as_json)


@app.command()
def latency(
    seconds: Annotated[int, typer.Option(min=2, max=36_000, help="Of sending commands.")] = 20,
    trials: Annotated[
        int, typer.Option(min=0, max=1000, help="Timed responses in the cab; 0 needs no OpenGL.")
    ] = 30,
    as_json: JsonFlag = False,
) -> None:
    """A command's delay, the clock's drift, and the error of recorded response times."""
    from footplate.bench.latency import bench_commands, bench_responses

    show(bench_commands(seconds) | (bench_responses(trials) if trials else {}), as_json)


@app.command()
def world(
    trains: Annotated[int, typer.Option(min=1, max=2000)] = 50,
    seconds: Annotated[int, typer.Option(min=1, max=36_000, help="Simulated, in steps of 0.1 s.")] = 1200,
    against: Annotated[
        int | None,
        typer.Option(min=1, max=2000, help="Compare a step's cost with that among this many trains."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Train-steps a second under autopilot and ATP, beside SUMO's where libsumo is installed."""
    from footplate.bench.sumo import bench_sumo
    from footplate.bench.world import bench_world

    show(bench_world(trains, seconds, against) | bench_sumo(trains, seconds), as_json)


@app.command()
def load(
    trains: Annotated[int, typer.Option(min=1, max=2000)] = 100,
    clients: Annotated[int, typer.Option(min=1, max=100)] = 10,
    seconds: Annotated[int, typer.Option(min=3, max=36_000, help="By the wall clock.")] = 30,
    speed: options.Speed = 1,
    as_json: JsonFlag = False,
) -> None:
    """A real server at 50 Hz, recording, with many trains and clients: its pace and its memory."""
    from footplate.bench.load import bench_load

    show(bench_load(trains, clients, seconds, speed), as_json)


@app.command("import")
def importing(
    km: Annotated[
        list[int] | None, typer.Option(min=20, max=5000, help="Of track; repeat it. Left out, 100 and 1000.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Time, memory and routes of importing generated OpenStreetMap networks, with and without signals."""
    from footplate.bench.importing import bench_import

    show(bench_import(km or (100, 1000)), as_json)


@app.command()
def trees(
    folder: Annotated[Path, typer.Argument(help="Open-PSA files, one tree to a file.")],
    limit: Annotated[int, typer.Option(min=1, max=36_000, help="Seconds for each tree and solver.")] = 30,
    skip: Annotated[list[str] | None, typer.Option(help="A tree to leave out; repeat it.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Processor time for exact fault-tree probabilities, beside SCRAM's where it is installed."""
    from footplate.bench.trees import bench_trees

    show(bench_trees(folder, limit, skip or []), as_json)


@app.command()
def startup(as_json: JsonFlag = False) -> None:
    """How soon --help answers and, with a display, the demo's windows have drawn."""
    from footplate.bench.startup import bench_startup

    show(bench_startup(), as_json)
