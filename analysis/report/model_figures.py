"""Figures of the model itself: its transitions, its states and its checks."""

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from analysis.report.drawing import BLUE, INK, MUTED, RED, TEAL, canvas
from analysis.report.wording import clipped
from analysis.trajectories import State

MAX_COUNTED_CELLS = 400
_PERCENT = FuncFormatter(lambda share, _: f"{share * 100:g}%")
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}")


def matrix_figure(transitions: pd.DataFrame, states: list[State], failures: list[State]) -> Figure:
    row_of, column_of = ({state: at for at, state in enumerate(each)} for each in (states, states + failures))
    cells = transitions[transitions.source.isin(row_of) & transitions.target.isin(column_of)]
    rows, columns = cells.source.map(row_of).to_numpy(int), cells.target.map(column_of).to_numpy(int)
    labels = [clipped(state, 18) for state in states + failures]
    room_in = 0.075 * max(map(len, labels))
    height_in = 1.2 + room_in + 0.16 * max(len(states), 6)
    with canvas(height_in) as figure:
        figure.subplots_adjust(left=0.05 + room_in / 10, right=0.9, bottom=(0.55 + room_in) / height_in)
        axes = figure.subplots()
        axes.grid(False)
        shades = axes.scatter(
            [], [], c=[], cmap="YlGnBu", norm=LogNorm(cells.probability.to_numpy().min(initial=0.1) / 3, 1)
        )
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * 0.46
        squares = np.column_stack([columns, rows])[:, None] + corners
        colours = shades.to_rgba(cells.probability.to_numpy())
        axes.add_collection(PolyCollection(list(squares), facecolors=colours, lw=0, clip_on=False))
        for row, column, count, share in zip(rows, columns, cells["count"], cells.probability, strict=True):
            if row != column and len(cells) <= MAX_COUNTED_CELLS and len(str(count)) * len(labels) <= 150:
                colour = "white" if shades.to_rgba(np.array(share))[1] < 0.65 else INK
                axes.text(column, row, str(count), ha="center", va="center_baseline", size=6, c=colour)
        axes.axvline(len(states) - 0.5, color=RED, lw=0.8)
        axes.set_xticks(range(len(labels)), labels, rotation=90, size=7.5)
        axes.set_yticks(range(len(states)), labels[: len(states)], size=7.5)
        axes.set(xlim=(-0.5, len(labels) - 0.5), ylim=(len(states) - 0.5, -0.5), xlabel="To", ylabel="From")
        axes.set_title("Probability of each transition in one step, and how often it was seen")
        scale = figure.colorbar(shades, figure.add_axes((0.915, 0.3, 0.012, 0.5)), format=_PERCENT)
        scale.minorticks_off()
        return figure


def states_figure(states: pd.DataFrame, horizon_s: float) -> Figure:
    """A hollow mark has no interval."""
    with canvas(1.0 + 0.22 * max(len(states), 3)) as figure:
        chance, mttf = figure.subplots(1, 2, sharey=True)
        figure.subplots_adjust(left=0.42, wspace=0.1)
        place = np.arange(len(states))
        for axes, name, colour in ((chance, "p_horizon", RED), (mttf, "mttf_s", BLUE)):
            values = states[name].to_numpy(float)
            low, high = (np.asarray(states.get(f"{name}_{end}", values * np.nan)) for end in ("low", "high"))
            ends = np.concatenate([values, low, high])
            ends = ends[np.isfinite(ends) & (ends > 0)]
            if not len(ends):
                axes.set_xticks([])
                continue
            limits = max(ends.min(), 1e-6) / 1.5, max(ends.max(), 1e-5) * 1.5
            axes.set_xscale("log")
            axes.set_xlim(min(limits[0], limits[1] / 30), limits[1])
            axes.minorticks_off()
            axes.hlines(place, *np.clip([low, high], *axes.get_xlim()), color=colour, lw=1.2, alpha=0.6)
            for these, face in ((~np.isnan(low), colour), (np.isnan(low), "white")):
                shown = these & np.isfinite(values) & (values > 0)
                axes.plot(values[shown], place[shown], "o", ms=4.5, c=colour, mfc=face)
            axes.xaxis.set_major_formatter(_PERCENT if axes is chance else _PLAIN)
        rows = zip(states.state, states.words, states.thin, strict=True)
        labels = [clipped(f"{state} {words}", 68) + " [thin]" * thin for state, words, thin in rows]
        chance.set_yticks(place, labels, size=8)
        chance.set_ylim(len(states) - 0.5, -0.5)
        chance.set_title(f"Chance of failure within {horizon_s:g} s")
        mttf.set_title("MTTF in seconds")
        return figure


def prediction_figure(held_out: pd.DataFrame, reliability: pd.DataFrame, horizon_s: float) -> Figure:
    with canvas(3.9) as figure:
        folds, bins = figure.subplots(1, 2)
        figure.subplots_adjust(wspace=0.25, bottom=0.15)
        folds.bar(held_out.fold, held_out.observed, color="#c5ced8", label="Observed")
        folds.plot(held_out.fold, held_out.predicted_hazard, "o", c=BLUE, label="By one-step hazards")
        folds.plot(held_out.fold, held_out.predicted_failures, "x", c=TEAL, label="By the sum of 1/M")
        folds.set(xlabel="Fold", xticks=held_out.fold, ylim=(0, folds.get_ylim()[1] * 1.2))
        folds.set_title("Failures in held-out runs")
        folds.legend(loc="upper left", ncols=3, fontsize=8, columnspacing=0.8, handletextpad=0.3)
        folds.grid(False, axis="x")

        table = reliability.astype(float)
        bins.plot([0, 1], [0, 1], c=MUTED, lw=0.8, ls="--", label="Perfect agreement")
        bins.vlines(table.predicted, table.observed_low, table.observed_high, color=RED, lw=1.2, alpha=0.6)
        bins.plot(table.predicted, table.observed, "o", c=RED, clip_on=False, label="Bin, with 95% interval")
        bins.set_xscale("symlog", linthresh=1e-3, linscale=0.5)
        bins.set_yscale("symlog", linthresh=1e-3, linscale=0.5)
        bins.set(xlim=(0, 1), ylim=(0, 1), xlabel="Predicted", ylabel="Observed")
        bins.xaxis.set_major_formatter(_PERCENT)
        bins.yaxis.set_major_formatter(_PERCENT)
        bins.minorticks_off()
        bins.set_title(f"Reliability of the chance within {horizon_s:g} s")
        bins.legend(loc="upper left", fontsize=8)
        return figure


def settling_figure(settling: pd.DataFrame, along: pd.DataFrame, states: list[State]) -> Figure:
    with canvas(3.3) as figure:
        change, risk = figure.subplots(1, 2)
        figure.subplots_adjust(wspace=0.25, bottom=0.18)
        change.plot(settling.runs, settling.risk_change, "o-", ms=3, c=BLUE, label="Risk")
        change.plot(settling.runs, settling.p_horizon_change, "o-", ms=3, c=RED, label="Horizon probability")
        change.set_title("Median state's distance from its final value")
        change.yaxis.set_major_formatter(PercentFormatter(1))
        change.set_ylim(bottom=0)
        change.legend(fontsize=8)
        for state in states:
            rows = along[(along.state == state) & (along.risk > 0)]
            risk.plot(rows.runs, rows.risk, "o-", ms=2, lw=1.1, label=clipped(state, 14))
        if risk.dataLim.y1 > 20 * risk.dataLim.y0 > 0:
            risk.set_yscale("log")
            risk.minorticks_off()
        risk.margins(y=0.25)
        risk.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        risk.set_title("Risk of the most dangerous and most usual states")
        risk.legend(loc="upper center", fontsize=8, ncols=5, columnspacing=0.8, handlelength=1.2)
        for axes in (change, risk):
            axes.set_xlabel("Runs in the calibration")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return figure
