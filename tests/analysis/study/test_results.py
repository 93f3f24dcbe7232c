import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.performance import DICTIONARY, Column, Measures
from analysis.performance.tables import typed
from analysis.study import notation
from analysis.study.album import Album
from analysis.study.findings import cautions, findings
from analysis.study.gathering import gather, reasons_to_leave_out
from analysis.study.page import Beside, render_study_page

CONDITIONS = ["manual", "cruise", "autopilot"]
MARKUP = "<script>$x$</script>"


def made_up(people=9, conditions=CONDITIONS, learning_s=0.0):
    """Later conditions have the same mean response time and a wider spread."""
    random, runs, trials = np.random.default_rng(4), [], []
    for who in range(people):
        for index, condition in enumerate(conditions):
            order = (who + index) % len(conditions) + 1
            labels = {
                "run": f"{who}-{index}",
                "participant": f"P{who}",
                "condition": condition,
                "order": order,
            }
            mean_s = random.normal(9, 0.2) - learning_s * order
            runs.append(
                labels
                | {"study": "s", "attempt": 1, "practice": False, "simulated": True, "ending": "finished"}
                | {"failure_response_s": mean_s, "collisions": 0, "misses": int(random.poisson(1))}
            )
            trials += [
                labels | {"kind": "failure", "outcome": "hit", "response_time_s": mean_s + step * (index + 1)}
                for step in (-0.5, 0, 0.5)
            ]
    return runs, [trial | {"dropped_frames": False, "network_gap": False} for trial in trials]


def results_of(runs, trials, asked=("failure_response_s", "misses"), conditions=CONDITIONS, scales=None):
    described = DICTIONARY | {"runs": DICTIONARY["runs"] | (scales or {})}
    frames = (
        typed(runs, described["runs"]),
        typed(trials, described["trials"]),
        pd.DataFrame(),
        pd.DataFrame(),
    )
    measured = Measures(*frames, [], described)
    return gather("s", conditions, asked, measured, reasons_to_leave_out(measured.runs, "s", conditions))


def page_of(results, description=""):
    return render_study_page(results, description, None, Album(results.simulated), Beside("t", "f", "r"))


def said(results):
    return " ".join(f"{finding.lead} {finding.text}" for finding in findings(results))


def test_a_wider_spread_is_found_where_the_mean_is_the_same():
    results = results_of(*made_up())
    tests = results.tables()["tests"].set_index("measure")
    assert tests.test.tolist() == ["repeated-measures ANOVA", "Friedman", "Friedman", "Friedman"]
    assert tests.p.failure_response_s > 0.05 > tests.p_holm_all.failure_response_sd_s
    assert "highest in autopilot (1.50 s) and lowest in manual (0.500 s)" in said(results)
    assert np.isnan(tests.p.collisions) and not tests.primary.collisions


def test_runs_that_do_not_count_are_listed_with_the_reason():
    runs, trials = made_up()
    odd = [
        {"practice": True},
        {"study": "other"},
        {"condition": "fog"},
        {"participant": None},
        {"attempt": 0},
    ]
    odd += [{"ending": ending} for ending in ("aborted", "stopped", "crashed")]
    extra = [runs[0] | {"run": f"x{n}", "failure_response_s": 99} | change for n, change in enumerate(odd)]
    results = results_of(runs + extra, trials)
    assert results.left_out.run.tolist() == [row["run"] for row in extra]
    assert results.left_out.reason.nunique() == len(odd)
    assert results.overall[0]["p"] == results_of(runs, trials).overall[0]["p"]


def test_an_incomplete_participant_is_named_and_in_no_test():
    runs, trials = made_up()
    results = results_of(runs[:-1], trials)
    assert "P8 (no autopilot)" in " ".join(cautions(results))
    assert results.overall[0]["p"] == results_of(runs[:-3], trials).overall[0]["p"]


def test_repetitions_are_averaged_and_two_conditions_get_a_paired_t():
    runs, trials = made_up(conditions=CONDITIONS[:2])
    times = np.array([row["failure_response_s"] for row in runs])
    again = runs[0] | {"run": "again", "order": 3, "failure_response_s": times[0] + 2}
    times[0] += 1
    expected = stats.ttest_rel(times[1::2], times[::2])
    row = results_of([*runs, again], trials).overall[0]
    assert (row["statistic"], row["p"]) == pytest.approx((expected.statistic, expected.pvalue))


def test_learning_is_found():
    assert "Order effects were not found" in said(results_of(*made_up()))
    assert "Order effects were found: Response time to failures" in said(results_of(*made_up(learning_s=1)))


def test_the_report_says_whether_flagged_trials_matter():
    runs, trials = made_up()
    trials[1]["network_gap"] = True
    assert "changes no conclusion" in said(results_of(runs, trials))
    for trial in trials[2::3]:
        trial["dropped_frames"] = True
    results = results_of(runs, trials)
    assert "changes what is significant in response time to failures" in said(results)
    assert "28 of 81 trials were flagged" in page_of(results)


def test_a_question_asked_once_of_each_participant_is_not_compared():
    runs, trials = made_up()
    runs = [row | {"age": 30 if row["order"] == 1 else None, "mood": 3} for row in runs]
    results = results_of(runs, trials, scales=dict.fromkeys(("age", "mood"), Column("A", "as asked", "")))
    assert {"age", "mood"} & {measure.name for measure in results.measures} == {"mood"}


@pytest.mark.parametrize("kept", [slice(1), slice(3), slice(None, None, 3), slice(2, 4)])
def test_little_data_still_give_a_page(kept):
    runs, trials = made_up()
    page = page_of(results_of(runs[kept], trials))
    assert "Nothing can be tested" in page
    assert ">nan" not in page and " nan" not in page


def test_names_cannot_become_markup():
    conditions = [MARKUP, "b"]
    runs, trials = made_up(3, conditions)
    runs = [row | {"participant": MARKUP + row["participant"], "own": row["misses"]} for row in runs]
    runs.append(runs[0] | {"run": MARKUP, "practice": True})
    results = results_of(runs, trials, ["own", MARKUP], conditions, {"own": Column(MARKUP, "as asked", "")})
    page = page_of(results, MARKUP)
    assert "<script" not in page and "&lt;script&gt;$x$" in page


def test_no_p_is_rounded_across_the_threshold():
    assert [notation.p_value(p) for p in (0.04999, 0.05, 1e-9, 1)] == [".0499", ".050", "< .001", "> .999"]
