"""One row for a drive, from its trials, stops and answers."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from analysis.performance.dictionary import Column, scale_name
from analysis.performance.drive import Drive
from databases.questions import tlx_score
from databases.study import BonusWeights

Row = dict[str, Any]


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def responding(drive: Drive, trials: list[Row]) -> Row:
    outcomes = Counter(trial["outcome"] for trial in trials)
    scored = outcomes["hit"] + outcomes["miss"]
    spells = [(trial["start_s"], trial["end_s"]) for trial in trials if trial["kind"] == "failure"]
    return {
        "trials": scored,
        "hits": outcomes["hit"],
        "misses": outcomes["miss"],
        "miss_rate": outcomes["miss"] / scored if scored else None,
        "anticipations": outcomes["anticipation"],
        "false_alarms": sum(
            not any(start_s <= event["time_s"] <= end_s for start_s, end_s in spells)
            for event in drive.of("wrong_response")
        ),
        "flagged_trials": sum(trial["dropped_frames"] or trial["network_gap"] for trial in trials),
        "response_time_s": mean(trial["response_time_s"] for trial in trials),
        **{
            f"{kind}_response_s": mean(trial["response_time_s"] for trial in trials if trial["kind"] == kind)
            for kind in ("failure", "obstruction")
        },
    }


def stopping(stops: list[Row]) -> Row:
    errors, late = ([s[name] for s in stops if s[name] is not None] for name in ("error_m", "lateness_s"))
    return {
        "stop_error_m": mean(map(abs, errors)),
        "stop_bias_m": mean(errors),
        "lateness_s": mean(late),
        "schedule_error_s": mean(map(abs, late)),
    }


def bonus_score(weights: BonusWeights, run: Row, trials: list[Row], stops: list[Row]) -> float:
    """By the formula that `BonusWeights` states."""

    def share(value: float | None, limit: float) -> float:
        return 0 if value is None else max(0, 1 - abs(value) / limit)

    return (
        sum(
            getattr(weights, t["kind"]) * share(t["response_time_s"], run["response_limit_s"]) for t in trials
        )
        + sum(weights.stop * share(stop["error_m"], weights.stop_limit_m) for stop in stops)
        + sum(weights.timekeeping * share(stop["lateness_s"], weights.timekeeping_limit_s) for stop in stops)
        - weights.collision * run["collisions"]
        - weights.atp * run["atp_penalties"]
        - weights.alerter * run["alerter_penalties"]
        - weights.wrong_response * run["wrong_responses"]
    )


def answers(drive: Drive) -> list[Row]:
    rows = []
    for event in drive.of("answer"):
        details = event["details"]
        row = {name: details.get(name) for name in ("stage", "questionnaire", "question", "correct")}
        for number, words in ("value", "text"), ("truth", "truth_text"):
            given = details.get(number)
            row[number], row[words] = (None, given) if isinstance(given, str) else (given, None)
        rows.append(row | {"time_s": event["time_s"]})
    return rows


def ratings(answered: list[Row]) -> tuple[Row, dict[str, Column]]:
    """The scores, and the description of the columns that the study's own scales add."""
    row: Row = {"awareness_score": mean(answer["correct"] for answer in answered)}
    forms: dict[tuple[str, str], Row] = defaultdict(dict)
    scales: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for answer in answered:
        stage, form, question, value = (answer[k] for k in ("stage", "questionnaire", "question", "value"))
        forms[stage, form][question] = answer["text"] if value is None else value
        if value is not None and answer["correct"] is None:
            scales[(stage, question) if stage == "probe" else (stage, form, question)].append(value)
    for (stage, _), values in forms.items():
        if stage == "after" and (score := tlx_score(values)) is not None:
            row |= {"tlx": score, "tlx_raw": tlx_score(values, weighted=False)}
    described = {}
    for (stage, *ids), given in scales.items():
        name = scale_name(stage, *ids)
        while name in row:
            name += "_"
        row[name] = fmean(given)
        meaning = "Mean over the probes" if stage == "probe" else f"Answered {stage} the run"
        described[name] = Column(f"{': '.join(ids)} ({stage})", "as asked", meaning)
    return row, described
