"""A chain as a table of transitions, with labels and rewards from a table of states."""

import io
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from databases.errors import InputError
from databases.files import closest
from databases.rams.rates import identifier
from databases.schema import repeated
from databases.tables import find_header, heading, read_table
from databases.text import read_text

ENDS = {"source": ("from", "from state", "source state"), "target": ("to", "to state", "target state")}
WEIGHTS = {"rate": ("rate per hour", "rate (1/h)", "rate (/h)"), "probability": ("prob", "p")}
MAX_LABELS = 200
MAX_REWARD = 1e100
ROW_SUM_WITHIN = 1e-6
_NOT_LABELS = (
    "",
    "state",
    "name",
    "description",
    "note",
    "notes",
    "remark",
    "remarks",
    "comment",
    "comments",
)
_MARKS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "x"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "no", ""), False),
}


@dataclass
class Transitions:
    sources: Sequence[str]
    targets: Sequence[str]
    weights: Sequence[float]
    discrete: bool = False
    labels: dict[str, list[str]] = field(default_factory=dict)
    rewards: dict[str, dict[str, float]] = field(default_factory=dict)
    states: dict[str, int] = field(init=False)  # numbered as they first appear

    def __post_init__(self) -> None:
        names = dict.fromkeys(name for pair in zip(self.sources, self.targets, strict=True) for name in pair)
        self.states = {name: number for number, name in enumerate(names)}

    def check(self, place: str) -> None:
        totals: dict[str, float] = defaultdict(float)
        for source, weight in zip(self.sources, self.weights, strict=True):
            totals[source] += weight
        for source, total in totals.items():
            if self.discrete and abs(total - 1) > ROW_SUM_WITHIN:
                raise InputError(
                    f"{place}: the probabilities from state {source!r} add up to {total:.9g}, not 1. "
                    "Correct them, or give the chance of staying as a transition to itself."
                )
        if twice := repeated([_folded(name) for name in self.states]):
            one, other, *_ = (name for name in self.states if _folded(name) == twice[0])
            raise InputError(
                f"{place}: states {one!r} and {other!r} are spelt almost alike. "
                "Make them the same, or more distinct."
            )

    def select(self, names: Iterable[str], place: str) -> list[str]:
        """Each name is a state, a label, or `not` and one of those."""
        return list(dict.fromkeys(state for name in names for state in self._meant(name.strip(), place)))

    def _meant(self, name: str, place: str) -> list[str]:
        if name in self.states:
            return [name]
        known: Mapping[str, list[str]] = self.labels | {state: [state] for state in self.states}
        for spelt in (name, *(other for other in known if _folded(other) == _folded(name))):
            if spelt in known:
                return known[spelt]
        if name.lower().startswith("not "):
            others = set(self._meant(name[4:].strip(), place))
            return [state for state in self.states if state not in others]
        meant = closest(name, known)
        remedy = f"did you mean {meant!r}?" if meant else f"it has {', '.join(list(known)[:15])}."
        raise InputError(f"{place}: the chain has no state or label {name!r}; {remedy}")


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def read_transitions(path: Path, states_path: Path | None = None) -> Transitions:
    table = read_table(path, ENDS, WEIGHTS)
    given = [column for column in WEIGHTS if column in table.cells]
    if len(given) != 1:
        raise InputError(
            f"{path} needs one column of weights: rate, or else probability for a chain in steps."
        )
    weights = table.numbers(given[0])
    for row, weight in enumerate(weights):
        if not 0 <= weight <= 1e100:
            raise table.error(row, f"{given[0]} is {weight:g}; it must be from 0 to 1e100.")
    # An accent may be stored in its letter or after it, and looks the same.
    sources, targets = ([unicodedata.normalize("NFC", state) for state in table.texts(end)] for end in ENDS)
    chain = Transitions(sources, targets, weights, given[0] == "probability")
    chain.check(str(path))
    if states_path:
        read_states(states_path, chain)
    return chain


def read_states(path: Path, chain: Transitions) -> None:
    """Columns called reward_NAME are rewards, and those of 0 and 1 are labels."""
    key = {"state": ()}
    header = find_header(path, io.StringIO(read_text(path)), key)[2]
    columns = [name for name in header if heading(name) not in _NOT_LABELS]
    if len(columns) > MAX_LABELS:
        raise InputError(f"{path} has more than the limit of {MAX_LABELS} labels and rewards. Remove some.")
    table = read_table(path, key, dict.fromkeys(columns, ()))
    spelt = {_folded(state): state for state in chain.states}
    states = [spelt.get(_folded(state), state) for state in table.texts("state")]
    if twice := repeated(states):
        raise table.error(states.index(twice[0]), f"state {twice[0]!r} has two rows. Remove one.")
    for row, state in enumerate(states):
        if state not in chain.states:
            raise table.error(row, f"state {state!r} is in no transition. Correct it, or remove the row.")
    for column in columns:
        if identifier(column).startswith("reward"):
            rewards = dict(zip(states, table.numbers(column, blank=0), strict=True))
            for row, reward in enumerate(rewards.values()):
                if abs(reward) > MAX_REWARD:
                    raise table.error(row, f"{column} is {reward:g}, beyond the limit of {MAX_REWARD:g}.")
            chain.rewards[identifier(column).removeprefix("reward_")] = rewards
            continue
        marks = [_MARKS.get(cell.casefold()) for cell in table.cells[column]]
        if None in marks:
            row = marks.index(None)
            raise table.error(
                row,
                f"{column} is {table.cells[column][row][:40]!r}. A label is 0 or 1; "
                f"call the column reward_{column} if it is a reward.",
            )
        chain.labels[column] = [state for state, mark in zip(states, marks, strict=True) if mark]
