"""Which trains run, where they call, and when."""

from collections.abc import Callable
from typing import Any, Self

from pydantic import Field, model_validator

from databases.road import Direction
from databases.schema import Document, Kmh, Name, NotNegative, Record, TimeOfDay, repeated

MAX_CALLS = 100_000  # of one service, with its round trips written out


class Call(Record):
    station: Name
    platform: Name | None = None
    arrive: TimeOfDay | None = None
    depart: TimeOfDay | None = None
    dwell_s: NotNegative = 30  # the least time at the platform
    reverse: bool = False


class Service(Record):
    """One train's working. It starts at its first call unless it has an `entry`.

    It ends at its last call unless it has an `exit`.
    """

    id: Name
    train: Name | None = None  # left out, the scenario's
    entry: Name | None = None
    enter: TimeOfDay | None = None  # when it appears; left out, at the start of the run
    speed_kmh: Kmh = 0  # on entering
    direction: Direction = "up"  # when it starts at a platform
    calls: tuple[Call, ...] = ()
    exit: Name | None = None
    round_trips: int = Field(1, ge=1, le=1000)  # of calls that end where they began; they are written out

    @model_validator(mode="wrap")
    @classmethod
    def _write_out(cls, data: Any, handler: Callable[[Any], Self]) -> Self:
        service = handler(data)
        calls = service.calls
        if service.round_trips == 1:
            return service
        timed = any(call.arrive is not None or call.depart is not None for call in calls[1:])
        if len(calls) < 2 or calls[0].station != calls[-1].station or timed:
            raise ValueError("round_trips needs calls without times that end at the station where they began")
        if (len(calls) - 1) * service.round_trips > MAX_CALLS:
            raise ValueError(f"its round trips make more than the limit of {MAX_CALLS:,} calls")
        return service.model_copy(
            update={"calls": calls[:1] + calls[1:] * service.round_trips, "round_trips": 1}
        )

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if len(self.calls) + bool(self.entry) + bool(self.exit) < 2:
            raise ValueError(f"service {self.id!r} needs a start and an end: calls, an entry or an exit")
        return self


class Timetable(Document):
    FORMAT = "footplate-timetable"

    services: tuple[Service, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _unique(self) -> Self:
        if twice := repeated([service.id for service in self.services]):
            raise ValueError(f"service {twice[0]!r} is listed twice")
        return self
