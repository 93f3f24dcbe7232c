"""What every stored format has in common."""

import datetime
import re
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

MAX_KMH = 10_000  # of a speed that is only compared; trains and track have their own limit
LEAST_PER_HOUR, MOST_PER_HOUR = 1e-30, 1e12


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


class Document(Record):
    """A whole file. It says what it is and which version of that format it follows."""

    FORMAT: ClassVar[str]
    VERSION: ClassVar[int] = 1

    format: str = ""
    version: int = 0

    @model_validator(mode="before")
    @classmethod
    def _stamp(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = {"format": cls.FORMAT, "version": cls.VERSION} | data
        if data["format"] != cls.FORMAT:
            raise ValueError(f"this is a {data['format']!r} file, but a {cls.FORMAT!r} file is needed here")
        if type(data["version"]) is not int:
            raise ValueError(
                f"its version must be a whole number without quotes, like version = {cls.VERSION}"
            )
        if data["version"] not in range(1, cls.VERSION + 1):
            raise ValueError(
                f"it has format version {data['version']!r}, and this Footplate reads up to version "
                f"{cls.VERSION}; upgrade Footplate"
            )
        return data


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _seconds_after_midnight(value: Any) -> Any:
    if isinstance(value, datetime.time):
        return value.hour * 3600 + value.minute * 60 + value.second
    if not isinstance(value, str):
        return value
    match = re.fullmatch(r"\s*(\d{1,2}):([0-5]\d)(?::([0-5]\d))?\s*", value)
    if not match:
        raise ValueError(f'{value!r} is not a time of day; write it like "08:05" or "08:05:30"')
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


AnyCase = BeforeValidator(_lower)
Name = Annotated[str, Field(min_length=1, max_length=200)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
TimeOfDay = Annotated[float, BeforeValidator(_seconds_after_midnight), Field(ge=0, le=366 * 86400)]
Kmh = Annotated[float, Field(ge=0, le=MAX_KMH)]
PerHour = Annotated[float, Field(ge=LEAST_PER_HOUR, le=MOST_PER_HOUR)]


def repeated(names: list[str]) -> list[str]:
    """The names that occur more than once."""
    seen: set[str] = set()
    twice: dict[str, None] = {}
    for name in names:
        if name in seen:
            twice[name] = None
        seen.add(name)
    return list(twice)
