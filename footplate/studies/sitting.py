"""Taking a participant through the runs that remain."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from databases.errors import InputError
from databases.setup import Setup
from databases.study_plan import Participant
from footplate import launcher, runs
from footplate.stopping import stop_request
from footplate.studies import progress
from footplate.studies.design import Design
from footplate.studies.progress import Turn

Labels = dict[str, Any]


class Seating(NamedTuple):
    headless: bool = False
    experimenter: bool = False
    split: bool = False
    port: int | None = None  # with one, the server runs alone
    lsl: bool = False
    fullscreen: bool = False
    controls: Path | None = None
    host: str = "127.0.0.1"
    keys: Path | None = None


def prepare(design: Design, turn: Turn, simulated: bool) -> tuple[Setup, Labels]:
    """For the next attempt. The labels let its recording be analysed without the study file."""
    participant, run, study = turn.participant, turn.run, design.study
    first, last = run == participant.runs[0], run == participant.runs[-1]
    setup = design.setup(run.condition, turn.next_seed, turn.heading, first, last)
    if simulated:
        driver = design.simulated_participant(participant.id, run.condition)
        setup = setup.model_copy(update={"driver": driver})
    return setup, run.model_dump(exclude={"seed"}) | {
        "study": study.name,
        "participant": participant.id,
        "attempt": turn.next_attempt,
        "pilot": simulated,
        "bonus": study.bonus.model_dump(),
        "response_limit_s": study.response_limit_s,
    }


def sit(
    design: Design,
    participant: Participant,
    folder: Path,
    seating: Seating,
    most: int | None,
    say: Callable[[str], None],
) -> list[dict[str, Any]]:
    """Until all are done, `most` are, or one ends unfinished. Gives the attempts made."""
    progress.keep_apart(folder, seating.headless)
    made = []
    with progress.seated(participant, folder):
        for turn in [turn for turn in progress.turns(participant, folder) if not turn.done][:most]:
            again = f", attempt {turn.next_attempt}" if turn.attempts else ""
            say(f"{participant.id}, {turn.heading.lower()}: {turn.run.condition}{again}")
            setup, labels = prepare(design, turn, seating.headless)
            _drive(setup, turn.next_path, labels, seating)
            if not turn.next_path.exists():
                say("The run was stopped before it began, so nothing was recorded.")
                break
            ending = progress.ending(turn.next_path)
            made.append({"condition": turn.run.condition, "ending": ending, "recording": str(turn.next_path)})
            if ending != "finished":
                say(f"That run is kept, marked {ending}. The same command starts it afresh, with a new seed.")
                break
    return made


def _drive(setup: Setup, out: Path, labels: Labels, seating: Seating) -> None:
    if seating.headless:
        with stop_request() as stop:
            runs.simulate(setup, out, stop, labels)
        return
    seat = setup.scenario.seats[0]
    serving = ["--wait-for", launcher.ROLES[seat], *["--hold"] * seating.experimenter]
    serving += ["--lsl"] * seating.lsl
    if seating.port is None:
        launcher.launch_setup(setup, out, labels, clients(setup, labels["participant"], seating), serving)
    else:
        serving += [f"--host={seating.host}", *[f"--keys={seating.keys}"] * bool(seating.keys)]
        _serve(setup, [*serving, f"--port={seating.port}", f"--out={out}", f"--labels={json.dumps(labels)}"])


def clients(setup: Setup, code: str, seating: Seating) -> dict[str, list[str]]:
    """The windows to open, with the arguments of each."""
    seat, train = setup.scenario.seats[0], setup.scenario.interview.train
    own = [f"--name={code}", *[f"--train={train}"] * bool(train and seat == "cab")]
    own += [f"--controls={seating.controls}"] * bool(seating.controls)
    kinds = ["dashboard", "window"] if seating.split and seat == "cab" else [seat]
    found = {
        kind: [*own, *["--fullscreen", f"--screen={screen}"] * seating.fullscreen]
        for screen, kind in enumerate(kinds)
    }
    return found | ({"experimenter": []} if seating.experimenter else {})


def _serve(setup: Setup, arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder, stop_request() as stop:
        path = Path(folder) / f"run{launcher.HANDOVER}"
        path.write_text(setup.model_dump_json(), encoding="utf-8")
        command = [sys.executable, "-P", "-m", "footplate", "serve", str(path), *arguments, "--with-parent"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=sys.stderr) as server:
            while server.poll() is None and not stop.wait(0.1):
                pass
    if server.returncode and not stop.is_set():
        raise InputError("The server stopped early, for the reason above. Mend that, and run this again.")
