"""A client's end of the network."""

import re
import threading
from collections.abc import Sequence
from typing import NamedTuple, Self

import zmq

from databases import protocol
from databases.commands import Command
from databases.errors import InputError
from databases.files import validate
from databases.setup import Setup

JOIN_TIMEOUT_S = 5.0


class Delivery(NamedTuple):
    updates: list[protocol.Update]
    answers: list[tuple[Command, str | None]]  # with the refusal, if any


class Client:
    def __init__(
        self,
        address: str,
        role: protocol.Role,
        name: str = "client",
        train: str | None = None,
        timeout_s: float = JOIN_TIMEOUT_S,
        stop: threading.Event | None = None,
        areas: Sequence[str] = (),
    ) -> None:
        match = re.fullmatch(r"(?:tcp://)?([\w][\w.-]*):(\d{1,5})", address.strip())
        if not match or not 0 < int(match[2]) < 65536:
            raise InputError(f"{address!r} is not an address. Write it as HOST:PORT, like 127.0.0.1:7440.")
        hello = validate(
            protocol.Hello, {"role": role, "name": name, "train": train, "areas": areas}, "the command line"
        )
        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.DEALER)
        self._socket.reconnect_ivl = 20
        self._socket.connect(f"tcp://{match[1]}:{match[2]}")
        self._unanswered: dict[int, Command] = {}
        self._sequence = 0
        self._ready = False
        try:
            welcome = self._join(hello, address, timeout_s, stop or threading.Event())
            self.setup = validate(Setup, welcome["setup"], f"the server at {address}")
        except BaseException:
            self._context.destroy(linger=0)
            raise
        self.train, self.areas = welcome["train"], welcome["areas"]

    def _join(
        self, hello: protocol.Hello, address: str, timeout_s: float, stop: threading.Event
    ) -> protocol.Welcome:
        self._send(hello)
        for _ in range(round(timeout_s * 10)):
            if self._socket.poll(100):
                break
            if stop.is_set():
                raise SystemExit
        else:
            raise InputError(
                f"No Footplate server answers at {address}. Start one with `footplate serve SCENARIO`, "
                "or give its address with --connect."
            )
        reply = protocol.unpack(self._socket.recv())
        if reply["type"] != "welcome":
            raise InputError(f"The server at {address} turned this client away: {reply['reason']}.")
        return reply

    def listen(self) -> None:
        """Ask for updates, without yet taking the seat."""
        self._send(protocol.Ack(update=0, ready=self._ready))

    def ready(self) -> None:
        """Take the seat from its simulated operator, and let a waiting run start."""
        if not self._ready:
            self._ready = True
            self.listen()

    def send(self, command: Command) -> None:
        self._sequence += 1
        self._unanswered[self._sequence] = command
        self._send(protocol.Send(sequence=self._sequence, command=command.model_dump()))

    def poll(self, timeout_s: float = 0) -> Delivery:
        """All that has arrived, waiting that long for the first of it."""
        delivery = Delivery([], [])
        while self._socket.poll(round(timeout_s * 1000)):
            message, timeout_s = protocol.unpack(self._socket.recv()), 0
            if message["type"] == "update":
                delivery.updates.append(message)
            elif message["type"] == "answer":
                delivery.answers.append((self._unanswered.pop(message["sequence"]), message["refusal"]))
        if delivery.updates:
            self._send(protocol.Ack(update=delivery.updates[-1]["number"], ready=self._ready))
        return delivery

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._send(protocol.Goodbye())
        self._context.destroy(linger=200)

    def _send(self, request: protocol.Request) -> None:
        if self._socket.poll(0, zmq.POLLOUT):
            self._socket.send(protocol.pack(request))
