import numpy as np
import pytest

from analysis.calibration import calibrate
from analysis.inputs import read_inputs
from analysis.safety_state import seven_bit
from databases.assemble import assemble
from databases.conditions import Conditions, load_conditions
from databases.errors import InputError
from databases.files import load, save
from databases.recording import Recording
from databases.risk_model import RiskModel
from server.session import Session

SETTINGS = {"duration_s": 700, "road_traffic.stuck_probability": 1.0, "environment.sighting_m": 150}


def record(path, model=None, **settings):
    setup = assemble("calibration", seed=3, settings=SETTINGS | settings)
    labels = {"participant": 7, "condition": "fog"}
    with Session(setup.model_copy(update={"risk_model": model}), path, labels) as session:
        session.run()
    return path


@pytest.fixture(scope="module", params=["continue", "end"])
def run(request, tmp_path_factory):
    return record(tmp_path_factory.mktemp("runs") / "fog.run", after_collision=request.param)


def test_the_seven_bit_file_on_the_samples_gives_the_recorded_states(run):
    recorded = read_inputs([run]).trajectories
    read = read_inputs([run], conditions=seven_bit().model_copy(update={"name": "not the fast path"}))
    assert len(recorded.failed) and not read.notes
    assert read.trajectories.states == recorded.states
    for column in ("start_s", "duration_s", "state", "following"):
        assert np.array_equal(getattr(read.trajectories, column), getattr(recorded, column))


def test_a_new_model_applies_to_an_old_recording(run):
    runs = read_inputs([run], conditions="three-failures").trajectories
    with Recording(run) as recording:
        hits = [event["time_s"] for event in recording.events("crossing_collision")]
    assert (runs.start_s + runs.duration_s)[runs.failed] == pytest.approx(hits)
    assert runs.failure_states[runs.following[runs.failed[0]] - len(runs.states)] == "crossing collision"
    assert "too close to stop" in runs.describe(runs.states[runs.state[runs.failed[0]]])
    assert runs.runs[0][-3:] == ("7", "7", "fog")


def test_a_saved_model_runs_live_on_its_own_conditions(run, tmp_path):
    conditions = load_conditions("three-failures")
    model = calibrate(read_inputs([run], conditions=conditions).trajectories).model
    save(model, tmp_path / "model.toml")
    live = record(tmp_path / "live.run", load(RiskModel, tmp_path / "model.toml"))
    runs = read_inputs([live], conditions=conditions).trajectories
    with Recording(live) as recording:
        shown = recording.samples(columns=["safety_state", "p_horizon"]).iloc[:-1]
    stays = np.searchsorted(runs.start_s, shown["time_s"], side="right") - 1
    assert shown["safety_state"].tolist() == [runs.states[state] for state in runs.state[stays]]
    chances = shown["safety_state"].map({row.state: row.p_horizon for row in model.states})
    assert np.array_equal(shown["p_horizon"], chances, equal_nan=True) and chances.max() > 0.5


@pytest.mark.parametrize(
    ("when", "event", "message"),
    [
        ("sped_mps > 3", "derailment", "did you mean 'speed_mps'"),
        ("horn", "derailed", "did you mean 'derailment'"),
        ("mode > 3", "derailment", "mode holds words"),
        ("aspect == 'red'", "derailment", "aspect holds numbers"),
    ],
)
def test_conditions_that_do_not_fit_a_recording_are_refused(run, when, event, message):
    conditions = Conditions(
        conditions=[{"name": "a", "when": when}], failures=[{"name": "f", "event": event}]
    )
    with pytest.raises(InputError, match=message):
        read_inputs([run.parent], conditions=conditions)
