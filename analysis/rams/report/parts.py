"""What the page shows of one submodel."""

import math
from typing import Any

import numpy as np
from markupsafe import Markup

from analysis.rams.bayes_kind import NetworkDrawing
from analysis.rams.report import charts, structures
from analysis.rams.report.graphs import Node, network_diagram, state_diagram
from analysis.rams.report.wording import number, words
from analysis.rams.results import Solution, Solved, StateDiagram
from analysis.rams.trees.written import TreeDrawing
from analysis.report.wording import percent
from databases.errors import InputError

MOST_ROWS, MOST_STATES = 12, 4


def part(solution: Solution, name: str, simulated: bool) -> dict[str, Any]:
    given, solved = solution.model.submodels.get(name), solution.submodels[name]
    drawing, caption = _drawing(solved.drawing)
    try:
        curves, no_curves = _curves(solved, solution.model.time_unit, simulated), ""
    except InputError as error:
        curves, no_curves = None, str(error)
    return {
        "name": name,
        "title": (given and given.title) or words(name),
        "description": given.description if given else "",
        "solved": solved,
        "drawing": drawing,
        "caption": caption,
        "curves": curves,
        "no_curves": no_curves,
        "quantities": _quantities(solved),
        "contributors": _contributors(solved),
        "tables": {
            words(key): rows[:MOST_ROWS]
            for key, rows in solved.details.items()
            if isinstance(rows, list) and rows and isinstance(rows[0], dict)
        },
    }


def _contributors(solved: Solved) -> list[dict[str, Any]]:
    """With shares, where they add up to a quantity."""
    ranked = [(name, value) for name, value in solved.contributors if math.isfinite(value)]
    whole = solved.quantities.get(solved.contributes_to, 0)
    adds_up = whole > 0 and math.isclose(sum(value for _, value in ranked), whole, rel_tol=1e-6)
    largest = max((abs(value) for _, value in ranked), default=0) or 1
    labels = getattr(getattr(solved.drawing, "tree", solved.drawing), "labels", {})
    return [
        {
            "name": labels.get(name) or name,
            "value": value,
            "bar": abs(value) / largest,
            "share": percent(value / whole) if adds_up else "",
        }
        for name, value in ranked[:MOST_ROWS]
        if abs(value) > largest * 1e-6
    ]


def _curves(solved: Solved, unit: str, simulated: bool) -> Markup | None:
    end = solved.time or 3 * solved.quantities.get("mttf", 0)
    if not solved.curves or not 0 < end < math.inf:
        return None
    times = np.union1d(np.linspace(0, end, 25), end * np.logspace(-7, -1, 37)).tolist()
    series = solved.curves(times)
    series.pop("mean_unavailability", None)
    # Of two that add up to 1, the small one shows more.
    wanted = {
        name: ys for name, ys in series.items() if f"un{name}" not in series and "." not in name
    } or series
    moving = [(name, ys) for name, ys in wanted.items() if np.ptp(ys) > 1e-12 * np.abs(ys).max()]
    shown: dict[str, list[float]] = {}
    for name, ys in moving:
        if len(shown) < 3 and not any(np.allclose(ys, other, 1e-9, 0) for other in shown.values()):
            shown[name] = ys
    return charts.curves(times, shown, unit, simulated) if shown else None


def _quantities(solved: Solved) -> list[tuple[str, float, float]]:
    """With any error bound that could touch the digits shown. Of each family of states, the likeliest."""
    families: dict[str, list[str]] = {}
    for name in solved.quantities:
        families.setdefault(name.partition(".")[0], []).append(name)
    rows = []
    for names in families.values():
        for name in sorted(names, key=lambda name: -solved.quantities[name])[:MOST_STATES]:
            value, bound = solved.quantities[name], solved.error_bounds.get(name, 0)
            rows.append((name, value, bound if bound > 1e-6 * abs(value) else 0))
    return rows


def _drawing(drawn: object) -> tuple[Markup | None, str]:
    if isinstance(drawn, StateDiagram):
        return _states(drawn)
    if isinstance(drawn, TreeDrawing) and drawn.as_blocks:
        caption = "It works while a path is whole. Each block shows its probability of having failed."
        return structures.block_diagram(drawn.tree, drawn.chances), caption
    if isinstance(drawn, TreeDrawing):
        caption = "The top event is red. Basic events are rounded, and show their probability."
        return structures.tree_diagram(drawn.tree, drawn.chances), caption
    return _network(drawn) if isinstance(drawn, NetworkDrawing) else (None, "")


def _network(network: NetworkDrawing) -> tuple[Markup, str]:
    nodes = {}
    for name in network.parents:
        state, chance = list(network.chances[name].items())[-1]
        nodes[name] = Node(network.labels.get(name) or name, f"{state} {number(chance, 3)}")
    drawing, left = network_diagram(nodes, network.parents)
    caption = "Causes are on the left. Each node shows the probability of its last state, with nothing given."
    return drawing, caption + (f" {left:,} further nodes are not drawn." if left else "")


def _states(diagram: StateDiagram) -> tuple[Markup, str]:
    failed, virtual = set(diagram.failed), diagram.virtual
    nodes = {
        state: Node(state, f"↯ {number(virtual[state], 3)}" if virtual.get(state) else "", state in failed)
        for state in diagram.states
    }
    arrows = [(arrow.source, arrow.target, number(arrow.weight, 3)) for arrow in diagram.arrows]
    drawing, left = state_diagram(nodes, arrows, diagram.start[0])
    caption = f"It starts in “{diagram.start[0]}”."
    caption += " Failed states are red." if failed else ""
    caption += " ↯ is the accident rate while in a state." if any(virtual.values()) else ""
    return drawing, caption + (f" {left:,} further states are not drawn." if left else "")
