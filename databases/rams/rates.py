"""Failure and repair rates from the field, and the rules that sort a log's rows into components."""

import re
import unicodedata
from typing import Self

from pydantic import Field, model_validator

from databases.scenario import Fault, FaultKind
from databases.schema import (
    LEAST_PER_HOUR,
    MOST_PER_HOUR,
    Document,
    Name,
    NotNegative,
    Positive,
    Record,
    repeated,
)


class Rule(Record):
    component: Name
    keywords: tuple[Name, ...] = Field(min_length=1, max_length=200)  # whole words, in any case
    fault: FaultKind | None = None  # what its failure is in a scenario


class LogRules(Document):
    """Keywords that sort a maintenance log's rows into components."""

    FORMAT = "footplate-log-rules"

    rules: tuple[Rule, ...] = Field(min_length=1, max_length=500)


class Rate(Record):
    per_hour: NotNegative
    low: NotNegative
    high: NotNegative

    @model_validator(mode="after")
    def _within(self) -> Self:
        if not self.low <= self.per_hour <= self.high:
            raise ValueError("per_hour must lie between low and high")
        return self


class ComponentRates(Record):
    name: Name
    fault: FaultKind | None = None  # left out, scenarios do not use it
    failures: int = Field(ge=0)
    downtime_min: NotNegative = 0
    failure_rate: Rate  # for all of its kind in the log together
    repair_rate: Rate | None = None


class Rates(Document):
    """Failure and repair rates, for a reliability model or a scenario's faults."""

    FORMAT = "footplate-rates"

    source: str = ""
    exposure_hours: Positive
    exposure: str = ""  # how it was reckoned
    confidence: float = Field(gt=0, lt=1)
    components: tuple[ComponentRates, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        if twice := repeated([identifier(component.name) for component in self.components]):
            raise ValueError(f"two components are called {twice[0]}; rename one")
        return self

    def parameters(self) -> dict[str, Rate]:
        """By names like `axle_counter_failure_rate` and `axle_counter_repair_rate`."""
        return {
            f"{identifier(component.name)}_{what}_rate": rate
            for component in self.components
            for what, rate in (("failure", component.failure_rate), ("repair", component.repair_rate))
            if rate
        }

    def faults(self, times: float = 1) -> list[Fault]:
        def held(per_hour: float) -> float:
            """Beyond these limits a run cannot tell one rate from another."""
            return min(max(per_hour, LEAST_PER_HOUR), MOST_PER_HOUR)

        return [
            Fault(
                kind=component.fault,
                per_hour=held(component.failure_rate.per_hour * times),
                repairs_per_hour=held(repair.per_hour)
                if (repair := component.repair_rate) and repair.per_hour
                else None,
                spare_trains=True,
            )
            for component in self.components
            if component.fault and component.failure_rate.per_hour
        ]


def identifier(name: str) -> str:
    """As arithmetic can name it."""
    word = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")
    return word if word[:1].isalpha() else f"component_{word}"
