"""A recording: one SQLite file that holds a whole run."""

import json
import os
import sqlite3
import typing
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from databases import recording_checks as checks
from databases.assemble import unknown_names, unknown_places
from databases.errors import InputError
from databases.events import Event
from databases.files import validate
from databases.setup import Setup
from databases.snapshots import TrainState

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
ROWS_AT_ONCE = 5000
LONGEST_GAP_S = 1.0  # between two samples of a running train
COLLISION = 128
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
    """Read-only access. Use it in a `with` block. What is damaged raises InputError when it is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not os.path.isfile(path):  # noqa: PTH113 (pathlib raises on a name that is too long)
            raise InputError(f"There is no recording at {path}. Check the path.")
        try:
            self._database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
        except sqlite3.OperationalError as error:
            raise InputError(f"Cannot read {path}: {error}. Check its permissions.") from None
        try:
            self._check_format()
            with self._doubting():
                self.meta = {
                    key: json.loads(value) for key, value in self.query("SELECT key, value FROM meta")
                }
                checks.check_header(self.meta)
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
        for table, needed in checks.COLUMNS.items():
            stored = self.columns(table)
            # Samples may lack the signals that were added since.
            if stored[:3] != list(needed)[:3] or (table != "samples" and stored != list(needed)):
                raise self._damaged(f"its table of {table} is {'altered' if stored else 'missing'}")

    def columns(self, table: str) -> list[str]:
        return [row[1] for row in self.query(f"PRAGMA table_info({table})")]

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

    @contextmanager
    def _doubting(self, *also: type[Exception]) -> Iterator[None]:
        """Around decoding and checking what is stored."""
        damage: tuple[type[Exception], ...] = (TypeError, ValueError, RecursionError, *also)
        try:
            yield
        except damage as error:
            raise self._damaged(error) from None

    def query(self, sql: str, values: Sequence[object] = ()) -> Iterator[Any]:
        """Unchecked. Use `rows`, or call `check` first."""
        try:
            # Not `yield from`, which would close the cursor of a database that may be closed already.
            for row in self._database.execute(sql, values):  # noqa: UP028
                yield row
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            raise self._damaged(f"{error!s:.100}") from None

    def rows(
        self, table: str, names: Sequence[str] = (), where: str = "1", values: Sequence[object] = ()
    ) -> Iterator[Any]:
        """Those columns, or all, in the order recorded. Every value is of its column's type and range."""
        names = names or list(checks.COLUMNS[table])
        known: dict[str, Collection[Any]] = {"direction": (1, -1)}
        known["train"] = {service["id"] for service in self.meta["setup"]["timetable"]["services"]}
        if table == "states":
            known["state"] = range(COLLISION + 1)
        if "road" in names:
            known["road"] = self.setup.network.roads
        if {"aspect", "next_aspect"} & set(names):
            known["aspect"] = known["next_aspect"] = range(len(self.setup.aspects.aspects))
        # A run that is still going has rows that are later than the header that was read.
        last_s = (self.duration_s if self.complete else self.meta["setup"]["scenario"]["duration_s"]) + 1
        found = self.query(f"SELECT {', '.join(names)} FROM {table} WHERE {where} ORDER BY rowid", values)
        before: list[float] = []
        while some := list(islice(found, ROWS_AT_ONCE)):
            with self._doubting():
                checks.check_rows(table, names, some, known, last_s)
            if "time_s" in names and table != "timing":
                at = names.index("time_s")
                before = before[-1:] + [row[at] for row in some]
                if any(earlier > later for earlier, later in pairwise(before)):
                    raise self._damaged(f"time runs backwards in its {table}")
            yield from some

    def check(self, samples: bool = True) -> None:
        """Read it all, for those who cannot leave it out once they have begun."""
        for (verdict,) in self.query("PRAGMA quick_check(1)"):
            if verdict != "ok":
                raise self._damaged(verdict.splitlines()[-1])
        events = self.events()
        if any(event["number"] != number for number, event in enumerate(events, 1)):
            raise self._damaged("some of its events are missing")
        for read in (self.commands, self.timings, self.states, self.wayside):
            read()
        if samples:  # they take most of the time
            self._check_samples({e["train"]: e["time_s"] for e in events if e["kind"] == "train_entered"})

    def _check_samples(self, entered_s: dict[str | None, float]) -> None:
        """A train is sampled from when it enters, for as long as it runs."""
        running_s = dict(entered_s)
        for _, time_s, train, status, *_ in self.rows("samples"):
            if time_s - running_s.pop(train, time_s) > LONGEST_GAP_S:
                raise self._damaged(f"samples of {train} are missing before {time_s:g} s")
            if status in ("running", "dwelling"):
                running_s[train] = time_s
        for train, time_s in running_s.items():
            if self.duration_s - time_s > LONGEST_GAP_S:
                raise self._damaged(f"samples of {train} are missing after {time_s:g} s")

    @cached_property
    def setup(self) -> Setup:
        setup = validate(Setup, self.meta["setup"], str(self.path))
        for flaw in (*unknown_places(setup.network, setup.timetable), *unknown_names(setup)):
            raise self._damaged(flaw)
        return setup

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
        from databases.commands import Refused, parse_command  # slow to load, and most analyses do without

        found = []
        with self._doubting(Refused):
            for tick, time_s, sender, simulated, text, refusal, barred in self.rows("commands"):
                body = parse_command(json.loads(text)).model_dump(mode="json")
                found.append(
                    RecordedCommand(tick, time_s, sender, bool(simulated), body, refusal, bool(barred))
                )
        return found

    def events(self, *kinds: str) -> list[Event]:
        rows = self.rows("events", (), f"kind IN ({', '.join('?' * len(kinds))})" if kinds else "1", kinds)
        with self._doubting():
            found = [event_from(*row[:-1], details=json.loads(row[-1])) for row in rows]
            for event in found:
                checks.check_event(event["kind"], event["details"])
        return found

    def timings(self) -> list[Timing]:
        with self._doubting():
            found = [Timing._make((*row[:-1], json.loads(row[-1]))) for row in self.rows("timing")]
            for timing in found:
                checks.check_stamp(timing.details)
        return found

    def wayside(self) -> list[tuple[float, str, str, Any]]:
        """The time, kind, name and new state of each change. A state of None removes it."""
        rows = self.rows("wayside", ("time_s", "kind", "id", "state"))
        with self._doubting():
            found = [(time_s, kind, name, state and json.loads(state)) for time_s, kind, name, state in rows]
            for _, kind, _, state in found:
                checks.check_wayside(kind, state)
        return found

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
        for train, time_s, state in self.rows("states", ("train", "time_s", "state")):
            trains.setdefault(train, []).append((time_s, state))
        if not self.complete:
            for rows in trains.values():
                if rows[-1][1] != COLLISION and (len(rows) < 2 or rows[-1][1] != rows[-2][1]):
                    rows.append((max(self.duration_s, rows[-1][0]), rows[-1][1]))
        return trains

    def samples(self, train: str | None = None, columns: Sequence[str] = SAMPLE_COLUMNS) -> "pd.DataFrame":
        """`time_s` and the named columns, in time order."""
        import pandas as pd

        if unknown := set(columns) - set(SAMPLE_COLUMNS):
            raise InputError(f"{self.path} records no signal named {', '.join(sorted(unknown))}.")
        names = ["time_s", *columns]
        rows = self.rows("samples", names, "?1 IS NULL OR train = ?1", (train,))
        return pd.DataFrame(list(rows), columns=names)
