"""The object database: terrain and scenery, in the road database's coordinates."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from databases.schema import AnyCase, Document, Name, Record

MAX_COORDINATE_M = 20_000_000
MAX_MODEL_M = 2000

Coordinate = Annotated[float, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
Offset = Annotated[float, Field(ge=-MAX_MODEL_M, le=MAX_MODEL_M)]
Size = Annotated[float, Field(gt=0, le=MAX_MODEL_M)]
Point = tuple[Offset, Offset, Offset]


def _colour(text: str) -> str:
    match = re.fullmatch(r"\s*#?([0-9a-fA-F]{6})\s*", text)
    if not match:
        raise ValueError(
            f'{text!r} is not a colour; write red, green and blue in hexadecimal, like "#b04a32"'
        )
    return f"#{match[1].lower()}"


Colour = Annotated[str, AfterValidator(_colour)]


class Primitive(Record):
    shape: Annotated[Literal["box", "pyramid", "column"], AnyCase]
    size_m: tuple[Size, Size, Size]
    at_m: Point = (0, 0, 0)  # the middle of its base
    colour: Colour


class Face(Record):
    """A flat convex polygon."""

    corners_m: tuple[Point, ...] = Field(min_length=3)
    colour: Colour


class Model(Record):
    primitives: tuple[Primitive, ...] = ()
    faces: tuple[Face, ...] = ()


class Placement(Record):
    model: Name
    x_m: Coordinate
    y_m: Coordinate
    z_m: Coordinate | None = None  # left out, it stands on the ground
    bearing_deg: float = 0  # where the model's y axis points, clockwise from north
    scale: float = Field(1, gt=0, le=100)


class Terrain(Record):
    """Heights on a square grid, in rows from south to north."""

    x_m: Coordinate
    y_m: Coordinate
    spacing_m: float = Field(ge=0.01, le=100_000)
    heights_m: tuple[tuple[Coordinate, ...], ...] = Field(min_length=2)

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        if len({len(row) for row in self.heights_m}) > 1 or len(self.heights_m[0]) < 2:
            raise ValueError("every row of heights_m needs the same number of heights, at least two")
        return self


class ObjectDatabase(Document):
    FORMAT = "footplate-objects"

    countryside: bool = True  # fill the land around the listed objects with generated scenery
    seed: int = 0
    terrain: Terrain | None = None  # left out, it is generated to suit the roads
    models: dict[Name, Model] = Field(default_factory=dict)
    objects: tuple[Placement, ...] = ()

    @model_validator(mode="after")
    def _models_exist(self) -> Self:
        unknown = sorted({placement.model for placement in self.objects} - set(self.models))
        if unknown:
            raise ValueError(f"objects use models that are not defined: {', '.join(unknown)}")
        return self
