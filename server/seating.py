"""People take over from simulated operators as they join, and are missed when they fall silent."""

from collections.abc import Callable

from databases.commands import Command, Contact, Lever, TakeSeat
from databases.scenario import Link
from server.seat import Seat

REPLACED_AFTER_S = 2.0  # of silence, when another client takes the same seat


class Seating:
    def __init__(self, seats: dict[bytes, Seat], link: Link, order: Callable[[Command], object]) -> None:
        self._seats, self._link, self._order = seats, link, order
        self._in_contact: dict[str, bool] = {}  # by train that a person has driven
        self._given_up: set[str] = set()
        self.missing: list[str] = []  # who the run is paused for

    def update(self) -> None:
        people = [
            seat for seat in self._seats.values() if seat.ready and seat.role in ("driver", "dispatcher")
        ]
        for seat in people:
            if not seat.seated:
                self._seat(seat, people)
        silent = [seat for seat in people if seat.ready and seat.silent_s > self._link.silence_s]
        driven = {seat.train for seat in people if seat.ready and seat.role == "driver"}
        driven -= {seat.train for seat in silent if seat.role == "driver"}
        for train, before in self._in_contact.items():
            if before != (train in driven):
                self._in_contact[train] = not before
                self._given_up.discard(train)
                self._order(Contact(train=train, lost=before))
                if before and self._link.on_silence == "brake":
                    self._order(Lever(train=train, position=-1))
        if self._link.on_silence == "pause":
            lost = [
                train for train, heard in self._in_contact.items() if not (heard or train in self._given_up)
            ]
            self.missing = [f"the cab of {train}" for train in lost]
            self.missing += [seat.name for seat in silent if seat.role == "dispatcher"]

    def go_on_without(self) -> None:
        """The instructor will not wait: the silent lose their seats, and their trains are braked."""
        for seat in self._seats.values():
            if seat.silent_s > self._link.silence_s:
                seat.ready = False
        for train, heard in self._in_contact.items():
            if not (heard or train in self._given_up) and self._link.on_silence == "pause":
                self._given_up.add(train)
                self._order(Lever(train=train, position=-1))
        self.missing = []

    def _seat(self, seat: Seat, people: list[Seat]) -> None:
        seat.seated = True
        for other in people:
            same = other.train == seat.train if seat.role == "driver" else other.areas == seat.areas
            if same and other.role == seat.role and other.silent_s > REPLACED_AFTER_S:
                other.ready = False
        if seat.role == "dispatcher":
            self._order(TakeSeat(name=seat.name, areas=tuple(seat.areas)))
        elif seat.train not in self._in_contact:
            self._in_contact[seat.train] = True
            self._order(TakeSeat(name=seat.name, train=seat.train, simulated=seat.simulated))
