"""What a simulated driver is like."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from databases.schema import LEAST_PER_HOUR, AnyCase, Document, Name, Share


class DriverProfile(Document):
    FORMAT = "footplate-driver"

    name: Name
    # "partial" is cruise with programmed stop; "full" is the autopilot.
    automation: Annotated[Literal["manual", "partial", "full"], AnyCase] = "manual"
    reaction_median_s: float = Field(1.5, gt=0, le=1e9)  # reaction times are log-normal
    reaction_sigma: float = Field(0.4, ge=0, le=3)
    lapses_per_hour: float = Field(0, ge=0, le=1e6)  # spells of not watching the line
    lapse_mean_s: float = Field(8, gt=0, le=1e9)
    speed_share: float = Field(0.97, ge=0.3, le=1)  # of the limit, when not on the autopilot
    service_brake_first: Share = 0.3  # chance of trying the service brake before the emergency brake

    @field_validator("lapses_per_hour")
    @classmethod
    def _drawable(cls, rate: float) -> float:
        if 0 < rate < LEAST_PER_HOUR:
            raise ValueError(f"it should be 0, or at least {LEAST_PER_HOUR:g}")
        return rate
