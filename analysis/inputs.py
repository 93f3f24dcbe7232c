"""Trajectories from recordings, folders and tables."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from analysis.conditions.classifier import Classifier
from analysis.conditions.recorded import check_recorded, classify_recording
from analysis.safety_state import COLLISION, is_seven_bit
from analysis.trajectories import (
    Changes,
    Run,
    State,
    Trajectories,
    from_changes,
    listed,
    parse_state,
    states_met,
)
from databases.conditions import Conditions, load_conditions, no_such
from databases.errors import InputError
from databases.recording import Recording

TABLES = (".csv", ".tsv", ".parquet")
MISHAPS = {
    "crossing_collision": "struck a car",
    "train_collision": "collided with another",
    "buffer_collision": "hit the buffers",
    "derailment": "derailed",
    "signal_passed_at_danger": "passed a signal at danger",
}


@dataclass(frozen=True)
class Inputs:
    trajectories: Trajectories
    notes: list[str]  # what was skipped or put right, for the user to see


def read_inputs(
    inputs: Sequence[Path], failures: Sequence[str] = (), conditions: str | Path | Conditions | None = None
) -> Inputs:
    """A bad file that was named is an error; one found in a folder is noted and skipped.

    `conditions` is a path, a bundled name, or a model's own. With it, tables are read as telemetry.
    """
    definition = load_conditions(conditions) if isinstance(conditions, str | Path) else conditions
    classifier = Classifier(definition) if definition else None
    notes: list[str] = []
    changes: list[Changes] = []
    files = _files(inputs)
    if definition and any(map(is_recording, files)):
        try:
            check_recorded(definition)
        except InputError as error:
            raise InputError(f"{conditions}: {error}" if definition is not conditions else error) from None
    for path, named in files.items():
        try:
            changes += (_read_recording if is_recording(path) else _read_table)(path, classifier, notes)
        except InputError as error:
            if named:
                raise
            notes.append(f"Skipped: {error}")
    notes += classifier.notes() if classifier else []
    if notes and not states_met(changes):
        raise InputError("\n  ".join(["None of the inputs could be used.", *notes[:10]]))
    if definition:
        failure_states = _defined_failures(definition, failures)
    else:
        failure_states = _failure_states(changes, failures, notes)
        if unended := [rows.run.name for rows in changes if _unended(rows.states, failure_states)]:
            notes.append(
                f"The last row of run {listed(unended)} is no failure and does not repeat the state, so "
                "observation is taken to end there."
            )
    return Inputs(from_changes(_named_apart(changes), failure_states, definition), notes)


def is_recording(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".run" or file.read(16) == b"SQLite format 3\0"
    except OSError:
        return path.suffix.lower() == ".run"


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
            file for file in inside if file.suffix.lower() in TABLES
        ]
        if not found:
            raise InputError(
                f"{path} holds no recording (.run) or trajectory table (.csv, .parquet). Check the path."
            )
        for file in found:
            files.setdefault(file.resolve(), (file, False))
    return dict(files.values())


def _read_recording(path: Path, classifier: Classifier | None, notes: list[str]) -> list[Changes]:
    counted = [failure.event for failure in classifier.conditions.failures] if classifier else []
    with Recording(path) as recording:
        trains = recording.states()
        kinds = (kind for (kind,) in recording.rows("events", ["kind"]))
        for kind, count in Counter(kind for kind in kinds if kind in MISHAPS).items():
            if kind not in (counted or ["crossing_collision"]):
                who = "a train" if count == 1 else f"{count} times a train"
                notes.append(f"In {path.name}, {who} {MISHAPS[kind]}. The safety states do not count that.")
        if not recording.complete:
            notes.append(f"{path} was not closed in good order, and is used as far as it goes.")
        if not trains:
            notes.append(f"{path} holds no safety states: no train had started.")
        runs = [_run(recording, train, alone=len(trains) == 1) for train in trains]
        if classifier and not is_seven_bit(classifier.conditions):
            return classify_recording(recording, runs, classifier)
    return [Changes(run, *zip(*rows, strict=True)) for run, rows in zip(runs, trains.values(), strict=True)]


def _run(recording: Recording, train: str, alone: bool) -> Run:
    path, driver, labels = recording.path, recording.drivers.get(train, {}), recording.meta.get("labels", {})
    participant, condition = (
        None if labels.get(name) in (None, "") else str(labels[name]) for name in ("participant", "condition")
    )
    name, operator = (
        path.stem if alone else f"{path.stem}, train {train}",
        participant or driver.get("name", ""),
    )
    return Run(name, path, train, bool(driver.get("simulated")), participant, operator, condition)


def _read_table(path: Path, classifier: Classifier | None, notes: list[str]) -> list[Changes]:
    from analysis.telemetry import read_states, read_telemetry  # Arrow is slow to load

    return read_telemetry(path, classifier, notes) if classifier else read_states(path, notes)


def _defined_failures(conditions: Conditions, asked: Sequence[str]) -> list[State]:
    """The definition's own, and any of its operating states that are asked for besides."""
    names = [failure.name for failure in conditions.failures]
    others = [state for state in map(parse_state, asked) if state not in names + conditions.failure_states]
    if unknown := [state for state in others if not conditions.describe(state)]:
        raise InputError(
            f"In the conditions {conditions.name!r}, {no_such('failure', str(unknown[0]), names)}"
        )
    return conditions.failure_states + others


def _failure_states(changes: list[Changes], asked: Sequence[str], notes: list[str]) -> list[State]:
    met = states_met(changes)
    spellings: dict[str, list[str]] = {}
    for name in sorted(state for state in met if isinstance(state, str)):
        spellings.setdefault(name.casefold(), []).append(name)
    for alike in islice((names for names in spellings.values() if len(names) > 1), 5):
        notes.append(f"The states {listed(alike)} differ only in case, and are counted apart.")
    endings = Counter(rows.states[-1] for rows in changes if _unended(rows.states, []))
    hint = f" Runs end in: {listed(state for state, _ in endings.most_common())}." if endings else ""
    if not asked and spellings and COLLISION not in met:
        source = next(rows.run.source for rows in changes if any(isinstance(s, str) for s in rows.states))
        raise InputError(
            f"{source}: the states have names, so say which is the failure with --failure STATE.{hint}"
        )
    failures: list[State] = []
    for state in map(parse_state, asked or [str(COLLISION)]):
        failures += [state] if state in met else spellings.get(str(state).casefold(), [state])
    if any(rows.run.train is not None for rows in changes) and COLLISION not in failures:
        failures.append(COLLISION)  # it traps, whatever else is counted as a failure
    absent = [state for state in failures if state not in met]
    if absent and (hint or any(state != COLLISION for state in absent)):
        notes.append(f"The failure state {listed(absent)} never occurs; --failure names another.{hint}")
    return failures


def _unended(states: Sequence[State | None], failures: list[State]) -> bool:
    return states[-1] not in failures and (len(states) < 2 or states[-1] != states[-2])


def _named_apart(changes: list[Changes]) -> list[Changes]:
    """Runs of one name from different files are different runs."""
    counts = Counter(rows.run.name for rows in changes)

    def apart(run: Run) -> Run:
        place = run.source if run.train is None else run.source.parent
        return run._replace(name=f"{run.name} ({place})") if counts[run.name] > 1 else run

    return [rows._replace(run=apart(rows.run)) for rows in changes]
