"""A solved model's page: findings first, then what drives them, the model, and the method."""

import math
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

import analysis.report
from analysis.rams import sensitivity
from analysis.rams.report import charts, wording
from analysis.rams.report.parts import part
from analysis.rams.results import Outcome, Solution
from analysis.rams.sensitivity import Span, Swing
from databases.files import write_atomically
from databases.version import __version__

VARYING_S = 30  # for the tornado charts
MOST_HEADLINES, MOST_BARS, MOST_PARTS = 4, 10, 60


class Varied(NamedTuple):
    swings: list[Swing]
    left_out: list[str]
    sweep: Callable[[str], list[tuple[float, dict[str, float]]]]


def write_report(
    solution: Solution, out: Path, spans: dict[str, Span] | None = None, varied: Varied | None = None
) -> None:
    """Unless they are given, the results' intervals and sensitivity are found by solving again."""
    model = solution.model
    spans = sensitivity.intervals(solution) if spans is None else spans
    results = solution.results or {
        name: Outcome(value) for name, value in sensitivity.headline_values(solution).items()
    }
    headlines = sorted(results, key=lambda name: results[name].met is None)[:MOST_HEADLINES]
    simulated = any(parameter.simulated for parameter in solution.parameters.values())
    varied = varied or Varied(
        *sensitivity.swings(solution, VARYING_S), cache(partial(sensitivity.sweep, solution))
    )
    drivers = [_drivers(solution, name, results[name], varied, simulated) for name in headlines[:2]]
    folders = [Path(__file__).parent, Path(analysis.report.__file__).parent]
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder / "templates" for folder in folders]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for helper in (wording.number, wording.words, wording.target_of, wording.verdict, wording.finding):
        pages.filters[helper.__name__] = helper
    page = pages.get_template("rams.html").render(
        model=model,
        title=model.name or model.path.stem,
        parameters=solution.parameters,
        results=results,
        spans=spans,
        headlines=headlines,
        is_simulated=simulated,
        drivers=[each for each in drivers if each],
        unvaried=varied.left_out,
        parts=[part(solution, name, simulated) for name in list(solution.submodels)[:MOST_PARTS]],
        parts_left=max(0, len(solution.submodels) - MOST_PARTS),
        version=__version__,
    )
    write_atomically(out, page.encode(errors="replace"))


def _drivers(
    solution: Solution, name: str, outcome: Outcome, varied: Varied, simulated: bool
) -> dict[str, Any] | None:
    def width(swing: Swing) -> float:
        return abs(swing.at_high[name] - swing.at_low[name])

    moving = (swing for swing in varied.swings if 1e-12 * abs(outcome.value) < width(swing) < math.inf)
    widest = sorted(moving, key=width, reverse=True)[:MOST_BARS]
    if not widest:
        return None
    swept = {swing.parameter: varied.sweep(swing.parameter) for swing in widest[:3]}
    return {
        "name": name,
        "first": widest[0],
        "tornado": charts.tornado(name, outcome, widest, simulated),
        "sweeps": charts.sweeps(solution, name, outcome, swept, simulated),
    }
