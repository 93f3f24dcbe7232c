"""A calibrated risk model, as stored and as shown live."""

from typing import Self

from pydantic import Field, NonNegativeInt, model_validator

from databases.conditions import Conditions
from databases.schema import Document, NotNegative, Positive, Record, Share, repeated

DEFAULT_HOLD_S = 10.0  # assumed for a thin state


class StateRisk(Record):
    state: int | str
    mttf_s: Positive | None = None  # left out when infinite
    risk: float = Field(ge=0, le=1e6)  # per interval
    p_horizon: Share
    thin: bool = False  # no exit from it was observed
    visits: NonNegativeInt | None = None  # in the calibration data
    time_s: NotNegative | None = None


class RiskModel(Document):
    FORMAT = "footplate-risk-model"

    interval_s: float = Field(ge=1e-9)
    horizon_s: Positive
    pseudo_count: NotNegative = 0  # added to the count of every possible exit
    simulated: bool = False  # calibrated, at least in part, on simulated drivers
    runs: NonNegativeInt | None = None  # this and the next two: what it was calibrated on
    observed_s: NotNegative | None = None
    failures: NonNegativeInt | None = None
    failure_states: tuple[int | str, ...] = (128,)
    closed_states: tuple[int | str, ...] = ()  # failure cannot be reached from these, once entered
    solver: str | None = None
    error_bound: NotNegative | None = None  # on the relative error of every MTTF
    conditions: Conditions | None = None  # what its states mean; the seven-bit states if left out
    states: tuple[StateRisk, ...]

    @model_validator(mode="after")
    def _each_state_once(self) -> Self:
        if twice := repeated([str(row.state) for row in self.states]):
            raise ValueError(f"state {twice[0]} is listed twice; remove one")
        return self
