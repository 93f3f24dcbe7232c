"""A scenario: the railway to run, and what happens on it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from databases.questions import Interview
from databases.schema import AnyCase, Document, Name, NotNegative, PerHour, Positive, Record, Share, TimeOfDay
from databases.weather import Light, Weather

Mode = Annotated[Literal["manual", "cruise", "programmed_stop", "autopilot"], AnyCase]
MODES: tuple[Mode, ...] = ("manual", "cruise", "programmed_stop", "autopilot")
FailureKind = Annotated[Literal["brake_pressure", "motor", "hot_bearing", "low_voltage"], AnyCase]
Motor = Annotated[int, Field(ge=1, le=4)]
LONGEST_RUN_S = 7 * 86400


class Environment(Record):
    weather: Weather = "dry"
    light: Light = "day"
    sighting_m: float = Field(900, ge=10, le=3000)  # on a clear day; weather and light shorten it


class CabSettings(Record):
    modes: tuple[Mode, ...] = MODES  # those that the driver may use; manual always is
    aids: Annotated[Literal["basic", "preview", "predictor", "advisor"], AnyCase] = "basic"
    units: Annotated[Literal["km/h", "mph"], AnyCase] = "km/h"
    atp: bool = True
    alerter_s: NotNegative = 60  # without activity, until it warns; 0 turns it off
    show_risk: bool = False  # send the live risk to the driver
    comfort_mps2: Positive = 0.5  # the advisor's limit on acceleration and braking


class AddedCrossing(Record):
    """A crossing laid across the line for this scenario alone."""

    id: Name
    at_km: float  # as the posts read


class Obstruction(Record):
    """A car that sticks on a crossing, at a time or when the first train comes within a distance."""

    crossing: Name
    at_s: NotNegative | None = None
    within_m: Positive | None = None

    @model_validator(mode="after")
    def _one_cue(self) -> Self:
        if (self.at_s is None) == (self.within_m is None):
            raise ValueError("give either at_s or within_m")
        return self


class RoadTraffic(Record):
    stuck_probability: Share = 0  # each time a train approaches a crossing
    stuck_within_m: tuple[Positive, Positive] = (500, 2500)  # the train's distance then, drawn evenly
    clear_after_s: NotNegative = 20  # once a train has stopped in sight of the car


class Failure(Record):
    """A failure on a train: at a time, on passing a kilometre post, or at random."""

    kind: FailureKind
    motor: Motor | None = None  # left out, one is drawn
    train: Name | None = None  # left out, the first service
    at_s: NotNegative | None = None
    at_km: float | None = None
    per_hour: PerHour | None = None

    @model_validator(mode="after")
    def _one_cue(self) -> Self:
        if [self.at_s, self.at_km, self.per_hour].count(None) != 2:
            raise ValueError("give exactly one of at_s, at_km and per_hour")
        return self


FaultKind = Annotated[
    Literal[
        "axle_counter",
        "dark_signal",
        "switch_stuck",
        "switch_undetected",
        "radio_loss",
        "crossing_fail_safe",
        "crossing_non_critical",
    ],
    AnyCase,
]


FAULT_TARGETS = {
    "axle_counter": "section",
    "dark_signal": "signal",
    "switch_stuck": "switch",
    "switch_undetected": "switch",
    "radio_loss": "train",
    "crossing_fail_safe": "crossing",
    "crossing_non_critical": "crossing",
}


class Fault(Record):
    """A fault of the wayside equipment, at a time or at random."""

    kind: FaultKind
    target: Name | None = None  # left out, one is drawn each time
    at_s: NotNegative | None = None
    per_hour: PerHour | None = None  # for the target, or for all of its kind together
    duration_s: NotNegative | None = None
    repairs_per_hour: PerHour | None = None  # draws the duration; with neither, it lasts until repaired
    spare_trains: bool = False  # wait until no train is too near to stop for it

    @model_validator(mode="after")
    def _one_cue(self) -> Self:
        if (self.at_s is None) == (self.per_hour is None):
            raise ValueError("give either at_s or per_hour")
        if self.duration_s is not None and self.repairs_per_hour:
            raise ValueError("give duration_s or repairs_per_hour, not both")
        return self


class Area(Record):
    """A territory: the track that is nearer to these stations than to any other."""

    name: Name
    stations: tuple[Name, ...] = Field(min_length=1)


class Dispatch(Record):
    automatic: bool = True  # whether routes are set automatically at the start
    areas: tuple[Area, ...] = ()  # a station in none of them is an area of its own
    approach_release_s: float = Field(120, ge=10, le=900)  # the least; a fast train makes it longer


class Authorities(Record):
    """Movement authorities by radio, on top of the lineside signals."""

    reach_m: float = Field(15_000, ge=500, le=25_000)
    valid_s: float = Field(240, ge=15, le=3600)
    on_radio_loss: Annotated[Literal["stop", "lineside"], AnyCase] = "stop"
    lineside_kmh: Positive = 160


class Link(Record):
    """What happens when a person's client falls silent, or their cab is closed."""

    on_silence: Annotated[Literal["brake", "pause"], AnyCase] = "brake"
    silence_s: float = Field(10, ge=1, le=3600)


class Scenario(Document):
    """Files are named by a path from the scenario's folder, or by a bundled name."""

    FORMAT = "footplate-scenario"

    name: Name
    briefing: str = ""
    line: Name = "wexmoor"
    train: Name = "hst300"
    timetable: Name | None = None  # left out, one train calls at every station
    aspects: Name = "five"
    risk_model: Name | None = None
    driver: Name = "attentive"  # the simulated driver of every train that no person drives
    seed: int = Field(0, ge=0, lt=2**63)
    tick_hz: Literal[10, 50] = 50
    start_time: TimeOfDay = 8 * 3600
    duration_s: float = Field(6 * 3600, gt=0, le=LONGEST_RUN_S)  # the run also ends when every train has
    after_collision: Annotated[Literal["end", "continue"], AnyCase] = "end"  # with a car
    environment: Environment = Environment()
    cab: CabSettings = CabSettings()
    road_traffic: RoadTraffic = RoadTraffic()
    crossings: tuple[AddedCrossing, ...] = ()
    obstructions: tuple[Obstruction, ...] = ()
    failures: tuple[Failure, ...] = ()
    seats: tuple[Annotated[Literal["cab", "ctc"], AnyCase], ...] = Field(("cab", "ctc"), min_length=1)
    link: Link = Link()
    dispatch: Dispatch = Dispatch()
    authorities: Authorities | None = None
    faults: tuple[Fault, ...] = ()
    fault_rates: Name | None = None  # a file from `rams rates`, whose components fail at random
    fault_rates_times: float = Field(1, gt=0, le=1e6)  # makes those failures this much more frequent
    interview: Interview = Interview()
