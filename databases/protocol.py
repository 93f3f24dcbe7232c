"""Every message between a client and the server. Each is one msgpack map with a `type`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NotRequired, TypedDict

import msgpack
from pydantic import Field, TypeAdapter

from databases.events import Event
from databases.schema import Name, Record
from databases.snapshots import Snapshot

VERSION = 1
MAX_REQUEST_BYTES = 16_384
REQUESTS_PER_S, REQUEST_BURST = 200, 400  # commands and timing reports, for each client
STALE_S = 1.0  # a lever position that is older when it arrives is refused
BUSY = "too many clients are joining; try again"
UPDATES_IN_FLIGHT = 8  # the server sends no more until the client has acknowledged some
Role = Literal["driver", "dispatcher", "instructor", "observer"]


class Hello(Record):
    type: Literal["hello"] = "hello"
    protocol: int = VERSION
    role: Role
    name: Name = "client"
    train: Name | None = None  # to drive or watch; left out, the first in the timetable
    areas: tuple[Name, ...] = ()  # a dispatcher's territory; left out, the whole railway
    simulated: bool = False  # a program, not a person; the recording says so
    rate_hz: float = Field(50, ge=1, le=50)  # the most updates a second
    # When joining again: the welcome's `run`, the last `events_to`, and the last command answered.
    run: Name | None = None
    event: int = Field(0, ge=0, lt=2**53)
    answered: int = Field(0, ge=0, lt=2**53)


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
    duration_s: float | None = Field(None, ge=0, le=1e9)
    frame_s: float | None = Field(None, ge=0, le=1e9)  # the usual interval between frames


class Send(Record):
    type: Literal["command"] = "command"
    sequence: int = Field(ge=1, lt=2**53)
    command: dict[str, Any]
    stamp: Stamp | None = None  # when its input arrived


class Goodbye(Record):
    type: Literal["goodbye"] = "goodbye"


Request = Hello | Ack | Ping | Timing | Send | Goodbye
REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="type")])


class Welcome(TypedDict):
    type: Literal["welcome"]
    protocol: int
    run: str  # another server, or one started again, has another
    train: str
    areas: list[str]
    setup_id: str
    setup: NotRequired[dict[str, Any]]  # not when joining again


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
    server_s: float
    events: list[Event]  # those numbered above `events_after` and up to `events_to` that the role may know
    events_after: int
    events_to: int


def pack(message: object) -> bytes:
    return msgpack.packb(message.model_dump() if isinstance(message, Record) else message)


def pack_with(plain: Mapping[str, Any], packed: Mapping[str, bytes]) -> bytes:
    """One map, some of whose values are packed already."""
    packer = msgpack.Packer()
    parts = [packer.pack_map_header(len(plain) + len(packed))]
    parts += [packer.pack(part) for item in plain.items() for part in item]
    for key, value in packed.items():
        parts += packer.pack(key), value
    return b"".join(parts)


def unpack(frame: bytes) -> Any:
    return msgpack.unpackb(frame)
