"""Debriefing a run: working the same exercise automatically, and comparing the two."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from analysis.debrief.findings import cautions, findings
from analysis.debrief.page import render_debrief
from analysis.debrief.performance import Performance, read_performance
from analysis.debrief.timeline import timeline
from databases.commands import Refused, parse_command
from databases.errors import InputError
from databases.files import write_atomically
from databases.recording import Recording
from databases.version import __version__
from footplate.reports import protect
from server.crew import Order
from server.session import Session

INJECTED = ("inject_fault", "repair_fault", "inject_failure", "inject_obstruction")
SAVE_EVERY_TICKS = 2000


def write_debrief(path: Path, out: Path) -> dict[str, Any]:
    """Writes the page, and returns what it shows."""
    protect(out, [path])
    with Recording(path) as recording:
        run, notes = read_performance(recording), _notes(recording)
        finished = all(journey.finished_s is not None for journey in run.journeys.values())
        automatic = _work_automatically(recording, None if finished else recording.ticks)
    write_atomically(out, render_debrief(run, automatic, path, notes).encode(errors="replace"))
    return {
        "debrief": str(out),
        "scenario": run.setup.scenario.name,
        "dispatchers": run.dispatchers,
        "findings": findings(run, automatic),
        "cautions": [*notes, *cautions(run)],
        "trainee": _summary(run),
        "automatic": _summary(automatic),
        "timeline": [moment._asdict() for moment in timeline(run)],
    }


def _work_automatically(recording: Recording, last_tick: int | None) -> Performance:
    injected = defaultdict(list)
    for command in recording.commands():
        if command.body["kind"] in INJECTED and not command.refusal:
            try:
                injected[command.tick].append(Order(parse_command(command.body), command.sender))
            except Refused as refusal:
                raise InputError(f"{recording.path} holds a {refusal}. Use another copy.") from None
    with TemporaryDirectory() as folder:
        path = Path(folder) / "automatic.run"
        with Session(recording.setup, path) as session:
            world = session.world
            while not world.over and world.tick != last_tick:
                session.step(injected.get(world.tick, ()))
                if not world.tick % SAVE_EVERY_TICKS:
                    session.save()
        with Recording(path) as automatic:
            return read_performance(automatic)


def _notes(recording: Recording) -> list[str]:
    notes, meta = [], recording.meta
    if not recording.complete:
        notes.append("The recording was not closed in good order, and is used as far as it goes.")
    if resumed := meta.get("resumed"):
        notes.append(
            f"This run was resumed from {resumed['from']} at second {resumed['at_s']:g}, "
            "and is scored with all that happened before then."
        )
    if not all(driver["simulated"] for driver in recording.drivers.values()):
        notes.append("People drove in this run, and their driving is part of its delay and risk.")
    if meta["program_version"] != __version__:
        notes.append(
            f"Footplate {meta['program_version']} made this run, and {__version__} the automatic one."
        )
    return notes


def _summary(run: Performance) -> dict[str, Any]:
    trains = [
        {"train": name, "finished_s": journey.finished_s, "calls": [asdict(call) for call in journey.calls]}
        for name, journey in run.journeys.items()
    ]
    return {"simulated": not run.dispatchers, "duration_s": run.duration_s, **run.scores(), "trains": trains}
