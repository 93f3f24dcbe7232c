"""What a simulated driver is like."""

from typing import Annotated, Literal

from pydantic import Field

from databases.schema import AnyCase, Document, Name, NotNegative, Positive, Share


class DriverProfile(Document):
    FORMAT = "footplate-driver"

    name: Name
    # "partial" is cruise with programmed stop; "full" is the autopilot.
    automation: Annotated[Literal["manual", "partial", "full"], AnyCase] = "manual"
    reaction_median_s: Positive = 1.5  # reaction times are log-normal
    reaction_sigma: float = Field(0.4, ge=0, le=3)
    lapses_per_hour: NotNegative = 0  # spells of not watching the line
    lapse_mean_s: Positive = 8
    speed_share: float = Field(0.97, ge=0.3, le=1)  # of the limit, when not on the autopilot
    service_brake_first: Share = 0.3  # chance of trying the service brake before the emergency brake
