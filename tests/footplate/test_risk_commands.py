import base64
import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from databases.errors import InputError
from databases.files import load
from databases.recording import Recording
from databases.risk_model import RiskModel
from footplate import analyse_risk, screenshots
from footplate.cli.app import app

TABLE = "run,time_s,state\na,0,1\na,20,70\na,24,128\nb,0,1\nb,20,1\n"
SCENARIO = """
name = "<i>Fog</i> at $5"
tick_hz = 10
duration_s = {duration_s}
{more}
[environment]
sighting_m = {sighting_m}
[[crossings]]
id = "<b>Mill $x$"
at_km = 2.5
[[obstructions]]
crossing = "<b>Mill $x$"
at_s = 1
"""


def footplate(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def calibrated(*arguments):
    return json.loads(footplate("risk", "calibrate", *arguments, "--json"))


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.fixture
def table(tmp_path):
    return written(tmp_path / "runs.csv", TABLE)


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Makes a page, with the camera's moment in place of its picture."""
    monkeypatch.setattr(screenshots, "cab_pictures", lambda _, moments: [str(t).encode() for _, t in moments])

    def page(*arguments):
        footplate("risk", "report", *arguments, "--out", tmp_path / "report.html")
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return page


def record(folder, name, sighting_m, more="", duration_s=240):
    text = SCENARIO.format(sighting_m=sighting_m, more=more, duration_s=duration_s)
    footplate("run", written(folder / f"{name}.toml", text), "--headless", "--out", folder / f"{name}.run")
    return folder / f"{name}.run"


@pytest.fixture(scope="module")
def collision(tmp_path_factory):
    return record(tmp_path_factory.mktemp("runs"), "fog", sighting_m=60)


def test_calibrating_a_table_gives_the_keys_and_saves_the_model(table, tmp_path):
    result = calibrated(table, "--interval", 2, "--horizon", 4, "--out", tmp_path / "model.toml")
    assert result["failures"] == 1
    assert result["predicted_failures"] == pytest.approx(20 / 22 + 1)
    assert [[row[key] for key in ("state", "mttf_s", "risk", "p_horizon")] for row in result["states"]] == [
        pytest.approx([1, 44, 1 / 22, 0.025]),
        pytest.approx([70, 4, 0.5, 0.75]),
    ]
    saved = load(RiskModel, tmp_path / "model.toml")
    assert [row.mttf_s for row in saved.states] == [row["mttf_s"] for row in result["states"]]
    assert "70 (obstructed, manual, service brake, close)" in footplate("risk", "calibrate", table)


def test_shuffled_and_sampled_rows_give_the_same_model(table, tmp_path):
    rows = "State;Run;Time (s)\n1;b;20\n128;a;24,0\n1;a;7,5\n1;b;0\n70;a;20\n1.0;a;0\n"
    result = calibrated(written(tmp_path / "other.csv", rows))
    assert result["states"] == calibrated(table)["states"]
    assert "out of order" in result["warnings"][0]


def test_unix_time_is_shown_from_the_start_of_the_run(tmp_path, report):
    path = written(tmp_path / "unix.csv", "run,time_s,state\n1,1700000000,5\n1,1700000100,128\n")
    assert "</b> at 1:40" in report(path)


def test_named_states_need_their_failure_named(tmp_path):
    path = written(tmp_path / "named.csv", "run,time_s,state\n1,0,NA\n1,10,Crash\n")
    with pytest.raises(InputError, match=r"--failure STATE\. Runs end in: Crash"):
        calibrated(path)
    (row,) = calibrated(path, "--failure", "crash")["states"]
    assert (row["state"], row["mttf_s"], row["words"]) == ("NA", pytest.approx(10), None)
    assert "crahs never occurs" in calibrated(path, "--failure", "crahs")["warnings"][0]


def test_without_a_failure_mttf_is_null_and_the_page_says_why(tmp_path, report):
    path = written(tmp_path / "safe.csv", "run,time_s,state\n1,0,1\n1,10,5\n1,15,5\n")
    assert [row["mttf_s"] for row in calibrated(path)["states"]] == [None, None]
    page = report(path)
    assert "not proof of safety" in page
    assert "thin data" in page


@pytest.mark.parametrize(
    "flags", [("--interval", 0), ("--interval", "nan"), ("--horizon", -1), ("--horizon", 1e9)]
)
def test_impossible_times_are_refused(table, flags):
    with pytest.raises(InputError, match=flags[0]):
        calibrated(table, *flags)


@pytest.mark.parametrize("command", ["calibrate", "report"])
def test_neither_a_recording_nor_an_input_is_overwritten(command, table, collision, tmp_path):
    for out in (shutil.copy(collision, tmp_path / "renamed.html"), table):
        before = out.read_bytes()
        with pytest.raises(InputError, match="another --out"):
            footplate("risk", command, table, "--out", out)
        assert out.read_bytes() == before


def test_a_folder_is_searched_and_a_damaged_recording_named(collision, tmp_path):
    (tmp_path / "day 1").mkdir()
    shutil.copy(collision, tmp_path / "day 1")
    (tmp_path / "torn.run").write_bytes(collision.read_bytes()[:5000])
    result = calibrated(tmp_path, tmp_path / "day 1" / "fog.run")
    assert (result["runs"], result["failures"], result["simulated"]) == (1, 1, True)
    assert "torn.run" in result["warnings"][0]
    with pytest.raises(InputError, match="damaged"):
        calibrated(tmp_path / "torn.run")


def test_the_page_of_a_collision(collision, report):
    page = report(collision)
    with Recording(collision) as recording:
        (hit,) = recording.events("crossing_collision")
        (rows,) = recording.states().values()
    assert f"hit the car at {hit['details']['speed_mps'] * 3.6:.0f} km/h" in page
    lead_up = page.partition('id="paths"')[0]
    assert re.findall(r'class="chip[^>]*>(\d+)<', lead_up) == [str(state) for _, state in rows][-13:]
    assert float(base64.b64decode(re.search(r'base64,(.*?)"', page)[1])) == pytest.approx(hit["time_s"] - 2)
    for words in (
        "Speed against limit",
        "Instantaneous risk",
        "Cumulative risk",
        "Average risk",
        "simulated",
    ):
        assert words in page
    assert "&lt;b&gt;Mill $x$" in page
    assert "<i>Fog" not in page
    assert not re.search(r'(src|href)="(?!#|data:)|<script', page)


def test_the_page_says_why_there_is_no_picture(collision, report, monkeypatch):
    def no_opengl(*_):
        raise InputError("This machine has no OpenGL 3.3.")

    monkeypatch.setattr(screenshots, "cab_pictures", no_opengl)
    assert "There is no picture. This machine has no OpenGL 3.3." in report(collision)


def test_a_safe_run_falls_back_on_the_model_that_it_ran_with(table, tmp_path, report):
    calibrated(table, "--out", tmp_path / "model.toml")
    page = report(record(tmp_path, "clear", sighting_m=2000, more='risk_model = "model.toml"'))
    assert "the model stored in clear.run is used" in page
    assert re.search(r"the train stopped [\d,]+ m short", page)
    assert re.search(r"The model never met state [^.]*65 \(obstructed, manual, far\)", page)


def test_a_derailment_is_not_passed_over_in_silence(collision, tmp_path):
    with closing(sqlite3.connect(shutil.copy(collision, tmp_path / "off.run"))) as database, database:
        database.execute("UPDATE events SET kind = 'derailment' WHERE kind = 'crossing_collision'")
    assert "a train derailed" in calibrated(tmp_path / "off.run")["warnings"][0]


def test_a_model_brings_its_own_failure_state_and_interval(table, tmp_path, report):
    path = written(tmp_path / "named.csv", "run,time_s,state\n<u>,0,<s>\n<u>,10,crash\n")
    model = tmp_path / "model.toml"
    calibrated(path, "--failure", "crash", "--out", model)
    page = report(path, "--model", model)
    assert "had 1 failure in 10.0 s" in page
    assert not re.search("<[us]>", page)
    with pytest.raises(InputError, match="Leave out --interval"):
        report(path, "--model", model, "--interval", 5)
    with pytest.raises(InputError, match="none of the states"):
        report(table, "--model", model)


def test_a_model_brings_its_own_conditions(collision, tmp_path, report):
    calibrated(collision, "--conditions", "three-failures", "--out", tmp_path / "model.toml")
    page = report(collision, "--model", tmp_path / "model.toml")
    assert '<span class="chip end">crossing collision</span>' in page
    with pytest.raises(InputError, match="other conditions"):
        report(collision, "--model", "demo", "--conditions", "three-failures")


def test_the_page_stays_small_for_many_runs(tmp_path, report):
    rows = (f"{run},{t},{128 if t == 99 else (run + t * t) % 97}" for run in range(300) for t in range(100))
    page = report(written(tmp_path / "many.csv", "\n".join(["run,time_s,state", *rows])))
    assert "The first 40 of 300 are shown" in page
    assert len(page) < 1_000_000


def test_a_pseudo_count_is_applied_and_kept_with_the_model(tmp_path):
    (tmp_path / "t.csv").write_text("run,time_s,state\na,0,1\na,10,128\n")
    # Nine holds and one exit, which gains the pseudo-count.
    risk = analyse_risk(tmp_path / "t.csv", bootstrap=0, pseudo_count=0.5)
    assert risk.states().mttf_s.tolist() == pytest.approx([10.5 / 1.5])
    risk.write_report(tmp_path / "r.html")
    assert "pseudo-count of 0.5" in (tmp_path / "r.html").read_text()
