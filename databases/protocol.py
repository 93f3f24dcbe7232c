"""Every message between a client and the server. Each is one msgpack map with a `type`."""

from typing import Annotated, Any, Literal, TypedDict

import msgpack
from pydantic import Field, TypeAdapter

from databases.events import Event
from databases.schema import Name, Record
from databases.snapshots import Snapshot

VERSION = 1
MAX_REQUEST_BYTES = 65_536
UPDATES_IN_FLIGHT = 8  # the server sends no more until the client has acknowledged some
Role = Literal["driver", "dispatcher", "instructor", "observer"]


class Hello(Record):
    type: Literal["hello"] = "hello"
    protocol: int = VERSION
    role: Role
    name: Name = "client"
    train: Name | None = None  # to drive or watch; left out, the first in the timetable
    areas: tuple[Name, ...] = ()  # a dispatcher's territory; left out, the whole railway


class Ack(Record):
    """The first one, with update 0, asks for updates. Once `ready`, the client takes its seat."""

    type: Literal["ack"] = "ack"
    update: int = Field(ge=0)
    ready: bool = True


class Stamp(Record):
    """A moment on the client's clock."""

    client_s: float = Field(ge=-1e12, le=1e12)
    offset_s: float = Field(ge=-1e12, le=1e12)  # add it, for the server's clock
    uncertainty_s: float = Field(ge=0, le=1e6)  # of the offset


class Ping(Record):
    type: Literal["ping"] = "ping"
    client_s: float
    round_trip_s: float | None = Field(None, ge=0, le=1e6)  # of the one before


class Timing(Record):
    """A stimulus's first frame, or the start of a spell without frames or without updates."""

    type: Literal["timing"] = "timing"
    what: Literal["onset", "dropped_frames", "network_gap"]
    stamp: Stamp
    stimulus: Name | None = None
    motor: int | None = Field(None, ge=1, le=4)
    duration_s: float | None = Field(None, ge=0)
    frame_s: float | None = Field(None, ge=0)  # the usual interval between frames


class Send(Record):
    type: Literal["command"] = "command"
    sequence: int = Field(ge=1)
    command: dict[str, Any]
    stamp: Stamp | None = None  # when its input arrived


class Goodbye(Record):
    type: Literal["goodbye"] = "goodbye"


Request = Hello | Ack | Ping | Timing | Send | Goodbye
REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="type")])


class Welcome(TypedDict):
    type: Literal["welcome"]
    protocol: int
    train: str
    areas: list[str]
    setup: dict[str, Any]


class Rejected(TypedDict):
    type: Literal["rejected"]
    reason: str


class Pong(TypedDict):
    type: Literal["pong"]
    client_s: float
    server_s: float


class Answer(TypedDict):
    type: Literal["answer"]
    sequence: int
    refusal: str | None


class Update(TypedDict):
    type: Literal["update"]
    number: int
    speed: float  # simulated seconds per second
    snapshot: Snapshot
    events: list[Event]  # all since the last update


def pack(message: object) -> bytes:
    return msgpack.packb(message.model_dump() if isinstance(message, Record) else message)


def unpack(frame: bytes) -> Any:
    return msgpack.unpackb(frame)
