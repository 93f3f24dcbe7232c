"""A batch plan: populations of simulated drivers, and a grid of scenario settings."""

from itertools import product
from math import prod
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from databases.dotted import flattened
from databases.drivers import DriverProfile
from databases.files import validate
from databases.schema import Document, Name, Record, repeated
from databases.streams import stream

MAX_CELLS = 10_000


class Population(Record):
    """Drivers who differ within ranges."""

    name: Name
    size: int = Field(1, ge=1, le=100_000)
    # A driver file's keys. A number may be a range, [low, high], drawn evenly once for each driver.
    traits: dict[str, str | float | tuple[float, float]] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _gather(cls, data: Any) -> Any:
        if not isinstance(data, dict) or "traits" in data:
            return data
        own = {key: data[key] for key in ("name", "size") if key in data}
        return own | {"traits": {key: value for key, value in data.items() if key not in own}}

    def driver(self, number: int, seed: int, source: str) -> DriverProfile:
        name = f"{self.name}-{number + 1}" if self.size > 1 else self.name
        ranges = {key: value for key, value in self.traits.items() if isinstance(value, tuple)}
        where = f"{source}, population {self.name!r}"
        for end in (0, 1):
            validate(
                DriverProfile, self.traits | {k: v[end] for k, v in ranges.items()} | {"name": name}, where
            )
        drawn = {key: stream(seed, "population", name, key).uniform(*span) for key, span in ranges.items()}
        return validate(DriverProfile, self.traits | drawn | {"name": name}, where)


class BatchPlan(Document):
    FORMAT = "footplate-batch"

    populations: tuple[Population, ...] = ()  # left out, the scenario's driver
    grid: dict[str, list[Any]] = Field(default_factory=dict)  # by scenario key, like "environment.weather"

    @field_validator("grid", mode="before")
    @classmethod
    def _flatten(cls, grid: Any) -> Any:
        return flattened(grid) if isinstance(grid, dict) else grid

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if twice := repeated([population.name for population in self.populations]):
            raise ValueError(f"population {twice[0]!r} is listed twice")
        if not 1 <= prod(map(len, self.grid.values())) <= MAX_CELLS:
            raise ValueError(f"the grid needs a value for each key, and at most {MAX_CELLS} combinations")
        if "seed" in self.grid:
            raise ValueError("each run has its own seed, so the grid cannot vary it; use --seed")
        return self

    def settings(self) -> list[dict[str, Any]]:
        return [dict(zip(self.grid, values, strict=True)) for values in product(*self.grid.values())]
