"""What the control centre knows of each train from its position reports."""

from collections.abc import Mapping
from typing import Protocol

from databases.course import Course
from databases.timetable import Service


class Reported(Protocol):
    @property
    def service(self) -> Service: ...
    @property
    def course(self) -> Course: ...
    @property
    def odometer_m(self) -> float: ...
    @property
    def speed_mps(self) -> float: ...
    @property
    def length_m(self) -> float: ...
    @property
    def stopping_m(self) -> float:
        """In comfort, with the grip and the brakes that it has."""

    @property
    def next_call(self) -> int: ...
    @property
    def stop_mark_m(self) -> float | None: ...
    @property
    def departs_s(self) -> float | None:
        """None unless it is making a call."""

    @property
    def will_reverse(self) -> bool:
        """At the call that it is making."""


Trains = Mapping[str, Reported]


def approaching(trains: Trains, signal: str) -> list[Reported]:
    """The trains whose drivers may be relying on that signal."""
    return [
        train
        for train in trains.values()
        if any(
            name == signal and 0 <= at_m - train.odometer_m <= 1.2 * train.stopping_m + 200
            for at_m, name in train.course.signals
        )
    ]
