import shutil
import sqlite3
from itertools import pairwise

import pytest

from databases import commands
from databases.errors import InputError
from databases.playback import Playback
from databases.recording import Recording
from server.crew import Order
from server.session import Session
from server.verify import first_difference
from tests.railways import TRAIN, make_setup, plain_line, segment


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A recording, and the world's own snapshots at some ticks of it."""
    path = tmp_path_factory.mktemp("run") / "a.run"
    line = plain_line(segment(5000, 140), signals=[1000, 2500], crossings=[3000])
    setup = make_setup(line, tick_hz=50, obstructions=[{"crossing": "X1", "within_m": 1500}])
    snapshots = []
    with Session(setup, path) as session:
        session.step([Order(commands.Reset(train=TRAIN), "tester")])
        while not session.world.over:
            session.step()
            if session.world.tick % 333 == 0:
                snapshots.append(session.world.snapshot())
    return path, snapshots


def altered(run, tmp_path, sql):
    path = shutil.copy(run[0], tmp_path / "altered.run")
    database = sqlite3.connect(path)
    database.executescript(sql)
    database.close()
    return path


def test_a_recording_is_one_complete_file_with_refusals_too(run):
    assert [path.name for path in run[0].parent.iterdir()] == ["a.run"]
    with Recording(run[0]) as recording:
        assert recording.complete
        assert "no brake application" in recording.commands()[0].refusal
        assert [event["number"] for event in recording.events()] == list(
            range(1, len(recording.events()) + 1)
        )
        *_, before, last = recording.states()[TRAIN]
        assert before[1] == last[1]


def test_samples_come_every_half_second_and_faster_while_the_lever_moves(run):
    with Recording(run[0]) as recording:
        times = recording.samples(TRAIN, [])["time_s"].tolist()
        moves = [c.time_s for c in recording.commands() if c.body["kind"] == "lever"]
    assert max(b - a for a, b in pairwise(times)) <= 0.5 + 1e-9
    assert moves
    assert all(sum(move < t <= move + 0.41 for t in times) >= 4 for move in moves)


def test_playback_matches_the_world_between_samples_in_any_order(run):
    with Recording(run[0]) as recording:
        playback = Playback(recording)
        for live in [*run[1], *reversed(run[1])]:
            played = playback.snapshot(live["time_s"])
            assert played["wayside"] == live["wayside"]
            assert played["trains"][TRAIN].keys() == live["trains"][TRAIN].keys()
            for key, tolerance in (("position_m", 0.02), ("speed_mps", 0.1), ("safety_state", 0)):
                assert played["trains"][TRAIN][key] == pytest.approx(
                    live["trains"][TRAIN][key], abs=tolerance
                )


def test_a_recording_verifies(run):
    with Recording(run[0]) as recording:
        assert first_difference(recording) is None


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE samples SET speed_mps = speed_mps + 0.001 WHERE rowid = 200",
        "DELETE FROM samples WHERE rowid = (SELECT max(rowid) FROM samples)",
        "UPDATE commands SET body = json_set(body, '$.position', 0.33) WHERE rowid = 2",
        "UPDATE commands SET tick = tick + 1 WHERE rowid = 2",
        "UPDATE commands SET body = '{}' WHERE rowid = 2",
        "DELETE FROM events WHERE kind = 'obstruction_visible'",
        "UPDATE events SET details = json_set(details, '$.error_m', 0) WHERE kind = 'arrived'",
        "INSERT INTO states VALUES (99999, 2000, '1A01', 128)",
        "UPDATE meta SET value = json_set(value, '$.trains.hst300.mass_t', 400) WHERE key = 'setup'",
    ],
)
def test_an_altered_copy_does_not_verify(run, tmp_path, sql):
    with Recording(altered(run, tmp_path, sql)) as recording:
        assert first_difference(recording)


def test_a_recording_is_never_overwritten(run):
    before = run[0].read_bytes()
    with pytest.raises(InputError, match="never overwritten"):
        Session(make_setup(), run[0])
    assert run[0].read_bytes() == before


def test_a_newer_format_and_a_foreign_file_are_refused_by_name(run, tmp_path):
    with pytest.raises(InputError, match=r"altered\.run has recording format 99"):
        Recording(altered(run, tmp_path, "PRAGMA user_version = 99"))
    (tmp_path / "text.run").write_text("time,speed\n" * 100)
    with pytest.raises(InputError, match=r"text\.run .* not a Footplate recording"):
        Recording(tmp_path / "text.run")
