"""The debrief as one page that needs no network."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from analysis.debrief import findings, graph
from analysis.debrief.performance import Performance
from analysis.debrief.timeline import timeline
from analysis.report import wording
from analysis.report.pages import page_maker
from databases.corridors import corridors
from databases.version import __version__

MOST = {"corridors": 6, "trains": 300, "moments": 1000}


class Score(NamedTuple):
    key: str
    label: str
    words: Callable[[Any], str] = str
    margin: float = 0.0  # a difference within it is neither better nor worse


SCORES = {
    "Punctuality": [
        Score("delay_s", "Delay, over all calls", wording.duration, 30),
        Score("worst_delay_s", "Worst delay at a call", wording.duration, 30),
        Score("held_s", "Standing at signals", wording.duration, 30),
        Score("trains_unfinished", "Trains not finished"),
        Score("calls_not_made", "Calls missed or overdue"),
    ],
    "Routing": [
        Score("wrong_platforms", "Wrong platforms"),
        Score("wrong_exits", "Wrong exits"),
        Score("refused_commands", "Refused commands"),
    ],
    "Alarms": [
        Score("mean_acknowledge_s", "Mean time to acknowledge", wording.duration, float("inf")),
        Score("longest_acknowledge_s", "Longest time to acknowledge", wording.duration, float("inf")),
        Score("alarms_unacknowledged", "Never acknowledged"),
    ],
    "Risk": [
        Score("signals_passed_at_danger", "Signals passed at danger"),
        Score("collisions", "Collisions"),
        Score("derailments", "Derailments"),
        Score("cumulative_risk", "Cumulative risk, by the run's model", wording.figure, float("inf")),
    ],
}


def render_debrief(run: Performance, automatic: Performance, source: Path, notes: list[str]) -> str:
    scenario = run.setup.scenario
    pages = page_maker(__file__)
    pages.filters |= {
        "clock": lambda time_s: "" if time_s is None else graph.clock(scenario.start_time + time_s),
        "counted": wording.counted,
        "duration": wording.duration,
        "elapsed": wording.elapsed,
    }
    who = "Trainee" if run.dispatchers else "This run (simulated)"
    return pages.get_template("debrief.html").render(
        run=run,
        automatic=automatic,
        scenario=scenario,
        who=who,
        own=run.scores(),
        other=automatic.scores(),
        groups=SCORES,
        findings=findings.findings(run, automatic),
        cautions=[*notes, *findings.cautions(run)],
        graphs=[
            (corridor.name, graph.time_distance(corridor, run, automatic, who))
            for corridor in corridors(run.setup)[: MOST["corridors"]]
        ],
        longest_s=max(60, *(j.delay_s for each in (run, automatic) for j in each.journeys.values())),
        moments=timeline(run),
        source=shlex.quote(source.name),
        most=MOST,
        version=__version__,
    )
