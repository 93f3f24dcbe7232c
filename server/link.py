"""A client's connection to the server, which can be made anew at any time."""

import re
import secrets
from typing import Any

import zmq

from databases import protocol
from databases.errors import InputError
from databases.keys import JoinKey


class Link:
    def __init__(self, address: str, key: JoinKey | None) -> None:
        match = re.fullmatch(r"(?:tcp://)?([\w][\w.-]*):(\d{1,5})", address.strip(), re.ASCII)
        if not match or not 0 < int(match[2]) < 65536:
            raise InputError(f"{address!r} is not an address. Write it as HOST:PORT, like 127.0.0.1:7440.")
        self._endpoint, self._key = f"tcp://{match[1]}:{match[2]}", key
        self._identity = secrets.token_hex(16).encode()  # by which the server knows this client again
        self._context = zmq.Context()
        self._socket = self._connect()

    def _connect(self) -> zmq.Socket:
        socket = self._context.socket(zmq.DEALER)
        socket.routing_id, socket.reconnect_ivl = self._identity, 20
        if key := self._key:
            socket.curve_serverkey = key.server.encode()
            socket.curve_publickey, socket.curve_secretkey = key.public.encode(), key.secret.encode()
        socket.connect(self._endpoint)
        return socket

    def renew(self) -> None:
        """A cut link can look open for minutes, so it is not trusted to mend itself."""
        self._socket.close(linger=0)
        self._socket = self._connect()

    def send(self, request: protocol.Request) -> None:
        if self._socket.poll(0, zmq.POLLOUT):
            self._socket.send(protocol.pack(request))

    def receive(self, timeout_s: float) -> Any:
        """One message, or None."""
        if not self._socket.poll(max(round(timeout_s * 1000), 1) if timeout_s else 0):
            return None
        return protocol.unpack(self._socket.recv())

    def close(self, linger_s: float = 0) -> None:
        self._context.destroy(linger=round(linger_s * 1000))
