"""The risk report: choosing what to show, within bounds that keep the page small."""

import base64
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from analysis.assessment import Assessment
from analysis.exposure import Exposure
from analysis.exposure_tables import LEAD_UP_S
from analysis.near_collisions import danger_threshold, replay_command
from analysis.report import figures, findings, wording
from analysis.report.drawing import Gallery
from analysis.report.group_figures import MAX_GROUPS, group_figure
from analysis.report.journeys import Journey, read_journey
from analysis.report.model_sections import model_sections
from analysis.report.pages import page_maker
from analysis.trajectories import Run
from databases.errors import InputError
from databases.risk_model import DEFAULT_HOLD_S
from databases.version import __version__

Camera = Callable[[Path, list[tuple[str, float]]], list[bytes]]  # train and time to PNG

NEAR_COLLISIONS_SHOWN = 10
MOST = {"runs_in_detail": 3, "runs": 200, "states": 200, "failures": 40, "lead_up": 12, "notes": 20}


def render_risk_page(assessment: Assessment, gallery: Gallery, camera: Camera) -> str:
    """Its figures are left in `gallery`."""
    exposure, runs, notes = assessment.exposure, assessment.exposure.trajectories, list(assessment.notes)
    run_rows = _run_rows(assessment)
    details = [_detail(exposure, row, notes, camera) for row in _worth_detail(run_rows)]
    for number, detail in enumerate(details, 1):
        for kind in ("speed", "risk"):
            if figure := detail.get(f"{kind}_figure"):
                detail[f"{kind}_figure"] = gallery.show(f"run_{number}_{kind}", figure)
    said = findings.findings(exposure, own_model=bool(assessment.calibration))
    said += findings.further_findings(assessment)
    cautions = findings.cautions(exposure)
    if assessment.calibration and assessment.validation.thin:
        cautions.append(f"Where the data are too thin: {' '.join(assessment.validation.thin)}")
    if len(runs.runs) == 1 and (journey := details[0]["journey"]):
        said[1:1] = [*map(journey.tell, journey.closest_calls[:1]), journey.tell_speed()]
    sources = Counter(run.source for run in runs.runs)
    pages = page_maker(__file__)
    for name in ("counted", "duration", "elapsed", "figure", "percent", "scientific"):
        pages.filters[name] = getattr(wording, name)
    return pages.get_template("risk.html").render(
        runs=runs,
        model=exposure.model,
        model_name=assessment.model_name,
        own=model_sections(assessment, gallery) if assessment.calibration else None,
        worded=bool(runs.words(runs.states[0])),
        wording=wording,
        state_of=lambda state: _state(exposure, runs.states.index(state)),
        groups=_groups(assessment, gallery),
        near=assessment.near_collisions.head(NEAR_COLLISIONS_SHOWN).to_dict("records"),
        near_count=len(assessment.near_collisions),
        threshold=danger_threshold(exposure.model),
        noun=findings.failure_noun(runs),
        predicted=exposure.predicted_failures,
        peak=max((row.p_horizon for row in exposure.rows if row and not row.thin), default=None),
        findings=said,
        cautions=cautions,
        notes=notes,
        run_rows=run_rows,
        runs_figure=gallery.show("cumulative_risk", figures.runs_figure(exposure))
        if len(run_rows) > 1
        else None,
        details=details,
        state_rows=_state_rows(assessment),
        failures=[_failure(exposure, stay) for stay in runs.failed[: MOST["failures"]]],
        sources=list(sources.items()),
        attributions=sorted({d["journey"].attribution for d in details if d["journey"]} - {""}),
        most=MOST | {"run_lines": figures.MAX_RUN_LINES, "groups": MAX_GROUPS},
        lead_up_s=LEAD_UP_S,
        default_hold_s=DEFAULT_HOLD_S,
        version=__version__,
    )


def _run_rows(assessment: Assessment) -> list[dict[str, Any]]:
    """Those with failures first, then by cumulative risk."""
    runs, usual = assessment.exposure.trajectories.runs, defaultdict(list)
    for row in (
        assessment.occupancy("run").sort_values("share", ascending=False).groupby("run").head(2).itertuples()
    ):
        usual[row.run].append((row.state, row.share))
    index_of = {run.name: index for index, run in enumerate(runs)}
    ranked = assessment.totals("run").sort_values(["failures", "cumulative_risk"], ascending=False)
    return [
        row | {"index": index_of[row["run"]], "run": runs[index_of[row["run"]]], "usual": usual[row["run"]]}
        for row in ranked.to_dict("records")
    ]


def _groups(assessment: Assessment, gallery: Gallery) -> list[dict[str, Any]]:
    """Operators and conditions, where there are several to compare."""
    groups, runs, interval_s = [], assessment.totals("run"), assessment.exposure.model.interval_s
    for by in ("operator", "condition"):
        if runs[by].nunique() > 1:
            totals = assessment.totals(by).sort_values("average_risk", ascending=False)
            figure = gallery.show(
                f"risk_by_{by}", group_figure(by, totals, runs, assessment.occupancy(by), interval_s)
            )
            groups.append({"by": by, "rows": totals.to_dict("records"), "figure": figure})
    return groups


def _worth_detail(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """People before simulated drivers, and one run without a failure for comparison."""
    ranked = sorted(rows, key=lambda row: row["run"].simulated)
    chosen = ranked[: MOST["runs_in_detail"]]
    if all(row["failures"] for row in chosen):
        chosen[-1] = next((row for row in ranked if not row["failures"]), chosen[-1])
    return chosen


def _detail(exposure: Exposure, row: dict[str, Any], notes: list[str], camera: Camera) -> dict[str, Any]:
    try:
        journey = read_journey(row["run"])
    except InputError as error:
        notes.append(f"No speeds are shown for {row['run'].name}: {error}")
        journey = None
    time_s = exposure.curves(row["index"]).time_s
    span_s = (time_s[0], max(time_s[-1], journey.samples.time_s[-1] if journey else time_s[-1]))
    detail: dict[str, Any] = row | {"journey": journey, "stories": []}
    detail["risk_figure"] = figures.risk_figure(exposure, row["index"], span_s)
    if journey:
        detail["stories"] = [
            journey.tell(met) for met in sorted(journey.closest_calls[:4], key=lambda m: m.seen_s)
        ]
        detail["speed_figure"] = figures.speed_figure(journey, span_s)
        detail["picture"] = _picture(row["run"], journey, camera)
    return detail


def _picture(run: Run, journey: Journey, camera: Camera) -> dict[str, Any]:
    time_s, caption = journey.telling_moment()
    try:
        (png,) = camera(run.source, [(str(run.train), float(time_s))])
    except InputError as error:
        return {"png": None, "why": str(error)}
    return {"png": base64.b64encode(png).decode(), "time_s": time_s, "caption": caption}


def _state_rows(assessment: Assessment) -> list[dict[str, Any]]:
    """States that the model never met come first, then the most dangerous."""
    exposure, rows = assessment.exposure, assessment.exposure.rows
    danger = [(-row.p_horizon, -row.risk) if row else (-2, 0) for row in rows]
    order = sorted(range(len(rows)), key=danger.__getitem__)[: MOST["states"]]
    results = assessment.states.iloc[order].to_dict("records")
    return [row | _state(exposure, index) for index, row in zip(order, results, strict=True)]


def _state(exposure: Exposure, index: int) -> dict[str, Any]:
    state = exposure.trajectories.states[index]
    return {"state": state, "words": exposure.trajectories.words(state), "model": exposure.rows[index]}


def _failure(exposure: Exposure, stay: int) -> dict[str, Any]:
    runs = exposure.trajectories
    time_s = runs.start_s[stay] + runs.duration_s[stay]
    lead_up = runs.lead_up(stay, LEAD_UP_S)
    return {
        "run": runs.runs[runs.run[stay]],
        "time_s": time_s,
        "state": runs.failure_states[runs.following[stay] - len(runs.states)],
        "replay": replay_command(runs.runs[runs.run[stay]], time_s),
        "earlier": max(0, len(lead_up) - MOST["lead_up"]),
        "stays": [
            _state(exposure, runs.state[each])
            | {"before_s": time_s - runs.start_s[each], "held_s": runs.duration_s[each]}
            for each in lead_up[-MOST["lead_up"] :]
        ],
    }
