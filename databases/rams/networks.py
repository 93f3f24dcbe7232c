"""The Bayesian networks of a model file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from databases.rams.expressions import Expression, Identifier
from databases.rams.trees_submodels import OneOrMore, TreeParts
from databases.schema import Name, Record, repeated

Chances = dict[Name, Expression]  # by state; one state left out takes the rest


class Rule(Record):
    when: dict[Name, Annotated[tuple[Name, ...], OneOrMore]] = Field(default_factory=dict)  # parents' states
    then: Name | Chances


class NetworkNode(Record):
    """Its parents are those that its rules name. The first rule that fits a case decides it."""

    label: str = ""
    states: tuple[Name, ...] = Field(("working", "failed"), min_length=2, max_length=1000)
    rules: tuple[Rule, ...] = ()
    probabilities: Name | Chances | None = None  # where no rule fits

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if twice := repeated(list(self.states)):
            raise ValueError(f"the state {twice[0]!r} is named twice; remove one")
        if not self.rules and self.probabilities is None:
            raise ValueError("give it probabilities, rules or both")
        return self


class Query(Record):
    node: Name
    state: Name = "failed"
    given: dict[Name, Name] = Field(default_factory=dict)


class Network(TreeParts):
    """A Bayesian network: the gates and events of a fault tree, nodes with any states, or both."""

    kind: Literal["bayesian-network"]
    nodes: dict[Name, NetworkNode] = Field(default_factory=dict)
    queries: dict[Identifier, Query] = Field(min_length=1)
