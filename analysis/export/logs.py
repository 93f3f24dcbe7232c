"""A recording's own rows, one at a time."""

import json
from collections.abc import Iterator
from typing import Any

from databases.recording import FLAG_COLUMNS, SAMPLE_COLUMNS, Recording

Row = dict[str, Any]


def _spread(details: Row, *names: str) -> Row:
    """Those details get columns, and the rest stay together."""
    rest = {name: value for name, value in details.items() if name not in names}
    return {name: details.get(name) for name in names} | {"details": json.dumps(rest, ensure_ascii=False)}


def events(recording: Recording) -> Iterator[Row]:
    for event in recording.events():
        yield {**event, **_spread(event["details"], "speed_mps", "chainage_m")}


def commands(recording: Recording) -> Iterator[Row]:
    for number, command in enumerate(recording.commands()):
        yield command._asdict() | _spread(command.body, "kind", "train", "position") | {"number": number}


def notes(recording: Recording) -> Iterator[Row]:
    for event in recording.events("note", "aborted"):
        yield {**event, "text": event["details"].get("text", event["details"].get("reason"))}


def timing(recording: Recording) -> Iterator[Row]:
    for stamp in recording.timings():
        yield stamp._asdict() | stamp.details


def samples(recording: Recording) -> Iterator[Row]:
    names = ("time_s", *SAMPLE_COLUMNS)
    for values in recording.query(f"SELECT {', '.join(names)} FROM samples ORDER BY rowid"):
        row = dict(zip(names, values, strict=True))
        row.update({name: bool(row[name]) for name in FLAG_COLUMNS if row[name] is not None})
        yield row


READERS = {reader.__name__: reader for reader in (events, commands, notes, timing, samples)}
