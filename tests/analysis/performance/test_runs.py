import numpy as np
import pandas as pd
from pytest import approx

from analysis.performance import DICTIONARY, measure
from analysis.performance.drive import Drive
from analysis.performance.driving import handling
from databases.questions import TLX_SCALES, load_questionnaire
from databases.recording import Recording
from databases.study import BonusWeights
from server.session import Session
from tests.analysis.performance.scripted import scripted
from tests.railways import TRAIN, make_setup, plain_line, segment


def test_overspeed_and_jerk_agree_with_a_known_motion_sampled_unevenly():
    t = np.unique(np.r_[np.arange(0, 20.5, 0.5), np.arange(3, 6, 0.1), 11.23])
    known = {"time_s": t, "speed_mps": 20 + 0.1 * t**2, "acceleration_mps2": 0.2 * t, "odometer_m": t}
    fixed = {"limit_mps": 80, "signal_limit_mps": 40, "energy_kwh": 0, "mode": "manual"}
    found = handling(Drive(TRAIN, 0.1, 25_000, pd.DataFrame(known | fixed), [], {}, [], []))
    assert found["overspeed_s"] == approx(20 - np.sqrt(10 * (20 + 1 / 3.6)), abs=0.005)
    assert (found["peak_overspeed_kmh"], found["jerk_rms_mps3"], found["jerk_peak_mps3"]) == approx(
        (72, 0.2, 0.2)
    )


def test_a_stop_the_modes_the_energy_and_the_bonus(tmp_path):
    calls = [{"station": "A", "depart": "08:00"}, {"station": "B", "arrive": "08:01"}]
    road, labels = plain_line(segment(2500)), {"bonus": {"stop": 10, "timekeeping_limit_s": 1000}}
    with scripted(tmp_path / "a.run", road, labels, services=[{"id": TRAIN, "calls": calls}]) as script:
        script.do("respond", action="lubricate_bearing")
        script.do("inject_failure", failure="low_voltage")
        script.wait(3.5)
        script.do("respond", action="change_pantograph")
        script.do("mode", mode="autopilot")
        script.until(lambda state: state["odometer_m"] > 100 and state["status"] != "running")
        state, arrived_s = script.state, script.now
    measures = measure([tmp_path])
    run, error_m, late_s = measures.runs.iloc[0], state["position_m"] - 2300, arrived_s - 60
    assert measures.stops[["station", "error_m", "lateness_s"]].values.tolist() == [
        ["B", approx(error_m), approx(late_s)]
    ]
    assert (run["manual_s"], run["autopilot_s"], run["cruise_s"]) == approx((4.5, arrived_s - 4.5, 0))
    assert (run["energy_kwh"], run["distance_m"]) == approx((state["energy_kwh"], 1800 + error_m))
    assert run["bonus"] == approx(90 + (10 - abs(error_m)) + (100 - late_s / 10) - 25)
    only_wrong = BonusWeights(failure=0, stop=0, timekeeping=0, wrong_response=7)
    assert measure([tmp_path], only_wrong).runs["bonus"][0] == -7


def test_interventions_are_counted_and_cost_bonus(tmp_path):
    with scripted(tmp_path / "atp.run", plain_line(segment(9000, 40))) as script:
        script.do("lever", position=1)
        script.wait(60)
    with scripted(tmp_path / "alerter.run", cab={"alerter_s": 20}) as script:
        script.do("lever", position=0.3)
        script.wait(60)
    runs = measure([tmp_path], BonusWeights()).runs.set_index("run")
    counts = runs[["atp_warnings", "atp_penalties", "alerter_warnings", "alerter_penalties", "bonus"]]
    assert counts.loc[["atp", "alerter"]].values.tolist() == [[1, 1, 0, 0, -100], [0, 0, 1, 1, -50]]
    assert runs["peak_overspeed_kmh"]["atp"] > 12
    assert runs["overspeed_s"]["alerter"] == 0


def test_probes_workload_and_own_scales_are_scored(tmp_path):
    speed = {"text": "Speed?", "kind": "number", "truth": "speed", "tolerance": 5}
    probe = {
        "at_s": 2,
        "questions": [speed | {"id": "a"}, speed | {"id": "b"}, {"id": "busy", "text": "Busy?"}],
    }
    with scripted(tmp_path / "a.run", interview={"probes": [probe]}) as script:
        script.wait(1)
        for value in (3, 50, 40):
            script.answer(value)
        for scale, value in zip(TLX_SCALES, (10, 20, 30, 40, 50, 90), strict=True):
            details = {"questionnaire": "nasa-tlx", "question": scale, "value": value, "stage": "after"}
            script.session.world.log.add("answer", TRAIN, **details)
        script.wait(1)
    measures = measure([tmp_path])
    scores = ["awareness_score", "probe_busy", "tlx", "tlx_raw", "after_nasa_tlx_frustration"]
    assert measures.runs[scores].values.tolist() == [[0.5, 40, 40, 40, 90]]
    assert list(measures.runs) == list(measures.dictionary["runs"])


def test_a_simulated_driver_is_marked_and_a_damaged_file_is_named(tmp_path):
    setup = make_setup(duration_s=60, failures=[{"kind": "low_voltage", "at_s": 10}])
    for folder in "pq":
        with Session(setup, tmp_path / folder / "a.run") as session:
            session.run()
    (tmp_path / "torn.run").write_bytes((tmp_path / "p/a.run").read_bytes()[:5000])
    with Recording(tmp_path / "p/a.run") as recording:
        true_s = recording.events("failure_answered")[0]["details"]["response_time_s"]
        shown_s = recording.samples().query("line_voltage_v < 20_000")["time_s"].iloc[0]
    measures = measure([tmp_path, tmp_path / "p/a.run"])
    assert measures.runs[["run", "simulated"]].values.tolist() == [["p/a", True], ["q/a", True]]
    assert measures.trials["response_time_s"][0] == approx(true_s - (shown_s - 10))
    assert ["torn.run" in note for note in measures.notes] == [True]
    assert list(measures.answers) == list(DICTIONARY["answers"])


def test_a_signal_passed_at_danger_is_counted_and_one_passed_clear_is_not(tmp_path):
    with scripted(tmp_path / "a.run", plain_line(signals=[1000, 2000])) as script:
        script.do("lever", position=1)
        script.until(lambda state: state["position_m"] > 1950)
        script.order("hold_signal", signal="S2", held=True)
        script.wait(10)
    assert measure([tmp_path]).runs["signals_passed_at_danger"].tolist() == [1]


def test_workload_is_weighted_by_the_pairs_as_they_were_asked(tmp_path):
    form = load_questionnaire("nasa-tlx").model_copy(update={"pairwise": True})
    ratings = dict(zip(TLX_SCALES, (10, 20, 30, 40, 50, 90), strict=True))
    titles = {question.title: question.id for question in form.questions}
    with scripted(tmp_path / "a.run", duration_s=1, interview={"after": [form]}) as script:
        for rating in ratings.values():
            script.answer(rating)
        for _ in range(15):  # the higher rating always wins, so the weights are 0 to 5
            choices = script.session.interviewer.prompt()["question"]["choices"]
            script.answer(max(choices, key=lambda title: ratings[titles[title]]))
    run = measure([tmp_path]).runs.iloc[0]
    assert (run["tlx"], run["tlx_raw"]) == approx(((20 + 60 + 120 + 200 + 450) / 15, 40))
