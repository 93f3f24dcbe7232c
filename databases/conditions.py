"""The analyst's definition of safety states: conditions on signals, and what counts as a failure."""

import difflib
from collections.abc import Collection
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, NonNegativeInt, model_validator

from databases import files, library
from databases.events import KINDS
from databases.expressions import Term, parse
from databases.schema import Document, Name, Positive, Record, repeated
from databases.snapshots import TrainState
from databases.tables import heading

MAX_BITS = 62  # a state is a signed 64-bit number, with room above for failures
FROM_SEVEN_BITS = (
    "safety_state",
    "crossing_reach",
)  # read from the seven-bit state, which is always recorded
_SAMPLED = {
    name: kind for name, kind in TrainState.__annotations__.items() if name not in ("risk", "p_horizon")
}
RECORDED_SIGNALS = ("time_s", *_SAMPLED, "crossing_reach")
WORD_SIGNALS = {"crossing_reach", *(name for name, kind in _SAMPLED.items() if kind in (str, str | None))}


def _readable(text: str) -> str:
    parse(text)
    return text


Expression = Annotated[str, Field(max_length=2000), AfterValidator(_readable)]


def no_such(kind: str, name: str, known: Collection[str]) -> str:
    spelt = {heading(other): other for other in known}
    close = difflib.get_close_matches(heading(name), spelt, n=1)
    remedy = f"did you mean {spelt[close[0]]!r}?" if close else f"choose from {', '.join(list(known)[:80])}."
    return f"there is no {kind} {name!r}; {remedy}"


def _mismatched(term: Term, words: bool = False) -> list[str]:
    """Recorded signals that are used as numbers but hold words, or the reverse."""
    if term.kind == "signal":
        return [str(term.value)] * ((term.value in WORD_SIGNALS) != words)
    if term.kind == "missing" and term.parts[0].kind == "signal":
        return []
    worded = any(part.kind == "text" or part.value in WORD_SIGNALS for part in term.parts)
    words = term.kind in ("==", "!=") and worded
    if words and any(part.kind not in ("text", "signal") for part in term.parts):
        return term.signals
    return [name for part in term.parts for name in _mismatched(part, words)]


class Case(Record):
    name: Name
    when: Expression | None = None  # left out of the last, which takes all the rest


class Condition(Record):
    name: Name
    when: Expression | None = None
    signal: Expression | None = None
    thresholds: tuple[float, ...] = ()  # a value on a threshold belongs above it
    categories: tuple[Name, ...] = ()
    cases: tuple[Case, ...] = ()  # the first that holds
    labels: tuple[str, ...] = ()  # words for each value
    if_missing: NonNegativeInt | None = None  # the value without data; else that time is not observed

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(map(bool, (self.when, self.thresholds, self.categories, self.cases))) != 1:
            raise ValueError("give exactly one of when, thresholds, categories and cases")
        if bool(self.signal) != bool(self.thresholds or self.categories):
            raise ValueError("signal goes with thresholds or categories; give both, or use when")
        if any(low >= high for low, high in pairwise(self.thresholds)):
            raise ValueError("its thresholds must rise; put them in order, each once")
        if twice := repeated([heading(name) if name.isalpha() else name for name in self.categories]):
            raise ValueError(f"the category {twice[0]!r} is listed twice; remove one")
        if self.cases and (self.cases[-1].when or not all(case.when for case in self.cases[:-1])):
            raise ValueError("every case needs a when but the last, which takes all the rest and has none")
        if self.labels and len(self.labels) != self.size:
            raise ValueError(f"it has {self.size} values, so give {self.size} labels")
        if (self.if_missing or 0) >= self.size:
            raise ValueError(f"if_missing must be one of its values, 0 to {self.size - 1}")
        return self

    @property
    def size(self) -> int:
        return 2 if self.when else len(self.categories or self.cases) or len(self.thresholds) + 1

    @property
    def bits(self) -> int:
        return (self.size - 1).bit_length()

    @property
    def expressions(self) -> list[str]:
        return [text for text in (self.when, self.signal, *(case.when for case in self.cases)) if text]

    @cached_property
    def words(self) -> tuple[str, ...]:
        """For each value."""
        if self.labels or self.when:
            return self.labels or ("", self.name)
        if self.thresholds:
            between = (f"{low:g} to {high:g}" for low, high in pairwise(self.thresholds))
            values = [f"below {self.thresholds[0]:g}", *between, f"{self.thresholds[-1]:g} or more"]
        else:
            values = [*self.categories, *(case.name for case in self.cases)]
        return tuple(f"{self.name} {value}" for value in values)


class FailureEvent(Record):
    name: Name
    event: Name | None = None  # in recordings, and in a table's column `event`
    when: Expression | None = None  # given both, recordings use the event and tables use this
    state: NonNegativeInt | None = None  # a number to stand for it, in place of its name

    @model_validator(mode="after")
    def _detectable(self) -> Self:
        if not (self.event or self.when):
            raise ValueError("say what the failure is, with event or when")
        if self.name.strip().lstrip("+-").isdigit():
            raise ValueError("its name would be taken for a state's number; name it in words")
        return self


class Conditions(Document):
    """A state's number is its conditions' values side by side in binary, the first listed being highest."""

    FORMAT = "footplate-conditions"

    name: Name = "conditions"
    max_gap_s: Positive = 60.0  # in tables, a longer silence ends observation
    conditions: tuple[Condition, ...] = Field(min_length=1)
    failures: tuple[FailureEvent, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _numbers_fit(self) -> Self:
        for names in (
            [c.name for c in self.conditions],
            [f.name for f in self.failures],
            self.failure_states,
        ):
            if twice := repeated([str(name) for name in names]):
                raise ValueError(f"{twice[0]!r} is used twice; change one")
        if self.bits > MAX_BITS:
            raise ValueError(
                f"its conditions take {self.bits} bits, and the limit is {MAX_BITS}; remove some"
            )
        if any(failure.state is not None and failure.state < 1 << self.bits for failure in self.failures):
            raise ValueError(f"a failure's state must be {1 << self.bits} or more; raise it, or leave it out")
        return self

    @cached_property
    def bits(self) -> int:
        return sum(condition.bits for condition in self.conditions)

    @property
    def failure_states(self) -> list[int | str]:
        return [failure.name if failure.state is None else failure.state for failure in self.failures]

    def signals(self, recorded: bool) -> list[str]:
        """Those that it reads from a recording, or else from a table."""
        texts = [text for condition in self.conditions for text in condition.expressions]
        texts += [f.when for f in self.failures if f.when and not (recorded and f.event)]
        return list(dict.fromkeys(name for text in texts for name in parse(text).signals))

    def unrecorded(self) -> list[str]:
        """Why it cannot be applied to Footplate's own trains."""
        signals = [name for name in self.signals(True) if name not in RECORDED_SIGNALS]
        events = [f.event for f in self.failures if f.event and f.event not in KINDS]
        terms = [parse(f.when) for f in self.failures if f.when and not f.event]
        for condition in self.conditions:
            parsed = map(parse, condition.expressions)
            terms += [term for term in parsed if not (condition.categories and term.kind == "signal")]
        misused = dict.fromkeys(name for term in terms for name in _mismatched(term) if name not in signals)
        return [
            *(no_such("recorded signal", name, RECORDED_SIGNALS) for name in signals),
            *(no_such("recorded event", name, KINDS) for name in events),
            *(
                f"{name} holds words; compare it with == to a word in quotes."
                if name in WORD_SIGNALS
                else f"{name} holds numbers; compare it with a number."
                for name in misused
            ),
        ]

    def values(self, state: int) -> list[int]:
        """Each condition's value in that state."""
        values = []
        for condition in reversed(self.conditions):
            state, value = divmod(state, 1 << condition.bits)
            values.append(value)
        return values[::-1]

    def describe(self, state: int | str) -> str:
        """Empty if there is no such state."""
        if state in self.failure_states:
            return self.failures[self.failure_states.index(state)].name
        if isinstance(state, str) or not 0 <= state < 1 << self.bits:
            return ""
        pairs = list(zip(self.conditions, self.values(state), strict=True))
        if any(value >= condition.size for condition, value in pairs):
            return ""
        return ", ".join(filter(None, (c.words[value] for c, value in pairs))) or "no condition holds"


def load_conditions(name: str | Path) -> Conditions:
    """A path or a bundled name."""
    return files.load(Conditions, library.find("conditions", name))
