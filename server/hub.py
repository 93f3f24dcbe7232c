"""The server's end of the network. It never waits for a client."""

import contextlib
import hashlib
import ipaddress
import secrets
import time
from collections.abc import Iterator
from typing import NamedTuple

import zmq
from pydantic import ValidationError

from databases import protocol
from databases.errors import InputError
from databases.keys import ServerKey
from databases.setup import Setup
from server import audience
from server.doorkeeper import Doorkeeper
from server.seat import Seat

LOOPBACK = "127.0.0.1"
REQUESTS_AT_ONCE = 50
QUEUE = 200  # messages, each way, for each client
MAX_SEATS = 256
HELLO_COST = 50  # in commands
JOINS_PER_S = 20  # by all newcomers together, as each is sent the whole setup


class Received(NamedTuple):
    seat: Seat
    request: protocol.Send | protocol.Timing


class Hub:
    def __init__(self, setup: Setup, port: int, host: str = LOOPBACK, key: ServerKey | None = None) -> None:
        """Port 0 takes any free one."""
        _check_address(host, key)
        self._setup = setup
        self.seats: dict[bytes, Seat] = {}
        self._run = secrets.token_hex(8)
        self._setups: dict[str, bytes] = {}  # packed, by role
        self._joins_s = 0.0
        self._context = zmq.Context()
        self._socket = socket = self._context.socket(zmq.ROUTER)
        socket.maxmsgsize, socket.sndhwm, socket.rcvhwm = protocol.MAX_REQUEST_BYTES, QUEUE, QUEUE
        socket.router_handover = True  # a client that connects again keeps its seat
        self._doorkeeper = Doorkeeper(self._context, socket, key) if key else None
        self._poller = zmq.Poller()
        for each in (socket, *([self._doorkeeper.socket] if self._doorkeeper else [])):
            self._poller.register(each, zmq.POLLIN)
        try:
            socket.bind(f"tcp://{host}:{port or '*'}")
        except zmq.ZMQError as error:
            self.close()
            taken = error.errno == zmq.EADDRINUSE
            remedy = "Stop the program that uses it, or choose another with --port"
            raise InputError(
                f"Cannot listen on {host}, port {port}: {zmq.strerror(error.errno or 0)}. "
                f"{remedy if taken else 'Check --host and --port'}."
            ) from None
        self.address = socket.getsockopt_string(zmq.LAST_ENDPOINT).removeprefix("tcp://")

    def close(self) -> None:
        self._context.destroy(linger=500)

    def receive(self, timeout_s: float = 0) -> Iterator[Received]:
        """Deal with requests, waiting that long for the first. Yields those that concern the run.

        Answer each command before taking the next.
        """
        waiting = dict(self._poller.poll(int(timeout_s * 1000)))
        if self._doorkeeper and self._doorkeeper.socket in waiting:
            self._doorkeeper.attend()
        for _ in range(REQUESTS_AT_ONCE if self._socket in waiting else 0):
            try:
                identity, *_, frame = self._socket.recv_multipart(zmq.NOBLOCK, copy=False)
            except zmq.Again:
                return
            key = str(frame.get("User-Id")) if self._doorkeeper else ""
            if received := self.handle(identity.bytes, frame.bytes, key):
                yield received

    def handle(self, identity: bytes, frame: bytes, key: str = "") -> Received | None:
        seat = self.seats.get(identity)
        try:
            request = _decode(frame)
            if seat and seat.key != key:
                raise _Unwelcome("that seat is someone else's")
            if seat:
                seat.heard_s = time.perf_counter()
            if isinstance(request, protocol.Hello):
                self._greet(identity, key, request)
                return None
            if seat is None:
                raise _Unwelcome("say hello first")
            return self._attend(seat, request)
        except _Unwelcome as reason:
            self.send(identity, protocol.pack(protocol.Rejected(type="rejected", reason=str(reason))))
            return None

    def _attend(self, seat: Seat, request: protocol.Request) -> Received | None:
        match request:
            case protocol.Ack():
                seat.listening, seat.ready = True, seat.ready or request.ready
                seat.acknowledged = max(seat.acknowledged, min(request.update, seat.sent))
            case protocol.Goodbye():
                del self.seats[seat.identity]
            case protocol.Ping():
                seat.round_trip_s = request.round_trip_s
                pong = protocol.Pong(type="pong", client_s=request.client_s, server_s=seat.heard_s)
                self.send(seat.identity, protocol.pack(pong))
            case protocol.Send(sequence=sequence) if sequence <= seat.answered:
                self._tell(seat, sequence, seat.refusals.get(sequence, "it was answered long ago"))
            case protocol.Send(sequence=sequence) if sequence > seat.answered + 1:
                raise _Unwelcome(f"command {seat.answered + 1} has to come before command {sequence}")
            case protocol.Send() | protocol.Timing() if seat.afford():
                seat.ready = seat.ready or isinstance(request, protocol.Send)  # whoever acts has the seat
                return Received(seat, request)
            case protocol.Send():
                self.answer(seat, request.sequence, f"more than {protocol.REQUESTS_PER_S} commands a second")
        return None

    def _greet(self, identity: bytes, key: str, hello: protocol.Hello) -> None:
        trains, areas = list(self._setup.train_types), self._setup.areas.names
        if self._doorkeeper and (reason := self._doorkeeper.against(key, hello)):
            raise _Unwelcome(reason)
        if hello.name == "server":  # the analysis would take its commands for the server's own
            raise _Unwelcome("the name server is taken; choose another")
        train = hello.train or trains[0]
        if train not in trains:
            raise _Unwelcome(f"there is no train {train}; choose from {', '.join(trains[:20])}")
        if unknown := [area for area in hello.areas if area not in areas]:
            raise _Unwelcome(f"there is no area {unknown[0]}; choose from {', '.join(areas[:20])}")
        seat = self.seats.get(identity)
        if seat is None:
            self._make_room()
            seat = Seat(identity, key, hello.role, hello.name, train, list(hello.areas or areas))
            seat.answered, seat.simulated, self.seats[identity] = hello.answered, hello.simulated, seat
        elif (seat.role, seat.train) != (hello.role, train):
            raise _Unwelcome("say goodbye before taking another seat")
        elif not seat.afford(HELLO_COST):
            raise _Unwelcome(protocol.BUSY)
        seat.period_s, seat.acknowledged = 1 / hello.rate_hz, seat.sent
        seat.events_sent = hello.event if hello.run == self._run else 0
        if hello.role not in self._setups:
            self._setups[hello.role] = protocol.pack(audience.setup_for(hello.role, self._setup))
        setup = self._setups[hello.role]
        welcome = {"type": "welcome", "protocol": protocol.VERSION, "run": self._run, "train": train}
        welcome |= {"areas": seat.areas, "setup_id": hashlib.sha256(setup).hexdigest()[:16]}
        self.send(identity, protocol.pack_with(welcome, {} if hello.run else {"setup": setup}))

    def _make_room(self) -> None:
        now_s = time.perf_counter()
        if self._joins_s > now_s + 1:
            raise _Unwelcome(protocol.BUSY)
        self._joins_s = max(self._joins_s, now_s) + 1 / JOINS_PER_S
        if len(self.seats) >= MAX_SEATS:
            spare = [seat for seat in self.seats.values() if not seat.ready or seat.role == "observer"]
            if not spare:
                raise _Unwelcome(f"all {MAX_SEATS} seats are taken")
            del self.seats[min(spare, key=lambda seat: seat.heard_s).identity]

    def answer(self, seat: Seat, sequence: int, refusal: str | None) -> None:
        seat.remember(sequence, refusal)
        self._tell(seat, sequence, refusal)

    def _tell(self, seat: Seat, sequence: int, refusal: str | None) -> None:
        self.send(
            seat.identity, protocol.pack(protocol.Answer(type="answer", sequence=sequence, refusal=refusal))
        )

    def send(self, identity: bytes, frame: bytes) -> None:
        """If the client's queue is full, the message is dropped, and the client has to ask again."""
        with contextlib.suppress(zmq.Again):
            self._socket.send_multipart([identity, frame], zmq.NOBLOCK)


class _Unwelcome(Exception):
    pass


def _decode(frame: bytes) -> protocol.Request:
    try:
        message = protocol.unpack(frame)
    except (ValueError, TypeError, OverflowError):
        raise _Unwelcome("the message is malformed: it is not one msgpack value") from None
    version = message.get("protocol") if isinstance(message, dict) else None
    if isinstance(version, int | float | str) and version != protocol.VERSION:
        versions = f"protocol {version!r:.20}, and the server protocol {protocol.VERSION}"
        raise _Unwelcome(f"this client speaks {versions}; install one version of Footplate on both")
    try:
        return protocol.REQUEST.validate_python(message)
    except ValidationError as error:
        problem = error.errors(include_input=False)[0]
        place = ".".join(map(str, problem["loc"]))
        raise _Unwelcome(f"the message is malformed: {place:.80}: {problem['msg']:.160}") from None


def _check_address(host: str, key: ServerKey | None) -> None:
    try:
        address = ipaddress.IPv4Address(host)
    except ValueError:
        raise InputError(
            f"--host takes an IPv4 address of this machine, or 0.0.0.0 for all; not {host!r}."
        ) from None
    if not (address.is_loopback or key):
        raise InputError(
            f"Listening on {host} needs keys, so that no stranger can join. Make them with "
            "`footplate keys DIR`, and add --keys DIR."
        )
