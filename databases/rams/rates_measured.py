"""How a model asks for a rate measured in recorded runs."""

from typing import Literal, Self

from pydantic import Field, model_validator

from databases.events import KINDS
from databases.files import closest
from databases.schema import Name, Record


class Measured(Record):
    recordings: Name | tuple[Name, ...]  # files or folders, by a path from the model's folder
    event: Name
    details: dict[str, str | bool] = Field(default_factory=dict)  # only events with these
    per: Name = "hour"  # of a train's running; or the kind of event that is the demand
    condition: Name | None = None  # only runs with this label
    drivers: Literal["people", "simulated"] | None = None  # left out, people if any drove

    @model_validator(mode="after")
    def _known(self) -> Self:
        for kind, known in ((self.event, list(KINDS)), (self.per, ["hour", *KINDS])):
            if kind not in known:
                meant = closest(kind, known)
                remedy = f"did you mean {meant!r}?" if meant else f"choose from {', '.join(known)}"
                raise ValueError(f"no event is called {kind!r}; {remedy}")
        if unknown := sorted(self.details.keys() - set(KINDS[self.event])):
            has = ", ".join(KINDS[self.event]) or "none"
            raise ValueError(f"{self.event} has no detail {unknown[0]!r}; it has {has}")
        return self
