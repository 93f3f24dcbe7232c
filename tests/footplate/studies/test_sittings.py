import json
import time

import pytest
from typer.testing import CliRunner

from databases.errors import InputError
from databases.recording import Recording
from footplate import runs
from footplate.cli import study as commands
from footplate.studies import progress
from footplate.studies.design import Design
from footplate.studies.pilot import pilot_folder
from footplate.studies.planning import find_participant, make_plan
from footplate.studies.sitting import Seating, prepare, sit
from footplate.studies.starter import write_starter
from tests.desktop import eventually, peek

STUDY = """
name = "Short"
scenario = "short.toml"
practice = [{name = "warm up"}]
conditions = [{name = "a/b", modes = ["manual"]}, {name = "auto", light = "dusk", settings.cab.alerter_s = 9}]
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "short.toml").write_text('name = "Short"\nduration_s = 2\ninterview.countdown_s = 0')
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path


def seat(study, most=None):
    design = Design(study)
    who = make_plan(design, 2, study / "data")[0].participants[0]
    return sit(design, who, study / "data", Seating(headless=True), most, print)


def test_a_plan_grows_without_changing_anyone_and_no_seed_recurs(study):
    small, large, again = (make_plan(Design(study), n, study / "data")[0] for n in (3, 8, 2))
    assert large.participants[:3] == small.participants
    assert again == large
    assert len({run.seed for each in large.participants for run in each.runs}) == 24
    assert find_participant(large, "p3").id == "P03"
    with pytest.raises(InputError, match="P01 to P08"):
        find_participant(large, "../P01")


def test_a_sitting_carries_on_and_keeps_a_stopped_run(study):
    assert [made["condition"] for made in seat(study, 1)] == ["warm up"]
    design = Design(study)
    who = make_plan(design, 2, study / "data")[0].participants[0]
    turn = progress.turns(who, study / "data")[1]
    setup, labels = prepare(design, turn, simulated=True)
    with runs.open_session(setup, turn.next_path, labels):
        pass  # closed before its end
    kept = turn.next_path.read_bytes()

    assert [made["ending"] for made in seat(study)] == ["finished"] * 2
    assert seat(study) == []
    first, second = progress.turns(who, study / "data")[1].attempts
    assert (first.ending, first.path.read_bytes()) == ("stopped", kept)
    with Recording(second.path) as recording:
        assert recording.setup.scenario.seed != setup.scenario.seed
        assert recording.meta["labels"] == labels | {"attempt": 2}


def test_a_changed_scenario_is_named_but_new_weights_are_allowed(study):
    seat(study, 1)
    (study / "study.toml").write_text(STUDY + "bonus.stop = 5")
    assert len(seat(study, 1)) == 1
    make_plan(Design(study), 2, study / "pilot")
    (study / "short.toml").write_text('name = "Short"\nduration_s = 3\ninterview.countdown_s = 0')
    with pytest.raises(InputError, match=r"auto: duration_s was 2\.0, and is now 3\.0"):
        seat(study)
    assert pilot_folder(Design(study)) == study / "pilot-2"


def test_people_never_join_simulated_data_nor_sit_twice_at_once(study):
    seat(study, 1)
    who = make_plan(Design(study), 2, study / "data")[0].participants[0]
    with pytest.raises(InputError, match="holds runs by simulated participants"):
        sit(Design(study), who, study / "data", Seating(), None, print)
    with progress.seated(who, study / "data"), pytest.raises(InputError, match="in a run now"):
        seat(study)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("alerter_s", "alerter", "condition 'auto'.*did you mean 'alerter_s'"),
        ('"a/b"', '"Auto"', "two conditions"),
        ('scenario = "short.toml"', "", "has no scenario"),
        ('light = "dusk"', "show_risk = true", "needs a risk model"),
        ("cab.alerter_s", "seed", "its own seed"),
    ],
)
def test_a_slip_in_the_study_is_explained(study, old, new, said):
    (study / "study.toml").write_text(STUDY.replace(old, new))
    with pytest.raises(InputError, match=said):
        Design(study)


def test_simulated_participants_differ_and_use_the_automation_allowed():
    design = Design("automation")
    drivers = [design.simulated_participant("P01", name) for name in ("manual", "cruise", "autopilot")]
    assert [driver.automation for driver in drivers] == ["manual", "partial", "full"]
    assert design.simulated_participant("P02", "manual").reaction_median_s != drivers[0].reaction_median_s


def test_the_aids_study_has_each_level():
    design = Design("display-aids")
    levels = [design.aids(condition.name) for condition in design.study.conditions]
    assert levels == ["basic", "preview", "predictor", "advisor"]


def test_the_starter_is_piloted_to_a_report_and_never_overwritten(tmp_path, monkeypatch):
    # The study report's own tests cover its PDFs and its risk page, which are most of its cost.
    monkeypatch.setattr("analysis.report.drawing.Gallery.export", lambda self, folder: [])
    monkeypatch.setattr("footplate.reports.publish", lambda *arguments: {})
    write_starter(tmp_path)
    with pytest.raises(InputError, match="never overwritten"):
        write_starter(tmp_path)
    done = CliRunner().invoke(
        commands.app, ["pilot", str(tmp_path), "--participants=2", "--workers=1", "--json"]
    )
    result = json.loads(done.stdout)
    assert (result["simulated"], result["participants"], result["runs"]) == (True, 2, 4)
    assert (tmp_path / "pilot" / "report.html").exists()
    assert not (tmp_path / "data").exists()


def test_a_person_goes_from_run_to_run_by_the_keyboard(desktop, study):
    who = make_plan(Design(study), 2, study / "data")[0].participants[0]
    paths = [turn.next_path for turn in progress.turns(who, study / "data")]
    sitting = desktop.start("study", "run", study, "P01", "--runs", 2, "--json")

    def drive(path):
        eventually(path.exists)
        desktop.focus("Footplate cab")
        eventually(lambda: peek(path, lambda r: r.complete) or (desktop.press("Return"), time.sleep(0.4))[1])
        time.sleep(0.5)
        desktop.press("Escape", "Escape")

    drive(paths[0])
    drive(paths[1])
    result = json.loads(sitting.communicate(timeout=60)[0])
    assert ([made["ending"] for made in result["recorded"]], result["runs_left"]) == (["finished"] * 2, 1)
    with Recording(paths[1]) as recording:
        assert recording.drivers["1A01"] == {"name": "P01", "simulated": False}


def test_a_mistyped_measure_is_refused_before_anything_is_planned(study):
    asked = 'after = ["nasa-tlx"]\nmeasures = ["after_nasa_tlx_effort", "stop_eror_m"]'
    (study / "study.toml").write_text(STUDY + asked)
    with pytest.raises(InputError, match="no measure 'stop_eror_m'; did you mean 'stop_error_m'"):
        seat(study)
    assert not (study / "data").exists()


def test_a_run_pauses_for_a_silent_cab_unless_the_researcher_says_otherwise(study):
    def on_silence():
        setups = (Design(study).setup(name, 0, "Run", False, False) for name in ("a/b", "auto"))
        return [setup.scenario.link.on_silence for setup in setups]

    (study / "study.toml").write_text(STUDY.replace("cab.alerter_s = 9", 'link.on_silence = "brake"'))
    assert on_silence() == ["pause", "brake"]
    (study / "short.toml").write_text('name = "Short"\nlink.on_silence = "brake"')
    assert on_silence() == ["brake", "brake"]


def test_the_host_and_keys_reach_the_server(study, monkeypatch):
    asked = []
    monkeypatch.setattr("footplate.studies.sitting._serve", lambda setup, arguments: asked.extend(arguments))
    make_plan(Design(study), 2, study / "data")
    commands.run(str(study), "P01", serve_only=True, host="localhost", keys=study / "keys")
    assert {"--host=localhost", f"--keys={study / 'keys'}"} <= set(asked)
    with pytest.raises(InputError, match="Add --serve-only"):
        commands.run(str(study), "P01", keys=study / "keys")
