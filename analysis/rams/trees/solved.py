"""A fault tree's diagram is built once, and then answers for any probabilities."""

from collections.abc import Mapping
from functools import cached_property
from itertools import islice

from analysis.rams.trees.building import build
from analysis.rams.trees.cut_sets import CutSet, CutSets
from analysis.rams.trees.limits import Budget, Limits
from analysis.rams.trees.quantify import Chances, Importance
from databases.rams.trees import FaultTree, needing_extra


class SolvedTree:
    """Raises `TooHard` at the limits, which hold once for the diagram and once for the cut sets."""

    def __init__(self, tree: FaultTree, limits: Limits | None = None) -> None:
        self.tree, self._limits = tree, limits or Limits()
        with needing_extra():
            import oxidd  # noqa: F401
        budget = Budget(self._limits, f"Solving {tree.top!r}")
        self.structure = budget.run(lambda: build(tree, budget))

    def chances(self, probabilities: Mapping[str, float]) -> Chances:
        return Chances(self.structure, probabilities)

    def probability(self, time_h: float) -> float:
        return self.chances(self.tree.probabilities(time_h)).failure

    def importances(self, time_h: float) -> list[Importance]:
        return self.chances(self.tree.probabilities(time_h)).importances()

    @cached_property
    def cut_sets(self) -> CutSets:
        budget = Budget(self._limits, f"Finding the cut sets of {self.tree.top!r}")
        return budget.run(lambda: CutSets(self.structure, budget))

    def likeliest(self, time_h: float, most: int) -> list[CutSet]:
        return list(islice(self.cut_sets.likeliest(self.tree.probabilities(time_h)), most))
