"""The study report's page."""

import re
from typing import NamedTuple
from urllib.parse import quote

from analysis.assessment import Assessment
from analysis.report import wording
from analysis.report.findings import failure_noun
from analysis.report.group_figures import group_figure
from analysis.report.pages import page_maker
from analysis.study import estimates, findings, notation
from analysis.study.album import Album
from analysis.study.figures import measure_figure, spread_figure
from analysis.study.results import Results
from databases.version import __version__


class Beside(NamedTuple):
    """The names of what is written beside the page."""

    tables: str
    figures: str
    risk_page: str


def render_study_page(
    results: Results, description: str, risk: Assessment | None, gallery: Album, beside: Beside
) -> str:
    """Its figures are left in `gallery`."""
    pages = page_maker(__file__)
    for name in ("counted", "duration", "figure", "scientific"):
        pages.filters[name] = getattr(wording, name)
    for name in ("number", "fixed", "p_value", "p_is", "interval", "statistic", "effect"):
        pages.filters[name] = getattr(notation, name)
    charts: dict[str, str] = {}
    for comparison in results.varying:
        name = re.sub(r"[^a-z0-9]+", "_", comparison.measure.name.lower())[:60]
        name += f"_{len(charts)}" if name in gallery.figures | gallery.exploratory else ""
        show = gallery.show if comparison.measure.primary else gallery.show_exploratory
        charts[comparison.measure.name] = show(name, measure_figure(comparison))
    return pages.get_template("study.html").render(
        results=results,
        description=description,
        findings=findings.findings(results),
        cautions=findings.cautions(results),
        charts=charts,
        spread=results.trials.response_time_s.notna().any()
        and gallery.show("every_response_time", spread_figure(results.trials, results.conditions)),
        risk=risk and _risk(risk, results.conditions, gallery),
        beside=beside,
        risk_link=quote(beside.risk_page),
        alpha=estimates.ALPHA,
        resamples=estimates.RESAMPLES,
        version=__version__,
    )


def _risk(risk: Assessment, conditions: list[str], gallery: Album) -> dict[str, object]:
    model = risk.exposure.model
    groups = risk.totals("condition").set_index("condition").reindex(conditions).dropna(subset="runs")
    groups = groups.astype(dict.fromkeys(("runs", "failures", "near_collisions"), int)).reset_index()
    chart = group_figure(
        "condition", groups, risk.totals("run"), risk.occupancy("condition"), model.interval_s
    )
    return {
        "rows": groups.to_dict("records"),
        "chart": gallery.show("risk_by_condition", chart),
        "model": model,
        "model_name": risk.model_name,
        "noun": failure_noun(risk.exposure.trajectories),
    }
