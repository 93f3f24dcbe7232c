"""Writes a recording as the run goes."""

import json
import sqlite3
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
        # With a write-ahead log, what was committed stays readable whenever the process dies.
        self._database.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; {SCHEMA}")
        self.write(
            Tape(),
            setup=setup.model_dump(mode="json"),
            program_version=__version__,
            started=datetime.now(UTC).isoformat(timespec="seconds"),
            complete=False,
            ticks=0,
            drivers={},
        )

    def write(self, tape: Tape, **meta: Any) -> None:
        """Move the tape's rows into the file, all or none."""
        with self._database as database:
            for table, rows in tape.rows.items():
                if rows:
                    database.executemany(
                        f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows
                    )
            database.executemany(
                "REPLACE INTO meta VALUES (?, ?)", [(k, json.dumps(v)) for k, v in meta.items()]
            )
        tape.clear()

    def events_after(self, number: int, most: int) -> list[Event]:
        rows = self._database.execute(
            "SELECT * FROM events WHERE number > ? ORDER BY number LIMIT ?", (number, most)
        )
        return [event_from(*row[:-1], details=json.loads(row[-1])) for row in rows]

    def close(self) -> None:
        try:
            self._database.execute("PRAGMA journal_mode = DELETE")  # leaves one self-contained file
        except sqlite3.OperationalError:
            pass  # someone is reading it; SQLite folds the log in when the last of them leaves
        finally:
            self._database.close()
