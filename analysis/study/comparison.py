"""One measure across the conditions: the tests that its kind calls for, as rows of tables."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.study import estimates, omnibus, paired
from analysis.study.estimates import Outcome
from analysis.study.order import order_trend

Row = dict[str, Any]


class Measure(NamedTuple):
    name: str
    label: str
    unit: str = ""
    ranked: bool = False  # a count, a share of few trials or an ordinal scale
    primary: bool = True  # named in the study file; the rest are exploratory


@dataclass(frozen=True, eq=False)
class Comparison:
    """`scores` and `places` have a row for each participant, and a column for each condition with a value."""

    measure: Measure
    scores: pd.DataFrame
    places: pd.DataFrame

    @cached_property
    def complete(self) -> pd.DataFrame:
        return self.scores.dropna()

    @property
    def constant(self) -> bool:
        values = self.scores.stack().dropna().to_numpy()
        return len(values) > 1 and not np.ptp(estimates.settled(values, values))

    @cached_property
    def descriptives(self) -> list[Row]:
        """Of those who are compared or, where there is no comparison, of everyone."""
        table = self.complete if len(self.complete) > 1 else self.scores
        return [
            {"condition": condition, "n": len(values)}
            | estimates.mean(values.to_numpy()).columns("mean")
            | {"sd": values.std(), "median": values.median()}
            | {"q1": values.quantile(0.25), "q3": values.quantile(0.75)}
            for condition in table
            for values in [table[condition].dropna()]
        ]

    @cached_property
    def overall(self) -> Row:
        """With two conditions, this is their paired test."""
        scores, detail = self.complete.to_numpy(), omnibus.AnovaDetail()
        if scores.shape[1] < 2:
            outcome = Outcome("none", note="Only one condition has values.")
        elif scores.shape[1] == 2:
            outcome = self._paired(scores[:, 1], scores[:, 0])
        elif self.measure.ranked:
            outcome = omnibus.friedman(scores)
        else:
            outcome, detail = omnibus.anova(scores)
        return {"n": len(scores)} | outcome.columns() | detail._asdict()

    @cached_property
    def pairs(self) -> list[Row]:
        return _corrected(
            [
                names
                | estimates.mean(paired.differences(a, b)).columns("difference")
                | self._paired(a, b).columns()
                | {"hedges_g": np.nan if self.measure.ranked else paired.hedges_g(a, b)}
                for names, a, b in self._pairings()
            ]
        )

    @cached_property
    def variances(self) -> list[Row]:
        """None for ranked measures: the test assumes normal data, and a count's variance follows its mean."""
        pairings = [] if self.measure.ranked else self._pairings()
        return _corrected([names | paired.pitman_morgan(a, b).columns() for names, a, b in pairings])

    @cached_property
    def order(self) -> Row:
        scores = self.complete.rank(axis=1) if self.measure.ranked else self.complete
        outcome = order_trend(scores.to_numpy(), self.places.loc[scores.index].to_numpy())
        return {"n": len(scores), "on_ranks": self.measure.ranked} | outcome.columns()

    def _paired(self, a: np.ndarray, b: np.ndarray) -> Outcome:
        return (paired.wilcoxon if self.measure.ranked else paired.paired_t)(a, b)

    def _pairings(self) -> list[tuple[Row, np.ndarray, np.ndarray]]:
        """Each condition against those before it in the study, so the first serves as the baseline."""
        table = self.complete
        return [
            ({"condition": a, "against": b, "n": len(table)}, table[a].to_numpy(), table[b].to_numpy())
            for b, a in combinations(table.columns, 2)
            if len(table)
        ]


def compare(runs: pd.DataFrame, measure: Measure, conditions: list[str]) -> Comparison | None:
    """`runs` has participant, condition, position and the measure. Repeats of a condition are averaged."""
    known = pd.DataFrame(
        {
            "participant": runs.participant,
            "condition": runs.condition,
            "place": runs.position.astype(float),
            "score": runs[measure.name].astype(float),
        }
    )
    known = known[np.isfinite(known.score)]
    if known.empty:
        return None
    means, met = known.groupby(["participant", "condition"]).mean(), set(known.condition)
    scores, places = (
        means[column].unstack().reindex(sorted(set(runs.participant)))[[c for c in conditions if c in met]]
        for column in ("score", "place")
    )
    return Comparison(measure, scores, places)


def _corrected(rows: list[Row]) -> list[Row]:
    corrected = estimates.holm([row["p"] for row in rows])
    return [row | {"p_holm": p} for row, p in zip(rows, corrected, strict=True)]
