"""Making keys, and admitting only those who hold one."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import tomlkit
import zmq
from zmq.utils import z85

from databases.errors import InputError
from databases.files import validate
from databases.keys import SERVER_FILE, Admission, JoinKey, ServerKey
from databases.protocol import Hello, Role
from databases.schema import Document


def make_keys(folder: Path, trains: Sequence[str] = (), areas: Sequence[str] = ()) -> list[Path]:
    """The server's key, a join key for each role, and one bound to each of those trains and areas."""
    grants: dict[str, dict[str, Any]] = {role: {"role": role} for role in get_args(Role)}
    bound: list[tuple[str, dict[str, Any]]] = [
        (train, {"role": "driver", "train": train}) for train in trains
    ]
    for name, grant in bound + [(area, {"role": "dispatcher", "areas": [area]}) for area in areas]:
        stem = grant["role"] + "-" + re.sub(r"[^\w-]", "_", name)
        if stem.lower() in map(str.lower, grants):
            raise InputError(f"Two keys would be called {stem}.key. Name each train and area once.")
        grants[stem] = grant
    server_public, server_secret = _pair()
    keys: dict[Path, Document] = {}
    admissions = []
    for stem, grant in grants.items():
        public, secret = _pair()
        join = {"server": server_public, "public": public, "secret": secret, **grant}
        keys[folder / f"{stem}.key"] = validate(JoinKey, join, "the command line")
        admissions.append(Admission(public=public, **grant))
    keys[folder / SERVER_FILE] = ServerKey(
        public=server_public, secret=server_secret, admissions=tuple(admissions)
    )
    if taken := next((path for path in keys if path.exists()), None):
        raise InputError(
            f"{taken} already exists. New keys would lock out the old ones: choose another folder."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        for path, key in keys.items():
            with os.fdopen(
                os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8"
            ) as file:
                file.write(tomlkit.dumps(key.model_dump(mode="json", exclude_none=True)))
    except OSError as error:
        raise InputError(f"Cannot write keys in {folder}: {error.strerror}. Choose another place.") from None
    return list(keys)


def _pair() -> tuple[str, str]:
    public, secret = zmq.curve_keypair()
    return public.decode(), secret.decode()


class Doorkeeper:
    """Answers ZeroMQ's authentication requests (ZAP, RFC 27) from the hub's own loop."""

    def __init__(self, context: zmq.Context, door: zmq.Socket, key: ServerKey) -> None:
        self._admissions = {admission.public: admission for admission in key.admissions}
        self.socket = context.socket(zmq.REP)
        self.socket.bind("inproc://zeromq.zap.01")
        door.curve_secretkey, door.curve_server, door.zap_domain = key.secret.encode(), True, b"footplate"

    def attend(self) -> None:
        version, request, *_, mechanism, credentials = self.socket.recv_multipart()
        public = z85.encode(credentials) if mechanism == b"CURVE" else b""
        known = public.decode() in self._admissions
        self.socket.send_multipart(
            [version, request, b"200" if known else b"400", b"", public if known else b"", b""]
        )

    def against(self, public: str, hello: Hello) -> str | None:
        """Why that key does not allow that seat. Anyone may look on."""
        admission = self._admissions[public]
        if hello.role != admission.role and hello.role != "observer":
            return f"this key is for the {admission.role}, not the {hello.role}"
        if admission.train and hello.train != admission.train:
            return f"this key is for train {admission.train}"
        if admission.areas and not (hello.areas and set(hello.areas) <= set(admission.areas)):
            return f"this key is for {', '.join(admission.areas)}"
        return None
