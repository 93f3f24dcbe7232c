"""What is asked of a participant: instructions, questionnaires, and probes while the run is frozen."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from databases.files import load
from databases.library import bundled_names, find
from databases.schema import AnyCase, Document, Name, NotNegative, Positive, Record, repeated
from databases.truths import FACTS, FIGURES, TRUTHS

Value = float | str
TLX_SCALES = ("mental", "physical", "temporal", "performance", "effort", "frustration")
MOST_CHOICES, MOST_STEPS, MOST_LETTERS = 9, 1000, 1000
MOST_NUMBER = 1e12
Bound = Annotated[float, Field(ge=-MOST_NUMBER, le=MOST_NUMBER)]
Label = Annotated[str, Field(max_length=80)]
Page = Annotated[str, Field(min_length=1, max_length=2000)]


def plain(words: str) -> str:
    """So that "Programmed stop" matches "programmed_stop"."""
    return " ".join(words.replace("_", " ").casefold().split())


class Question(Record):
    id: Name
    text: str = Field(min_length=1, max_length=400)
    title: Label = ""
    kind: Annotated[Literal["scale", "choice", "number", "text"], AnyCase] = "scale"
    low: Bound | None = None  # a scale's ends, which are 0 and 100 if left out, or a number's bounds
    high: Bound | None = None
    step: Positive = 1  # of a scale
    low_label: Label = ""
    high_label: Label = ""
    choices: tuple[Name, ...] = Field((), max_length=MOST_CHOICES)
    unit: Label = ""  # of a number; a truth brings its own
    truth: Annotated[str | None, AnyCase] = None
    tolerance: NotNegative | None = None  # either way, in the truth's unit

    @property
    def ends(self) -> tuple[float, float]:
        return self.low or 0.0, 100.0 if self.high is None else self.high

    @property
    def steps(self) -> int:
        return round((self.ends[1] - self.ends[0]) / self.step)

    def mark(self, index: int) -> float:
        return round(self.ends[0] + index * self.step, 9)

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, data: Any) -> Any:
        """The kind, and the choices, where they follow from the rest."""
        if not isinstance(data, dict):
            return data
        truth = str(data.get("truth") or "").strip().lower()
        if truth in FACTS and not data.get("choices"):
            data = data | {"choices": FACTS[truth].choices}
        if truth in FIGURES:
            return {"kind": "number"} | data
        return {"kind": "choice"} | data if truth or data.get("choices") else data

    @model_validator(mode="after")
    def _whole(self) -> Self:
        self._check_truth()
        if self.kind == "scale":
            low, high = self.ends
            if not 0.5 < (high - low) / self.step <= MOST_STEPS or abs(self.mark(self.steps) - high) > 1e-6:
                raise ValueError(f"from low up to high must be a whole number of steps, {MOST_STEPS} at most")
        elif self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError("low must be less than high")
        if self.kind != "choice" and self.choices:
            raise ValueError(f'a {self.kind} has no choices; remove them, or write kind = "choice"')
        if self.kind == "choice" and (len(self.choices) < 2 or repeated([*map(plain, self.choices)])):
            raise ValueError("give at least two choices, all different")
        return self

    def _check_truth(self) -> None:
        truth = self.truth
        if truth is None:
            return
        if truth not in TRUTHS:
            raise ValueError(f"there is no truth {truth!r}; choose from {', '.join(TRUTHS)}")
        kinds = ("number", "scale") if truth in FIGURES else ("choice",)
        if self.kind not in kinds:
            raise ValueError(f"{truth} is asked as a {' or a '.join(kinds)}; change the kind")
        if truth in FIGURES and self.tolerance is None:
            raise ValueError("give a tolerance: how far from the truth an answer is still correct")
        known = FACTS[truth].choices if truth in FACTS else ()
        if known and (strays := self.strays(known)):
            raise ValueError(f"{truth} is never {strays[0]!r}; choose from {', '.join(known)}")

    def strays(self, known: Iterable[str]) -> list[str]:
        """The choices that can never be true, other than "Don't know"."""
        allowed = {*map(plain, known), "don't know", "don’t know"}
        return [choice for choice in self.choices if plain(choice) not in allowed]

    def objection(self, value: Value) -> str | None:
        """Why that is no answer to it."""
        if self.kind == "text":
            return None if isinstance(value, str) else "answer in words"
        if self.kind == "choice":
            return None if value in self.choices else "pick one of the choices"
        if isinstance(value, str):
            return "answer with a number"
        low, high = self.ends if self.kind == "scale" else (self.low, self.high)
        low, high = -MOST_NUMBER if low is None else low, MOST_NUMBER if high is None else high
        if value < low:
            return f"the least is {low:g}"
        if value > high:
            return f"the most is {high:g}"
        if self.kind == "scale" and abs(self.mark(round((value - self.ends[0]) / self.step)) - value) > 1e-6:
            return "pick a mark on the scale"
        return None

    def is_correct(self, value: Value, truth: Value | None) -> bool | None:
        if truth is None:
            return None
        if isinstance(value, str) or isinstance(truth, str):
            return plain(str(value)) == plain(str(truth))
        return abs(value - truth) <= (self.tolerance or 0) + 1e-9


def _distinct(what: str, ids: list[str]) -> None:
    if twice := repeated(ids):
        raise ValueError(f"two {what} have the id {twice[0]!r}; give each its own")


class Questionnaire(Document):
    FORMAT = "footplate-questionnaire"

    id: Name
    title: Name
    credit: str = Field("", max_length=200)
    questions: tuple[Question, ...] = Field(min_length=1, max_length=200)
    pairwise: bool = False  # afterwards, ask which of each two scales counted for more

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.pairwise and not 2 <= sum(q.kind == "scale" for q in self.questions) <= MOST_CHOICES:
            raise ValueError(f"pairwise needs from 2 to {MOST_CHOICES} scales")
        if self.pairwise and repeated([plain(q.title or q.id) for q in self.questions]):
            raise ValueError("pairwise needs a different title for each scale")
        _distinct("questions", [question.id for question in self.questions])
        if any(question.truth for question in self.questions):
            raise ValueError("only a probe's questions have a truth; remove it")
        if self.id.startswith("probe-"):
            raise ValueError('ids that start with "probe-" are kept for probes; choose another')
        return self


def load_questionnaire(name: str | Path, base: Path | None = None) -> Questionnaire:
    return load(Questionnaire, find("questionnaires", name, base))


def _bundled(value: Any) -> Any:
    """Never a path: a setup also arrives over the network, and must not make its reader open files."""
    if not isinstance(value, str):
        return value
    names = bundled_names("questionnaires")
    if value.strip().lower() not in names:
        raise ValueError(f"write the questionnaire out here, or name a bundled one: {', '.join(names)}")
    return load_questionnaire(value.strip().lower(), Path(__file__))


Named = Annotated[Questionnaire, BeforeValidator(_bundled)]


class Probe(Record):
    """A freeze: at a time, on passing a kilometre post, or at one drawn evenly from a window."""

    at_s: NotNegative | None = None
    at_km: float | None = None
    within_s: tuple[NotNegative, NotNegative] | None = None
    within_km: tuple[float, float] | None = None
    questions: tuple[Question, ...] = Field(min_length=1, max_length=50)

    @model_validator(mode="after")
    def _one_cue(self) -> Self:
        if [self.at_s, self.at_km, self.within_s, self.within_km].count(None) != 3:
            raise ValueError("give exactly one of at_s, at_km, within_s and within_km")
        _distinct("questions", [question.id for question in self.questions])
        return self


class Interview(Record):
    instructions: tuple[Page, ...] = ()
    before: tuple[Named, ...] = ()
    probes: tuple[Probe, ...] = ()
    after: tuple[Named, ...] = ()
    train: Name | None = None  # whose driver is asked; left out, the first service
    countdown_s: float = Field(3, ge=0, le=30)  # from the last answer until time goes on

    @model_validator(mode="after")
    def _whole(self) -> Self:
        _distinct("questionnaires before", [questionnaire.id for questionnaire in self.before])
        _distinct("questionnaires after", [questionnaire.id for questionnaire in self.after])
        return self


def pair_id(first: str, second: str) -> str:
    return f"{first}-or-{second}"


def tlx_score(answers: Mapping[str, Any], weighted: bool | None = None) -> float | None:
    """From values by question id. It is weighted if all 15 pairs were answered, and else the plain mean.

    `weighted` asks for one or the other. None if an answer that it needs is missing.
    """
    if any(answers.get(scale) is None for scale in TLX_SCALES):
        return None
    pairs = [(a, b) for index, a in enumerate(TLX_SCALES) for b in TLX_SCALES[index + 1 :]]
    winners = [answers.get(pair_id(*pair)) for pair in pairs]
    compared = all(winner in pair for winner, pair in zip(winners, pairs, strict=True))
    if weighted and not compared:
        return None
    counted = winners if compared and weighted is not False else TLX_SCALES
    return sum(float(answers[str(scale)]) for scale in counted) / len(counted)
