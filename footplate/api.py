"""The public Python API, which docs/python.md describes. Its names and columns are a promise."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pandas as pd

from analysis.assessment import GROUPINGS, Assessment
from databases.errors import InputError
from databases.recording import FLAG_COLUMNS, Recording
from footplate import reports

FilePath = str | os.PathLike[str]
Grouping = Literal["run", "operator", "condition"]


@dataclass(frozen=True, eq=False)
class RecordingTables:
    """What a recording holds. Every table has the column `time_s`."""

    path: Path
    complete: bool  # closed in good order
    simulated: bool  # any driver was
    samples: pd.DataFrame = field(repr=False)
    events: pd.DataFrame = field(repr=False)
    commands: pd.DataFrame = field(repr=False)
    states: pd.DataFrame = field(repr=False)


def read_recording(path: FilePath) -> RecordingTables:
    """Read a `.run` file."""
    with Recording(Path(path)) as recording:
        recorded = [row[1] for row in recording.query("PRAGMA table_info(samples)")]
        samples = pd.DataFrame(recording.query("SELECT * FROM samples ORDER BY rowid"), columns=recorded)
        return RecordingTables(
            Path(path),
            recording.complete,
            any(driver.get("simulated") for driver in recording.drivers.values()),
            samples.astype({name: "boolean" for name in FLAG_COLUMNS if name in recorded}),
            pd.DataFrame(recording.events(), columns=["time_s", "train", "kind", "details"]),
            pd.DataFrame(
                [command._asdict() for command in recording.commands()],
                columns=["time_s", "sender", "simulated", "body", "refusal"],
            ),
            pd.DataFrame(
                [(at, train, state) for train, rows in recording.states().items() for at, state in rows],
                columns=["time_s", "train", "state"],
            ),
        )


class RiskAnalysis:
    """What `analyse_risk` returns. Each table is worked out when first asked for, and is yours to alter."""

    def __init__(self, assessment: Assessment) -> None:
        self._assessment = assessment

    @property
    def warnings(self) -> list[str]:
        """What was skipped or put right in the inputs, and what weakens the results."""
        from analysis.report.findings import cautions

        return self._assessment.notes + cautions(self._assessment.exposure)

    def states(self) -> pd.DataFrame:
        """MTTF, risk and horizon probability of each state that the runs met."""
        return self._assessment.states.copy()

    def transitions(self) -> pd.DataFrame:
        """The entries of the transition matrix."""
        return self._assessment.transitions.copy()

    def paths(self) -> pd.DataFrame:
        """The likeliest paths to failure."""
        return self._assessment.paths.copy()

    def trajectories(self) -> pd.DataFrame:
        """Instantaneous, cumulative and average risk, for each stay in a state."""
        return self._assessment.stays.copy()

    def exposure(self, by: Grouping = "run") -> pd.DataFrame:
        """Totals for each run, operator or condition."""
        return self._assessment.totals(_checked(by))

    def occupancy(self, by: Grouping = "run") -> pd.DataFrame:
        """The time that each run, operator or condition spent in each state."""
        return self._assessment.occupancy(_checked(by))

    def near_collisions(self) -> pd.DataFrame:
        """Worst first, each with the command that replays it."""
        return self._assessment.near_collisions.copy()

    def lead_ups(self) -> pd.DataFrame:
        """The states in the 300 s before each failure."""
        return self._assessment.lead_ups.copy()

    def validation(self) -> dict[str, pd.DataFrame]:
        """The checks of the model, by name."""
        return {name: table.copy() for name, table in self._assessment.validation_tables().items()}

    def write_report(
        self, path: FilePath, *, figures: FilePath | None = None, tables: FilePath | None = None
    ) -> None:
        """Write the HTML page and, into the folders given, its figures and tables."""
        folders = (None if folder is None else Path(folder) for folder in (figures, tables))
        reports.publish(self._assessment, Path(path), *folders)


def analyse_risk(
    inputs: FilePath | Iterable[FilePath],
    *,
    model: FilePath | None = None,
    conditions: FilePath | None = None,
    failures: int | str | Iterable[int | str] = (),
    interval_s: float | None = None,
    horizon_s: float | None = None,
    bootstrap: int | None = None,
    seed: int = 0,
    pseudo_count: float = 0.0,
) -> RiskAnalysis:
    """Analyse recordings, folders or tables. The arguments are those of `footplate risk report`."""
    paths = [Path(path) for path in ([inputs] if isinstance(inputs, str | os.PathLike) else inputs)]
    if not paths:
        raise InputError("There are no inputs. Give at least one recording, folder or table.")
    options = reports.RiskOptions(
        interval_s,
        horizon_s,
        [str(state) for state in ([failures] if isinstance(failures, int | str) else failures)],
        None if conditions is None else os.fspath(conditions),
        bootstrap,
        seed,
        pseudo_count,
    )
    return RiskAnalysis(reports.assess_risk(paths, None if model is None else os.fspath(model), options))


def _checked(by: str) -> str:
    if by not in GROUPINGS:
        raise InputError(f"by is {by!r}. Give 'run', 'operator' or 'condition'.")
    return by
