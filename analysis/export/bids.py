"""A behavioural data set in the layout of the Brain Imaging Data Structure."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.export.tidy import write_delimited
from analysis.performance import Column, Measures
from analysis.performance.dictionary import LABELS, TRIALS, TYPES, columns
from analysis.performance.tables import typed
from databases.recording import Recording
from databases.version import __version__

BIDS_VERSION = "1.9.0"
KEPT = (
    "outcome", "response", "wrong_responses", "motor", "crossing", "timing_source", "uncertainty_s",
    "interrupted", "dropped_frames", "network_gap",
)  # fmt: skip
EVENTS = (
    columns("""
onset | Onset | s | Run time, which stands still while the run is paused or frozen; a trial's first showing
duration | Duration | s | Until a trial was answered or was gone; 0 for other events
trial_type | Trial type | text | A trial's stimulus, or the kind of any other event
response_time | Response time | s | From onset to response, for hits alone
""")
    | {name: TRIALS[name] for name in KEPT}
    | columns("details | Details | text | Of an event that is no trial; names carry their units")
    | {"simulated": LABELS["simulated"]}
)
PARTICIPANTS = columns("""
participant_id | Participant | text | The code in letters and digits alone
code | Code | text | The code as recorded; none for a run outside a study
""") | {"simulated": LABELS["simulated"]}
TOLD_BY_TRIALS = ("failure", "obstruction", "obstruction_visible")
README = """Train driving, recorded by Footplate.

Each events file is one run of one train. Its sidecar gives the condition, and says whether the run was
practice and how it ended. sourcedata/ holds all measures and samples, and dictionary.csv their units.
"""
SIMULATED = "\nRows marked `simulated` come from simulated drivers, and say nothing about people.\n"


def write_bids(measures: Measures, folder: Path) -> None:
    runs = measures.runs.sort_values(["order", "attempt"], kind="stable")
    runs = runs.astype(object).where(runs.notna(), None).to_dict("records")
    subjects = _labels(map(_who, runs))
    tasks = _labels(run["study"] or run["scenario"] for run in runs)
    conditions = _labels(run["condition"] for run in runs if run["condition"])
    trials = dict(iter(measures.trials.dropna(subset="onset_s").groupby(["run", "train"])))
    people: dict[str, dict[str, Any]] = {}
    counts: Counter[str] = Counter()
    for run in runs:
        subject, task = f"sub-{subjects[_who(run)]}", run["study"] or run["scenario"]
        people[subject] = {
            "participant_id": subject,
            "code": run["participant"],
            "simulated": run["simulated"],
        }
        stem = f"{subject}_task-{tasks[task]}"
        stem += f"_acq-{conditions[run['condition']]}" if run["condition"] else ""
        counts[stem] += 1
        path = folder / subject / "beh" / f"{stem}_run-{counts[stem]}_events.tsv"
        path.parent.mkdir(parents=True, exist_ok=True)
        _write(_events(run, trials.get((run["run"], run["train"]))), EVENTS, path)
        about = {"TaskName": task, "Footplate": {name: run[name] for name in LABELS}}
        _write_json(about | _sidecar(EVENTS), path.with_suffix(".json"))
    _write([people[subject] for subject in sorted(people)], PARTICIPANTS, folder / "participants.tsv")
    _write_json(_sidecar(PARTICIPANTS), folder / "participants.json")
    simulated = any(run["simulated"] for run in runs)
    description = {
        "Name": ", ".join(tasks) + (" (with simulated drivers)" if simulated else ""),
        "BIDSVersion": BIDS_VERSION,
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "Footplate", "Version": __version__}],
    }
    _write_json(description, folder / "dataset_description.json")
    (folder / "README").write_text(README + SIMULATED * simulated, encoding="utf-8")


def _who(run: dict[str, Any]) -> str:
    """A simulated stand-in is never the same subject as the person with that code."""
    return ("sim " if run["simulated"] else "") + (run["participant"] or f"{run['run']} {run['train']}")


def _labels(names: Iterable[str]) -> dict[str, str]:
    """Letters and digits alone, and distinct even where file names ignore case."""
    labels, taken = {}, set()
    for name in sorted(set(names)):
        label = stem = re.sub("[^A-Za-z0-9]", "", name)[:40] or "x"
        copies = 1
        while label.lower() in taken:
            copies += 1
            label = f"{stem}x{copies}"
        labels[name] = label
        taken.add(label.lower())
    return labels


def _events(run: dict[str, Any], trials: pd.DataFrame | None) -> list[dict[str, Any]]:
    rows = [
        trial
        | {
            "onset": trial["onset_s"],
            "duration": max(trial["end_s"] - trial["onset_s"], 0),
            "trial_type": trial["stimulus"],
            "response_time": trial["response_time_s"],
        }
        for trial in ([] if trials is None else trials.to_dict("records"))
    ]
    with Recording(Path(run["path"])) as recording:
        for event in recording.events():
            own = event["train"] == run["train"] or event["kind"] in ("note", "aborted")
            if own and event["kind"] not in TOLD_BY_TRIALS:
                details = "; ".join(f"{k}: {v}" for k, v in event["details"].items() if v is not None)
                row = {"onset": event["time_s"], "duration": 0, "trial_type": event["kind"]}
                rows.append(row | {"details": details, "simulated": run["simulated"]})
    return sorted(rows, key=lambda row: row["onset"])


def _write(rows: list[dict[str, Any]], described: dict[str, Column], path: Path) -> None:
    write_delimited([typed(rows, described).round(6)], path)


def _sidecar(described: dict[str, Column]) -> dict[str, Any]:
    return {
        name: {"LongName": column.label, "Description": column.description}
        | ({} if column.unit in TYPES else {"Units": column.unit})
        for name, column in described.items()
    }


def _write_json(content: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")
