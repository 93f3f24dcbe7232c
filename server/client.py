"""A client's end of the network."""

import re
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import zmq

from databases import protocol
from databases.commands import Command
from databases.errors import InputError
from databases.files import validate
from databases.setup import Setup
from server.clocks import ClockOffset

JOIN_TIMEOUT_S = 5.0
PING_EVERY_S = 1.0
PING_WAIT_S = 0.003  # a slower answer is read with the next frame, and counts for less
GAP_S = 0.25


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
        hello = {"role": role, "name": name, "train": train, "areas": areas}
        self._hello = validate(protocol.Hello, hello, "the command line")
        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.DEALER)
        self._socket.reconnect_ivl = 20
        self._socket.connect(f"tcp://{match[1]}:{match[2]}")
        self._unanswered: dict[int, Command] = {}
        self._sequence = 0
        self._ready = False
        self._clock = ClockOffset()
        self._delivery = Delivery([], [])
        self._pinged_s = 0.0
        self._heard_s = self._missed_s = float("inf")  # the last update, and the last look that found none
        try:
            welcome = self._join(address, timeout_s, stop or threading.Event())
            self.setup = validate(Setup, welcome["setup"], f"the server at {address}")
        except BaseException:
            self._context.destroy(linger=0)
            raise
        self.train, self.areas = welcome["train"], welcome["areas"]
        for _ in range(5):
            self._ping(0.2)

    def _join(self, address: str, timeout_s: float, stop: threading.Event) -> protocol.Welcome:
        self._send(self._hello)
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
        """Call it as the input arrives: this moment is recorded as the response's."""
        stamp = self._clock.stamp(time.perf_counter())
        self._sequence += 1
        self._unanswered[self._sequence] = command
        self._send(protocol.Send(sequence=self._sequence, command=command.model_dump(), stamp=stamp))

    def report(self, what: Any, client_s: float, **details: Any) -> None:
        """Have something about this client's timing recorded."""
        if stamp := self._clock.stamp(client_s):
            self._send(protocol.Timing(what=what, stamp=stamp, **details))

    def poll(self, timeout_s: float = 0) -> Delivery:
        """All that has arrived, waiting that long for the first of it."""
        if time.perf_counter() - self._pinged_s >= PING_EVERY_S:
            self._ping(PING_WAIT_S)
        if not any(self._delivery):
            self._receive(timeout_s)
        while self._receive(0):
            pass
        delivery, self._delivery = self._delivery, Delivery([], [])
        now_s = time.perf_counter()
        if not delivery.updates:
            self._missed_s = now_s
            return delivery
        if GAP_S < self._missed_s - self._heard_s < float("inf"):
            self.report("network_gap", self._heard_s, duration_s=now_s - self._heard_s)
        self._heard_s = now_s
        self._send(protocol.Ack(update=delivery.updates[-1]["number"], ready=self._ready))
        return delivery

    def _ping(self, wait_s: float) -> None:
        self._pinged_s = sent_s = time.perf_counter()
        self._send(protocol.Ping(client_s=sent_s, round_trip_s=self._clock.round_trip_s))
        while (left_s := sent_s + wait_s - time.perf_counter()) > 0 and self._receive(left_s) != "pong":
            pass

    def _receive(self, timeout_s: float) -> str | None:
        """Take in one message. Returns its type."""
        if not self._socket.poll(max(round(timeout_s * 1000), 1) if timeout_s else 0):
            return None
        message = protocol.unpack(self._socket.recv())
        if message["type"] == "update":
            self._delivery.updates.append(message)
        elif message["type"] == "answer":
            self._delivery.answers.append((self._unanswered.pop(message["sequence"]), message["refusal"]))
        elif message["type"] == "pong":
            self._clock.add(message["client_s"], message["server_s"], time.perf_counter())
        return message["type"]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._send(protocol.Goodbye())
        self._context.destroy(linger=200)

    def _send(self, request: protocol.Request) -> None:
        if self._socket.poll(0, zmq.POLLOUT):
            self._socket.send(protocol.pack(request))
