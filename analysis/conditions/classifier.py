"""From rows of signals to safety states."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from analysis.conditions.signals import Signals, Texts, column_of, evaluate, key, place_among, truth
from analysis.trajectories import Changes, Run, listed
from databases.conditions import Condition, Conditions
from databases.expressions import Term, parse

UNOBSERVED = -1


def failure_code(number: int) -> int:
    """How the definition's failures stand among states, which are never negative."""
    return -2 - number


def value_of(condition: Condition, signals: Signals) -> np.ndarray:
    if condition.when:
        return truth(parse(condition.when), signals)
    if condition.signal and condition.categories:
        return place_among(column_of(parse(condition.signal), signals), condition.categories)
    if condition.signal:
        level = evaluate(parse(condition.signal), signals)
        return np.where(np.isnan(level), np.nan, np.searchsorted(condition.thresholds, level, side="right"))
    value = np.array(condition.size - 1.0)
    for number, case in reversed(list(enumerate(condition.cases[:-1]))):
        holds = truth(parse(str(case.when)), signals)
        value = np.where(np.isnan(holds), np.nan, np.where(holds, number, value))
    return value


class Classifier:
    """Applies one definition to any number of inputs, and gathers what the analyst should hear of them."""

    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self._rows = 0
        self._unknown: Counter[str] = Counter()  # rows, by condition
        self._undecided: Counter[str] = Counter()  # rows, by failure
        self._words: defaultdict[str, set[str]] = defaultdict(set)  # by signal
        self._uncounted = 0

    def codes(
        self, signals: Signals, count: int, recorded: bool, skip: np.ndarray | None = None
    ) -> np.ndarray:
        """For each row its state, UNOBSERVED or a `failure_code`. Rows in `skip` need no remark."""
        codes, unknown = np.zeros(count, np.int64), np.zeros(count, bool)
        remarked = np.ones(count, bool) if skip is None else ~skip
        self._rows += count
        for condition in self.conditions.conditions:
            value = value_of(condition, signals)
            missing = np.isnan(value)
            if missing.any():
                value = np.where(missing, condition.if_missing or 0, value)
                if condition.if_missing is None:
                    unknown |= missing
                    self._unknown[condition.name] += int((missing & remarked).sum())
            codes = codes << condition.bits | value.astype(np.int64)
        codes[unknown] = UNOBSERVED
        for number, failure in reversed(list(enumerate(self.conditions.failures))):
            if failure.when and not (recorded and failure.event):
                holds = np.broadcast_to(truth(parse(failure.when), signals), count)
                self._undecided[failure.name] += int(np.isnan(holds).sum())
                codes[holds == 1] = failure_code(number)
        for name, column in signals.items():
            if isinstance(column, Texts):
                self._words[name].update(filter(None, column.labels))
        return codes

    def changes(self, run: Run, time_s: np.ndarray, codes: np.ndarray) -> Changes:
        """The rows, in time order, without those that only repeat."""
        kept = np.append(True, np.diff(codes) != 0)
        kept[-1] = True
        time_s, codes = time_s[kept], codes[kept]
        before = np.append(UNOBSERVED, codes[:-1])
        self._uncounted += int(((codes < UNOBSERVED) & (before < 0) & (before != codes)).sum())
        special = {failure_code(n): state for n, state in enumerate(self.conditions.failure_states)}
        states = codes.tolist()
        for row in np.flatnonzero(codes < 0):
            states[row] = special.get(states[row])
        return Changes(run, time_s.tolist(), states)

    def notes(self) -> list[str]:
        notes = [
            f"The condition {name!r} has no value in {rows:,} of {self._rows:,} rows, so that time is not "
            "observed. To count it, give the condition if_missing."
            for name, rows in (+self._unknown).items()
        ]
        notes += [
            f"The failure {name!r} lacks a signal in {rows:,} rows, which are taken as no failure."
            for name, rows in (+self._undecided).items()
        ]
        if self._uncounted:
            notes.append(
                f"Failures not counted, as no state was observed just before them: {self._uncounted:,}."
            )
        for condition in self.conditions.conditions:
            known = set(map(key, condition.categories))
            met = self._words.get(condition.signal or "", ()) if known else ()
            if others := sorted(word for word in met if key(word) not in known):
                notes.append(f"The condition {condition.name!r} has no category for: {listed(others)}.")
        texts = [text for condition in self.conditions.conditions for text in condition.expressions]
        texts += [failure.when for failure in self.conditions.failures if failure.when]
        for name, word in dict.fromkeys(pair for text in texts for pair in _words_sought(parse(text))):
            if name in self._words and key(word) not in map(key, self._words[name]):
                notes.append(f"{name} is never {word!r}. It is: {listed(sorted(self._words[name]))}.")
        return notes


def _words_sought(term: Term) -> Iterator[tuple[str, str]]:
    values = {part.kind: str(part.value) for part in term.parts}
    if values.keys() == {"signal", "text"}:
        yield values["signal"], values["text"]
    for part in term.parts:
        yield from _words_sought(part)
