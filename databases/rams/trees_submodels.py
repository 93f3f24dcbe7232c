"""The fault trees, block diagrams and voting architectures of a model file."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, WrapValidator, model_validator

from databases.files import closest
from databases.rams.expressions import Expression, Identifier
from databases.rams.model_parts import Shortened, Submodel
from databases.rams.trees import Logic
from databases.rams.trees_laws import CauseModel
from databases.schema import AnyCase, Name, Record

MAX_CHANNELS = 100


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


OneOrMore = BeforeValidator(_listed)


class Failing(Shortened):
    """How a component fails: with a fixed probability, or at a rate."""

    label: str = ""
    probability: Expression | None = None
    rate: Expression | None = None
    repair_rate: Expression | None = None
    on_demand: Expression | None = None  # the probability of being failed from the start
    test_interval: Expression | None = None  # failures stay hidden until a test
    first_test: Expression | None = None  # left out, after one interval

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Failing) else {"probability": data}

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if (self.probability is None) == (self.rate is None):
            raise ValueError("give either a probability or a rate")
        if self.rate is None and {self.repair_rate, self.on_demand, self.test_interval} != {None}:
            raise ValueError("repair_rate, on_demand and test_interval go with a rate, not a probability")
        if self.test_interval is None and self.first_test is not None:
            raise ValueError("first_test needs a test_interval")
        if self.test_interval is not None and self.on_demand is not None:
            raise ValueError("on_demand does not go with test_interval; make it an event of its own")
        return self


class Cause(Failing):
    """A common-cause group. Its probability or rate is each member's total."""

    model: Annotated[CauseModel, AnyCase] = "beta"
    members: tuple[Name, ...] = Field(min_length=2)
    factors: Annotated[tuple[Expression, ...], OneOrMore]


class Joint(Record):
    """Inputs are names, or nested joints."""

    model_config = ConfigDict(serialize_by_alias=True)

    label: str = ""
    at_least: int | None = Field(None, ge=1)

    def _ways(self) -> dict[str, tuple[Logic, tuple[Any, ...]]]:
        raise NotImplementedError

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        keys = [field.alias or key for key, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in keys:
                meant = closest(key, keys)
                remedy = f"did you mean {meant!r}?" if meant else f"the keys here are {', '.join(keys)}"
                raise ValueError(f"unknown key {key!r}; {remedy}")
        return data

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        used = [key for key, (_, inputs) in self._ways().items() if inputs]
        if len(used) != 1 or (used == ["of"]) != (self.at_least is not None):
            raise ValueError(f"give just one of {', '.join(list(self._ways())[:-1])}, or at_least with of")
        if self.at_least and self.at_least > len(self.logic[1]):
            raise ValueError(f"at_least is {self.at_least}, but there are only {len(self.logic[1])} inputs")
        return self

    @property
    def logic(self) -> tuple[Logic, tuple[Any, ...]]:
        """How its failure follows from its inputs' failures."""
        return next(way for way in self._ways().values() if way[1])

    @property
    def failures_needed(self) -> int:
        return self.at_least or 0


class Formula(Joint):
    and_: tuple["FormulaInput", ...] = Field((), alias="and")
    or_: tuple["FormulaInput", ...] = Field((), alias="or")
    not_: Annotated[tuple["FormulaInput", ...], OneOrMore] = Field((), alias="not")
    xor: tuple["FormulaInput", ...] = ()
    of: tuple["FormulaInput", ...] = ()

    def _ways(self) -> dict[str, tuple[Logic, tuple[Any, ...]]]:
        return {
            "and": ("and", self.and_),
            "or": ("or", self.or_),
            "not": ("not", self.not_),
            "xor": ("xor", self.xor),
            "of": ("atleast", self.of),
        }


class Group(Joint):
    """Here `at_least` counts the blocks that must work."""

    series: tuple["GroupInput", ...] = ()
    parallel: tuple["GroupInput", ...] = ()
    of: tuple["GroupInput", ...] = ()

    def _ways(self) -> dict[str, tuple[Logic, tuple[Any, ...]]]:
        return {"series": ("or", self.series), "parallel": ("and", self.parallel), "of": ("atleast", self.of)}

    @property
    def failures_needed(self) -> int:
        return len(self.of) - self.at_least + 1 if self.at_least else 0


def _or_nested(kind: type[Joint]) -> WrapValidator:
    """A table is held to be a joint, so that its mistakes are not also reported as a name's."""
    return WrapValidator(
        lambda value, name: kind.model_validate(value) if isinstance(value, dict) else name(value)
    )


FormulaInput = Annotated[Name | Formula, _or_nested(Formula)]
GroupInput = Annotated[Name | Group, _or_nested(Group)]


class TreeParts(Submodel):
    """What is written here adds to the tree that it starts from, and replaces parts of the same name."""

    files: Annotated[tuple[Name, ...], OneOrMore] = ()  # Open-PSA, by paths from the model's folder
    tree: Identifier | None = None  # a fault tree or block diagram above it
    top: Name | None = None
    gates: dict[Name, Formula] = Field(default_factory=dict)
    events: dict[Name, Failing] = Field(default_factory=dict)
    house_events: dict[Name, bool | Expression] = Field(default_factory=dict)  # true unless 0
    common_causes: dict[Name, Cause] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.files and self.tree:
            raise ValueError("start from either files or a tree")
        return self


class Tree(TreeParts):
    """A fault tree."""

    kind: Literal["fault-tree"]
    cut_sets: int = Field(10, ge=0, le=10_000)  # how many to list; with 0 they are not counted either


class Blocks(Submodel):
    """A reliability block diagram. A block named in several places is one component."""

    kind: Literal["block-diagram"]
    system: Group
    groups: dict[Name, Group] = Field(default_factory=dict)
    blocks: dict[Name, Failing] = Field(default_factory=dict)
    common_causes: dict[Name, Cause] = Field(default_factory=dict)


class Architecture(Submodel):
    """Like channels that vote: M out of N must work, in any one of several sets."""

    kind: Literal["architecture"]
    voting: str  # like 2oo3, or 2x2oo2
    failure_rate: Expression  # of one channel
    repair_rate: Expression | None = None
    beta: Expression = 0.0  # the share of that rate that fails every channel at once

    @property
    def shape(self) -> tuple[int, int, int]:
        """Sets, M and N."""
        found = re.fullmatch(r"(?:(\d{1,3})[x×*])?(\d{1,3})oo(\d{1,3})", "".join(self.voting.lower().split()))
        sets, needed, channels = map(int, found.groups("1")) if found else (0, 0, 0)
        return sets, needed, channels

    @model_validator(mode="after")
    def _known_voting(self) -> Self:
        sets, needed, channels = self.shape
        if not (1 <= needed <= channels and 1 <= sets * channels <= MAX_CHANNELS):
            raise ValueError(
                f"voting cannot be {self.voting[:40]!r}; write it like 2oo3 or 2x2oo2, "
                f"with up to {MAX_CHANNELS} channels"
            )
        return self
