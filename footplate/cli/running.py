"""Commands that run the railway."""

import json
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from databases.errors import InputError
from footplate.cli import options
from footplate.cli.output import JsonFlag, show
from footplate.naming import fresh_path

if TYPE_CHECKING:
    from databases.setup import Setup
    from footplate.runs import Resumed

Lsl = Annotated[bool, typer.Option("--lsl", help="Publish markers and telemetry by Lab Streaming Layer.")]


def _start(scenario: str, resume_at: float | None = None, **choices: Any) -> "Setup | Resumed":
    """SCENARIO may be a recording, to carry on from."""
    from databases.assemble import assemble
    from databases.setup import Setup
    from footplate import launcher
    from footplate.runs import Resumed

    if scenario.endswith(launcher.HANDOVER):
        return Setup.model_validate_json(Path(scenario).read_bytes())
    if not scenario.lower().endswith(".run"):
        if resume_at is not None:
            raise InputError("--resume-at needs a recording (X.run) in place of the scenario.")
        return assemble(scenario, **choices)
    if given := [key for key, value in choices.items() if value is not None]:
        raise InputError(f"A resumed run keeps its own settings. Leave out --{given[0]}.")
    return Resumed(Path(scenario), resume_at)


def _run(
    scenario: str,
    out: Path,
    headless: bool,
    speed: float = 1,
    controls: Path | None = None,
    instructor: bool = False,
    experimenter: bool = False,
    lsl: bool = False,
    **choices: Any,
) -> None:
    from footplate import launcher, runs, stopping
    from server.recorder import refuse_overwrite

    if out.exists():
        raise refuse_overwrite(out)
    if headless and (lsl or experimenter):
        raise InputError("--lsl and --experimenter need a live run. Leave out --headless, or use `serve`.")
    if lsl:
        from server.lsl import load_pylsl

        load_pylsl()
    start = _start(scenario, **choices)
    if headless:
        with stopping.stop_request() as stop:
            runs.simulate(start, out, stop)
        return
    flags = {"speed": speed} | choices
    arguments = [f"--{key.replace('_', '-')}={value}" for key, value in flags.items() if value is not None]
    seats = [*dict.fromkeys(runs.setup_of(start).scenario.seats), *(["instructor"] if instructor else [])]
    seats += ["experimenter"] * experimenter
    arguments += ["--hold"] * experimenter + ["--lsl"] * lsl
    clients = {seat: [f"--controls={controls}"] if controls and seat == "cab" else [] for seat in seats}
    launcher.launch([*arguments, scenario], out, clients)


def demo(
    headless: options.Headless = False,
    out: Annotated[Path, typer.Option(help="The folder for the recording and its report.")] = Path(
        "runs/demo"
    ),
    as_json: JsonFlag = False,
) -> None:
    """Drive a train, record the run, and get its risk report."""
    from footplate import launcher
    from footplate.graphics import has_display

    if not (headless or has_display()):
        print("There is no display, so a simulated driver takes the seat.", file=sys.stderr)
        headless = True
    recording, report = fresh_path(out, "demo"), out / "report.html"
    if headless:
        _run("demo", recording, headless)
    else:  # without loading the scenario here first, which would delay the windows
        launcher.launch(["demo"], recording, {"cab": [], "ctc": []})

    from footplate import runs
    from footplate.reports import write_risk_report

    print("Writing the report...", file=sys.stderr)
    write_risk_report([recording], report, "demo")
    show(runs.summarise(recording) | {"report": str(report)}, as_json)
    if not headless:
        import webbrowser

        webbrowser.open(report.resolve().as_uri())


def run(
    scenario: options.ScenarioName,
    line: options.Line = None,
    train: options.TrainType = None,
    headless: options.Headless = False,
    driver: options.Driver = None,
    seed: options.Seed = None,
    out: options.RecordingOut = None,
    speed: options.Speed = 1,
    controls: options.Controls = None,
    instructor: Annotated[
        bool, typer.Option("--instructor", help="Also open the instructor's console.")
    ] = False,
    experimenter: Annotated[
        bool,
        typer.Option("--experimenter", help="Also open the experimenter's screen, which starts the run."),
    ] = False,
    lsl: Lsl = False,
    resume_at: options.ResumeAt = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a scenario: server, cab and CTC console on this machine."""
    from footplate import runs

    out = out or fresh_path(Path("runs"), scenario)
    _run(
        scenario,
        out,
        headless,
        speed,
        controls,
        instructor,
        experimenter,
        lsl,
        line=line,
        train=train,
        seed=seed,
        driver=driver,
        resume_at=resume_at,
    )
    show(runs.summarise(out), as_json)


def serve(
    scenario: options.ScenarioName,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="0 takes any free port.")
    ] = options.DEFAULT_PORT,
    speed: options.Speed = 1,
    start: Annotated[bool, typer.Option("--start", help="Do not wait for clients.")] = False,
    wait_for: Annotated[
        list[str] | None,
        typer.Option(help="Start once a driver, dispatcher or instructor has joined. Repeatable."),
    ] = None,
    out: options.RecordingOut = None,
    line: options.Line = None,
    train: options.TrainType = None,
    driver: options.Driver = None,
    seed: options.Seed = None,
    resume_at: options.ResumeAt = None,
    hold: Annotated[
        bool, typer.Option("--hold", help="Wait until an experimenter or instructor starts the run.")
    ] = False,
    lsl: Lsl = False,
    host: options.Host = "127.0.0.1",
    keys: options.Keys = None,
    labels: Annotated[str, typer.Option(hidden=True)] = "{}",
    as_json: JsonFlag = False,
    with_parent: options.WithParent = False,
) -> None:
    """Run the server alone, for clients to join."""
    from footplate.loading import for_good
    from footplate.stopping import stop_request

    with stop_request(with_parent) as stop, ExitStack() as stack:
        with for_good():
            from databases.files import load
            from databases.keys import SERVER_FILE, ServerKey
            from footplate import runs
            from footplate.launcher import ROLES
            from server.lsl import LslOutlet

        key = load(ServerKey, keys / SERVER_FILE if keys.is_dir() else keys) if keys else None
        begin = _start(scenario, resume_at, line=line, train=train, seed=seed, driver=driver)
        roles = [] if start else wait_for or [ROLES[runs.setup_of(begin).scenario.seats[0]]]
        if not set(roles) <= set(ROLES.values()):
            raise InputError("--wait-for takes driver, dispatcher or instructor.")
        roles = [*roles, "start from the experimenter"] if hold else roles
        path = out or fresh_path(Path("runs"), scenario)

        def listening(address: str) -> None:
            waiting = f" Waiting for a {' and a '.join(roles)}." if roles else ""
            stream = sys.stdout if with_parent else sys.stderr
            print(f"Listening on {address}, recording to {path}.{waiting}", file=stream, flush=True)

        outlets = [stack.enter_context(closing(LslOutlet(runs.setup_of(begin))))] if lsl else []
        runs.serve(begin, path, port, speed, roles, stop, listening, json.loads(labels), outlets, host, key)
    show(runs.summarise(path) if path.exists() else {"recording": None, "duration_s": 0}, as_json)


def runtime(
    line: Annotated[str, typer.Option(help="A path or a bundled name.")],
    train: Annotated[str, typer.Option(help="A path or a bundled name.")],
    trace: Annotated[Path | None, typer.Option(help="Write time, position and speed to this CSV.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """The least running time and its energy. The autopilot drives flat out from rest to rest."""
    from databases.files import write_atomically
    from footplate.running_time import TRACE_COLUMNS, running_time

    result = vars(running_time(line, train))
    rows = result.pop("trace")
    if trace:
        lines = [",".join(TRACE_COLUMNS), *(",".join(f"{value:.3f}" for value in row) for row in rows)]
        write_atomically(trace, "\n".join([*lines, ""]).encode())
    show(result, as_json)


def batch(
    scenario: options.ScenarioName,
    runs: Annotated[int, typer.Option(min=1, max=100_000, help="How many.")],
    out: Annotated[Path, typer.Option(help="The folder for the recordings.")],
    seed: options.Seed = None,
    driver: Annotated[list[str] | None, typer.Option(help="Repeat it, and the drivers take turns.")] = None,
    line: options.Line = None,
    train: options.TrainType = None,
    plan: Annotated[
        str | None,
        typer.Option(help="Populations of drivers and a grid of settings: a path or a bundled name."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Processes; by default, one per core.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Many runs with simulated drivers. Run it again to carry on after an interruption."""
    from rich.console import Console
    from rich.progress import track

    from footplate.batch import plan_batch
    from footplate.runs import summarise
    from footplate.workers import run_jobs

    jobs = plan_batch(scenario, runs, out, seed, plan, driver or [], line, train)
    to_do = [job for job in jobs if not job.is_done()]
    for _ in track(
        run_jobs(to_do, workers, scheduler), "Simulating", len(to_do), console=Console(stderr=True)
    ):
        pass
    summaries = [summarise(job.path) for job in jobs]
    keys = (
        "duration_s",
        "obstructions",
        "crossing_collisions",
        "train_collisions",
        "signals_passed_at_danger",
    )
    totals = {key: round(sum(summary[key] for summary in summaries), 2) for key in keys}
    found = {"runs": len(jobs), "already_done": len(jobs) - len(to_do), "simulated": True, "folder": str(out)}
    show(found | totals, as_json)
