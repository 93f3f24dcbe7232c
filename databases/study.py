"""A study: the conditions that every participant drives, what they are asked, and how they are scored."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from databases import files, library
from databases.dotted import flattened
from databases.errors import InputError
from databases.questions import Named, Page, Probe, load_questionnaire
from databases.scenario import Mode
from databases.schema import AnyCase, Document, Name, NotNegative, Positive, Record, repeated
from databases.weather import Light, Weather

STUDY_FILE = "study.toml"
MEASURES = ("failure_response_s", "obstruction_response_s", "stop_error_m", "schedule_error_s", "bonus")
SHORTHANDS = {
    "modes": "cab.modes",
    "aids": "cab.aids",
    "show_risk": "cab.show_risk",
    "light": "environment.light",
    "weather": "environment.weather",
    "sighting_m": "environment.sighting_m",
}


class BonusWeights(Record):
    """The FRA report names the parts of its bonus score but gives no formula, so this one is Footplate's.

    With share(x, limit) = max(0, 1 - |x| / limit), a run scores

        failure     * share(response time, the study's response_limit_s)   for each failure that was a hit
      + obstruction * share(response time, the study's response_limit_s)   for each obstruction likewise
      + stop        * share(stopping error, stop_limit_m)                  for each station stop
      + timekeeping * share(lateness, timekeeping_limit_s)                 for each booked arrival
      - collision * collisions - atp * ATP penalties - alerter * alerter penalties
      - wrong_response * wrong responses

    A miss, and a station run through, earn nothing. The score may be negative.
    """

    failure: NotNegative = 100
    obstruction: NotNegative = 100
    stop: NotNegative = 100
    stop_limit_m: Positive = 10
    timekeeping: NotNegative = 100
    timekeeping_limit_s: Positive = 120
    collision: NotNegative = 500
    atp: NotNegative = 100
    alerter: NotNegative = 50
    wrong_response: NotNegative = 25


class Condition(Record):
    """What it leaves out comes from the study, and then from the scenario."""

    name: Name
    scenario: Name | None = None
    modes: tuple[Mode, ...] | None = None
    aids: Annotated[Literal["basic", "preview", "predictor", "advisor"], AnyCase] | None = None
    light: Light | None = None
    weather: Weather | None = None
    sighting_m: float | None = Field(None, ge=10, le=3000)
    show_risk: bool | None = None
    settings: dict[str, Any] = Field(default_factory=dict)  # by scenario key, like "cab.alerter_s"
    instructions: tuple[Page, ...] = ()
    driver: Name | None = None  # the typical simulated participant in a pilot

    @field_validator("settings")
    @classmethod
    def _dotted(cls, settings: dict[str, Any]) -> dict[str, Any]:
        flat = flattened(settings)
        if "seed" in flat:
            raise ValueError("each run has its own seed; set the study's seed instead")
        return flat

    @model_validator(mode="after")
    def _said_once(self) -> Self:
        for key, dotted in SHORTHANDS.items():
            if getattr(self, key) is not None and dotted in self.settings:
                raise ValueError(f"{key} is given again as {dotted} in its settings; remove one")
        return self

    def changes(self) -> dict[str, Any]:
        """To the scenario, by dotted key."""
        given = {dotted: getattr(self, key) for key, dotted in SHORTHANDS.items()}
        return self.settings | {dotted: value for dotted, value in given.items() if value is not None}


class Study(Document):
    """Files are named by a path from the study's folder, or by a bundled name."""

    FORMAT = "footplate-study"

    name: Name
    description: str = ""
    seed: int = Field(0, ge=0, lt=2**63)
    scenario: Name | None = None  # of every condition that names none
    conditions: tuple[Condition, ...] = Field(min_length=1, max_length=24)
    practice: tuple[Condition, ...] = Field((), max_length=24)  # first, in this order, and not compared
    repetitions: int = Field(1, ge=1, le=20)
    instructions: tuple[Page, ...] = ()  # before a participant's first run
    intake: tuple[Named, ...] = ()  # questionnaires before a participant's first run
    before: tuple[Named, ...] = ()  # these three go with every run but practice
    probes: tuple[Probe, ...] = ()
    after: tuple[Named, ...] = ()
    closing: tuple[Named, ...] = ()  # questionnaires after a participant's last run
    bonus: BonusWeights = BonusWeights()
    response_limit_s: Positive = 30  # a later response is a miss
    measures: tuple[Name, ...] = Field(MEASURES, min_length=1)  # the primary ones: columns of the runs table

    @model_validator(mode="after")
    def _whole(self) -> Self:
        everything = (*self.practice, *self.conditions)
        if twice := repeated([condition.name.strip().casefold() for condition in everything]):
            raise ValueError(f"two conditions or practice runs are named {twice[0]!r}; give each its own")
        if twice := repeated(list(self.measures)):
            raise ValueError(f"the measure {twice[0]!r} is listed twice; remove one")
        for condition in everything:
            if not (condition.scenario or self.scenario):
                raise ValueError(f"{condition.name!r} has no scenario; name one there, or at the top for all")
        return self


def find_study(name: str | Path) -> Path:
    """A file, a folder that holds study.toml, or a bundled name."""
    inside = Path(name) / STUDY_FILE
    path = library.find("studies", inside if Path(name) == Path() or _is_file(inside) else name)
    if path.is_dir():
        raise InputError(f"{path} is a folder without {STUDY_FILE}. Start one with `footplate study new`.")
    return path


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name that is too long
        return False


def load_study(name: str | Path) -> Study:
    """With the questionnaires that it names read in."""
    path = find_study(name)
    data = files.read_toml(path)
    if not data:
        raise InputError(f"{path} is empty.")
    for key in ("intake", "before", "after", "closing"):
        if isinstance(data.get(key), list):
            data[key] = [load_questionnaire(q, path.parent) if isinstance(q, str) else q for q in data[key]]
    return files.validate(Study, data, str(path))
