"""A study's report: its page, with the tables, figures and risk report beside it."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.assessment import Assessment
from analysis.inputs import is_recording
from analysis.performance import measure
from analysis.study import findings
from analysis.study.album import Album
from analysis.study.gathering import gather, reasons_to_leave_out
from analysis.study.page import Beside, render_study_page
from analysis.study.results import Results
from databases.errors import InputError
from databases.files import write_atomically
from databases.study import Study
from databases.table_files import write_csv
from footplate import reports

FALLBACK_MODEL = "demo"


def write_study_report(study: Study, folder: Path, out: Path) -> dict[str, Any]:
    """Report on every recording under `folder`. Returns the files written and the main results."""
    beside = Beside(f"{out.stem}-tables", f"{out.stem}-figures", f"{out.stem}-risk.html")
    _check_out(out, beside)
    measured = measure([folder], study.bonus, study.response_limit_s)
    conditions = [condition.name for condition in study.conditions]
    reasons = reasons_to_leave_out(measured.runs, study.name, conditions)
    counted = measured.runs[reasons == ""]
    if counted.empty:
        why = [f"{reason}: {count}" for reason, count in reasons.value_counts().items()] + measured.notes[:5]
        raise InputError(
            "\n  ".join([f"{folder} holds no finished run of {study.name!r}. Check the folder.", *why])
        )
    risk = _publish_risk(counted, out.parent / beside.risk_page, measured.notes)
    results = gather(
        study.name, conditions, study.measures, measured, reasons, risk and _risks(risk, counted)
    )
    gallery = Album(results.simulated)
    page = render_study_page(results, study.description, risk, gallery, beside)
    write_atomically(out, page.encode(errors="replace"))
    tables = {out.parent / beside.tables / f"{name}.csv": table for name, table in results.tables().items()}
    for path, table in tables.items():
        write_csv(table, path)
    return {
        "report": str(out),
        "risk_report": risk and str(out.parent / beside.risk_page),
        "tables": [str(path) for path in tables],
        "figures": [str(path) for path in gallery.export(out.parent / beside.figures)],
    } | _summary(results)


def _check_out(out: Path, beside: Beside) -> None:
    if out.is_dir() or is_recording(out) or out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report cannot be written to {out}. Give --out a file that ends in .html.")
    for name in (beside.tables, beside.figures):
        if (out.parent / name).is_file():
            raise InputError(f"{out.parent / name} is a file, where a folder must go. Choose another --out.")


def _publish_risk(runs: pd.DataFrame, out: Path, notes: list[str]) -> Assessment | None:
    """The other results stand without it."""
    paths = [Path(path) for path in runs.path.unique()]
    try:
        risk = reports.assess_risk(paths, None, reports.RiskOptions())
        if risk.calibration and not len(risk.exposure.trajectories.failed):  # every risk would read zero
            risk = reports.assess_risk(paths, FALLBACK_MODEL, reports.RiskOptions())
            risk = replace(risk, model_name=f"The bundled {FALLBACK_MODEL} model")
            notes.append(
                f"The runs hold no collision to calibrate on, so risk is by the bundled {FALLBACK_MODEL} "
                "model, from simulated drivers. To use your own, name it as the scenario's risk_model."
            )
        reports.publish(risk, out, None, None)
    except InputError as error:
        notes.append(f"There is no risk analysis. {error}")
        return None
    if len(risk.exposure.trajectories.runs) > len(runs):
        notes.append(
            "Risk by condition covers every train in the runs; its test covers the participants' own."
        )
    return risk


def _risks(risk: Assessment, runs: pd.DataFrame) -> pd.Series:
    average = risk.totals("run").set_index("run").average_risk
    known = {(run.source, run.train): average.get(run.name) for run in risk.exposure.trajectories.runs}
    return pd.Series([known.get((Path(r.path), r.train)) for r in runs.itertuples()], runs.index, float)


def _summary(results: Results) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        value = value.item() if hasattr(value, "item") else value
        return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value

    def records(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [{name: plain(value) for name, value in row.items()} for row in rows]

    return {
        "study": results.title,
        "simulated": results.simulated,
        "participants": int(results.runs.participant.nunique()),
        "incomplete": results.incomplete,
        "runs": len(results.runs),
        "left_out": records(results.left_out.to_dict("records")),
        "trials": len(results.trials),
        "flagged_trials": int(results.trials.flagged.sum()),
        "findings": [" ".join((f.lead, f.text, f.evidence)).strip() for f in findings.findings(results)],
        "cautions": findings.cautions(results),
        "tests": records(results.overall),
    }
