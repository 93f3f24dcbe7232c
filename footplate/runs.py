"""Running a scenario, and saying what came of it."""

import threading
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from databases.keys import ServerKey
from databases.recording import Recording
from databases.setup import Setup
from server.session import Session
from server.verify import resume

if TYPE_CHECKING:
    from server.live import Outlet

Labels = dict[str, Any] | None


class Resumed(NamedTuple):
    path: Path
    at_s: float | None  # None is its end


@contextmanager
def open_session(start: Setup | Resumed, out: Path, labels: Labels = None) -> Iterator[Session]:
    if isinstance(start, Setup):
        with Session(start, out, labels) as session:
            yield session
        return
    caught_up: bool | None = False
    try:
        with Recording(start.path) as recording, Session(recording.setup, out) as session:
            caught_up = None
            resume(recording, recording.duration_s if start.at_s is None else start.at_s, session)
            recording.close()
            caught_up = True
            yield session
    finally:
        if caught_up is None:  # the new file holds nothing that the old one does not
            out.unlink()


def simulate(
    start: Setup | Resumed, out: Path, stop: threading.Event | None = None, labels: Labels = None
) -> None:
    """With simulated operators, at full speed."""
    with open_session(start, out, labels) as session:
        session.run(stop)


def setup_of(start: Setup | Resumed) -> Setup:
    if isinstance(start, Setup):
        return start
    with Recording(start.path) as recording:
        return recording.setup


def serve(
    start: Setup | Resumed,
    out: Path,
    port: int,
    speed: float,
    wait_for: Collection[str],
    stop: threading.Event,
    listening: Callable[[str], None],
    labels: Labels = None,
    outlets: Sequence["Outlet"] = (),
    host: str = "127.0.0.1",
    key: ServerKey | None = None,
) -> None:
    from server.hub import Hub
    from server.live import LiveRun

    hub = Hub(setup_of(start), port, host, key)
    try:
        with open_session(start, out, labels) as session:
            listening(hub.address)
            LiveRun(session, hub, speed, wait_for, outlets).run(stop)
    finally:
        hub.close()
    if not (session.world.tick or session.commands):
        out.unlink()


def summarise(path: Path) -> dict[str, Any]:
    with Recording(path) as recording:
        counts = Counter(dict(recording.query("SELECT kind, count(*) FROM events GROUP BY kind")))
        setup = recording.setup
        return {
            "recording": str(path),
            "scenario": setup.scenario.name,
            "line": setup.road.name,
            "seed": setup.scenario.seed,
            "simulated_drivers": sum(driver["simulated"] for driver in recording.drivers.values()),
            "duration_s": recording.duration_s,
            "complete": recording.complete,
            "ending": recording.ending,
            "trains": len(setup.timetable.services),
            "trains_completed": counts["train_finished"],
            "train_collisions": counts["train_collision"] // 2,  # each train reports it
            "crossing_collisions": counts["crossing_collision"],
            "signals_passed_at_danger": counts["signal_passed_at_danger"],
            "obstructions": counts["obstruction"],
        }


def describe(path: Path) -> dict[str, Any]:
    with Recording(path) as recording:
        return summarise(path) | {
            "format_version": recording.format_version,
            "program_version": recording.meta["program_version"],
            "labels": recording.meta.get("labels", {}),
            "started": recording.meta["started"],
            "drivers": [{"train": train, **driver} for train, driver in recording.drivers.items()],
            **{
                table: next(recording.query(f"SELECT count(*) FROM {table}"))[0]
                for table in ("commands", "events", "samples")
            },
        }
