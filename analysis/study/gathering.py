"""From measured recordings to a study's results: which runs count, and which measures are compared."""

from collections.abc import Sequence

import pandas as pd

from analysis.performance import Column, Measures
from analysis.study.comparison import Measure
from analysis.study.results import KEYS, Results

USUAL = (
    "failure_response_s", "obstruction_response_s", "response_time_s", "miss_rate", "wrong_responses",
    "stop_error_m", "schedule_error_s", "overspeed_s", "atp_penalties", "alerter_penalties", "collisions",
    "energy_kwh", "jerk_rms_mps3", "awareness_score", "tlx", "bonus",
)  # fmt: skip
RANKED_UNITS = ("count", "proportion", "as asked")
RESPONSES = {
    "response_time_s": None,
    "failure_response_s": "failure",
    "obstruction_response_s": "obstruction",
}
RISK = Measure("average_risk", "Average risk", "per step", ranked=True, primary=False)
_SHOWN_UNITS = {"count": "", "proportion": "", "as asked": "", "m/s^3": "m/s³"}
_ENDINGS = {"aborted": "Aborted", "stopped": "Stopped before its end", "crashed": "Not closed in good order"}


def reasons_to_leave_out(runs: pd.DataFrame, study: str, conditions: Sequence[str]) -> pd.Series:
    """Empty for a run that counts. Of several finished attempts at one run, the last counts."""
    reasons = pd.Series("", runs.index, dtype=object)
    for applies, reason in (
        (runs.participant.isna(), "Has no participant"),
        (runs.study.notna() & (runs.study != study), "Belongs to another study"),
        (runs.practice, "Practice"),
        *((runs.ending == ending, said) for ending, said in _ENDINGS.items()),
        (runs.ending.fillna("") != "finished", "Did not finish"),
        (~runs.condition.isin(conditions), "Its condition is not in the study file"),
    ):
        reasons[applies.fillna(False).astype(bool) & (reasons == "")] = reason
    planned = runs[(reasons == "") & runs.order.notna()].sort_values("attempt", kind="stable")
    again = planned.duplicated(["participant", "condition", "order"], keep="last")
    reasons[planned.index[again]] = "Replaced by a later attempt or a copy"
    return reasons


def gather(
    title: str,
    conditions: list[str],
    asked: Sequence[str],
    measured: Measures,
    reasons: pd.Series,
    risk: pd.Series | None = None,
) -> Results:
    """`asked` names the primary measures. `risk` is each run's average, by the runs' index."""
    described, notes = measured.dictionary["runs"], list(measured.notes)
    runs = measured.runs[reasons == ""].rename(columns={"order": "position"})
    trials = measured.trials[measured.trials.run.isin(runs.run)]
    trials = trials.assign(
        flagged=(trials.dropped_frames | trials.network_gap).fillna(False).astype(bool),
        response_time_s=trials.response_time_s.astype(float),
    )
    runs = runs.assign(**_spreads(runs, trials))
    own_scales = [
        name for name, column in described.items() if column.unit == "as asked" and _recurs(runs, name)
    ]
    measures = []
    for name in dict.fromkeys([*asked, *USUAL, *own_scales]):
        if name in runs and name in described and described[name].dtype != "string" and runs[name].count():
            measures += _measures(name, described[name], name in asked, runs, notes)
        elif name in asked:
            notes.append(f"The study asks for the measure {name}, but no run has a number for it.")
    if risk is not None:
        runs, measures = runs.assign(average_risk=risk), [*measures, RISK]
    left_out = measured.runs[["run", "participant", "condition"]].assign(reason=reasons)[reasons != ""]
    unflagged = _from_trials(runs, trials[~trials.flagged])
    return Results(title, conditions, measures, runs, left_out, trials, unflagged, notes)


def _measures(
    name: str, column: Column, primary: bool, runs: pd.DataFrame, notes: list[str]
) -> list[Measure]:
    """A response time brings its spread within each run. An SD of few trials is skewed, so it is ranked."""
    unit = _SHOWN_UNITS.get(column.unit, column.unit)
    label = column.label.replace("nasa-tlx", "NASA-TLX")  # a scale is labelled by its questionnaire's id
    measures = [Measure(name, label, unit, column.unit in RANKED_UNITS, primary)]
    if name in RESPONSES:
        if runs[_spread(name)].count():
            measures.append(Measure(_spread(name), f"Own SD of {column.label.lower()}", unit, True, primary))
        elif primary:
            notes.append(f"No run has the two hits that an SD of {column.label.lower()} needs.")
    return measures


def _recurs(runs: pd.DataFrame, name: str) -> bool:
    """A question asked once of each participant, at the start or the end, says nothing of a condition."""
    return bool((runs[runs[name].notna()].groupby("participant").condition.nunique() > 1).any())


def _spread(name: str) -> str:
    return name.removesuffix("_s") + "_sd_s"


def _times(runs: pd.DataFrame, trials: pd.DataFrame, name: str, statistic: str) -> pd.Series:
    chosen = trials[trials.kind == RESPONSES[name]] if RESPONSES[name] else trials
    return runs.run.map(chosen.groupby("run").response_time_s.agg(statistic)).astype(float)


def _spreads(runs: pd.DataFrame, trials: pd.DataFrame) -> dict[str, pd.Series]:
    return {_spread(name): _times(runs, trials, name, "std") for name in RESPONSES}


def _from_trials(runs: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    hits, misses, anticipations = (
        runs.run.map(trials.run[trials.outcome == outcome].value_counts()).astype(float).fillna(0)
        for outcome in ("hit", "miss", "anticipation")
    )
    return runs[KEYS].assign(
        hits=hits,
        misses=misses,
        anticipations=anticipations,
        miss_rate=misses / (hits + misses),
        **{name: _times(runs, trials, name, "mean") for name in RESPONSES},
        **_spreads(runs, trials),
    )
