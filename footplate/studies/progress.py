"""How far each participant has come. The recordings are the only record of that."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from databases.errors import InputError
from databases.recording import Recording
from databases.streams import stream
from databases.study_plan import Participant, PlannedRun


class Attempt(NamedTuple):
    number: int
    path: Path
    ending: str


class Turn(NamedTuple):
    """A planned run, with the attempts made at it."""

    participant: Participant
    run: PlannedRun
    stem: Path
    attempts: list[Attempt]

    @property
    def done(self) -> bool:
        return any(attempt.ending == "finished" for attempt in self.attempts)

    @property
    def next_attempt(self) -> int:
        return self.attempts[-1].number + 1 if self.attempts else 1

    @property
    def next_path(self) -> Path:
        return self.stem.with_name(f"{self.stem.name}-attempt{self.next_attempt}.run")

    @property
    def next_seed(self) -> int:
        """Fresh each time, or the participant would know what is coming."""
        again = stream(self.run.seed, "attempt", self.next_attempt).getrandbits(48)
        return again if self.attempts else self.run.seed

    @property
    def heading(self) -> str:
        alike = sum(run.practice == self.run.practice for run in self.participant.runs)
        return f"{'Practice run' if self.run.practice else 'Run'} {self.run.order} of {alike}"


def turns(participant: Participant, folder: Path) -> list[Turn]:
    found = []
    for run in participant.runs:
        words = re.sub(r"\W+", "-", run.condition.lower()).strip("-")[:40]
        place = f"{'practice' if run.practice else 'run'}{run.order:02}"
        stem = folder / participant.id / f"{participant.id}-{place}-{words}"
        attempts = [
            Attempt(int(number), path, ending(path))
            for path in stem.parent.glob(f"{stem.name}-attempt*.run")
            if (number := path.stem.rpartition("-attempt")[2]).isdecimal()
        ]
        found.append(Turn(participant, run, stem, sorted(attempts)))
    return found


def ending(path: Path) -> str:
    try:
        with Recording(path) as recording:
            return recording.ending
    except InputError:
        return "unreadable"


def recordings(folder: Path) -> list[Path]:
    return sorted(folder.glob("P*/*.run"))


def holds_simulated(folder: Path) -> bool | None:
    """Whether its participants are simulated; None before the first run. A folder never holds both kinds."""
    for path in recordings(folder):
        try:
            with Recording(path) as recording:
                return bool(recording.meta.get("labels", {}).get("pilot"))
        except InputError:
            continue
    return None


def keep_apart(folder: Path, simulated: bool) -> None:
    if holds_simulated(folder) is (not simulated):
        held, other = ("people", "simulated participants")[:: 1 if simulated else -1]
        raise InputError(
            f"{folder} holds runs by {held}, and runs by {other} are never mixed with them. "
            "Plan and run in another folder with --out."
        )


@contextmanager
def seated(participant: Participant, folder: Path) -> Iterator[None]:
    """One sitting at a time. SQLite's lock works on every system, and goes with its process."""
    path = folder / participant.id / ".seated"
    try:
        path.parent.mkdir(exist_ok=True)
        lock = sqlite3.connect(path, timeout=0)
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"Cannot write in {path.parent} ({error}). Make it writable.") from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise InputError(f"{participant.id} is in a run now. Let it end, or stop it, first.") from None
        yield


def _is_seated(participant: Participant, folder: Path) -> bool:
    if not (folder / participant.id / ".seated").exists():
        return False
    try:
        with seated(participant, folder):
            return False
    except InputError as error:
        return isinstance(error.__context__, sqlite3.OperationalError)


def standing(participant: Participant, folder: Path) -> dict[str, Any]:
    all_turns = turns(participant, folder)
    to_do = [turn for turn in all_turns if not turn.done]
    unfinished = [a for turn in all_turns for a in turn.attempts if a.ending != "finished"]
    running = _is_seated(participant, folder)
    if running and to_do and to_do[0].attempts and to_do[0].attempts[-1].ending == "crashed":
        unfinished.remove(to_do[0].attempts[-1])  # it is still being written
    return {
        "id": participant.id,
        "finished": len(all_turns) - len(to_do),
        "runs": len(all_turns),
        "next": to_do[0].run.condition if to_do else None,
        "running": running,
        "unfinished": [{"recording": str(a.path), "ending": a.ending} for a in unfinished],
    }
