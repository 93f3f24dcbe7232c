import json

import pandas as pd
import pytest

from analysis.export import tidy
from analysis.export.dictionary import LOGS
from analysis.export.folder import export
from databases.errors import InputError
from databases.recording import SAMPLE_COLUMNS, Recording
from tests.analysis.performance.scripted import scripted

NOTE = '=HYPERLINK("x")\tcafé\nsecond line'
UNITS = {"_s": "s", "_m": "m", "_mps": "m/s", "_mps2": "m/s^2", "_kmh": "km/h", "_kwh": "kWh", "_kpa": "kPa"}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    probes = [{"at_s": 5, "questions": [{"id": "why", "text": "Why?", "kind": "text"}]}]
    for number, code in enumerate(("P-1", "p_1")):
        labels = {"participant": code, "condition": "cruise + stop", "study": "trial", "order": 1}
        with scripted(folder / f"{number}.run", labels=labels, interview={"probes": probes}) as script:
            script.order("note", text=NOTE)
            script.do("inject_failure", failure="low_voltage")
            script.wait(2.5)
            script.do("respond", action="change_pantograph")
            script.wait(1.5)
            script.answer("@SUM(1)")
            script.stamp("network_gap", 3, duration_s=0.5)
    return folder


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_every_row_is_written_and_every_column_has_its_unit(runs, tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(tidy, "BATCH_ROWS", 7)
    result = export([runs], suffix, tmp_path)
    dictionary = pd.read_csv(tmp_path / "dictionary.csv")
    assert dictionary.notna().all(axis=None)
    for row in dictionary.itertuples():
        assert row.unit == UNITS.get("_" + row.column.rpartition("_")[2], row.unit)
    for table, count in result["rows"].items():
        frame = getattr(pd, f"read_{suffix}")(tmp_path / f"{table}.{suffix}")
        assert list(frame) == dictionary["column"][dictionary["table"] == table].tolist()
        assert len(frame) == count
        assert not frame["simulated"].any()
    with Recording(runs / "0.run") as recording:
        assert result["rows"]["samples"] == 2 * len(recording.samples())
    assert set(SAMPLE_COLUMNS) <= set(LOGS["samples"])


def test_notes_and_answers_stay_text(runs, tmp_path):
    export([runs], "csv", tmp_path)
    assert pd.read_csv(tmp_path / "notes.csv")["text"][0] == f"'{NOTE}"
    assert pd.read_csv(tmp_path / "answers.csv")["text"][0] == "'@SUM(1)"
    export([runs], "parquet", tmp_path)
    assert pd.read_parquet(tmp_path / "notes.parquet")["text"][0] == NOTE


def test_bids_keeps_like_codes_apart_and_describes_its_columns(runs, tmp_path):
    export([runs], "bids", tmp_path)
    people = pd.read_csv(tmp_path / "participants.tsv", sep="\t")
    assert people.values.tolist() == [["sub-P1", "P-1", False], ["sub-p1x2", "p_1", False]]
    path = tmp_path / "sub-P1/beh/sub-P1_task-trial_acq-cruisestop_run-1_events.tsv"
    header, *rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()]
    assert header[:4] == ["onset", "duration", "trial_type", "response_time"]
    assert ["1.5", "2.0", "low_voltage", "2.0"] in [row[:4] for row in rows]
    assert all(len(row) == len(header) and all(row) for row in rows)
    assert set(header) <= json.loads(path.with_suffix(".json").read_text()).keys()
    assert json.loads((tmp_path / "dataset_description.json").read_text()).keys() >= {"Name", "BIDSVersion"}


def test_only_an_earlier_export_is_replaced(runs, tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match="not from an earlier export"):
        export([runs], "csv", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["runs.csv"]
    export([runs], "bids", tmp_path)
    export([runs / "0.run"], "bids", tmp_path)
    assert [path.name for path in tmp_path.glob("sub-*")] == ["sub-P1"]
    assert (tmp_path / "runs.csv").read_text() == "mine"


def test_nothing_usable_and_nowhere_to_write_are_explained(runs, tmp_path):
    (tmp_path / "a.run").write_text("not a recording")
    with pytest.raises(InputError, match=r"a\.run is damaged"):
        export([tmp_path], "csv", tmp_path / "out")
    with pytest.raises(InputError, match="Cannot write"):
        export([runs], "csv", tmp_path / "a.run")
