"""Reliability, availability and rewards of a chain whose states have names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from analysis.markov.chain import without_diagonal
from analysis.markov.long_run import LongRun, long_run, stopped_at
from analysis.markov.transient import transient
from analysis.rams.results import Arrow, Solved, StateDiagram, ranked
from databases.errors import InputError
from databases.rams.markov_table import Transitions

NAMED_STATES = 1000  # in a larger chain, only labels become quantities


@dataclass(frozen=True)
class NamedChain:
    table: Transitions
    place: str
    start: Mapping[str, float]
    failed: Sequence[str] = ()
    virtual: Mapping[str, float] = field(default_factory=dict)
    written: Sequence[str] = ()  # each weight, as the file has it

    def vector(self, values: Mapping[str, float]) -> np.ndarray:
        result = np.zeros(len(self.table.states))
        result[[self.table.states[state] for state in values]] = list(values.values())
        return result

    def marks(self, states: Iterable[str]) -> np.ndarray:
        return self.vector(dict.fromkeys(states, 1.0)) > 0

    @cached_property
    def moves(self) -> sparse.csr_array:
        table, size = self.table, len(self.table.states)
        ends = tuple([table.states[state] for state in end] for end in (table.sources, table.targets))
        return without_diagonal(sparse.coo_array((table.weights, ends), shape=(size, size), dtype=float))

    @cached_property
    def down(self) -> np.ndarray:
        return self.marks(self.failed)

    @cached_property
    def stopped(self) -> sparse.csr_array:
        return stopped_at(self.moves, self.down)

    def by_state(self, values: np.ndarray) -> dict[str, float]:
        return dict(zip(self.table.states, values.tolist(), strict=True))

    def by_name(self, prefix: str, shares: np.ndarray, among: np.ndarray | None = None) -> dict[str, float]:
        """`prefix.NAME` for each label, and for each state of a small chain."""
        listed = np.ones(len(shares), dtype=bool) if among is None else among
        found = {
            name: shares[self.marks(states) & listed].sum() for name, states in self.table.labels.items()
        }
        if len(shares) <= NAMED_STATES:
            found |= {name: shares[number] for name, number in self.table.states.items() if listed[number]}
        return {f"{prefix}.{name}": float(value) for name, value in found.items()}


def measure(chain: NamedChain, time: float | None, steady: LongRun | None = None) -> Solved:
    """`steady` spares the general solver, for a chain that has a formula."""
    if chain.table.discrete and time is not None and time != round(time):
        raise InputError(f"{chain.place}: this chain moves in steps, so its time must be a whole number.")
    try:
        return _measure(chain, time, steady or long_run(chain.moves, chain.vector(chain.start)))
    except InputError as error:
        raise InputError(f"{chain.place}: {error}") from None


def _measure(chain: NamedChain, time: float | None, steady: LongRun) -> Solved:
    shares, down, rewards = steady.shares, chain.down, chain.table.rewards
    found: dict[str, float] = {}
    methods, bounds = sorted(steady.methods), {}
    parts, whole = shares, "steady state"
    if chain.failed:
        first = long_run(chain.stopped, chain.vector(chain.start))
        methods = sorted(steady.methods | first.methods)
        found["mttf"] = first.times[~down].sum()
        found |= _availability(chain, shares)
        found["ever_fails"] = first.shares[down].sum()
        found |= chain.by_name("first", first.shares, down)
        for name, reward in rewards.items():
            earning = ~down & (chain.vector(reward) != 0)
            found[f"until_failure.{name}"] = first.times[earning] @ chain.vector(reward)[earning]
        bounds["unavailability"] = found["unavailability"] * steady.error
        if np.isfinite(found["mttf"]):
            bounds["mttf"] = found["mttf"] * first.error
        parts, whole = shares * down, "unavailability"
    if chain.virtual:
        parts, whole = shares * chain.vector(chain.virtual), "accident_rate"
        found[whole] = parts.sum()
        bounds[whole] = found[whole] * steady.error
    if time is not None:
        timed, at, method = _at(chain, time)
        found |= timed | chain.by_name("at", at)
        methods += [method] if method else []
    found |= {f"reward.{name}": shares @ chain.vector(reward) for name, reward in rewards.items()}
    found |= chain.by_name("steady", shares)
    return Solved(
        {name: float(value) for name, value in found.items()},
        "; ".join(methods),
        ranked(chain.by_state(parts)),
        whole,
        {name: float(bound) for name, bound in bounds.items()},
        lambda times: _curves(chain, times),
        _diagram(chain),
        time,
    )


def _availability(chain: NamedChain, shares: np.ndarray) -> dict[str, float]:
    down = chain.down
    found = {"unavailability": min(shares[down].sum(), 1), "availability": min(shares[~down].sum(), 1)}
    frequency = found["failure_frequency"] = (shares @ chain.stopped)[down].sum()
    if frequency:
        found["mean_down_time"] = found["unavailability"] / frequency
        found["mean_up_time"] = found["availability"] / frequency
        found["mtbf"] = 1 / frequency
    return found


def _at(chain: NamedChain, time: float) -> tuple[dict[str, float], np.ndarray, str]:
    start, down, discrete = chain.vector(chain.start), chain.down, chain.table.discrete
    at, mean, method = transient(chain.moves, start, time, discrete)
    found = {}
    if chain.failed:
        repaired = chain.stopped.nnz < chain.moves.nnz
        unrepaired = transient(chain.stopped, start, time, discrete).at if repaired else at
        found = {
            "reliability": unrepaired[~down].sum(),
            "unreliability": unrepaired[down].sum(),
            "availability_at": at[~down].sum(),
            "unavailability_at": at[down].sum(),
            "mean_unavailability": mean[down].sum(),
        }
    if chain.virtual:
        found["accident_rate_at"] = at @ chain.vector(chain.virtual)
        found["expected_accidents"] = time * mean @ chain.vector(chain.virtual)
    for name, reward in chain.table.rewards.items():
        found[f"reward_at.{name}"] = at @ chain.vector(reward)
        found[f"accumulated.{name}"] = time * mean @ chain.vector(reward)
    return found, at, method


def _curves(chain: NamedChain, times: Sequence[float]) -> dict[str, list[float]]:
    plain = replace(chain, table=replace(chain.table, rewards={})) if chain.failed else chain
    curves: dict[str, list[float]] = {}
    for time in times:
        found, at, _ = _at(plain, round(time) if chain.table.discrete else time)
        for name, value in (found or chain.by_name("at", at)).items():
            curves.setdefault(name, []).append(float(value))
    return curves


def _diagram(chain: NamedChain) -> StateDiagram:
    table = chain.table
    rows = zip(
        table.sources, table.targets, table.weights, chain.written or [""] * len(table.weights), strict=True
    )
    arrows = [Arrow(*row) for row in rows if row[0] != row[1] and row[2]]
    return StateDiagram(list(table.states), arrows, list(chain.start), list(chain.failed), chain.virtual)
