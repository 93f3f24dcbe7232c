"""A study's comparisons, and every table that follows from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.study.comparison import Comparison, Measure, Row, compare
from analysis.study.estimates import ALPHA, holm

KEYS = ["run", "participant", "condition", "position"]


@dataclass(frozen=True, eq=False)
class Results:
    title: str
    conditions: list[str]
    measures: list[Measure]
    runs: pd.DataFrame  # those that count: KEYS, simulated, and a column for each measure
    left_out: pd.DataFrame  # run, participant, condition, reason
    trials: pd.DataFrame  # of the runs that count: run, participant, condition, response_time_s, flagged
    unflagged: pd.DataFrame  # KEYS, and the measures that come from trials, without the flagged ones
    notes: list[str] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        return bool(self.runs.simulated.any())

    @cached_property
    def comparisons(self) -> list[Comparison]:
        made = (compare(self.runs, measure, self.conditions) for measure in self.measures)
        return [comparison for comparison in made if comparison]

    @cached_property
    def varying(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if not comparison.constant]

    @cached_property
    def incomplete(self) -> dict[str, list[str]]:
        """The conditions that each participant lacks, of those that anyone completed."""
        met = {who: set(own) for who, own in self.runs.groupby("participant").condition}
        everyone = set(self.runs.condition)
        return {
            str(who): [name for name in self.conditions if name in everyone - own]
            for who, own in met.items()
            if own != everyone
        }

    @cached_property
    def overall(self) -> list[Row]:
        return _across_measures(self._rows(lambda comparison: [comparison.overall]))

    @cached_property
    def order(self) -> list[Row]:
        return _across_measures(self._rows(lambda comparison: [comparison.order]))

    @cached_property
    def variances(self) -> list[Row]:
        return _across_measures(self._rows(lambda comparison: comparison.variances))

    @cached_property
    def trial_counts(self) -> list[Row]:
        counts = self.trials.groupby("condition").flagged.agg(trials="size", flagged="sum")
        return counts.reindex(self.conditions).dropna().astype(int).reset_index().to_dict("records")

    @cached_property
    def sensitivity(self) -> list[Row]:
        """Each measure that comes from trials, with and without the flagged ones."""
        rows = []
        for kept in self.comparisons if self.trials.flagged.any() else []:
            if kept.measure.name not in self.unflagged:
                continue
            cut = compare(self.unflagged, kept.measure, self.conditions)
            shifts = (_means(cut) - _means(kept)).abs() if cut else pd.Series([np.nan])
            rows.append(
                _named(kept)
                | {"n": kept.overall["n"], "p": kept.overall["p"]}
                | {"n_without": cut.overall["n"] if cut else 0}
                | {"p_without": cut.overall["p"] if cut else np.nan}
                | {"largest_shift": shifts.max(), "changes": _verdicts(kept) != _verdicts(cut)}
            )
        return rows

    def tables(self) -> dict[str, pd.DataFrame]:
        """By file name. Each says whether it rests on simulated driving, since it may travel alone."""
        tables = {
            "descriptives": self._rows(lambda comparison: comparison.descriptives),
            "tests": self.overall,
            "pairs": self._rows(lambda comparison: comparison.pairs),
            "variances": self.variances,
            "order": self.order,
            "flagged_trials": self.trial_counts,
            "without_flagged_trials": self.sensitivity,
            "left_out": self.left_out,
        }
        frames = {name: pd.DataFrame(rows).assign(simulated=self.simulated) for name, rows in tables.items()}
        return frames | {"scores": self.runs[[*KEYS, "simulated", *(each.name for each in self.measures)]]}

    def _rows(self, of: Callable[[Comparison], list[Row]]) -> list[Row]:
        return [_named(comparison) | row for comparison in self.comparisons for row in of(comparison)]


def _named(comparison: Comparison) -> Row:
    measure = comparison.measure
    return {"measure": measure.name, "label": measure.label, "unit": measure.unit, "primary": measure.primary}


def _across_measures(rows: list[Row]) -> list[Row]:
    """The primary measures are one family, and the exploratory ones another."""
    families = {
        primary: iter(holm([row["p"] for row in rows if row["primary"] == primary]))
        for primary in (True, False)
    }
    return [row | {"p_holm_all": next(families[row["primary"]])} for row in rows]


def _means(comparison: Comparison) -> pd.Series:
    return pd.Series({row["condition"]: row["mean"] for row in comparison.descriptives})


def _verdicts(comparison: Comparison | None) -> set[object]:
    """What a reader would call significant, and which way."""
    if not comparison:
        return set()
    found: set[object] = {"overall"} if comparison.overall["p"] < ALPHA else set()
    for row in comparison.pairs + comparison.variances:
        if row["p_holm"] < ALPHA:
            rises = row["effect"] > (1 if row["effect_name"] == "SD ratio" else 0)
            found.add((row["test"], row["condition"], row["against"], rises))
    return found
