"""Commands that take a study from its plan to its report."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from databases.errors import InputError
from footplate.cli import options
from footplate.cli.output import JsonFlag, print_json, show

if TYPE_CHECKING:
    from footplate.studies.design import Design

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Plan, pilot, run and report a study.")

StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, its folder, or a bundled name.")
]
DataFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder of the plan and the recordings; by default, data."),
]
MOST_PARTICIPANTS = 1000
LOOPBACK = "127.0.0.1"


def _say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


def _open(study: str, out: Path | None) -> tuple["Design", Path]:
    from footplate.studies.design import Design

    design = Design(study)
    return design, out or design.folder()


@app.command()
def new(folder: Annotated[Path, typer.Argument(metavar="DIR")], as_json: JsonFlag = False) -> None:
    """Write a small, commented study to start from."""
    from footplate.studies.starter import write_starter

    written = [str(path) for path in write_starter(folder)]
    show({"written": written, "next": f"footplate study pilot {shlex.quote(str(folder))}"}, as_json)


@app.command()
def plan(
    study: StudyName,
    participants: Annotated[int, typer.Option(min=1, max=MOST_PARTICIPANTS, help="How many, in all.")],
    out: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Give each participant a code, a counterbalanced order and seeds. Run it again to add more."""
    from footplate.studies.planning import make_plan

    design, folder = _open(study, out)
    made, notes = make_plan(design, participants, folder)
    rows: list[dict[str, Any]] = [
        {"conditions": [run.condition for run in each.runs if not run.practice]} | each.model_dump()
        for each in made.participants[:participants]
    ]
    if as_json:
        print_json({"study": made.study, "folder": str(folder), "participants": rows, "notes": notes})
        return
    orders = {row["id"]: " > ".join(row["conditions"]) for row in rows}
    practice = [each.name for each in design.study.practice]
    show({"study": made.study, "folder": str(folder), "practice": practice} | orders, False)
    for note in notes:
        _say(note)


@app.command()
def run(
    study: StudyName,
    participant: Annotated[str, typer.Argument(metavar="PARTICIPANT", help="A code from the plan: P01.")],
    out: DataFolder = None,
    runs: Annotated[int | None, typer.Option(min=1, help="End the sitting after this many runs.")] = None,
    experimenter: Annotated[
        bool, typer.Option("--experimenter", help="Open the experimenter's console, which starts each run.")
    ] = False,
    split: Annotated[bool, typer.Option("--split", help="A window and a dashboard, not one cab.")] = False,
    fullscreen: Annotated[bool, typer.Option("--fullscreen", help="With --split, on two screens.")] = False,
    controls: options.Controls = None,
    serve_only: Annotated[
        bool, typer.Option("--serve-only", help="Open no windows; clients join each run themselves.")
    ] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="For --serve-only.")] = options.DEFAULT_PORT,
    host: options.Host = LOOPBACK,
    keys: options.Keys = None,
    lsl: Annotated[bool, typer.Option("--lsl", help="Publish Lab Streaming Layer streams.")] = False,
    headless: Annotated[bool, typer.Option("--headless", help="A simulated participant.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Seat a participant, and carry on from where they left off."""
    from footplate.graphics import has_display
    from footplate.studies import planning, progress
    from footplate.studies.sitting import Seating, sit

    windows = {"--split": split, "--fullscreen": fullscreen, "--controls": controls}
    live = {"--experimenter": experimenter, "--serve-only": serve_only, "--lsl": lsl}
    unused = windows | live if headless else windows if serve_only else {}
    if flag := next((flag for flag, given in unused.items() if given), None):
        raise InputError(f"{flag} does not go with {'--headless' if headless else '--serve-only'}. Drop one.")
    if not serve_only and (keys or host != LOOPBACK or port != options.DEFAULT_PORT):
        raise InputError("--host, --keys and --port are for clients that join themselves. Add --serve-only.")
    design, folder = _open(study, out)
    stored = planning.stored_plan(design, folder)
    if found := planning.changes(design, stored, folder):
        raise InputError(planning.explain(design, found, folder))
    who = planning.find_participant(stored, participant)
    if not (headless or serve_only or has_display()):
        # The windows' own advice, --headless, would put a simulated participant among the real data.
        raise InputError(
            "There is no display to seat a participant at. Set DISPLAY, or use --serve-only. "
            "To rehearse without people, use `footplate study pilot`."
        )
    served = port if serve_only else None
    seating = Seating(headless, experimenter, split, served, lsl, fullscreen, controls, host, keys)
    made = sit(design, who, folder, seating, runs, _say)
    now = progress.standing(who, folder)
    left = now["runs"] - now["finished"]
    show({"participant": who.id, "simulated": headless, "recorded": made, "runs_left": left}, as_json)


@app.command()
def status(study: StudyName, out: DataFolder = None, as_json: JsonFlag = False) -> None:
    """Each participant's progress, and the unfinished runs."""
    from footplate.studies import planning, progress

    design, folder = _open(study, out)
    stored = planning.stored_plan(design, folder)
    rows = [progress.standing(each, folder) for each in stored.participants]
    found = planning.changes(design, stored, folder)
    head = {"study": stored.study, "folder": str(folder), "simulated": bool(progress.holds_simulated(folder))}
    if as_json:
        print_json(head | {"participants": rows, "changes": found})
        return
    show(head | {row["id"]: _standing_lines(row) for row in rows}, False)
    if found:
        _say(planning.explain(design, found, folder))


def _standing_lines(row: dict[str, Any]) -> list[str]:
    state = f"{'now in' if row['running'] else 'next'}: {row['next']}" if row["next"] else "complete"
    kept = [f"  {each['ending']}: {each['recording']}" for each in row["unfinished"]]
    return [f"{row['finished']} of {row['runs']} runs, {state}", *kept]


@app.command()
def report(study: StudyName, out: DataFolder = None, as_json: JsonFlag = False) -> None:
    """Compare the conditions within participants. The report goes beside the recordings."""
    from footplate.studies import planning, progress

    design, folder = _open(study, out)
    stored = planning.stored_plan(design, folder)
    if not progress.recordings(folder):
        raise InputError(f"Nothing is recorded in {folder} yet. Seat someone with `footplate study run`.")
    if found := planning.changes(design, stored, folder):
        _say(planning.explain(design, found, folder))
    _report(design, folder, as_json)


def _report(design: "Design", folder: Path, as_json: bool) -> None:
    from footplate.study_report import write_study_report

    _say("Writing the report...")
    written = write_study_report(design.study, folder, folder / "report.html") | {"folder": str(folder)}
    brief = ("study", "simulated", "participants", "runs", "findings", "cautions", "report")
    show(written if as_json else {key: written[key] for key in brief}, as_json)


@app.command()
def pilot(
    study: StudyName,
    participants: Annotated[
        int | None,
        typer.Option(min=1, max=MOST_PARTICIPANTS, help="By default, the first complete design from 12 up."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default, pilot.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Processes; by default, one per core.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """From plan to report with simulated participants. It is kept apart from the real data."""
    from rich.console import Console
    from rich.progress import track

    from footplate.studies import planning, progress, williams
    from footplate.studies.pilot import pilot_folder, pilot_jobs
    from footplate.workers import run_jobs

    design, data = _open(study, None)
    folder = out or pilot_folder(design)
    if folder.resolve().is_relative_to(data.resolve()):
        raise InputError(f"{data} is for the study's real data. Give the pilot another --out.")
    progress.keep_apart(folder, simulated=True)
    size = williams.group_size(len(design.study.conditions))
    participants = participants or -(-12 // size) * size
    made, notes = planning.make_plan(design, participants, folder)
    if len({design.aids(each.name) for each in design.study.conditions}) > 1:
        notes.append("Simulated drivers do not read the aids: this pilot can show no true effect of them.")
    for note in notes:
        _say(note)
    jobs = pilot_jobs(design, made, participants, folder)
    for _ in track(run_jobs(jobs, workers), "Simulating", len(jobs), console=Console(stderr=True)):
        pass
    _report(design, folder, as_json)
