import sqlite3
import threading

import pytest

from databases import commands
from databases.assemble import assemble
from databases.errors import InputError
from databases.recording import Recording
from databases.scenario import Scenario
from footplate.runs import Resumed, open_session, serve, simulate
from server.crew import Order
from server.session import Session
from server.verify import first_difference

TABLES = ("commands", "events", "samples", "states", "wayside")


def rows_of(path):
    with Recording(path) as recording:
        return {table: list(recording.query(f"SELECT * FROM {table}")) for table in TABLES}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Simulated operators, random cars, failures and faults, and a person who holds a signal for a while."""
    scenario = Scenario(
        name="Resumable",
        tick_hz=10,
        duration_s=900,
        driver="partial",
        after_collision="continue",
        road_traffic={"stuck_probability": 0.5},
        failures=[{"kind": "motor", "per_hour": 20}],
        faults=[{"kind": "axle_counter", "per_hour": 30, "repairs_per_hour": 60}],
    )
    path = tmp_path_factory.mktemp("resume") / "original.run"
    with Session(assemble(scenario), path) as session:
        while not session.world.over:
            held = {100: True, 900: False}.get(session.world.tick)
            session.step([] if held is None else [Order(commands.HoldSignal(signal="U6", held=held), "ctc")])
    return path


@pytest.mark.parametrize("at_s", [91, 333, 700])
def test_a_resumed_run_equals_an_uninterrupted_one(original, tmp_path, at_s):
    simulate(Resumed(original, at_s), tmp_path / "resumed.run")
    assert rows_of(tmp_path / "resumed.run") == rows_of(original)


def test_another_decision_gives_another_run_that_stands_alone(original, tmp_path):
    with open_session(Resumed(original, 50), tmp_path / "other.run") as session:
        session.run()  # and the signal is never released
    with Recording(tmp_path / "other.run") as recording:
        assert recording.meta["resumed"] == {"from": "original.run", "at_s": 50}
        assert recording.samples()["chainage_m"].max() < 7000
        assert first_difference(recording) is None


def test_a_recording_that_does_not_simulate_as_recorded_is_not_resumed(original, tmp_path):
    copy = tmp_path / "copy.run"
    copy.write_bytes(original.read_bytes())
    with sqlite3.connect(copy) as database:
        database.execute("UPDATE samples SET speed_mps = 1 WHERE rowid = 40")
    with pytest.raises(InputError, match="cannot be resumed"):
        simulate(Resumed(copy, 100), tmp_path / "new.run")
    assert not (tmp_path / "new.run").exists()


def test_the_trajectory_is_the_same_at_any_speed_factor(tmp_path):
    setup = assemble(
        Scenario(name="Pace", tick_hz=10, duration_s=40, failures=[{"kind": "motor", "per_hour": 200}])
    )
    simulate(setup, tmp_path / "headless.run")
    for speed in (20, 1000):
        serve(setup, tmp_path / f"{speed}.run", 0, speed, (), threading.Event(), print)
        assert rows_of(tmp_path / f"{speed}.run") == rows_of(tmp_path / "headless.run")
