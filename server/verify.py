"""Simulates a recorded run again from its commands, and compares."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from databases.commands import Refused, parse_command
from databases.recording import Recording
from server.session import Order, Session

TOLERANCE = 1e-9  # other machines round transcendental functions differently


def first_difference(recording: Recording) -> str | None:
    """In words; None if the recording is just what its setup and commands produce."""
    orders: defaultdict[int, list[Order]] = defaultdict(list)
    for recorded in recording.commands():
        try:
            orders[recorded.tick].append(
                Order(parse_command(recorded.body), recorded.sender, recorded.simulated)
            )
        except Refused as refusal:
            return f"at {recorded.time_s:g} s the recording has a {refusal}"
    session = Session(recording.setup, crewed=False)
    tables = {table: recording.query(f"SELECT * FROM {table} ORDER BY rowid") for table in session.tape.rows}
    columns = {t: [row[1] for row in recording.query(f"PRAGMA table_info({t})")] for t in tables}
    world, ticks = session.world, recording.ticks
    while True:
        last = world.tick >= ticks or world.over
        if last and recording.complete:
            session.finish()
        if last or not world.tick % 100:
            for table, rows in session.tape.rows.items():
                if difference := _compare(table, columns[table], rows, tables[table]):
                    return difference
            session.tape.clear()
        if last:
            break
        session.step(orders.pop(world.tick, ()))
    if world.tick != ticks:
        return (
            f"the recording lasts {recording.duration_s:g} s, but the simulation ends at {world.time_s:g} s"
        )
    for table, remaining in tables.items():
        if next(remaining, None):
            return f"the recording has {table} that the simulation does not produce"
    return None


def _compare(
    table: str, columns: list[str], rows: list[tuple[Any, ...]], recorded: Iterator[Any]
) -> str | None:
    for row in rows:
        where = f"{table} at {row[columns.index('time_s')]:g} s"
        stored = next(recorded, None)
        if stored is None:
            return f"{where}: missing from the recording"
        if stored == row:
            continue
        for column, simulated, kept in zip(columns, row, stored, strict=False):
            if not _same(simulated, kept):
                return f"{where}: {column} is {kept!r} in the recording, but {simulated!r} when simulated"
    return None


def _same(simulated: Any, kept: Any) -> bool:
    if simulated == kept:
        return True
    if isinstance(simulated, float) and isinstance(kept, int | float):
        return math.isclose(simulated, kept, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    if not (isinstance(simulated, str) and simulated.startswith("{")):
        return False
    try:
        ours, theirs = json.loads(simulated), json.loads(kept)
        return ours.keys() == theirs.keys() and all(_same(ours[key], theirs[key]) for key in ours)
    except (AttributeError, TypeError, ValueError):
        return False
