"""The keys that let a client on another machine join: ZeroMQ CURVE pairs, in Z85."""

from typing import Annotated

from pydantic import Field

from databases.protocol import Role
from databases.schema import Document, Name, Record

Z85 = Annotated[str, Field(pattern=r"^[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}$", repr=False)]
SERVER_FILE = "server.key"


class Admission(Record):
    """What the holder of one join key may be."""

    public: Z85
    role: Role
    train: Name | None = None  # left out, any one train
    areas: tuple[Name, ...] = ()  # left out, any


class ServerKey(Document):
    FORMAT = "footplate-server-key"

    public: Z85
    secret: Z85
    admissions: tuple[Admission, ...]


class JoinKey(Document):
    FORMAT = "footplate-join-key"

    server: Z85
    public: Z85
    secret: Z85
    role: Role
    train: Name | None = None
    areas: tuple[Name, ...] = ()
