"""A solved model's page: findings first, then what drives them, the model, and the method."""

import math
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from analysis.rams import sensitivity
from analysis.rams.report import charts, wording
from analysis.rams.report.parts import part
from analysis.rams.results import Outcome, Solution
from analysis.rams.sensitivity import Span, Swing
from analysis.report.pages import page_maker
from databases.files import write_atomically
from databases.rams.expressions import names_in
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
    first, *others = results
    targeted = [name for name in others if results[name].met is not None]
    headlines = list(dict.fromkeys([first, *targeted, *others]))[:MOST_HEADLINES]
    charted = [first, *targeted[:1]]
    simulated = any(parameter.simulated for parameter in solution.parameters.values())
    core = sensitivity.narrowed(solution, charted)
    varied = varied or Varied(*sensitivity.swings(core, VARYING_S), cache(partial(sensitivity.sweep, core)))
    drivers = [_drivers(solution, name, results[name], varied, simulated) for name in charted]
    named = names_in(model.results[first].value) if model.results else []
    leading = {name.partition(".")[0] for name in named}  # the submodels that give the first result
    order = sorted(solution.submodels, key=lambda name: name not in leading)
    pages = page_maker(__file__)
    for helper in (wording.number, wording.words, wording.target_of, wording.verdict, wording.finding):
        pages.filters[helper.__name__] = helper
    page = pages.get_template("rams.html").render(
        model=model,
        title=model.name or model.path.stem,
        parameters=solution.parameters,
        results=results,
        spans=spans,
        headlines=headlines,
        told=[first, *targeted[:5]],
        unlike=[n for n, r in results.items() if r.published and abs(r.value / r.published - 1) > 0.05],
        is_simulated=simulated,
        drivers=[each for each in drivers if each],
        unvaried=varied.left_out,
        parts=[part(solution, name, simulated) for name in order[:MOST_PARTS]],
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
    widest = [swing for swing in widest if width(swing) > width(widest[0]) / 300]
    if not widest:
        return None
    swept = {swing.parameter: varied.sweep(swing.parameter) for swing in widest[:3]}
    return {
        "name": name,
        "first": widest[0],
        "tornado": charts.tornado(name, outcome, widest, simulated),
        "sweeps": charts.sweeps(solution, name, outcome, swept, simulated),
    }
