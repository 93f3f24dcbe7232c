"""The page of a fault tree that was solved without a model file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analysis.rams.report.page import Varied, write_report
from analysis.rams.report.parts import MOST_ROWS
from analysis.rams.results import Outcome, Solution, Solved, Value, ranked
from analysis.rams.sensitivity import FACTOR, Swing
from analysis.rams.trees.solved import SolvedTree
from analysis.rams.trees.written import TreeDrawing
from databases.rams.model import RamsModel
from databases.rams.model_parts import Parameter


def write_tree_report(
    solved: SolvedTree, time_h: float, cut_sets: bool, files: Sequence[Path], out: Path
) -> None:
    tree, chances = solved.tree, solved.tree.probabilities(time_h)
    top, importances = solved.probability(time_h), solved.importances(time_h)
    slopes = {each.event: each.birnbaum for each in importances}
    events = sorted(slopes, key=lambda event: -abs(slopes[event] * chances[event]))[:MOST_ROWS]

    def at(event: str, times: float) -> tuple[float, dict[str, float]]:
        """Exact, because the top's probability is linear in each event's."""
        chance = min(1.0, chances[event] * times)
        return chance, {"probability": top + slopes[event] * (chance - chances[event])}

    quantities = {"probability": top, "basic_events": len(tree.events)}
    details: dict[str, Any] = {"importance": [each._asdict() for each in importances]}
    if cut_sets:
        quantities["minimal_cut_sets"] = solved.cut_sets.count
        details["likeliest_cut_sets"] = [each._asdict() for each in solved.likeliest(time_h, MOST_ROWS)]
    title = tree.labels.get(tree.top) or tree.top
    part = Solved(
        quantities,
        "exact, by binary decision diagram",
        ranked({each.event: each.fussell_vesely for each in importances}),
        "Fussell-Vesely",
        curves=lambda times: {"probability": [solved.probability(time) for time in times]},
        drawing=TreeDrawing(tree, {**chances, tree.top: top}),
        time=time_h,
        details=details,
    )
    model = RamsModel.model_construct(
        name=f"Fault tree: {title}",
        description=f"{len(tree.events):,} basic events; Inputs lists the {len(events)} that matter most.",
        source=", ".join(file.name for file in files),
        parameters={e: Parameter(value=chances[e], description=tree.labels.get(e, "")) for e in events},
    )
    model._path = files[0]
    results = {"probability": Outcome(top, description=f"Of {title}, at {time_h:,g} hours")}
    varied = Varied(
        [Swing(event, False, at(event, 1 / FACTOR)[1], at(event, FACTOR)[1]) for event in events],
        [],
        lambda event: [at(event, times) for times in np.logspace(-1, 1, 9)],
    )
    inputs = {event: Value(chances[event]) for event in events}
    write_report(Solution(model, inputs, {tree.top: part}, results, {}), out, {}, varied)
