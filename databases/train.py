"""A type of train."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from databases.schema import AnyCase, Document, Name, NotNegative, Positive, Record, Share


class Davis(Record):
    """Running resistance a + b·v + c·v²."""

    a_kn: NotNegative
    b_kn_per_kmh: float
    c_kn_per_kmh2: NotNegative


class Brakes(Record):
    service_mps2: float = Field(ge=0.05, le=5)
    emergency_mps2: float = Field(ge=0.05, le=5)
    service_build_up_s: float = Field(0, ge=0, le=30)
    emergency_build_up_s: float = Field(0, ge=0, le=30)
    regulated: bool = False  # the rates are net: the brake makes up for grade and resistance
    automation_share: float = Field(0.75, ge=0.2, le=0.995)  # of the service rate, for planned braking
    regenerative_kn: NotNegative = 0
    regenerative_kw: NotNegative = 0

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.emergency_mps2 < self.service_mps2:
            raise ValueError("emergency_mps2 must be at least service_mps2")
        return self


class TrainType(Document):
    FORMAT = "footplate-train"

    name: Name
    attribution: str = ""
    length_m: float = Field(ge=1, le=5000)
    mass_t: Positive  # loaded
    rotating_mass_factor: float = Field(1.06, ge=1, le=2)
    adhesion_mass_t: Positive | None = None  # on driven axles; left out, all are driven
    mass_model: Annotated[Literal["spread", "point"], AnyCase] = "spread"  # "point": all at the front
    max_speed_kmh: float = Field(ge=5, le=700)
    programmed_stop_max_kmh: Positive = 160
    tractive_effort_kmh_kn: tuple[tuple[NotNegative, NotNegative], ...] = Field(min_length=2)
    traction_build_up_s: float = Field(0, ge=0, le=30)
    resistance: Davis
    brakes: Brakes
    traction_efficiency: float = Field(0.85, gt=0, le=1)
    regenerative_efficiency: Share = 0.7
    line_voltage_v: Positive = 25_000

    @model_validator(mode="after")
    def _curve(self) -> Self:
        if any(a[0] >= b[0] for a, b in pairwise(self.tractive_effort_kmh_kn)):
            raise ValueError("the speeds in tractive_effort_kmh_kn must rise from row to row")
        if self.tractive_effort_kmh_kn[0][1] <= self.resistance.a_kn:
            raise ValueError(
                "the tractive effort at rest must exceed the resistance, or the train cannot start"
            )
        return self
