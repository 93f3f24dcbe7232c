"""Curves over time, tornado charts and sweeps."""

from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from analysis.rams.report.wording import limit_of, number, words
from analysis.rams.results import Outcome, Solution
from analysis.rams.sensitivity import FACTOR, Swing
from analysis.report.drawing import AMBER, BLUE, INK, MUTED, RED, canvas, svg
from analysis.report.wording import clipped


def _ticks(axes: Axes, which: str, values: Sequence[float], may_log: bool = True) -> None:
    """Logarithmic where the values are far apart; otherwise with the digits that tell ticks apart."""
    axis, finite = getattr(axes, f"{which}axis"), [value for value in values if np.isfinite(value)] or [0]
    low, high = min(finite), max(finite)
    digits = 3
    if may_log and 0 < 50 * low < high:
        getattr(axes, f"set_{which}scale")("log")
        axis.set_minor_formatter(NullFormatter())
    else:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        if high > low:
            digits = min(12, 3 + max(0, int(np.log10(max(abs(high), abs(low)) / (high - low)))))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, digits, nines=False)))


def curves(
    times: Sequence[float], series: Mapping[str, Sequence[float]], unit: str, simulated: bool
) -> Markup:
    with canvas(2.5) as figure:
        margin = 0.3 if len(series) == 1 else 0.1
        figure.subplots_adjust(left=margin, right=1.06 - margin, bottom=0.23, wspace=0.36)
        panels = figure.subplots(1, len(series), squeeze=False)[0]
        for axes, (name, values) in zip(panels, series.items(), strict=True):
            axes.plot(times, values, c=BLUE)
            # A repaired system settles within a few repair times, and that is what there is to see.
            moving = np.abs(np.subtract(values, values[-1])) > np.ptp(values) / 100
            end = min(times[-1], 3 * times[np.flatnonzero(moving)[-1] + 1])
            title = clipped(words(name.removesuffix("_at")), 34)
            axes.set(title=title, xlabel=f"Time ({unit}s)", xlim=(0, end))
            _ticks(axes, "x", [0, end])
            _ticks(axes, "y", values, may_log=False)
        return _marked(figure, simulated)


def tornado(name: str, outcome: Outcome, swings: Sequence[Swing], simulated: bool) -> Markup:
    height_in = 1.0 + 0.28 * len(swings)
    with canvas(height_in, 0.4) as figure:
        figure.subplots_adjust(left=0.3, right=0.96)
        axes, base = figure.subplots(), outcome.value
        lows, highs = np.array([(swing.at_low[name], swing.at_high[name]) for swing in swings]).T
        for ends, colour, label in ((lows, BLUE, "Parameter low"), (highs, AMBER, "Parameter high")):
            axes.barh(range(len(swings)), ends - base, 0.62, base, color=colour, label=label)
        axes.axvline(base, c=INK, lw=1)
        reach = [base, *lows, *highs]
        limit = limit_of(outcome)
        if limit is not None and abs(limit - base) < 2 * np.ptp(reach):
            axes.axvline(limit, c=RED, ls="--", lw=1, label="Target")
        labels = [
            f"{clipped(s.parameter, 32)} ({'its interval' if s.stated else f'÷{FACTOR}, ×{FACTOR}'})"
            for s in swings
        ]
        named = words(name) + ("" if outcome.unit in words(name) else f" ({outcome.unit})")
        axes.set_yticks(range(len(swings)), labels, color=INK)
        axes.use_sticky_edges = False
        axes.set(
            ylim=(len(swings) - 0.4, -0.6),
            xlabel=clipped(named, 90),
        )
        axes.grid(False, axis="y")
        _ticks(axes, "x", reach)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)
        return _marked(figure, simulated)


def sweeps(
    solution: Solution,
    name: str,
    outcome: Outcome,
    swept: Mapping[str, Sequence[tuple[float, dict[str, float]]]],
    simulated: bool,
) -> Markup:
    with canvas(2.6, 0.15) as figure:
        figure.subplots_adjust(left=0.1, right=0.96, bottom=0.23, wspace=0.2)
        panels = figure.subplots(1, len(swept), sharey=True, squeeze=False)[0]
        reach = [results[name] for points in swept.values() for _, results in points]
        limit = limit_of(outcome)
        for axes, (parameter, points) in zip(panels, swept.items(), strict=True):
            xs = [x for x, _ in points]
            axes.plot(xs, [results[name] for _, results in points], c=BLUE)
            axes.plot(solution.parameters[parameter].value, outcome.value, "o", c=INK, ms=5)
            if limit is not None and abs(limit - outcome.value) < 2 * np.ptp(reach):
                axes.axhline(limit, c=RED, ls="--", lw=1)
            axes.set_xlabel(clipped(parameter, 36))
            _ticks(axes, "x", xs)
        _ticks(panels[0], "y", reach)
        panels[0].set_ylabel(clipped(words(name), 32))
        return _marked(figure, simulated)


def _marked(figure: Figure, simulated: bool) -> Markup:
    if simulated:
        figure.text(0.98, 0.004, "From simulated driving", ha="right", va="bottom", size=7, c=MUTED)
    return svg(figure)
