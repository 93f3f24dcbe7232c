"""The risk report's figures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.exposure import Exposure
from analysis.report.drawing import AMBER, BLUE, INK, MUTED, RED, TEAL, canvas, thinned, time_axis
from analysis.report.journeys import Journey
from analysis.report.wording import figure as number
from analysis.report.wording import scientific

MAX_MARKS = 200
MAX_RUN_LINES = 150
SLICES = 1000


def speed_figure(journey: Journey, span_s: tuple[float, float]) -> Figure:
    samples = journey.samples
    time_s = samples.time_s
    speed, limit, permitted = (
        samples[name] / journey.unit_mps for name in ("speed_mps", "limit_mps", "permitted_mps")
    )
    with canvas(3.5, top_in=0.35) as figure:
        axes = figure.subplots()
        axes.plot(*thinned(time_s, speed), color=BLUE, lw=2, label="Speed", zorder=4)
        axes.plot(*thinned(time_s, limit), color=INK, lw=1, drawstyle="steps-post", label="Limit", zorder=3)
        axes.plot(*thinned(time_s, permitted), color=MUTED, lw=1, ls=":", label="Braking curve")
        _shade(axes, time_s, samples.service_brake > samples.emergency_brake, "Service brake", AMBER, 0.16)
        _shade(axes, time_s, samples.emergency_brake > 0, "Emergency brake", RED, 0.22)
        for kind, label, marker, colour, size in (
            ("arrived", "Station stop", "s", TEAL, 6),
            ("crossing_passed", "Crossing", "o", "white", 6),
            ("obstruction_visible", "Car in sight", "D", AMBER, 7),
            ("crossing_collision", "Collision", "X", RED, 12),
        ):
            if events := journey.events_of(kind)[:MAX_MARKS]:
                axes.plot(
                    [event["time_s"] for event in events],
                    [event["details"]["speed_mps"] / journey.unit_mps for event in events],
                    marker, ms=size, mfc=colour, mec=INK, mew=0.8, label=label, zorder=5, clip_on=False,
                )  # fmt: skip
        axes.set_ylim(0, max(limit.max(), speed.max(), 1) * 1.08)
        axes.set_ylabel(journey.units)
        time_axis(axes, *span_s)
        axes.legend(loc="lower left", bbox_to_anchor=(-0.03, 1.03), ncols=9, columnspacing=1.0,
                    handlelength=1.3, handletextpad=0.5, borderaxespad=0, borderpad=0)  # fmt: skip
        return figure


def risk_figure(exposure: Exposure, run: int, span_s: tuple[float, float]) -> Figure:
    curves, model, runs = exposure.curves(run), exposure.model, exposure.trajectories
    failed = runs.failed[runs.run[runs.failed] == run][:MAX_MARKS]
    # The average is a ratio, and so bends within a stay.
    fine_s = np.linspace(curves.time_s[0], curves.time_s[-1], 600)[1:]
    steps = np.interp(fine_s, curves.time_s, curves.steps)
    average = np.interp(fine_s, curves.time_s, curves.cumulative) / np.where(steps > 0, steps, np.nan)
    per = f"per {model.interval_s:g} s"
    panels = (
        (f"Probability of failure within {model.horizon_s:g} s", curves.time_s, curves.p_horizon, RED),
        (f"Instantaneous risk, {per}", curves.time_s, curves.instantaneous, BLUE),
        ("Cumulative risk, in predicted failures", curves.time_s, curves.cumulative, BLUE),
        (f"Average risk so far, {per}", fine_s, average, BLUE),
    )
    with canvas(6.2) as figure:
        stack = figure.subplots(len(panels), sharex=True)
        for axes, (title, time_s, values, colour) in zip(stack, panels, strict=True):
            axes.plot(*thinned(time_s, values), color=colour, zorder=3)
            axes.set_title(title)
            _risk_axis(axes, values, logarithmic=values is curves.instantaneous)
            _shade(axes, curves.time_s, np.isnan(curves.instantaneous), "State not in the model", MUTED, 0.2)
            _shade(axes, curves.time_s, curves.thin, "Thin data", AMBER, 0.16)
            if len(failed):
                ends_s = runs.start_s[failed] + runs.duration_s[failed]
                full_height = axes.get_xaxis_transform()
                axes.vlines(ends_s, 0, 1, color=INK, ls="--", label="Failure", lw=0.8, transform=full_height)
        stack[0].yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share * 100:.3g}%"))
        if stack[0].get_legend_handles_labels()[0]:
            stack[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
        time_axis(stack[-1], *span_s)
        return figure


def runs_figure(exposure: Exposure) -> Figure:
    """The cumulative risk of every run, or of an even sample of them."""
    runs = exposure.trajectories
    failing = set(runs.run[runs.failed].tolist())
    labels = {True: "Run with a failure", False: "Run without"}
    longest_s = highest = 0.0
    with canvas(3.6) as figure:
        axes = figure.subplots()
        for run in np.unique(np.linspace(0, len(runs.runs) - 1, MAX_RUN_LINES).round().astype(int)):
            curves, failed = exposure.curves(run), run in failing
            time_s = curves.time_s - curves.time_s[0]
            axes.plot(*thinned(time_s, curves.cumulative, 80), color=RED if failed else BLUE, lw=1,
                      alpha=0.65, marker="o", ms=3, markevery=[-1], zorder=3 + failed,
                      label=labels.pop(failed, None))  # fmt: skip
            longest_s, highest = max(longest_s, time_s[-1]), max(highest, curves.cumulative[-1])
        axes.set_title("Cumulative risk, in predicted failures")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
        _risk_axis(axes, np.array([highest]))
        time_axis(axes, 0, longest_s)
        return figure


def _risk_axis(axes: Axes, values: np.ndarray, logarithmic: bool = False) -> None:
    known = values[np.isfinite(values)]
    highest = known.max(initial=0)
    if logarithmic and highest and highest > 20 * known.min() > 0:
        axes.set_yscale("log")
        axes.minorticks_off()
        axes.set_title(axes.get_title("left") + " (log scale)")
    else:
        axes.set_ylim(0, highest * 1.12 or 1)
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    spell = scientific if 0 < highest < 5e-3 else number
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _trimmed(spell(value))))


def _trimmed(text: str) -> str:
    digits, times, power = text.partition("×")
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits) + times + power


def _shade(axes: Axes, time_s: np.ndarray, on: np.ndarray, label: str, colour: str, alpha: float) -> None:
    """Bands where `on` holds, joined where the gap between them is too narrow to see."""
    if not on.any():
        return
    edges = np.flatnonzero(np.diff(on, prepend=False, append=False))
    starts, ends = time_s[edges[::2]], time_s[np.minimum(edges[1::2], len(on) - 1)]
    apart = starts[1:] - ends[:-1] > (time_s[-1] - time_s[0]) / SLICES
    starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
    bands = list(zip(starts, ends - starts, strict=True))
    axes.broken_barh(bands, (0, 1), color=colour, alpha=alpha, lw=0, label=label,
                     transform=axes.get_xaxis_transform())  # fmt: skip
