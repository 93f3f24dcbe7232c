"""A recording: one SQLite file that holds a whole run."""

import json
import sqlite3
import typing
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from databases.errors import InputError
from databases.events import Event
from databases.files import validate
from databases.setup import Setup
from databases.snapshots import TrainState

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
APPLICATION_ID = 0x46504C54  # "FPLT"
SAMPLE_COLUMNS = tuple(TrainState.__annotations__)
FLAG_COLUMNS = tuple(
    name for name, kind in TrainState.__annotations__.items() if kind is bool or bool in typing.get_args(kind)
)
SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT);
CREATE TABLE commands (
    tick INTEGER, time_s REAL, sender TEXT, simulated INTEGER, body TEXT, refusal TEXT, barred INTEGER
);
CREATE TABLE events (
    number INTEGER PRIMARY KEY, tick INTEGER, time_s REAL, kind TEXT, train TEXT, details TEXT
);
CREATE TABLE samples (tick INTEGER, time_s REAL, {", ".join(SAMPLE_COLUMNS)});
CREATE INDEX samples_by_tick ON samples (tick);
CREATE TABLE states (tick INTEGER, time_s REAL, train TEXT, state INTEGER);
CREATE TABLE timing (
    time_s REAL, sender TEXT, train TEXT, what TEXT,
    client_s REAL, offset_s REAL, uncertainty_s REAL, details TEXT
);
CREATE TABLE wayside (tick INTEGER, time_s REAL, kind TEXT, id TEXT, state TEXT);
"""


class RecordedCommand(NamedTuple):
    tick: int  # it was applied in the step from this tick to the next
    time_s: float
    sender: str
    simulated: bool
    body: dict[str, Any]
    refusal: str | None
    barred: bool = False  # refused by the server, for its role or moment, before it reached the world


class Timing(NamedTuple):
    """What a client measured on its own clock. `time_s` is that moment on the run's."""

    time_s: float
    sender: str
    train: str
    what: str  # input, onset, dropped_frames, network_gap
    client_s: float
    offset_s: float
    uncertainty_s: float
    details: dict[str, Any]  # an input's `command` counts from 0 in `commands()`; others as protocol.Timing


def event_from(*columns: Any, details: dict[str, Any]) -> Event:
    number, tick, time_s, kind, train = columns
    return Event(number=number, tick=tick, time_s=time_s, kind=kind, train=train, details=details)


class Recording:
    """Read-only access. Use it in a `with` block."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.is_file():
            raise InputError(f"There is no recording at {path}. Check the path.")
        self._database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
        try:
            self._check_format()
            self.meta = {key: self._json(value) for key, value in self.query("SELECT key, value FROM meta")}
            if not self.meta.keys() >= {"setup", "ticks", "complete", "drivers", "program_version"}:
                raise self._damaged("its header is missing")
        except InputError:
            self.close()
            raise

    def _check_format(self) -> None:
        if next(self.query("PRAGMA application_id"))[0] != APPLICATION_ID:
            raise InputError(f"{self.path} is not a Footplate recording. Give a .run file.")
        self.format_version: int = next(self.query("PRAGMA user_version"))[0]
        if self.format_version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has recording format {self.format_version}, and this Footplate reads up to "
                f"format {FORMAT_VERSION}. Upgrade Footplate."
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def _damaged(self, cause: object) -> InputError:
        return InputError(
            f"{self.path} is damaged or is not a Footplate recording ({cause}). Use another copy."
        )

    def _json(self, text: str) -> Any:
        try:
            return json.loads(text)
        except (TypeError, ValueError) as error:
            raise self._damaged(error) from None

    def query(self, sql: str, values: Sequence[object] = ()) -> Iterator[Any]:
        try:
            # Not `yield from`, which would close the cursor of a database that may be closed already.
            for row in self._database.execute(sql, values):  # noqa: UP028
                yield row
        except sqlite3.DatabaseError as error:
            raise self._damaged(error) from None

    @cached_property
    def setup(self) -> Setup:
        return validate(Setup, self.meta["setup"], str(self.path))

    @property
    def complete(self) -> bool:
        """Whether the server closed it in good order."""
        return self.meta["complete"]

    @property
    def ticks(self) -> int:
        return self.meta["ticks"]

    @property
    def duration_s(self) -> float:
        return self.ticks / self.meta["setup"]["scenario"]["tick_hz"]

    @property
    def drivers(self) -> dict[str, dict[str, Any]]:
        """By train: the driver's `name`, and whether they were `simulated`."""
        return self.meta["drivers"]

    def commands(self) -> list[RecordedCommand]:
        return [
            RecordedCommand(tick, time_s, sender, bool(simulated), self._json(body), refusal, bool(barred))
            for tick, time_s, sender, simulated, body, refusal, barred in self.query(
                "SELECT * FROM commands ORDER BY rowid"
            )
        ]

    def events(self, *kinds: str) -> list[Event]:
        where = f"WHERE kind IN ({', '.join('?' * len(kinds))})" if kinds else ""
        rows = self.query(f"SELECT * FROM events {where} ORDER BY number", kinds)
        return [event_from(*row[:-1], details=self._json(row[-1])) for row in rows]

    def timings(self) -> list[Timing]:
        rows = self.query("SELECT * FROM timing ORDER BY rowid")
        return [Timing._make((*row[:-1], self._json(row[-1]))) for row in rows]

    @property
    def ending(self) -> str:
        """finished, aborted (by the experimenter), stopped (closed before its end) or crashed."""
        return self.meta.get("ending", "stopped") if self.complete else "crashed"

    def states(self) -> dict[str, list[tuple[float, int]]]:
        """By train: the time and safety state of each change.

        As in a trajectory CSV, the last row is the collision or repeats the state to mark the end of
        observation. Rows after a collision are a fresh start: the scenario let the train go on.
        """
        trains: dict[str, list[tuple[float, int]]] = {}
        for train, time_s, state in self.query("SELECT train, time_s, state FROM states ORDER BY rowid"):
            trains.setdefault(train, []).append((time_s, state))
        if not self.complete:
            for rows in trains.values():
                if rows[-1][1] != 128 and (len(rows) < 2 or rows[-1][1] != rows[-2][1]):
                    rows.append((self.duration_s, rows[-1][1]))
        return trains

    def samples(self, train: str | None = None, columns: Sequence[str] = SAMPLE_COLUMNS) -> "pd.DataFrame":
        """`time_s` and the named columns, in time order."""
        import pandas as pd

        if unknown := set(columns) - set(SAMPLE_COLUMNS):
            raise InputError(f"{self.path} records no signal named {', '.join(sorted(unknown))}.")
        names = ["time_s", *columns]
        rows = self.query(
            f"SELECT {', '.join(names)} FROM samples WHERE ?1 IS NULL OR train = ?1 ORDER BY rowid",
            (train,),
        )
        return pd.DataFrame(list(rows), columns=names)
