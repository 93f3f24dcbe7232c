"""The results in sentences."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from analysis.report.wording import counted
from analysis.study.comparison import Comparison, Row
from analysis.study.estimates import ALPHA
from analysis.study.notation import effect, interval, number, p_is, statistic
from analysis.study.results import Results

FEW = 6
MOST_LISTED = 8


class Finding(NamedTuple):
    lead: str
    text: str
    anchor: str
    evidence: str = ""


def findings(results: Results) -> list[Finding]:
    tested = [row for row in results.overall if not math.isnan(row["p"])]
    if not tested:
        why = "; ".join(dict.fromkeys(row["note"].rstrip(".") for row in results.overall))
        return [Finding("Nothing can be tested.", f"{why}. The values are described below.", "summary")]
    said = [
        _difference(comparison, row, f"measure-{place}")
        for place, (comparison, row) in enumerate(zip(results.comparisons, results.overall, strict=True))
        if row["primary"] and row["p"] < ALPHA
    ]
    if untested := [row["label"] for row in results.overall if row["primary"] and math.isnan(row["p"])]:
        said.append(Finding("No test was possible", f"for {_labels(untested)}. Table 2 says why.", "summary"))
    if alike := [row["label"] for row in tested if row["primary"] and row["p"] >= ALPHA]:
        text = f"in {_labels(alike)}. That is no evidence that the conditions are alike: see the intervals."
        said.append(Finding("No overall difference was found", text, "summary", _odd_pairs(results)))
    if others := [row["label"] for row in tested if not row["primary"] and row["p_holm_all"] < ALPHA]:
        text = f"that differ, after correcting across them: {_labels(others)}."
        said.append(Finding("Exploratory measures", text, "summary"))
    return said + _variances(results) + _order(results) + _flagged(results)


def cautions(results: Results) -> list[str]:
    runs, said = results.runs, []
    if runs.simulated.all():
        said.append(
            "The participants are simulated. This rehearses the study, and is no evidence about people."
        )
    elif results.simulated:
        who = _listed(sorted(set(runs.participant[runs.simulated])))
        said.append(
            f"Simulated participants ({who}) are mixed with people. Move their runs out of the folder."
        )
    if unmet := [name for name in results.conditions if name not in set(runs.condition)]:
        said.append(f"No one has completed {_listed(unmet)}, so the comparisons go without.")
    if results.incomplete:
        who = _listed(f"{who} (no {', '.join(lacks)})" for who, lacks in results.incomplete.items())
        said.append(f"Those who lack a condition are drawn hollow, and are in no test that needs it: {who}.")
    if 1 < (n := runs.participant.nunique() - len(results.incomplete)) < FEW:
        said.append(f"With {n} complete participants, intervals are wide and rank tests can show little.")
    if runs.duplicated(["participant", "condition"]).any():
        said.append("Where a participant completed a condition more than once, the runs are averaged.")
    if short := [each.measure.label for each in results.varying if len(each.complete) < n]:
        said.append(
            f"Some runs have no value for {_labels(short)}, so fewer participants are compared there."
        )
    return said + results.notes


def _difference(comparison: Comparison, row: Row, anchor: str) -> Finding:
    ordered = sorted(comparison.descriptives, key=lambda each: each["mean"])
    unit = f" {comparison.measure.unit}".rstrip()
    low, high = (f"{each['condition']} ({number(each['mean'])}{unit})" for each in (ordered[0], ordered[-1]))
    text = f"was on average highest in {high} and lowest in {low}."
    if len(comparison.pairs) > 1:
        clear = [
            f"{pair['condition']} {'>' if pair['effect'] > 0 else '<'} {pair['against']}"
            for pair in comparison.pairs
            if pair["p_holm"] < ALPHA
        ]
        if len(clear) == len(comparison.pairs):
            text += " Every pair differs."
        else:
            text += f" Pairs that differ: {_listed(clear)}." if clear else " No single pair differs clearly."
    evidence = f"{statistic(row)}, {p_is(row['p'])}, {effect(row)}, n = {row['n']}.{_fragile(row)}"
    return Finding(row["label"], text, anchor, evidence)


def _odd_pairs(results: Results) -> str:
    """A pair can differ clearly while a third condition's scatter hides it from the overall test."""
    pairs = [
        f"{each.measure.label}, {pair['condition']} against {pair['against']} ({p_is(pair['p_holm'])})"
        for each in results.comparisons
        for pair in each.pairs
        if each.measure.primary and pair["p_holm"] < ALPHA <= each.overall["p"]
    ]
    return f"Single pairs do differ, after Holm's correction: {_listed(pairs)}." if pairs else ""


def _variances(results: Results) -> list[Finding]:
    tested = [row for row in results.variances if row["primary"] and not math.isnan(row["p"])]
    if not tested:
        return []
    unequal = [row for row in tested if row["p_holm"] < ALPHA]
    if not unequal:
        return [
            Finding(
                "Variance between participants", "was not found to differ in a primary measure.", "variance"
            )
        ]
    clearest = min(unequal, key=lambda row: row["p"])
    evidence = (
        f"Clearest: {clearest['label']}, {clearest['condition']} against {clearest['against']}, "
        f"{effect(clearest)}, {p_is(clearest['p_holm'])}.{_fragile(clearest)} "
        "One outlier can do this, so look at the points."
    )
    text = f"differed by condition in {_labels(dict.fromkeys(row['label'] for row in unequal))}."
    return [Finding("Variance between participants", text, "variance", evidence)]


def _order(results: Results) -> list[Finding]:
    if all(math.isnan(row["p"]) for row in results.order):
        why = " ".join(dict.fromkeys(row["note"] for row in results.order))
        return [Finding("Order effects", f"could not be checked. {why}", "order")]
    drifts = [
        f"{row['label']} changed by {interval(row, 'effect')} "
        f"{'ranks' if row['on_ranks'] else row['unit']} a run"
        for row in results.order
        if row["p_holm_all"] < ALPHA
    ]
    text = f"were found: {_listed(drifts)}." if drifts else "were not found in any measure."
    return [Finding("Order effects", text, "order")]


def _flagged(results: Results) -> list[Finding]:
    trials, flagged = len(results.trials), int(results.trials.flagged.sum())
    if not flagged:
        return [Finding("No trial was flagged", f"for its timing, of {trials}.", "trials")] if trials else []
    changed = [row["label"] for row in results.sensitivity if row["changes"]]
    outcome = f"changes what is significant in {_labels(changed)}" if changed else "changes no conclusion"
    lead = f"{flagged} of {counted(trials, 'trial')} {'was' if flagged == 1 else 'were'} flagged"
    return [Finding(lead, f"for timing, and kept. Leaving flagged trials out {outcome}.", "trials")]


def _fragile(row: Row) -> str:
    return "" if row["p_holm_all"] < ALPHA else " It does not survive correction across the primary measures."


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    if len(every) > MOST_LISTED + 1:
        every[MOST_LISTED:] = [f"{len(every) - MOST_LISTED} more"]
    if any("," in name for name in every):
        return "; ".join(every)
    return " and ".join(filter(None, (", ".join(every[:-1]), every[-1])))


def _labels(labels: Iterable[str]) -> str:
    """Within a sentence. An abbreviation keeps its capitals."""
    return _listed(label[0].lower() + label[1:] if label[1:2].islower() else label for label in labels)
