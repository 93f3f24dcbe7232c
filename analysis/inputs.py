"""Trajectories from recordings, folders and trajectory CSV."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from analysis.safety_state import COLLISION
from analysis.trajectories import Changes, Run, State, Trajectories, from_changes
from databases.errors import InputError
from databases.recording import Recording
from databases.tables import read_table

COLUMNS = {"run": ("run_id",), "time_s": ("time", "seconds", "t_s"), "state": ("safety_state",)}
OTHER_MISHAPS = {
    "train_collision": "collided with another",
    "buffer_collision": "hit the buffers",
    "derailment": "derailed",
    "signal_passed_at_danger": "passed a signal at danger",
}
MAX_TIME_S = 1e12
CLOCK_TIME_S = 1e6  # a run that starts later is stamped by a clock, such as Unix time
_WHOLE_NUMBER = re.compile(r"([+-]?\d{1,30})(?:[.,]0{1,2}|\.)?")


@dataclass(frozen=True)
class Inputs:
    trajectories: Trajectories
    notes: list[str]  # what was skipped or put right, for the user to see


def read_inputs(paths: Sequence[Path], failures: Sequence[str] = (), conditions: str | None = None) -> Inputs:
    """A bad file that was named is an error; one found in a folder is noted and skipped."""
    notes: list[str] = []
    changes: list[Changes] = []
    for path, named in _files(paths).items():
        try:
            changes += _read_recording(path, notes) if is_recording(path) else _read_csv(path, notes)
        except InputError as error:
            if named:
                raise
            notes.append(f"Skipped: {error}")
    if not changes and notes:
        raise InputError("\n  ".join(["None of the inputs could be used.", *notes[:10]]))
    failure_states = _failure_states(changes, failures, notes)
    if unended := [rows.run.name for rows in changes if _unended(rows.states, failure_states)]:
        notes.append(
            f"The last row of run {listed(unended)} is no failure and does not repeat the state, so "
            "observation is taken to end there."
        )
    return Inputs(from_changes(_named_apart(changes), failure_states), notes)


def listed(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def is_recording(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".run" or file.read(16) == b"SQLite format 3\0"
    except OSError:
        return path.suffix.lower() == ".run"


def parse_state(text: str) -> State:
    whole = _WHOLE_NUMBER.fullmatch(text.strip())
    return int(whole[1]) if whole else unicodedata.normalize("NFC", text.strip())


def _files(paths: Sequence[Path]) -> dict[Path, bool]:
    """Each file once, and whether it was named itself."""
    files: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        if not path.is_dir():
            files[path.resolve()] = (path, True)
            continue
        inside = sorted(file for file in path.rglob("[!.]*") if file.is_file())
        # Tables beside recordings are summaries or exports of them, and would count each run twice.
        found = [file for file in inside if file.suffix.lower() == ".run"] or [
            file for file in inside if file.suffix.lower() in (".csv", ".tsv")
        ]
        if not found:
            raise InputError(f"{path} holds no recording (.run) or trajectory table (.csv). Check the path.")
        for file in found:
            files.setdefault(file.resolve(), (file, False))
    return dict(files.values())


def _read_recording(path: Path, notes: list[str]) -> list[Changes]:
    with Recording(path) as recording:
        trains, drivers = recording.states(), recording.drivers
        for kind, count in Counter(event["kind"] for event in recording.events(*OTHER_MISHAPS)).items():
            who = "a train" if count == 1 else f"{count} times a train"
            notes.append(f"In {path.name}, {who} {OTHER_MISHAPS[kind]}. The safety states do not count that.")
        if not recording.complete:
            notes.append(f"{path} was not closed in good order, and is used as far as it goes.")
    if not trains:
        notes.append(f"{path} holds no safety states: no train had started.")
    changes = []
    for train, rows in trains.items():
        name = path.stem if len(trains) == 1 else f"{path.stem}, train {train}"
        driver, labels = drivers.get(train, {}), recording.meta.get("labels", {})
        participant = labels.get("participant")
        operator = participant or driver.get("name") or ""
        run = Run(
            name, path, train, bool(driver.get("simulated")), participant, operator, labels.get("condition")
        )
        changes.append(Changes(run, [time_s for time_s, _ in rows], [state for _, state in rows]))
    return changes


def _read_csv(path: Path, notes: list[str]) -> list[Changes]:
    table = read_table(path, COLUMNS, {"simulated": ()})
    names = {name: number for number, name in enumerate(dict.fromkeys(table.texts("run")))}
    run = np.array([names[name] for name in table.cells["run"]])
    time_s = np.array(table.numbers("time_s"))
    if np.abs(time_s).max() > MAX_TIME_S:
        raise table.error(int(np.abs(time_s).argmax()), "time_s is too large. Give it in seconds.")
    parsed = {text: parse_state(text) for text in set(table.texts("state"))}
    state = np.array([parsed[text] for text in table.cells["state"]], dtype=object)
    marks = table.cells.get("simulated", [])
    simulated = {run[row] for row, mark in enumerate(marks) if mark.lower() in ("1", "true", "yes")}

    changes, unsorted = [], []
    groups = np.split(np.argsort(run, kind="stable"), np.cumsum(np.bincount(run))[:-1])
    for (name, number), rows in zip(names.items(), groups, strict=True):
        if np.any(np.diff(time_s[rows]) < 0):
            rows = rows[np.argsort(time_s[rows], kind="stable")]
            tied = (np.diff(time_s[rows]) == 0) & (state[rows[1:]] != state[rows[:-1]])
            if tied.any():
                raise table.error(
                    rows[1:][tied][0],
                    f"run {name} is out of time order and has two states at one time, so their order is "
                    "unknown. Sort the rows, and give each run its own name.",
                )
            unsorted.append(name)
        origin_s = time_s[rows[0]] if time_s[rows[0]] > CLOCK_TIME_S else 0
        times_s, states = (time_s[rows] - origin_s).tolist(), state[rows].tolist()
        changes.append(Changes(Run(name, path, None, number in simulated), times_s, states))
    if unsorted:
        notes.append(f"{path}: the rows of run {listed(unsorted)} were out of order, and are sorted by time.")
    return changes


def _failure_states(changes: list[Changes], asked: Sequence[str], notes: list[str]) -> list[State]:
    met: set[State] = set().union(*(rows.states for rows in changes))
    spellings: dict[str, list[str]] = {}
    for name in sorted(state for state in met if isinstance(state, str)):
        spellings.setdefault(name.casefold(), []).append(name)
    for alike in islice((names for names in spellings.values() if len(names) > 1), 5):
        notes.append(f"The states {listed(alike)} differ only in case, and are counted apart.")
    endings = Counter(rows.states[-1] for rows in changes if _unended(rows.states, []))
    hint = f" Runs end in: {listed(state for state, _ in endings.most_common())}." if endings else ""
    if not asked and spellings and COLLISION not in met:
        raise InputError(f"The states have names, so say which is the failure with --failure STATE.{hint}")
    failures: list[State] = []
    for state in map(parse_state, asked or [str(COLLISION)]):
        failures += [state] if state in met else spellings.get(str(state).casefold(), [state])
    if any(rows.run.train is not None for rows in changes) and COLLISION not in failures:
        failures.append(COLLISION)  # it traps, whatever else is counted as a failure
    absent = [state for state in failures if state not in met]
    if absent and (hint or any(state != COLLISION for state in absent)):
        notes.append(f"The failure state {listed(absent)} never occurs; --failure names another.{hint}")
    return failures


def _unended(states: Sequence[State], failures: list[State]) -> bool:
    return states[-1] not in failures and (len(states) < 2 or states[-1] != states[-2])


def _named_apart(changes: list[Changes]) -> list[Changes]:
    """Runs of one name from different files are different runs."""
    counts = Counter(rows.run.name for rows in changes)

    def apart(run: Run) -> Run:
        place = run.source if run.train is None else run.source.parent
        return run._replace(name=f"{run.name} ({place})") if counts[run.name] > 1 else run

    return [rows._replace(run=apart(rows.run)) for rows in changes]
