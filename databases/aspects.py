"""Block signalling systems as data."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from databases.schema import Document, Kmh, Name, Record

Lamp = Literal["red", "yellow", "green", "white"]


class Aspect(Record):
    name: Name
    speed_kmh: Kmh | None = None  # at the signal and through its block; left out, line speed
    lamps: tuple[Lamp, ...] = Field(min_length=1, max_length=3)  # from the top


class AspectTable(Document):
    """Aspect n is shown when n blocks are clear; the last one when at least that many are."""

    FORMAT = "footplate-aspects"

    name: Name
    aspects: tuple[Aspect, ...] = Field(min_length=2)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        speeds = [float("inf") if a.speed_kmh is None else a.speed_kmh for a in self.aspects]
        if speeds[0] != 0 or any(a >= b for a, b in pairwise(speeds)):
            raise ValueError("the first aspect needs speed_kmh = 0, and each later one a higher speed")
        return self
