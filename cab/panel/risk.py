"""The live risk, for a run whose driver is meant to see it."""

from math import log10

from cab.panel import colours as c
from cab.panel.pen import RIGHT, Pen, share
from cab.panel.readings import NOTHING
from databases.snapshots import RiskBasis, TrainState

WIDTH = 560
LEAST_DECADE = -6  # at the left of the bar; certainty is at the right
RAISED, HIGH = 1e-3, 1e-1


def odds(probability: float | None) -> str:
    if probability is None:
        return NOTHING
    if probability >= 0.01:
        return f"{probability:.0%}"
    return f"1 in {float(f'{1 / probability:.2g}'):,.0f}" if probability >= 1e-6 else "< 1 in 10⁶"


def meter(pen: Pen, state: TrainState, basis: RiskBasis) -> None:
    """At the right of the row of tags."""
    x, y = pen.width - WIDTH, pen.height / 2
    pen.frame(x, 0, WIDTH, pen.height, c.CARD_TOP, c.CARD)
    pen.text("SIM. RISK" if basis["simulated"] else "RISK", x + 10, y, 11, c.WHITE, bold=True)
    for left, probability, span in (
        (x + 78, state["risk"], f"per {basis['interval_s']:g} s"),
        (x + 318, state["p_horizon"], f"in {basis['horizon_s']:g} s"),
    ):
        level = probability or 0
        colour = c.RED if level >= HIGH else c.ORANGE if level >= RAISED else c.GREEN
        pen.caption(span, left + 62, y, RIGHT, room=62)
        filled = share(log10(level), LEAST_DECADE, 0) * -LEAST_DECADE if level else 0
        for decade in range(-LEAST_DECADE):
            pen.box(left + 68 + 11 * decade, y - 5, 9, 10, c.EDGE, 1)
            pen.box(left + 68 + 11 * decade, y - 5, 9 * min(1, filled - decade), 10, colour, 1)
        pen.text(odds(probability), left + 140, y, 13, c.WHITE, bold=True, room=96)
