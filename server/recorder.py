"""Writes a recording as the run goes."""

import json
import sqlite3
import threading
from contextlib import closing, suppress
from datetime import UTC, datetime
from operator import itemgetter
from pathlib import Path
from typing import Any

from databases.errors import InputError
from databases.events import Event
from databases.recording import SAMPLE_COLUMNS, SCHEMA, event_from
from databases.setup import Setup
from databases.version import __version__

_sample_values = itemgetter(*SAMPLE_COLUMNS)
SYNC_EVERY_S = 1.0


class CannotRecord(InputError):
    """The rows stay on their tape, for another try."""


def refuse_overwrite(path: Path) -> InputError:
    return InputError(f"{path} already exists, and a recording is never overwritten. Choose another name.")


class Tape:
    """Rows on their way into a recording, by table."""

    def __init__(self) -> None:
        self.rows: dict[str, list[tuple[Any, ...]]] = {
            table: [] for table in ("commands", "events", "samples", "states", "wayside", "timing")
        }

    def add(self, table: str, *values: Any) -> None:
        self.rows[table].append(tuple(json.dumps(v) if isinstance(v, dict) else v for v in values))

    def sample(self, tick: int, time_s: float, state: Any) -> None:
        self.rows["samples"].append((tick, time_s, *_sample_values(state)))

    def clear(self) -> None:
        for rows in self.rows.values():
            rows.clear()


class Recorder:
    def __init__(self, path: Path, setup: Setup) -> None:
        self.path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(exist_ok=False)
        except OSError as error:
            if path.exists():
                raise refuse_overwrite(path) from None
            raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
        self._database = sqlite3.connect(path, check_same_thread=False)
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync, daemon=True)
        try:
            # With a write-ahead log, what was committed stays readable whenever the process dies.
            self._database.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; {SCHEMA}")
            started = datetime.now(UTC).isoformat(timespec="seconds")
            header = {"program_version": __version__, "started": started, "complete": False}
            self.write(Tape(), setup=setup.model_dump(mode="json"), ticks=0, drivers={}, **header)
        except (sqlite3.OperationalError, CannotRecord):
            self.close()
            path.unlink()
            raise InputError(
                f"Cannot write {path}. Make room on its disk, or choose another place."
            ) from None

    def write(self, tape: Tape, **meta: Any) -> None:
        """Move the tape's rows into the file, all or none."""
        try:
            with self._database as database:
                for table, rows in tape.rows.items():
                    if rows:
                        marks = ", ".join("?" * len(rows[0]))
                        database.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)
                pairs = [(key, json.dumps(value)) for key, value in meta.items()]
                database.executemany("REPLACE INTO meta VALUES (?, ?)", pairs)
        except sqlite3.OperationalError as error:
            raise CannotRecord(
                f"Cannot write to {self.path.name}: the disk is full or has failed ({error}). Make room on "
                "it; what is recorded so far is safe."
            ) from None
        tape.clear()

    def keep_on_disk(self) -> None:
        """From now on, guard against a power cut too. That waits for the disk, so another thread does it."""
        self._syncer.start()

    def _sync(self) -> None:
        with closing(sqlite3.connect(self.path)) as database:
            while not self._closing.wait(SYNC_EVERY_S):
                with suppress(sqlite3.OperationalError):  # the next write reports it
                    database.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def events_after(self, number: int, most: int) -> list[Event]:
        rows = self._database.execute(
            "SELECT * FROM events WHERE number > ? ORDER BY number LIMIT ?", (number, most)
        )
        return [event_from(*row[:-1], details=json.loads(row[-1])) for row in rows]

    def close(self) -> None:
        self._closing.set()
        if self._syncer.is_alive():
            self._syncer.join()
        try:
            self._database.execute("PRAGMA journal_mode = DELETE")  # leaves one self-contained file
        except sqlite3.OperationalError:
            pass  # someone is reading it; SQLite folds the log in when the last of them leaves
        finally:
            self._database.close()
