"""A calibrated risk model, as stored and as shown live."""

from databases.schema import Document, Positive, Record


class StateRisk(Record):
    state: int | str
    mttf_s: float | None = None  # left out when infinite
    risk: float  # per interval
    p_horizon: float
    thin: bool = False  # no exit from it was observed


class RiskModel(Document):
    FORMAT = "footplate-risk-model"

    interval_s: Positive
    horizon_s: Positive
    simulated: bool = False  # calibrated, at least in part, on simulated drivers
    states: tuple[StateRisk, ...]
