"""The server's end of the network. It never waits for a client."""

import contextlib
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import zmq
from pydantic import ValidationError

from databases import protocol
from databases.errors import InputError
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import ClientState, Snapshot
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
    heard_s: float = field(default_factory=time.perf_counter)
    round_trip_s: float | None = None
    reports: Counter[str] = field(default_factory=Counter)

    def state(self) -> ClientState:
        return ClientState(
            name=self.name,
            role=self.role,
            train=self.train,
            ready=self.ready,
            silent_s=time.perf_counter() - self.heard_s,
            round_trip_s=self.round_trip_s,
            dropped_frames=self.reports["dropped_frames"],
            network_gaps=self.reports["network_gap"],
        )


class Received(NamedTuple):
    seat: Seat
    request: protocol.Send | protocol.Timing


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

    def receive(self, timeout_s: float = 0) -> list[Received]:
        """Deal with requests, waiting that long for the first. Returns those that concern the run."""
        self._socket.poll(int(timeout_s * 1000))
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
        if seat:
            seat.heard_s = time.perf_counter()
        if isinstance(request, protocol.Hello):
            self._greet(identity, request)
        elif seat is None:
            self._reject(identity, "say hello first")
        elif isinstance(request, protocol.Ack):
            seat.listening, seat.ready = True, seat.ready or request.ready
            seat.acknowledged = max(seat.acknowledged, min(request.update, seat.sent))
        elif isinstance(request, protocol.Goodbye):
            del self.seats[identity]
        elif isinstance(request, protocol.Ping):
            seat.round_trip_s = request.round_trip_s
            self._send(identity, protocol.Pong(type="pong", client_s=request.client_s, server_s=seat.heard_s))
        else:
            return Received(seat, request)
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
                snapshot=audience.snapshot_for(seat.role, snapshot, self._setup.scenario.cab.show_risk),
                events=audience.events_for(seat.role, events),
            )
            if seat.role == "instructor":
                update["snapshot"] = {
                    **snapshot,
                    "speed": speed,
                    "clients": [s.state() for s in self.seats.values()],
                }
            seat.events_sent += len(events)
            self._send(seat.identity, update)

    def _send(self, identity: bytes, message: object) -> None:
        with contextlib.suppress(zmq.Again):
            self._socket.send_multipart([identity, protocol.pack(message)], zmq.NOBLOCK)
