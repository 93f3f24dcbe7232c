"""A damaged or newer recording in a folder is named and skipped, and the rest are analysed."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from analysis.performance import measure
from databases.errors import InputError
from databases.version import __version__
from footplate.batch import plan_batch
from footplate.cli.app import app
from footplate.workers import record
from server.session import Session
from tests.fuzz.targets import RUN
from tests.railways import make_setup, plain_line, segment

FOUND = [
    ("PRAGMA user_version = 2", "has recording format 2"),
    ("DROP TABLE wayside", "table of wayside is missing"),
    ("ALTER TABLE events RENAME COLUMN train TO other", "table of events is altered"),
    ("UPDATE meta SET value = '\"many\"' WHERE key = 'ticks'", "ticks in its header"),
    ("UPDATE meta SET value = '{\"9Z99\": {}}' WHERE key = 'drivers'", "its drivers"),
    ("UPDATE meta SET value = '{\"order\": 1.7e308}' WHERE key = 'labels'", "labels: order"),
    ("UPDATE states SET state = -1 WHERE rowid = 2", "state in its states"),
    ("UPDATE states SET time_s = 0 WHERE rowid = 4", "time runs backwards"),
    ("UPDATE samples SET slipping = -1e9 WHERE rowid = 9", "slipping in its samples"),
    ("UPDATE samples SET road = 'nowhere' WHERE rowid = 9", "road in its samples"),
    ("DELETE FROM samples WHERE rowid < 16", "samples of 1A01 are missing"),
    ("UPDATE events SET details = '{}' WHERE kind = 'crossing_collision'", "lacks chainage_m"),
    ("UPDATE events SET details = json_remove(details, '$.speed_mps')", "lacks speed_mps"),
    ("UPDATE commands SET body = '[]'", "malformed command"),
]


def altered(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(sql)


def command(*words):
    result = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
    return json.loads(result.stdout), result.output


@pytest.mark.parametrize(("sql", "cause"), FOUND)
def test_the_file_and_its_damage_are_named(sql, cause, tmp_path):
    altered(shutil.copyfile(RUN, tmp_path / "spoilt.run"), sql)
    (note,) = measure([tmp_path]).notes
    assert note.startswith(f"Skipped: {tmp_path / 'spoilt.run'}") and cause in note


def spoil_two(torn, newer):
    torn.write_bytes(torn.read_bytes()[:5000])
    altered(newer, "PRAGMA user_version = 2")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "runs").mkdir()
    spoil_two(
        *[shutil.copyfile(RUN, tmp_path / "runs" / f"{name}.run") for name in ("ok", "torn", "newer")][1:]
    )
    return tmp_path / "runs"


def names_both(said):
    return "torn.run is damaged" in said and "newer.run has recording format 2" in said


def test_calibrate_and_export(folder):
    found, said = command("risk", "calibrate", folder)
    assert found["runs"] == 1 and names_both(said)
    found, said = command("export", folder, "--format", "csv", "--out", folder.with_name("out"))
    assert found["rows"]["runs"] == 1 and names_both(said)


def test_a_measured_rate(folder):
    model = folder.with_name("model.toml")
    text = 'results.x = "r"\nparameters.r.measured = {{ recordings = "{}", event = "crossing_collision" }}'
    model.write_text(text.format("runs"))
    found, said = command("rams", "solve", model)
    origin = found["parameters"]["r"]["origin"]
    assert "from 1 run " in origin and "newer.run, torn.run" in origin and names_both(said)
    model.write_text(text.format("runs/torn.run"))
    with pytest.raises(InputError, match="is damaged"):
        command("rams", "solve", model)


def test_a_batch_carries_on_and_overwrites_nothing(folder):
    scenario = folder.with_name("short.toml")
    scenario.write_text('name = "Short"\nduration_s = 2\ntick_hz = 10')
    jobs = plan_batch(str(scenario), 3, folder)
    for job in jobs:
        job.path.write_bytes(record(job.setup(), job.labels, __version__))
    spoil_two(jobs[0].path, jobs[1].path)
    found, said = command("batch", scenario, "--runs", 3, "--out", folder)
    assert (found["runs"], found["already_done"], jobs[0].path.stat().st_size) == (1, 1, 5000)
    assert "short-0000.run is damaged" in said and "short-0001.run has recording format 2" in said


def test_an_obstruction_from_before_the_train_entered_is_measured(tmp_path):
    service = {"id": "1A01", "enter": "08:00:05", "calls": [{"station": "A"}, {"station": "B"}]}
    road, car = plain_line(segment(4000), crossings=[3000]), {"crossing": "X1", "at_s": 1}
    with Session(
        make_setup(road, services=[service], obstructions=[car], duration_s=8), tmp_path / "a.run"
    ) as run:
        run.run()
    assert list(measure([tmp_path]).trials.outcome) == ["not_shown"]
