"""Runs as sequences of stays in states, held in flat arrays."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.safety_state import COLLISION, describe, is_seven_bit
from databases.conditions import Conditions
from databases.errors import InputError

State = int | str
CUT_OFF = -1  # what follows a stay that the end of observation cut short
_WHOLE_NUMBER = re.compile(r"([+-]?\d{1,30})(?:[.,]0{1,2}|\.)?")


class Run(NamedTuple):
    """One train in a recording, or one run of a table."""

    name: str
    source: Path
    train: str | None = None  # only in a recording
    simulated: bool = False
    participant: str | None = None
    operator: str = ""  # the participant, else the driver's name; empty if unknown
    condition: str | None = None  # of the experiment


class Changes(NamedTuple):
    """A run's rows in time order. A row may repeat the state before it."""

    run: Run
    times_s: Sequence[float]
    states: Sequence[State | None]  # None: not observed from then on


@dataclass(frozen=True)
class Trajectories:
    """The arrays have an entry for each stay, ordered by run and time."""

    runs: list[Run]
    states: list[State]  # the operating states that were met
    failure_states: list[State]
    run: np.ndarray  # index into `runs`
    start_s: np.ndarray
    duration_s: np.ndarray
    state: np.ndarray  # index into `states`
    following: np.ndarray  # index into `states + failure_states`, or CUT_OFF
    conditions: Conditions | None = None  # what defined the states, if known

    @cached_property
    def failed(self) -> np.ndarray:
        """The stays that ended in a failure."""
        return np.flatnonzero(self.following >= len(self.states))

    @property
    def simulated(self) -> bool:
        return any(run.simulated for run in self.runs)

    @cached_property
    def seven_bit(self) -> bool:
        """Whether the states can be read as Footplate's own."""
        if self.conditions:
            return is_seven_bit(self.conditions) and self.failure_states == [COLLISION]
        return self.failure_states == [COLLISION] and all(
            isinstance(state, int) and 0 <= state < COLLISION for state in self.states
        )

    def words(self, state: State) -> str:
        """Empty if there are none."""
        if self.conditions:
            return self.conditions.describe(state)
        return describe(int(state)) if self.seven_bit else ""

    def describe(self, state: State) -> str:
        """In words if there are any, else its name or number."""
        return self.words(state) or str(state)

    def subset(self, run_indices: Sequence[int] | np.ndarray) -> "Trajectories":
        """Those runs in that order, repeats included. `states` keeps only those that they met."""
        chosen = np.asarray(run_indices, dtype=int)
        first, end = np.searchsorted(self.run, [chosen, chosen + 1])
        counts = end - first
        stays = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
        met = np.unique(self.state[stays])
        code = np.full(len(self.states) + len(self.failure_states) + 1, CUT_OFF)  # CUT_OFF indexes the last
        code[met] = np.arange(len(met))
        code[len(self.states) : -1] = len(met) + np.arange(len(self.failure_states))
        return replace(
            self,
            runs=[self.runs[run] for run in chosen],
            states=[self.states[state] for state in met],
            run=np.repeat(np.arange(len(chosen)), counts),
            start_s=self.start_s[stays],
            duration_s=self.duration_s[stays],
            state=code[self.state[stays]],
            following=code[self.following[stays]],
        )

    def steps(self, interval_s: float) -> np.ndarray:
        """k = max(1, round(d / interval)) for each stay."""
        return np.maximum(1, np.rint(self.duration_s / interval_s))

    def stays_of(self, run: int) -> slice:
        return slice(*np.searchsorted(self.run, [run, run + 1]))

    def by_state(self, weights: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(self.state, weights, minlength=len(self.states))

    def by_run(self, weights: np.ndarray) -> np.ndarray:
        return np.bincount(self.run, weights, minlength=len(self.runs))

    def lead_up(self, stay: int, within_s: float) -> range:
        """This stay and those in the time before its end, back to the run's start or last failure."""
        first, since_s = stay, self.start_s[stay] + self.duration_s[stay] - within_s
        while first and 0 <= self.following[first - 1] < len(self.states) and self.start_s[first] > since_s:
            first -= 1
        return range(first, stay + 1)


def parse_state(text: str) -> State:
    whole = _WHOLE_NUMBER.fullmatch(text.strip())
    return int(whole[1]) if whole else unicodedata.normalize("NFC", text.strip())


def states_met(changes: Iterable[Changes]) -> set[State]:
    return {state for state in set().union(*(rows.states for rows in changes)) if state is not None}


def listed(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def in_order(state: State) -> tuple[bool, State]:
    """A sort key: numbers, then names."""
    return isinstance(state, str), state


def from_changes(
    changes: Sequence[Changes], failure_states: Sequence[State], conditions: Conditions | None = None
) -> Trajectories:
    """Rows after a failure are a fresh start. Runs with no operating state are left out."""
    failures = list(dict.fromkeys(failure_states))
    changes = [rows for rows in changes if any(state not in (*failures, None) for state in rows.states)]
    if not changes:
        raise InputError("The inputs hold no time in any operating state. Give runs in which a train ran.")
    states = sorted(states_met(changes) - set(failures), key=in_order)
    codes = {state: code for code, state in enumerate([None, *states, *failures], CUT_OFF)}
    lengths = [len(rows.states) for rows in changes]
    run = np.repeat(np.arange(len(changes)), lengths)
    time_s = np.concatenate([np.asarray(rows.times_s, dtype=float) for rows in changes])
    code = np.fromiter(
        map(codes.__getitem__, chain.from_iterable(rows.states for rows in changes)), int, len(run)
    )
    last_s = time_s[np.cumsum(lengths) - 1]

    changed = np.append(True, (np.diff(run) != 0) | (np.diff(code) != 0))
    run, time_s, code = run[changed], time_s[changed], code[changed]
    goes_on = np.append(np.diff(run) == 0, False)
    duration_s = np.where(goes_on, np.roll(time_s, -1), last_s[run]) - time_s
    following = np.where(goes_on, np.roll(code, -1), CUT_OFF)
    operating = (code != CUT_OFF) & (code < len(states))
    run, time_s, duration_s, code, following = (
        c[operating] for c in (run, time_s, duration_s, code, following)
    )
    return Trajectories(
        [rows.run for rows in changes], states, failures, run, time_s, duration_s, code, following, conditions
    )
