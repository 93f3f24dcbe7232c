"""The time-distance graph: the plan, the run, and automatic route setting."""

from itertools import count
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from analysis.debrief.performance import Journey, Performance
from analysis.report.drawing import AMBER, BLUE, MUTED, canvas, svg, time_axis
from databases.corridors import Corridor

AUTOMATIC = "#8fd0c3"
MOST_LABELS = 40
CHARACTER_SHARE = 0.009  # of the graph's width


def clock(time_of_day_s: float) -> str:
    minutes, second = divmod(int(time_of_day_s), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{second:02}"


def time_distance(corridor: Corridor, run: Performance, automatic: Performance, who: str) -> Markup:
    end_s, start_time = max(run.duration_s, automatic.duration_s), run.setup.scenario.start_time
    with canvas(5.0, top_in=0.4) as figure:
        figure.subplots_adjust(left=0.1)
        axes = figure.add_subplot()
        time_axis(axes, 0, end_s)
        shown = 5 if end_s > 720 else 8
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(start_time + time_s)[:shown]))
        axes.set_xlabel("Time of day")
        axes.set_ylim(corridor.length_m * 1.08, -corridor.length_m * 0.08)
        axes.set_yticks([at for _, at in corridor.stations], [name[:14] for name, _ in corridor.stations])
        lines = {name: _line(corridor, journey) for name, journey in run.journeys.items()}
        for name, journey in run.journeys.items():
            if planned := corridor.planned(journey.service):
                axes.plot(*zip(*planned, strict=True), color=MUTED, lw=0.7, ls=(0, (3, 2)), marker="o", ms=2)
            axes.plot(*_line(corridor, automatic.journeys[name]), color=AUTOMATIC, lw=3, zorder=1.5)
            axes.plot(*lines[name], color=BLUE, lw=1.3)
        if len(lines) <= MOST_LABELS:
            _label(axes, lines, corridor.length_m, end_s)
        faults = _faults(corridor, run)
        for from_s, to_s, at_m in faults:
            axes.plot([from_s, to_s], [at_m, at_m], color=AMBER, lw=6, alpha=0.75, solid_capstyle="butt")
        keys = [
            Line2D([], [], color=BLUE, label=who),
            Line2D([], [], color=AUTOMATIC, lw=3, label="Automatic route setting (simulated)"),
            Line2D([], [], color=MUTED, lw=0.7, ls=(0, (3, 2)), marker="o", ms=2, label="Timetable"),
            *([Patch(color=AMBER, alpha=0.75, label="Fault")] if faults else []),
        ]
        axes.legend(handles=keys, ncols=4, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)
        return svg(figure)


def _line(corridor: Corridor, journey: Journey) -> tuple[np.ndarray, np.ndarray]:
    """NaN where the train is off the corridor."""
    distances = [corridor.distance_m(point.road, point.position_m) for point in journey.trace]
    return np.array([point.time_s for point in journey.trace]), np.array(distances, dtype=float)


def _label(
    axes: Axes, lines: dict[str, tuple[np.ndarray, np.ndarray]], length_m: float, end_s: float
) -> None:
    """Each train is named where it starts or, if it comes from another corridor, where it ends."""
    spots = []
    for name, (time_s, distance_m) in lines.items():
        seen = np.flatnonzero(np.isfinite(distance_m))
        if len(seen) and (seen[0] == 0 or np.ptp(distance_m[seen]) > length_m / 10):
            at = seen[0] if seen[0] == 0 else seen[-1]
            spots.append((time_s[at], distance_m[at], name))
    free_from_s: dict[tuple[int, int], float] = {}  # by level on the graph, and row of labels there
    for at_s, at_m, name in sorted(spots):
        level, half_s = round(10 * at_m / length_m), len(name) * CHARACTER_SHARE * end_s / 2
        row = next(row for row in count() if free_from_s.get((level, row), -end_s) < at_s - half_s)
        free_from_s[level, row] = at_s + half_s
        offset = (1 if level < 8 else -1) * (7 + 9 * row)
        style: dict[str, Any] = {"ha": "center" if at_s > half_s else "left", "va": "center", "color": BLUE}
        axes.annotate(name, (at_s, at_m), (0, offset), textcoords="offset points", fontsize=7.5, **style)


def _faults(corridor: Corridor, run: Performance) -> list[tuple[float, float, float]]:
    """From when, until when, and where."""
    network, spans = run.setup.network, run.setup.sections.spans
    faults, until_s = [], {}
    for event in reversed(run.events):
        if event["kind"] not in ("fault", "fault_cleared"):
            continue
        fault, target = key = event["details"]["fault"], event["details"]["target"]
        if event["kind"] == "fault_cleared":
            until_s[key] = event["time_s"]
        elif fault != "radio_loss":
            if fault == "dark_signal":
                at_m = corridor.distance_m(*network.signals[target][:2])
            elif fault.startswith("crossing"):
                at_m = corridor.distance_m(*network.crossings[target][0][:2])
            else:
                road, from_m, to_m = spans[target][0]
                at_m = corridor.distance_m(road, (from_m + to_m) / 2)
            if at_m is not None:
                faults.append((event["time_s"], until_s.get(key, run.duration_s), at_m))
    return faults
