"""Figures that compare operators or conditions."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from analysis.report.drawing import BLUE, INK, RED, canvas
from analysis.report.wording import clipped, scientific

MAX_GROUPS = 24
MAX_DOTS = 2000
STATE_COLOURS = ("#1f5fa8", "#7fb0e0", "#17806d", "#8fd0c0", "#e09a1b", "#7a5ca8")


def group_figure(
    by: str, groups: pd.DataFrame, runs: pd.DataFrame, occupancy: pd.DataFrame, interval_s: float
) -> Figure:
    """Each group's average risk, with that of its runs, beside the states in which it spent its time."""
    groups = groups.head(MAX_GROUPS)
    place = {name: row for row, name in enumerate(groups[by])}
    runs = runs[runs[by].isin(place)]
    runs = runs.iloc[:: len(runs) // MAX_DOTS + 1]
    height_in = 1.6 + 0.36 * len(groups)
    with canvas(height_in) as figure:
        risk, time = figure.subplots(1, 2, sharey=True)
        left = 0.03 + 0.0075 * max(len(clipped(name, 30)) for name in place)
        figure.subplots_adjust(left=left, bottom=1.15 / height_in, wspace=0.08)
        spread = runs[by].map(place) + (np.arange(len(runs)) * 0.618 % 1 - 0.5) * 0.5
        for failed, colour, label in ((False, BLUE, "Run"), (True, RED, "Run with a failure")):
            these = (runs.failures > 0) == failed
            risk.plot(runs.average_risk[these], spread[these], "o", ms=3, c=colour, alpha=0.6, label=label)
        risk.plot(groups.average_risk, range(len(place)), "|", ms=20, mew=2, c=INK, label="All its runs")
        if runs.average_risk.max() > 20 * runs.average_risk.min() > 0:
            risk.set_xscale("log")
            risk.minorticks_off()
        else:
            risk.set_xlim(left=0)
            risk.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        risk.xaxis.set_major_formatter(FuncFormatter(lambda value, _: scientific(value)))
        risk.set_yticks(range(len(place)), [clipped(name, 30) for name in place])
        risk.set_ylim(len(place) - 0.5, -0.5)
        risk.set_title(f"Average risk per {interval_s:g} s, by {by}")

        usual = occupancy.groupby("state", sort=False).time_s.sum().nlargest(len(STATE_COLOURS)).index
        filled = np.zeros(len(place))
        for state, colour in zip(usual, STATE_COLOURS, strict=False):
            rows = occupancy[occupancy.state == state]
            share = rows.set_index(by).share.reindex(place).fillna(0).to_numpy()
            label = clipped(f"{state} {rows.words.iloc[0]}", 34)
            time.barh(range(len(place)), share, 0.65, filled, color=colour, label=label)
            filled += share
        time.barh(range(len(place)), 1 - filled, 0.65, filled, color="#d5dae0", label="Other states")
        time.set_xlim(0, 1)
        time.xaxis.set_major_formatter(PercentFormatter(1))
        time.set_title("Share of time in each state")
        for axes in (risk, time):
            axes.grid(False, axis="y")
            corner = (axes.get_position().x0, 0.9 / height_in)
            axes.legend(loc="upper left", bbox_to_anchor=corner, bbox_transform=figure.transFigure, ncols=2,
                        fontsize=7.5, markerscale=0.7, handlelength=1, columnspacing=1)  # fmt: skip
        return figure
