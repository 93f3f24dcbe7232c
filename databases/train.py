"""A type of train."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from databases.schema import AnyCase, Document, Kmh, Name, NotNegative, Positive, Record, Share
from databases.units import G

MAX_T, MAX_KN = 1_000_000, 100_000
LEAST_STEP_KMH = 1e-15  # between two rows of the table of effort
Force = Annotated[float, Field(ge=0, le=MAX_KN)]


class Davis(Record):
    """Running resistance a + b·v + c·v²."""

    a_kn: Force
    b_kn_per_kmh: float = Field(ge=-1000, le=1000)
    c_kn_per_kmh2: float = Field(ge=0, le=100)

    def least_kn(self, top_kmh: float) -> float:
        """At any speed up to that. A fitted b may be negative."""
        b, c = self.b_kn_per_kmh, self.c_kn_per_kmh2
        kmh = 0 if b >= 0 else top_kmh if -b >= 2 * c * top_kmh else -b / (2 * c)
        return self.a_kn + kmh * (b + c * kmh)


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
    mass_t: float = Field(ge=0.1, le=MAX_T)  # loaded
    rotating_mass_factor: float = Field(1.06, ge=1, le=2)
    adhesion_mass_t: Positive | None = None  # on driven axles; left out, all are driven
    mass_model: Annotated[Literal["spread", "point"], AnyCase] = "spread"  # "point": all at the front
    max_speed_kmh: float = Field(ge=5, le=700)
    programmed_stop_max_kmh: Positive = 160
    tractive_effort_kmh_kn: tuple[tuple[Kmh, Force], ...] = Field(min_length=2)
    traction_build_up_s: float = Field(0, ge=0, le=30)
    resistance: Davis
    brakes: Brakes
    traction_efficiency: float = Field(0.85, ge=0.01, le=1)
    regenerative_efficiency: Share = 0.7
    line_voltage_v: float = Field(25_000, gt=0, le=1e6)

    @model_validator(mode="after")
    def _curve(self) -> Self:
        if any(b[0] - a[0] < LEAST_STEP_KMH for a, b in pairwise(self.tractive_effort_kmh_kn)):
            raise ValueError("the speeds in tractive_effort_kmh_kn must rise from row to row")
        if self.resistance.least_kn(self.max_speed_kmh) < -0.001 * G * self.mass_t:
            raise ValueError("the resistance would push the train along; check b_kn_per_kmh")
        if self.tractive_effort_kmh_kn[0][1] <= self.resistance.a_kn:
            raise ValueError(
                "the tractive effort at rest must exceed the resistance, or the train cannot start"
            )
        return self
