import json
import shutil
import sys

import pytest
from typer.testing import CliRunner

from databases.errors import InputError
from databases.rams.open_psa import read_open_psa
from footplate.cli.app import app

GATES = """<opsa-mef><define-fault-tree name="t"><define-gate name="top">
<and><basic-event name="a"/><basic-event name="b"/></and></define-gate></define-fault-tree>{}</opsa-mef>"""
DATA = """<model-data><define-basic-event name="a"><float value="0.5"/></define-basic-event>
<define-basic-event name="b"><mul><float value="1e-3"/><system-mission-time/></mul></define-basic-event>
</model-data>"""


@pytest.fixture
def files(tmp_path):
    (tmp_path / "gates.xml").write_text(GATES.format(""))
    (tmp_path / "data.xml").write_text(f"<opsa-mef>{DATA}</opsa-mef>")
    return [str(tmp_path / name) for name in ("gates.xml", "data.xml")]


def printed(*words):
    result = CliRunner().invoke(app, list(words))
    assert result.exit_code == 0, result.output
    return result.stdout


def test_two_files_form_one_model(files):
    command = ("rams", "tree", *files, "--time", "100", "--cut-sets", "--importance")
    found = json.loads(printed(*command, "--json"))
    assert (found["probability"], found["cut_sets"]) == (pytest.approx(0.05), 1)
    assert found["likeliest_cut_sets"][0]["events"] == ["a", "b"]
    assert found["importance"][0]["rrw"] is None
    assert "inf" in printed(*command)


def test_ctcs3_gives_its_probability():
    assert f"{json.loads(printed('rams', 'solve', 'ctcs3', '--json'))['probability']:.6e}" == "1.039791e-05"


def test_a_missing_extra_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "defusedxml", None)
    with pytest.raises(InputError, match=r"footplate\[rams\]"):
        read_open_psa([tmp_path / "tree.xml"])


def test_the_benchmark_runs_beside_scram(tmp_path):
    (tmp_path / "tree.xml").write_text(GATES.format(DATA.replace("1e-3", "1e-5")))
    (row,) = json.loads(printed("bench", "trees", str(tmp_path), "--json"))["trees"]
    assert row["probability"] == pytest.approx(0.0438)
    assert row.get("scram_probability") == (pytest.approx(0.0438) if shutil.which("scram") else None)
