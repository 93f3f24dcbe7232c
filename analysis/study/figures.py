"""A measure's figure: every participant's points and line, beside the paired differences."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report.drawing import AMBER, BLUE, INK, MUTED, canvas
from analysis.report.wording import clipped
from analysis.study.comparison import Comparison
from analysis.study.estimates import ALPHA

_PERSON = "#93a3b5"
MOST_PAIRS = 15


def measure_figure(comparison: Comparison) -> Figure:
    pairs = comparison.pairs[:MOST_PAIRS]
    height_in = max(3.1, 1.2 + 0.24 * len(pairs))
    with canvas(height_in) as figure:
        bottom, height = 0.65 / height_in, 1 - 0.95 / height_in
        _people(figure.add_axes((0.07, bottom, 0.44, height)), comparison)
        if pairs:
            _differences(figure.add_axes((0.73, bottom, 0.25, height)), comparison)
        return figure


def spread_figure(trials: pd.DataFrame, conditions: list[str]) -> Figure:
    """Every response time, in a column for each participant, so that each one's own spread shows."""
    timed = trials.dropna(subset="response_time_s")
    people = {who: place for place, who in enumerate(sorted(set(timed.participant)))}
    with canvas(3.1, top_in=0.55) as figure:
        panels = figure.subplots(1, len(conditions), sharex=True, sharey=True, squeeze=False)[0]
        figure.subplots_adjust(left=0.07, wspace=0.08)
        for axes, condition in zip(panels, conditions, strict=True):
            own = timed[timed.condition == condition]
            reach = own.groupby("participant").response_time_s.agg(["min", "max"])
            axes.vlines(reach.index.map(people), reach["min"], reach["max"], color=_PERSON, lw=1)
            for flagged, marker, colour in ((False, "o", BLUE), (True, "x", AMBER)):
                these = own[own.flagged == flagged]
                axes.plot(these.participant.map(people), these.response_time_s, marker, ms=3.5, c=colour)
            axes.set_title(clipped(condition, 100 // len(conditions)), weight="normal")
            axes.set_xticks([])
            axes.set_xlabel("Participants")
        panels[0].set_ylabel("s")
        panels[0].set_ylim(bottom=min(0, timed.response_time_s.min()))
        title = "Every response time" + (" (a cross is a flagged trial)" if timed.flagged.any() else "")
        figure.text(0.07, 0.94, title, size=9.5, weight="bold")
        return figure


def _people(axes: Axes, comparison: Comparison) -> None:
    scores, measure = comparison.scores, comparison.measure
    n, k = scores.shape
    for aside, values in zip(np.linspace(-0.14, 0.08, n), scores.to_numpy(), strict=True):
        style, fill = ("o:", "white") if np.isnan(values).any() else ("o-", _PERSON)
        axes.plot(np.arange(k) + aside, values, style, ms=3.5, lw=0.6, c=_PERSON, mfc=fill, alpha=0.85)
    for place, row in enumerate(comparison.descriptives):
        axes.plot([place + 0.2] * 2, [row["mean_low"], row["mean_high"]], c=BLUE, lw=2)
        axes.plot(place + 0.2, row["mean"], "D", c=BLUE, ms=6, mec="white", mew=0.7)
    axes.set_xticks(range(k), [textwrap.fill(clipped(name, 30), max(6, 56 // k)) for name in scores])
    axes.set_xlim(-0.4, k - 0.55)
    if (scores.fillna(0) % 1 == 0).all(axis=None):
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.grid(False, axis="x")
    axes.set_ylabel(clipped(measure.unit, 30))
    axes.set_title(clipped(measure.label, 60))


def _differences(axes: Axes, comparison: Comparison) -> None:
    pairs, scores = comparison.pairs[:MOST_PAIRS], comparison.complete
    axes.axvline(0, c=MUTED, lw=0.8)
    for place, row in enumerate(pairs):
        each = scores[row["condition"]] - scores[row["against"]]
        axes.plot(each, place + np.linspace(0.16, 0.3, len(each)), "o", ms=2.5, mew=0, c=_PERSON)
        colour, fill = (BLUE, BLUE) if row["p_holm"] < ALPHA else (INK, "white")
        axes.plot([row["difference_low"], row["difference_high"]], [place] * 2, c=colour, lw=1.6)
        axes.plot(row["difference"], place, "o", c=colour, mfc=fill, ms=6)
    names = [f"{clipped(row['condition'], 24)} − {clipped(row['against'], 24)}" for row in pairs]
    axes.set_yticks(range(len(pairs)), [n.replace(" − ", "\n− ", 1) if len(n) > 30 else n for n in names])
    axes.set_ylim(len(pairs) - 0.4, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.grid(False, axis="y")
    axes.set_xlabel(clipped(comparison.measure.unit, 30))
    axes.set_title("Paired differences")
