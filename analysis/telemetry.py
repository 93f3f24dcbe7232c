"""Runs from CSV and Parquet: tables of states, and anyone's telemetry under the analyst's conditions."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from analysis.columns import Sheet, read_sheet
from analysis.conditions.classifier import UNOBSERVED, Classifier, failure_code
from analysis.conditions.signals import Texts, key
from analysis.times import read_times
from analysis.trajectories import Changes, Run, listed, parse_state
from databases.conditions import no_such
from databases.errors import InputError
from databases.tables import heading

TIME = {"time_s": ("time", "seconds", "t_s", "timestamp", "datetime", "t")}
RUN = {"run": ("run_id",)}
STATE = {"state": ("safety_state",)}
LABELS = {"participant": ("participant_id",), "operator": (), "condition": (), "train": ("train_id",)}
CLOCK_TIME_S = 1e6  # a run that starts later is stamped by a clock, such as Unix time


def read_states(path: Path, notes: list[str]) -> list[Changes]:
    sheet = read_sheet(path, RUN | TIME | STATE, {**LABELS, "simulated": ()})
    time_s, texts = read_times(sheet), sheet.texts("state")
    _refuse_empty(sheet, "time_s", np.isnan(time_s))
    _refuse_empty(sheet, "state", _blank(texts))
    parsed = [parse_state(label) for label in texts.labels]
    number = {state: code for code, state in enumerate(parsed)}
    codes, states = np.array([number[state] for state in parsed])[texts.codes], np.array(parsed, dtype=object)
    if sheet.unused:
        notes.append(f"{path}: these columns are not used: {listed(sheet.unused)}.")
    return [
        Changes(run, times_s.tolist(), states[codes[rows]].tolist())
        for run, rows, times_s in _runs(sheet, time_s, codes, (), notes)
    ]


def read_telemetry(path: Path, classifier: Classifier, notes: list[str]) -> list[Changes]:
    conditions = classifier.conditions
    needed = conditions.signals(recorded=False)
    by_event = [(n, f.event) for n, f in enumerate(conditions.failures) if f.event and not f.when]
    wanted = [*needed, *["event"] * bool(by_event)]
    optional = {**RUN, **LABELS, "simulated": ()} | {name: () for name in wanted if name not in TIME}
    sheet = read_sheet(path, TIME, optional)
    if absent := [name for name in wanted if name not in sheet.arrays]:
        if {"state", "safetystate"} & set(map(heading, sheet.unused)) and len(absent) == len(wanted):
            notes.append(
                f"{path} holds states and no signals. They are taken as those of {conditions.name!r}."
            )
            return read_states(path, notes)
        problems = [no_such("column", name, sheet.unused or sheet.arrays) for name in absent[:8]]
        if by_event and "event" in absent:
            problems.append("Or give each failure a `when` on the table's signals.")
        raise InputError(
            "\n  ".join([f"{path} lacks what the conditions {conditions.name!r} need:", *problems])
        )
    time_s = read_times(sheet)
    signals = {name: time_s if name == "time_s" else sheet.signal(name) for name in needed}
    codes = classifier.codes(signals, len(time_s), recorded=False)
    if by_event:
        events = sheet.texts("event")
        for number, event in by_event:
            named = np.array([heading(label) == heading(event) for label in events.labels])[events.codes]
            codes[named & ((codes >= UNOBSERVED) | (codes < failure_code(number)))] = failure_code(number)
        others = {label for label in events.labels if heading(label) not in (heading(e) for _, e in by_event)}
        if others := others - {""}:
            notes.append(f"{path}: these events are not counted as failures: {listed(sorted(others))}.")
    if sheet.unused:
        notes.append(f"{path}: no condition uses the columns {listed(sheet.unused)}.")
    if untimed := int(np.isnan(time_s).sum()):
        notes.append(f"{path}: rows left out for having no time: {untimed:,}.")

    changes, gaps, lost_s, repeats, clashes = [], 0, 0.0, 0, 0
    for run, rows, times_s in _runs(sheet, time_s, codes, needed, notes):
        waits_s, states = np.diff(times_s), codes[rows]
        repeats += int((waits_s == 0).sum())
        clashes += int(np.count_nonzero(np.diff(states)[waits_s == 0]))
        last = np.flatnonzero(waits_s > conditions.max_gap_s)
        gaps, lost_s = gaps + len(last), lost_s + waits_s[last].sum()
        times_s, states = np.insert(times_s, last + 1, times_s[last]), np.insert(states, last + 1, UNOBSERVED)
        changes.append(classifier.changes(run, times_s, states))
    if repeats:
        clash = f" In {clashes:,} the state differs, and they are taken in the file's order." * bool(clashes)
        hint = " If these are different trains, add a column run." * (
            "run" not in sheet.arrays and clashes > 0
        )
        notes.append(f"{path}: rows that repeat a time, and so add none: {repeats:,}.{clash}{hint}")
    if gaps:
        notes.append(
            f"{path}: gaps of over {conditions.max_gap_s:g} s (max_gap_s), in which nothing is observed: "
            f"{gaps:,}, of {lost_s:,.0f} s in all."
        )
    return changes


def _blank(texts: Texts) -> np.ndarray:
    return np.array([not label for label in texts.labels])[texts.codes]


def _refuse_empty(sheet: Sheet, name: str, empty: np.ndarray) -> None:
    if empty.any():
        raise sheet.error(int(empty.argmax()), f"{name} is empty. Fill it in, or remove the row.")


def _grouped(sheet: Sheet, labels: dict[str, Texts]) -> tuple[Texts, np.ndarray, list[str]]:
    """The runs' names, each row's run, and the labels that tell runs of one name apart."""
    count = len(sheet.arrays["time_s"])
    names = sheet.texts("run") if "run" in sheet.arrays else Texts(np.zeros(count, int), [sheet.path.stem])
    _refuse_empty(sheet, "run", _blank(names))
    group, telling = names.codes.astype(np.int64), []
    for name, texts in labels.items():
        filled, one = ~_blank(texts), np.zeros(group.max() + 1, int)
        one[group[filled]] = texts.codes[filled]
        if (one[group] != texts.codes)[filled].any():
            _refuse_empty(sheet, name, ~filled)
            group = np.unique(group * len(texts.labels) + texts.codes, return_inverse=True)[1]
            telling.append(name)
    return names, group, telling


def _runs(
    sheet: Sheet, time_s: np.ndarray, codes: np.ndarray, signals: Collection[str], notes: list[str]
) -> Iterator[tuple[Run, np.ndarray, np.ndarray]]:
    """Each run with its rows in time order, and their times."""
    used = set(map(heading, signals))
    labels = {name: sheet.texts(name) for name in LABELS if name in sheet.arrays and name not in used}
    names, group, telling = _grouped(sheet, labels)
    if telling:
        notes.append(f"{sheet.path}: rows that differ in {listed(telling)} are taken as different runs.")
    filled = {name: ~_blank(texts) for name, texts in labels.items()}
    simulated = np.zeros(len(group), bool)
    if "simulated" in sheet.arrays:
        marks = sheet.texts("simulated")
        simulated = np.array([key(label) == 1 for label in marks.labels])[marks.codes]
    unsorted, single = [], []
    for rows in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1]):
        own = {n: t.labels[t.codes[rows[filled[n][rows].argmax()]]] for n, t in labels.items()}
        name = ", ".join([names.labels[names.codes[rows[0]]], *(own[label] for label in telling)])
        if not len(rows := rows[~np.isnan(time_s[rows])]):
            continue
        if np.any(np.diff(time_s[rows]) < 0):
            rows = rows[np.argsort(time_s[rows], kind="stable")]
            if (tied := (np.diff(time_s[rows]) == 0) & (np.diff(codes[rows]) != 0)).any():
                raise sheet.error(
                    rows[1:][tied][0],
                    f"run {name} is out of time order and has two states at one time, so their order is "
                    "unknown. Sort the rows, and give each run its own name.",
                )
            unsorted.append(name)
        if len(rows) == 1:
            single.append(name)
        participant, condition = own.get("participant") or None, own.get("condition") or None
        operator = own.get("operator") or participant or ""
        run = Run(name, sheet.path, None, bool(simulated[rows].any()), participant, operator, condition)
        origin_s = time_s[rows[0]]
        yield run, rows, (time_s[rows] - origin_s).round(6) if origin_s > CLOCK_TIME_S else time_s[rows]
    if single:
        notes.append(f"{sheet.path}: run {listed(single)} has only one row. Check that it is a run.")
    if unsorted:
        notes.append(
            f"{sheet.path}: the rows of run {listed(unsorted)} were out of order, and are sorted by time."
        )
