"""The Markov submodels of a model file."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from databases.rams.expressions import Expression, Identifier
from databases.rams.model_parts import Shortened, Submodel
from databases.schema import Name

States = Annotated[
    tuple[Name, ...],
    BeforeValidator(
        lambda value: [value] if isinstance(value, str | int) else value,
        json_schema_input_type=Name | tuple[Name, ...],
    ),
]


class Transition(Shortened):
    SHORT: ClassVar[list[str]] = ["array"]

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    source: States = Field(alias="from", min_length=1)
    target: Name = Field(alias="to")
    rate: Expression | None = None
    probability: Expression | None = None  # per step

    @model_validator(mode="before")
    @classmethod
    def _listed(cls, data: Any) -> Any:
        if not isinstance(data, list):
            return data
        if len(data) != 3:
            raise ValueError('write a transition as [from, to, rate], like ["up", "down", 1e-4]')
        return dict(zip(("from", "to", "rate"), data, strict=True))

    @model_validator(mode="after")
    def _one_weight(self) -> Self:
        if (self.rate is None) == (self.probability is None):
            raise ValueError("give either a rate or a probability")
        return self


class Markov(Submodel):
    """A chain, in continuous time or in steps."""

    kind: Literal["markov"]
    transitions: tuple[Transition, ...] = ()
    file: Name | None = None  # a CSV of transitions, in their place
    states_file: Name | None = None  # a CSV of labels and rewards
    start: Name | dict[Name, Expression]  # a state, or the probability of each
    failed: States = ()
    labels: dict[Identifier, States] = Field(default_factory=dict)
    rewards: dict[Identifier, dict[Name, Expression]] = Field(default_factory=dict)  # per unit of time
    virtual: dict[Name, Expression] = Field(default_factory=dict)  # accident rates that change no state

    @model_validator(mode="after")
    def _one_chain(self) -> Self:
        if bool(self.transitions) == bool(self.file):
            raise ValueError("give either transitions or a file of them")
        if len({each.rate is None for each in self.transitions}) > 1:
            raise ValueError("its transitions mix rates and probabilities; use one or the other")
        return self


class Components(Submodel):
    """Like components that fail and are repaired. A state is the number failed, `i`."""

    kind: Literal["components"]
    count: Expression
    failure_rate: Expression
    repair_rate: Expression = 0.0
    repairers: Expression | None = None  # left out, one for each
    needed: Expression | None = None  # the system is down with fewer working
    virtual: Expression | None = None  # the accident rate, in terms of i
    truncate: Expression | None = None  # the most failed that is modelled


class Coverage(Submodel):
    """A vital element: two halves that a third part compares, and shuts down when they differ."""

    kind: Literal["coverage"]
    dual_rate: Expression  # the failure rate of each half
    simplex_rate: Expression  # of the rest
    detection_rate: Expression


class Sum(Submodel):
    """Independent contributions that add up."""

    kind: Literal["sum"]
    terms: dict[Name, Expression] = Field(min_length=1)

    @model_validator(mode="after")
    def _total_is_free(self) -> Self:
        if "total" in self.terms:
            raise ValueError("total is the name of the sum; call that term something else")
        return self
