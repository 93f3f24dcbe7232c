"""The object database: terrain and scenery, in the road database's coordinates."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from databases.schema import AnyCase, Document, Name, Positive, Record

Point = tuple[float, float, float]
Colour = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]


class Primitive(Record):
    shape: Annotated[Literal["box", "pyramid", "column"], AnyCase]
    size_m: tuple[Positive, Positive, Positive]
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
    x_m: float
    y_m: float
    z_m: float | None = None  # left out, it stands on the ground
    bearing_deg: float = 0  # where the model's y axis points, clockwise from north
    scale: Positive = 1


class Terrain(Record):
    """Heights on a square grid, in rows from south to north."""

    x_m: float
    y_m: float
    spacing_m: Positive
    heights_m: tuple[tuple[float, ...], ...] = Field(min_length=2)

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
