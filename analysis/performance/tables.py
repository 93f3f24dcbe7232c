"""The measures of many recordings, as tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from pydantic import ConfigDict, Field

from analysis.performance import driving, summary
from analysis.performance.dictionary import DICTIONARY, LABELS, Column
from analysis.performance.drive import read_drives
from analysis.performance.summary import Row
from analysis.performance.trials import trials
from databases.errors import InputError
from databases.files import validate
from databases.recording import Recording
from databases.schema import NotNegative, Record
from databases.study import BonusWeights

RESPONSE_LIMIT_S = 30.0  # for a run that belongs to no study


@dataclass(frozen=True, eq=False)
class Measures:
    runs: pd.DataFrame
    trials: pd.DataFrame
    stops: pd.DataFrame
    answers: pd.DataFrame
    notes: list[str]  # what was skipped, for the user to see
    dictionary: dict[str, dict[str, Column]]  # DICTIONARY, and the runs' columns for the scales asked


class _Labels(Record):
    """Those that are reckoned with. Anyone may label a run, so they are not taken on trust."""

    model_config = ConfigDict(extra="ignore")

    study: str | None = None
    participant: str | None = None
    condition: str | None = None
    order: int | None = Field(None, ge=0, le=10**9)
    repetition: int | None = Field(None, ge=0, le=10**9)
    attempt: int | None = Field(None, ge=0, le=10**9)
    practice: bool | None = None
    response_limit_s: NotNegative | None = None
    bonus: BonusWeights | None = None


def measure(
    paths: Sequence[Path], bonus: BonusWeights | None = None, response_limit_s: float | None = None
) -> Measures:
    """`paths` are recordings or folders. The weights and the limit, if given, replace each run's own."""
    rows: dict[str, list[Row]] = {table: [] for table in DICTIONARY}
    dictionary = {table: dict(described) for table, described in DICTIONARY.items()}
    notes = []
    for name, path in _named(_recordings(paths)).items():
        try:
            with Recording(path) as recording:
                recording.check()
                found, scales = _measure_run(recording, name, bonus, response_limit_s)
                if not found["runs"]:
                    notes.append(f"Skipped: {path} ended before its train had started.")
                elif not recording.complete:
                    notes.append(f"{path} was not closed in good order, and is used as far as it goes.")
        except InputError as error:
            notes.append(f"Skipped: {error}")
            continue
        dictionary["runs"] |= scales
        for table in rows:
            rows[table] += found[table]
    frames = {table: typed(rows[table], dictionary[table]) for table in rows}
    return Measures(**frames, notes=notes, dictionary=dictionary)


def typed(rows: Sequence[Row], described: dict[str, Column]) -> pd.DataFrame:
    """With the same columns and types whether or not there are rows or values."""
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=c.dtype) for name, c in described.items()}
    )


def _recordings(paths: Sequence[Path]) -> dict[Path, Path]:
    """Each once, by its full path."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no recording or folder at {path}. Check the path.")
        inside = (file for file in path.rglob("[!.]*") if file.suffix.lower() == ".run" and file.is_file())
        found = sorted(inside) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path} holds no recording (.run). Check the path.")
        for file in found:
            files.setdefault(file.resolve(), file)
    return files


def _named(files: dict[Path, Path]) -> dict[str, Path]:
    """By their stems, with as many folders as it takes to tell them all apart."""
    for depth in range(1, max((len(full.parts) for full in files), default=0)):
        named = {"/".join(full.with_suffix("").parts[-depth:]): path for full, path in files.items()}
        if len(named) == len(files):
            return named
    return {str(full): path for full, path in files.items()}


def _measure_run(
    recording: Recording, name: str, bonus: BonusWeights | None, limit_s: float | None
) -> tuple[dict[str, list[Row]], dict[str, Column]]:
    own = validate(_Labels, recording.meta.get("labels", {}), f"{recording.path}, labels")
    scenario, bonus = recording.setup.scenario, bonus or own.bonus
    limit_s = limit_s or own.response_limit_s or RESPONSE_LIMIT_S
    rows: dict[str, list[Row]] = {table: [] for table in DICTIONARY}
    scales: dict[str, Column] = {}
    for drive in read_drives(recording):
        labels = {label: getattr(own, label, None) for label in LABELS} | {
            "run": name,
            "train": drive.train,
            "practice": bool(own.practice),
            "simulated": bool(recording.drivers[drive.train].get("simulated")),
            "ending": recording.ending,
        }
        found = {"trials": trials(drive, limit_s), "stops": driving.stops(drive)}
        found["answers"] = summary.answers(drive)
        rated, described = summary.ratings(found["answers"])
        run = {
            "path": str(recording.path),
            "scenario": scenario.name,
            "seed": str(scenario.seed),
            "response_limit_s": limit_s,
            **driving.handling(drive),
            **summary.responding(drive, found["trials"]),
            **summary.stopping(found["stops"]),
            **rated,
        }
        if bonus:
            run["bonus"] = summary.bonus_score(bonus, run, found["trials"], found["stops"])
        scales |= described
        for table, some in (found | {"runs": [run]}).items():
            rows[table] += [labels | row for row in some]
    return rows, scales
