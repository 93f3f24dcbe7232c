"""The risk report: choosing what to show, within bounds that keep the page small."""

import base64
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from analysis.exposure import Exposure
from analysis.report import figures, findings, wording
from analysis.report.journeys import Journey, read_journey
from analysis.trajectories import Run
from databases.errors import InputError
from databases.risk_model import DEFAULT_HOLD_S
from databases.version import __version__

Camera = Callable[[Path, list[tuple[str, float]]], list[bytes]]  # train and time to PNG

LEAD_UP_S = 300.0
MOST = {"runs_in_detail": 3, "runs": 200, "states": 200, "failures": 40, "lead_up": 12, "notes": 20}


def render_risk_page(exposure: Exposure, model_name: str | None, notes: list[str], camera: Camera) -> str:
    """`model_name` is None for a model calibrated on these same runs."""
    runs = exposure.trajectories
    run_rows = _run_rows(exposure)
    notes = list(notes)
    details = [_detail(exposure, row, notes, camera) for row in _worth_detail(run_rows)]
    said = findings.findings(exposure, own_model=model_name is None)
    if len(runs.runs) == 1 and (journey := details[0]["journey"]):
        said[1:1] = [*map(journey.tell, journey.closest_calls[:1]), journey.tell_speed()]
    sources = Counter(run.source for run in runs.runs)
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for name in ("counted", "duration", "elapsed", "figure", "percent", "scientific"):
        pages.filters[name] = getattr(wording, name)
    return pages.get_template("risk.html").render(
        runs=runs,
        model=exposure.model,
        model_name=model_name,
        noun=findings.failure_noun(runs),
        predicted=exposure.predicted_failures,
        peak=max((row.p_horizon for row in exposure.rows if row and not row.thin), default=None),
        findings=said,
        cautions=findings.cautions(exposure),
        notes=notes,
        run_rows=run_rows,
        runs_figure=figures.runs_figure(exposure) if len(run_rows) > 1 else None,
        details=details,
        state_rows=_state_rows(exposure),
        failures=[_failure(exposure, stay) for stay in runs.failed[: MOST["failures"]]],
        sources=list(sources.items()),
        attributions=sorted({d["journey"].attribution for d in details if d["journey"]} - {""}),
        most=MOST | {"run_lines": figures.MAX_RUN_LINES},
        lead_up_s=LEAD_UP_S,
        default_hold_s=DEFAULT_HOLD_S,
        version=__version__,
    )


def _run_rows(exposure: Exposure) -> list[dict[str, Any]]:
    """Those with failures first, then by cumulative risk."""
    runs = exposure.trajectories
    time_s, cumulative, steps = map(runs.by_run, (runs.duration_s, exposure.gained, exposure.steps))
    failures = np.bincount(runs.run[runs.failed], minlength=len(runs.runs))
    return [
        {
            "index": index,
            "run": runs.runs[index],
            "time_s": time_s[index],
            "failures": int(failures[index]),
            "cumulative": cumulative[index] if steps[index] else np.nan,
            "average": cumulative[index] / steps[index] if steps[index] else np.nan,
        }
        for index in np.lexsort((-cumulative, -failures))
    ]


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


def _state_rows(exposure: Exposure) -> list[dict[str, Any]]:
    """States that the model never met come first, then the most dangerous."""
    runs, rows = exposure.trajectories, exposure.rows
    visits, time_s = runs.by_state(), runs.by_state(runs.duration_s)
    danger = [(-row.p_horizon, -row.risk) if row else (-2, 0) for row in rows]
    order = sorted(range(len(rows)), key=danger.__getitem__)[: MOST["states"]]
    return [_state(exposure, index) | {"visits": visits[index], "time_s": time_s[index]} for index in order]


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
        "earlier": max(0, len(lead_up) - MOST["lead_up"]),
        "stays": [
            _state(exposure, runs.state[each])
            | {"before_s": time_s - runs.start_s[each], "held_s": runs.duration_s[each]}
            for each in lead_up[-MOST["lead_up"] :]
        ],
    }
