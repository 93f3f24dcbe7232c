"""A damaged recording is read, or refused by name. In a folder it never costs the others."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

import footplate
from analysis.export.folder import export
from analysis.performance import measure
from analysis.report.journeys import read_journey
from databases.errors import InputError
from databases.playback import Playback
from databases.recording import Recording
from databases.recording_checks import COLUMNS
from footplate.debrief import write_debrief
from footplate.reports import RiskOptions, assess_risk
from footplate.runs import describe
from server.verify import first_difference
from tests.analysis.performance.scripted import scripted
from tests.fuzz.campaign import failures, telling
from tests.fuzz.mutations import NUMBERS, WORDS, damaged, mutated
from tests.railways import plain_line, segment

STORED = [*(n for n in NUMBERS if n != 2**64 - 1), *WORDS, None, b"\xff", "[]", "{}", "null", "[" * 5000]
LABELS = {"participant": "P01", "condition": "a", "order": 1, "response_limit_s": 30, "bonus": {"stop": 1}}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A person answers a question and a failure, and then strikes a car."""
    path = tmp_path_factory.mktemp("sound") / "sound.run"
    road = plain_line(segment(2000), signals=[900], crossings=[560])
    interview = {"probes": [{"at_s": 1, "questions": [{"id": "a", "text": "?"}]}]}
    with scripted(path, road, LABELS, interview=interview, duration_s=30) as script:
        script.answer(50)
        script.do("lever", position=1)
        script.order("inject_obstruction", crossing="X1")
        script.do("inject_failure", failure="brake_pressure")
        script.wait(1)
        script.stamp("onset", 10, stimulus="brake_pressure")
        script.stamp("dropped_frames", 10.2, duration_s=0.1)
        script.stamp("input", 10.5, kind="respond")
        script.do("respond", action="standby_compressor")
        script.order("note", text="so")
        script.until(lambda state: state["status"] == "wrecked")
    return path


def spoil(path, random):
    """Returns what was done."""
    if random.random() < 0.25:
        path.write_bytes(damaged(path.read_bytes(), random))
        return "bytes"
    with closing(sqlite3.connect(path)) as database, database:
        table = random.choice([*COLUMNS, "meta", "meta", "events"])
        names = list(COLUMNS.get(table, ["key", "value"]))
        number, *row = random.choice(database.execute(f"SELECT rowid, * FROM {table}").fetchall())
        which, roll, values = f"rowid {random.choice('====<>')} {number}", random.random(), []
        if roll < 0.02:
            sql = f"DROP TABLE {table}"
        elif roll < 0.05:
            sql = f"ALTER TABLE {table} RENAME COLUMN {random.choice(names)} TO other"
        elif roll < 0.2:
            sql = f"DELETE FROM {table} WHERE {which}"
        else:
            tables = [at for at, value in enumerate(row) if str(value).startswith("{")]
            if tables and roll < 0.65:
                at, value = tables[0], json.dumps(mutated(json.loads(row[tables[0]]), random))
            else:
                at = random.randrange(table == "events", len(row))
                others = [other for (other,) in database.execute(f"SELECT {names[at]} FROM {table}")]
                value = random.choice(random.choice([STORED, STORED, others]))
            sql, values = f"UPDATE OR REPLACE {table} SET {names[at]} = ? WHERE {which}", [value]
        database.execute(sql, values)
    return sql, values


def play(path):
    with Recording(path) as recording:
        playback = Playback(recording)
        for at_s in (0, 2.2, 14.1):
            playback.snapshot(at_s)


def verify(path):
    with Recording(path) as recording:
        first_difference(recording)


def debrief(path):
    write_debrief(path, path.with_suffix(".html"))


def read_tables(path):
    with Recording(path) as recording:
        recording.check()
    footplate.read_recording(path)


def measure_it(path):
    assert all(path.name in note for note in measure([path]).notes)


def tell_journeys(path):
    for run in assess_risk([path], "demo", RiskOptions()).exposure.trajectories.runs:
        if journey := read_journey(run):
            [*map(journey.tell, journey.closest_calls), journey.tell_speed(), journey.telling_moment()]


def test_a_spoilt_recording_is_read_or_refused_by_name(sound, tmp_path):
    def case(random, folder):
        path = shutil.copy(sound, folder / "spoilt.run")
        with telling(spoil(path, random)):
            for read in (
                describe,
                play,
                verify,
                read_tables,
                measure_it,
                tell_journeys,
                *[debrief] * (random.random() < 0.1),
            ):
                try:
                    read(path)
                except InputError as error:
                    assert "spoilt.run" in str(error) or "has none of the states" in str(error), error

    assert not (found := failures("alone", 5, tmp_path, case)), found


def test_a_spoilt_recording_never_costs_the_others_in_its_folder(sound, tmp_path):
    def case(random, folder):
        shutil.copy(sound, folder)
        with telling(spoil(shutil.copy(sound, folder / "spoilt.run"), random)):
            options = RiskOptions(conditions=random.choice([None, "three-failures"]), bootstrap=0)
            assert "sound" in set(assess_risk([folder], None, options).totals("run").run)
            assert export([folder], random.choice(["csv", "parquet", "bids"]), folder / "out")["rows"]["runs"]

    assert not (found := failures("folder", 2, tmp_path, case)), found
