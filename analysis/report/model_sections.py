"""What the page shows of a model that was calibrated on its own inputs."""

from typing import Any

import pandas as pd

from analysis.assessment import Assessment
from analysis.report import model_figures
from analysis.report.drawing import Gallery
from analysis.report.findings import FEW_VISITS
from analysis.trajectories import in_order

MOST_DRAWN = 32
MOST_IN_MATRIX = 48


def model_sections(assessment: Assessment, gallery: Gallery) -> dict[str, Any]:
    model, runs = assessment.exposure.model, assessment.exposure.trajectories
    ranked = assessment.states.sort_values(["p_horizon", "risk"], ascending=False)
    drawn, in_matrix = (_worth_drawing(ranked, most) for most in (MOST_DRAWN, MOST_IN_MATRIX))
    checks = assessment.validation
    failures = runs.failure_states[:MOST_DRAWN]
    figures = {
        "transition_matrix": model_figures.matrix_figure(
            assessment.transitions, sorted(in_matrix.state, key=in_order), failures
        ),
        "risk_by_state": model_figures.states_figure(drawn, model.horizon_s),
    }
    if len(checks.held_out):
        figures["held_out"] = model_figures.prediction_figure(
            checks.held_out, checks.reliability, model.horizon_s
        )
    if len(checks.settling):
        followed = [*ranked[ranked.visits >= FEW_VISITS].state[:3], *ranked.nlargest(2, "time_s").state]
        figures["settling"] = model_figures.settling_figure(
            checks.settling, checks.settling_risk, list(dict.fromkeys(followed))
        )
    tested = checks.holding_times[checks.holding_times.verdict != "untested"]
    return {
        "figures": {name: gallery.show(name, figure) for name, figure in figures.items()},
        "drawn": len(drawn),
        "in_matrix": len(in_matrix),
        "intervals": assessment.states.attrs["bootstrap_note"],
        "seed": assessment.seed,
        "paths": assessment.paths.to_dict("records"),
        "checks": checks,
        "holding_times": tested.sort_values("exits", ascending=False).to_dict("records"),
    }


def _worth_drawing(ranked: pd.DataFrame, most: int) -> pd.DataFrame:
    """The most usual states, and the most dangerous that there is room for."""
    usual = ranked.nlargest(most // 3, "time_s").index
    dangerous = ranked.drop(usual).index[: most - len(usual)]
    return ranked[ranked.index.isin([*usual, *dangerous])]
