import pandas as pd
import pytest
from pytest import approx

from analysis.performance import measure
from databases.stimuli import shown
from tests.analysis.performance.scripted import scripted
from tests.railways import plain_line


def fail(script, failure="low_voltage"):
    """Returns as the gauges next move, which they do every half second."""
    script.do("inject_failure", failure=failure)
    script.wait(0.5 - script.now % 0.5)


def mend(script):
    script.do("respond", action="change_pantograph")
    script.wait(1)


def test_each_outcome_of_a_failure(tmp_path):
    with scripted(tmp_path / "a.run") as script:
        script.do("respond", action="lubricate_bearing")
        script.wait(1)
        fail(script)
        script.do("respond", action="standby_compressor")
        script.wait(2.3)
        mend(script)
        fail(script)
        mend(script)
        fail(script)
        script.wait(6)
        mend(script)
        fail(script, "motor")  # no motor draws current at rest
        fail(script, "brake_pressure")
        script.wait(6)
        fail(script)
        script.wait(2)
    measures = measure([tmp_path], response_limit_s=5)
    trials, run = measures.trials, measures.runs.iloc[0]
    assert trials["outcome"].tolist() == ["hit", "anticipation", "miss", "not_shown", "miss", "cut_off"]
    assert trials["latency_s"][:3].tolist() == approx([2.3, 0, 6])
    assert trials["wrong_responses"].tolist() == [1, 0, 0, 0, 0, 0]
    assert set(trials["timing_source"]) == {"world"}
    assert run[["hits", "misses", "anticipations", "wrong_responses", "false_alarms"]].tolist() == [
        1,
        2,
        1,
        2,
        1,
    ]
    assert run[["response_time_s", "miss_rate"]].tolist() == approx([2.3, 2 / 3])


@pytest.mark.parametrize(
    ("sender", "paused", "expected"),
    [("cab", False, (1.987, 0, "client")), ("desk", False, (1.97, 0.004, "run_clock")),
     ("cab", True, (1.97, 0.004, "run_clock"))],
)  # fmt: skip
def test_the_clients_stamps_give_the_response_time(tmp_path, sender, paused, expected):
    with scripted(tmp_path / "a.run") as script:
        fail(script)
        script.stamp("onset", 100, ahead_s=0.03, stimulus="low_voltage")
        script.wait(1)
        if paused:
            script.order("pause", paused=True)
            script.order("pause", paused=False)
        script.wait(1)
        script.stamp("input", 101.987 + 20 * paused, sender)
        mend(script)
    (trial,) = measure([tmp_path]).trials.itertuples()
    assert (trial.response_time_s, trial.uncertainty_s, trial.timing_source) == approx(expected)
    assert trial.interrupted == paused


@pytest.mark.parametrize("failure", ["low_voltage", "brake_pressure", "hot_bearing", "motor"])
def test_without_stamps_the_onset_is_exact_or_within_one_sample(tmp_path, failure):
    with scripted(tmp_path / "a.run") as script:
        script.do("lever", position=1)
        script.wait(30.1)
        script.do("inject_failure", failure=failure)
        script.wait(0.1)
        script.until(lambda state: shown(state, 25_000))
        shown_s = script.now
        script.wait(1)
    (trial,) = measure([tmp_path]).trials.itertuples()
    late_by_s = 0.5 if failure == "motor" else 0
    assert -1e-9 <= trial.onset_s - shown_s <= late_by_s + 1e-9


def test_gaps_flag_only_the_trials_they_touch_and_a_failure_never_drawn_is_no_miss(tmp_path):
    with scripted(tmp_path / "a.run") as script:
        for what in ("dropped_frames", None, "network_gap"):
            fail(script)
            script.stamp("onset", script.now, stimulus="low_voltage")
            if what:
                script.stamp(what, script.now, ahead_s=-0.4, duration_s=0.5)
            script.wait(1)
            script.stamp("input", script.now)
            mend(script)
        fail(script)
        script.wait(40)
    trials = measure([tmp_path]).trials
    assert trials["dropped_frames"].tolist() == [True, False, False, False]
    assert trials["network_gap"].tolist() == [False, False, True, False]
    assert trials["outcome"].tolist() == ["hit", "hit", "hit", "not_shown"]


@pytest.mark.parametrize("outcome", ["hit", "miss", "already_braking"])
def test_each_outcome_of_an_obstruction(tmp_path, outcome):
    with scripted(tmp_path / "a.run", plain_line(crossings=[3000])) as script:
        script.order("inject_obstruction", crossing="X1")
        script.do("lever", position=1)
        script.until(lambda state: state["crossing_m"] < state["sighting_m"] + 50)
        script.do("lever", position=-0.05 if outcome == "already_braking" else 1)
        script.until(lambda state: state["obstruction_m"])
        script.wait(0.5)
        script.do("lever", position=0)
        script.wait(0.9)
        if outcome != "miss":
            script.do("emergency_brake")
        script.wait(25)
    measures = measure([tmp_path])
    (trial,) = measures.trials.itertuples()
    assert (trial.outcome, trial.crossing) == (outcome, "X1")
    assert trial.response_time_s == approx(1.4) if outcome == "hit" else pd.isna(trial.response_time_s)
    if outcome == "miss":
        assert (trial.collided, measures.runs["collisions"][0]) == (True, 1)


def test_a_freeze_inside_a_trial_is_not_counted_in_its_response_time(tmp_path):
    probe = {"at_s": 3, "questions": [{"id": "busy", "text": "Busy?"}]}
    with scripted(tmp_path / "a.run", interview={"probes": [probe], "countdown_s": 0}) as script:
        fail(script)
        script.stamp("onset", 100, stimulus="low_voltage")
        script.wait(1.5)
        script.answer(40)
        script.wait(1)
        script.stamp("input", 142.5)  # the question took 40 s of the client's clock
        mend(script)
    trial = measure([tmp_path]).trials.iloc[0]
    assert trial[["outcome", "interrupted", "timing_source"]].tolist() == ["hit", True, "run_clock"]
    assert (trial["response_time_s"], trial["uncertainty_s"]) == approx((2.5, 0.004))
