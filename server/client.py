"""A client's end of the network. It joins again by itself, and loses no command and no event."""

import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

from databases import protocol
from databases.commands import Command
from databases.errors import InputError
from databases.files import validate
from databases.keys import JoinKey
from databases.setup import Setup
from server.clocks import ClockOffset
from server.link import Link

JOIN_TIMEOUT_S = 5.0
PING_EVERY_S = 1.0
PING_WAIT_S = 0.003  # a slower answer is read with the next frame, and counts for less
GAP_S = 0.25
RETRY_S, LONGEST_RETRY_S = 1.0, 4.0
MOST_UNANSWERED = 300
NEVER = float("inf")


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
        key: JoinKey | None = None,
        rate_hz: float = 50,
        simulated: bool = False,
    ) -> None:
        if key:
            train, areas = train or key.train, areas or key.areas
        hello = {"role": role, "name": name, "train": train, "areas": areas, "rate_hz": rate_hz}
        hello["simulated"] = simulated
        self._hello = validate(protocol.Hello, hello, "the command line")
        self._address, self._link = address, Link(address, key)
        self._unanswered: dict[int, tuple[Command, protocol.Send]] = {}
        self._sequence = self._event = 0
        self._ready = self._ended = False
        self._clock = ClockOffset()
        self._delivery = Delivery([], [])
        self._held_back: list[protocol.Timing] = []  # while out of contact
        self._pinged_s = 0.0
        self._heard_s = self._missed_s = NEVER  # the last update, and the last look that found none
        self._rejoin_s = self._resend_s = NEVER
        self._retry_s = RETRY_S
        try:
            self._welcome = self._join(timeout_s, stop or threading.Event(), keyed=bool(key))
            self.setup = validate(Setup, self._welcome.pop("setup"), f"the server at {address}")
        except BaseException:
            self._link.close()
            raise
        self.train, self.areas = self._welcome["train"], self._welcome["areas"]
        for _ in range(5):
            self._ping(0.2)

    def _join(self, timeout_s: float, stop: threading.Event, keyed: bool) -> dict[str, Any]:
        self._link.send(self._hello)
        end_s = time.perf_counter() + timeout_s
        while time.perf_counter() < end_s:
            if stop.is_set():
                raise SystemExit
            reply = self._link.receive(0.1)
            if reply is None:
                continue
            if reply["type"] == "welcome":
                return reply
            if reply.get("reason") != protocol.BUSY:
                raise InputError(
                    f"The server at {self._address} turned this client away: {reply.get('reason')}."
                )
            stop.wait(0.5)
            self._link.send(self._hello)
        keys = (
            "Check that it runs with the keys that this one was made with."
            if keyed
            else "One with keys needs --key."
        )
        raise InputError(
            f"No Footplate server answers at {self._address}. Start one with `footplate serve SCENARIO`, "
            f"or give its address with --connect. {keys}"
        )

    def listen(self) -> None:
        """Ask for updates, without yet taking the seat."""
        self._link.send(protocol.Ack(update=0, ready=self._ready))
        self._rejoin_s = time.perf_counter() + self._retry_s

    def ready(self) -> None:
        """Take the seat from its simulated operator, and let a waiting run start."""
        if not self._ready:
            self._ready = True
            self.listen()

    def send(self, command: Command) -> None:
        """Call it as the input arrives: this moment is recorded as the response's."""
        now_s = time.perf_counter()
        if len(self._unanswered) >= MOST_UNANSWERED:
            self._delivery.answers.append((command, "the server is not answering"))
            return
        self._sequence += 1
        request = protocol.Send(
            sequence=self._sequence, command=command.model_dump(), stamp=self._clock.stamp(now_s)
        )
        self._unanswered[self._sequence] = command, request
        self._resend_s = min(self._resend_s, now_s + RETRY_S)
        self._link.send(request)

    def report(self, what: Any, client_s: float, **details: Any) -> None:
        """Have something about this client's timing recorded."""
        if (stamp := self._clock.stamp(client_s)) and len(self._held_back) < MOST_UNANSWERED:
            self._held_back.append(protocol.Timing(what=what, stamp=stamp, **details))
        if time.perf_counter() - self._heard_s < GAP_S:
            for timing in self._held_back:
                self._link.send(timing)
            self._held_back.clear()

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
        if delivery.updates:
            self._acknowledge(delivery.updates[-1], now_s)
        else:
            self._missed_s = now_s
        if now_s >= self._rejoin_s and not self._ended:
            self._rejoin(now_s)
        elif now_s >= self._resend_s:
            self._resend(now_s)
        return delivery

    def _acknowledge(self, update: protocol.Update, now_s: float) -> None:
        heard_s, self._heard_s = self._heard_s, now_s
        self._ended = update["snapshot"]["phase"] == "ended"
        self._link.send(protocol.Ack(update=update["number"], ready=self._ready))
        if GAP_S < self._missed_s - heard_s < NEVER:
            self.report("network_gap", heard_s, duration_s=now_s - heard_s)
        self._retry_s = RETRY_S
        if self._rejoin_s:
            self._rejoin_s = now_s + RETRY_S

    def _rejoin(self, now_s: float) -> None:
        self._link.renew()
        answered = min(self._unanswered, default=self._sequence + 1) - 1
        resumed = {"run": self._welcome["run"], "event": self._event, "answered": answered}
        self._link.send(self._hello.model_copy(update=resumed))
        self._rejoin_s, self._resend_s = now_s + self._retry_s, NEVER
        self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)

    def _rejoined(self, welcome: dict[str, Any]) -> None:
        if welcome["setup_id"] != self._welcome["setup_id"]:
            raise InputError(
                f"The server at {self._address} now runs another scenario. Start this client again."
            )
        if welcome["run"] != self._welcome["run"]:  # a server that has resumed the run from its recording
            self._delivery.answers.extend(
                (c, "the server was restarted") for c, _ in self._unanswered.values()
            )
            self._sequence = min(self._unanswered, default=self._sequence + 1) - 1
            self._unanswered.clear()
            self._event, self._clock, self._pinged_s, self._held_back = 0, ClockOffset(), 0.0, []
        self._welcome = welcome
        self.listen()
        self._resend(time.perf_counter())

    def _resend(self, now_s: float) -> None:
        for _, request in self._unanswered.values():
            self._link.send(request)
        self._resend_s = now_s + RETRY_S if self._unanswered else NEVER

    def _ping(self, wait_s: float) -> None:
        self._pinged_s = sent_s = time.perf_counter()
        self._link.send(protocol.Ping(client_s=sent_s, round_trip_s=self._clock.round_trip_s))
        while (left_s := sent_s + wait_s - time.perf_counter()) > 0 and self._receive(left_s) != "pong":
            pass

    def _receive(self, timeout_s: float) -> str | None:
        """Take in one message. Returns its type."""
        message = self._link.receive(timeout_s)
        if message is None:
            return None
        if message["type"] == "update":
            self._take(message)
        elif message["type"] == "answer" and message["sequence"] in self._unanswered:
            self._delivery.answers.append((self._unanswered.pop(message["sequence"])[0], message["refusal"]))
            self._resend_s = time.perf_counter() + RETRY_S if self._unanswered else NEVER
        elif message["type"] == "pong":
            self._clock.add(message["client_s"], message["server_s"], time.perf_counter())
        elif message["type"] == "welcome":
            self._rejoined(message)
        return message["type"]

    def _take(self, update: protocol.Update) -> None:
        if update["events_after"] > self._event:  # an update was lost, so ask again from before it
            update["events"], self._rejoin_s = [], 0.0
        else:
            update["events"] = [event for event in update["events"] if event["number"] > self._event]
            self._event = max(self._event, update["events_to"])
        self._delivery.updates.append(update)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._link.send(protocol.Goodbye())
        self._link.close(linger_s=0.2)
