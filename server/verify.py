"""Simulates a recorded run again from its commands: to verify it, or to resume it."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from databases.commands import parse_command
from databases.errors import InputError
from databases.recording import Recording
from server.crew import Order
from server.session import Session

TOLERANCE = 1e-9  # other machines round transcendental functions differently


def first_difference(recording: Recording) -> str | None:
    """In words; None if the recording is just what its setup and commands produce."""
    session = Session(recording.setup)
    rerun = Rerun(recording, session)
    if difference := rerun.to(recording.ticks, crewed=False):
        return difference
    for order in rerun.orders.pop(recording.ticks, ()):
        session.order(order)
    if recording.complete:
        session.finish()
    if difference := rerun.compare():
        return difference
    for table, remaining in rerun.rows.items():
        if next(remaining, None):
            return f"the recording has {table} that the simulation does not produce"
    return None


def resume(recording: Recording, at_s: float, session: Session) -> None:
    """Bring a new session to that second of the recording, with its simulated operators as they were."""
    if not 0 <= at_s <= recording.duration_s:
        raise InputError(
            f"{recording.path} runs from 0 to {recording.duration_s:g} s. Choose a time within that."
        )
    rerun = Rerun(recording, session)
    ticks = min(round(at_s * recording.setup.scenario.tick_hz), recording.ticks)
    if difference := rerun.to(ticks, crewed=True):
        raise InputError(
            f"{recording.path} cannot be resumed, because it does not simulate as recorded ({difference}). "
            f"Use Footplate {recording.meta['program_version']}, which made it."
        )
    for timing in recording.timings():
        if timing.time_s < at_s and timing.details.get("command", -1) < session.commands:
            session.tape.add("timing", *timing)
    session.meta["labels"] = recording.meta.get("labels", {})
    session.meta["resumed"] = {"from": recording.path.name, "at_s": session.world.time_s}


class Rerun:
    """Feeds a recording's commands to a session, and checks what comes out against it."""

    def __init__(self, recording: Recording, session: Session) -> None:
        self._recording, self._session = recording, session
        tables = [table for table in session.tape.rows if table != "timing"]  # which no simulation makes
        self.rows = {table: recording.query(f"SELECT * FROM {table} ORDER BY rowid") for table in tables}
        self._columns = {t: recording.columns(t) for t in tables}
        self.orders: defaultdict[int, list[Order]] = defaultdict(list)

    def to(self, ticks: int, crewed: bool) -> str | None:
        """If `crewed`, the simulated operators think along, though it is the recorded commands that count."""
        session, world = self._session, self._session.world
        try:
            recorded = self._recording.commands()
        except InputError as damage:
            return str(damage).rstrip(".")
        for tick, _, sender, simulated, body, refusal, barred in recorded:
            self.orders[tick].append(
                Order(parse_command(body), sender, simulated, refusal if barred else None)
            )
        while world.tick < ticks:
            if world.over:
                return f"the simulation ends at {world.time_s:g} s, before the recording does"
            orders = self.orders.pop(world.tick, [])
            people = next((number for number, order in enumerate(orders) if order.simulated), len(orders))
            for order in orders[:people]:
                session.order(order)
            if crewed:
                session.ask_crew()
            for order in orders[people:]:
                session.order(order)
            session.advance()
            if not world.tick % 500 and (difference := self.compare()):
                return difference
        return self.compare()

    def compare(self) -> str | None:
        for table, recorded in self.rows.items():
            if difference := _compare(table, self._columns[table], self._session.tape.rows[table], recorded):
                return difference
        self._session.save()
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
