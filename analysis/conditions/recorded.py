"""Conditions on Footplate's own trains: from a recording's samples, or live."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from analysis.conditions.classifier import UNOBSERVED, Classifier, failure_code
from analysis.conditions.signals import Column, Texts
from analysis.safety_state import COLLISION, DISTANCES
from analysis.trajectories import Changes, Run
from databases.conditions import FROM_SEVEN_BITS, WORD_SIGNALS, Conditions, no_such
from databases.errors import InputError
from databases.recording import Recording


def check_recorded(conditions: Conditions) -> None:
    if problems := conditions.unrecorded():
        raise InputError(
            f"The conditions {conditions.name!r} do not fit Footplate's trains: {' '.join(problems)}"
        )


def _column(name: str, values: Sequence[Any]) -> Column:
    return Texts.of(values) if name in WORD_SIGNALS else np.array(values, dtype=float)


def _from_seven_bits(name: str, states: np.ndarray) -> Column:
    if name == "safety_state":
        return states.astype(float)
    return Texts(np.where(states == COLLISION, len(DISTANCES), states & 3), [*DISTANCES, ""])


def classify_recording(recording: Recording, runs: Sequence[Run], classifier: Classifier) -> list[Changes]:
    conditions = classifier.conditions
    needed = conditions.signals(recorded=True)
    stored = recording.columns("samples")
    names = list(dict.fromkeys(["time_s", *(name for name in needed if name not in FROM_SEVEN_BITS)]))
    if absent := [name for name in names if name not in stored]:
        raise InputError(f"{recording.path}: {no_such('recorded signal', absent[0], stored)}")
    numbers = {f.event: number for number, f in reversed(list(enumerate(conditions.failures))) if f.event}
    events, seven_bit = recording.events(*numbers) if numbers else [], recording.states()
    changes = []
    for run in runs:
        since_s, states = np.array(seven_bit[str(run.train)]).T
        rows = recording.rows(
            "samples",
            ["status", *names],
            "train = ? AND time_s BETWEEN ? AND ?",
            (run.train, since_s[0], since_s[-1]),
        )
        if not (columns := list(zip(*rows, strict=True))):
            continue
        wrecked, time_s = np.array(columns[0]) == "wrecked", np.array(columns[1], float)
        signals = {name: _column(name, values) for name, values in zip(names, columns[1:], strict=True)}
        held = states.astype(int)[np.searchsorted(since_s, time_s, side="right") - 1]
        signals |= {name: _from_seven_bits(name, held) for name in needed if name in FROM_SEVEN_BITS}
        codes = classifier.codes(signals, len(time_s), recorded=True, skip=held == COLLISION)
        own = [event for event in events if event["train"] in (run.train, None)]
        # Of failures at one moment, the first listed counts.
        ranked = sorted(((event["time_s"], numbers[event["kind"]]) for event in own), reverse=True)
        failures = {at_s: number for at_s, number in ranked if time_s[0] <= at_s <= since_s[-1]}
        moments = sorted(failures)
        if moments:  # the sample at a failure starts afresh, unless that was the end
            codes[(time_s >= moments[-1]) & (wrecked | (moments[-1] == time_s[-1]))] = UNOBSERVED
        if since_s[-1] > time_s[-1]:
            time_s, codes = np.append(time_s, since_s[-1]), np.append(codes, codes[-1])
        places = np.searchsorted(time_s, moments)
        codes = np.insert(codes, places, [failure_code(failures[at_s]) for at_s in moments])
        changes.append(classifier.changes(run, np.insert(time_s, places, moments), codes))
    return changes


class LiveStates:
    """One train's state under a definition, as `classify_recording` will find it afterwards."""

    def __init__(self, conditions: Conditions) -> None:
        check_recorded(conditions)
        self._classifier = Classifier(conditions)
        self._needed = conditions.signals(recorded=True)

    def state(self, train: Mapping[str, Any], time_s: float, seven_bit: int) -> int | None:
        """None in a failure, or when a condition has no value."""
        signals = {
            name: _from_seven_bits(name, np.array([seven_bit]))
            if name in FROM_SEVEN_BITS
            else _column(name, [time_s if name == "time_s" else train[name]])
            for name in self._needed
        }
        code = int(self._classifier.codes(signals, 1, recorded=True)[0])
        return None if code < 0 or train["status"] == "wrecked" else code
