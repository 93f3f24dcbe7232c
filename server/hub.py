"""The server's end of the network. It never waits for a client."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import zmq
from pydantic import ValidationError

from databases import protocol
from databases.commands import Command, Refused, parse_command
from databases.errors import InputError
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot
from server import audience

REQUESTS_PER_TICK = 500
EVENTS_PER_UPDATE = 200


@dataclass
class Seat:
    """One client, as the server knows it."""

    identity: bytes
    role: str
    name: str
    train: str
    areas: list[str]
    listening: bool = False
    ready: bool = False
    seated: bool = False
    sent: int = 0
    acknowledged: int = 0
    events_sent: int = 0


class Received(NamedTuple):
    seat: Seat
    sequence: int
    command: Command


class Hub:
    def __init__(self, setup: Setup, port: int) -> None:
        """Port 0 takes any free one."""
        self._setup = setup
        self.seats: dict[bytes, Seat] = {}
        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.ROUTER)
        self._socket.maxmsgsize = protocol.MAX_REQUEST_BYTES
        try:
            self._socket.bind(f"tcp://127.0.0.1:{port or '*'}")
        except zmq.ZMQError as error:
            self.close()
            raise InputError(
                f"Cannot listen on port {port}: {zmq.strerror(error.errno or 0)}. Stop the program that "
                "uses it, or choose another with --port."
            ) from None
        self.address = self._socket.getsockopt_string(zmq.LAST_ENDPOINT).removeprefix("tcp://")

    def close(self) -> None:
        self._context.destroy(linger=500)

    def receive(self) -> list[Received]:
        """Deal with waiting requests, and return the well-formed commands among them."""
        received = []
        for _ in range(REQUESTS_PER_TICK):
            try:
                identity, *frames = self._socket.recv_multipart(zmq.NOBLOCK)
            except zmq.Again:
                break
            if command := self._handle(identity, frames[-1]):
                received.append(command)
        return received

    def _handle(self, identity: bytes, frame: bytes) -> Received | None:
        try:
            message = protocol.unpack(frame)
            if isinstance(message, dict) and message.get("protocol", protocol.VERSION) != protocol.VERSION:
                versions = f"protocol {message['protocol']!r:.20}, and the server protocol {protocol.VERSION}"
                self._reject(
                    identity, f"this client speaks {versions}; install one version of Footplate on both"
                )
                return None
            request = protocol.REQUEST.validate_python(message)
        except (ValidationError, ValueError, TypeError):
            self._reject(identity, "the message is malformed")
            return None
        seat = self.seats.get(identity)
        if isinstance(request, protocol.Hello):
            self._greet(identity, request)
        elif seat is None:
            self._reject(identity, "say hello first")
        elif isinstance(request, protocol.Ack):
            seat.listening, seat.ready = True, seat.ready or request.ready
            seat.acknowledged = max(seat.acknowledged, min(request.update, seat.sent))
        elif isinstance(request, protocol.Goodbye):
            del self.seats[identity]
        else:
            try:
                return Received(seat, request.sequence, parse_command(request.command))
            except Refused as refusal:
                self.answer(seat, request.sequence, str(refusal))
        return None

    def _greet(self, identity: bytes, hello: protocol.Hello) -> None:
        trains = list(self._setup.train_types)
        train = hello.train or trains[0]
        if train not in trains:
            self._reject(identity, f"there is no train {train}; choose from {', '.join(trains[:20])}")
            return
        known = self._setup.areas.names
        if unknown := [area for area in hello.areas if area not in known]:
            self._reject(identity, f"there is no area {unknown[0]}; choose from {', '.join(known[:20])}")
            return
        areas = list(hello.areas or known)
        self.seats[identity] = Seat(identity, hello.role, hello.name, train, areas)
        setup = audience.setup_for(hello.role, self._setup)
        self._send(
            identity,
            protocol.Welcome(
                type="welcome", protocol=protocol.VERSION, train=train, areas=areas, setup=setup
            ),
        )

    def _reject(self, identity: bytes, reason: str) -> None:
        self._send(identity, protocol.Rejected(type="rejected", reason=reason))

    def answer(self, seat: Seat, sequence: int, refusal: str | None) -> None:
        self._send(seat.identity, protocol.Answer(type="answer", sequence=sequence, refusal=refusal))

    def publish(
        self, snapshot: Snapshot, events_after: Callable[[int, int], list[Event]], speed: float
    ) -> None:
        """A client that has fallen behind skips snapshots, but gets every event."""
        last = snapshot["phase"] == "ended"
        for seat in self.seats.values():
            if not seat.listening or (
                seat.sent - seat.acknowledged >= protocol.UPDATES_IN_FLIGHT and not last
            ):
                continue
            seat.sent += 1
            events = events_after(seat.events_sent, EVENTS_PER_UPDATE)
            update = protocol.Update(
                type="update",
                number=seat.sent,
                speed=speed,
                snapshot=audience.snapshot_for(seat.role, snapshot),
                events=audience.events_for(seat.role, events),
            )
            seat.events_sent += len(events)
            self._send(seat.identity, update)

    def _send(self, identity: bytes, message: object) -> None:
        with contextlib.suppress(zmq.Again):
            self._socket.send_multipart([identity, protocol.pack(message)], zmq.NOBLOCK)
