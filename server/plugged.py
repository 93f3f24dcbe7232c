"""A user's own automation, in a simulated driver's place."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from databases.commands import Command, DriverCommand, Refused, parse_command
from databases.errors import InputError
from databases.events import Event
from databases.snapshots import TrainState
from server import audience

# Takes what the cab shows and the run's time, and returns commands such as {"kind": "lever", "position": 1}.
Pilot = Callable[[dict[str, Any], float], Iterable[Mapping[str, Any]] | None]


class PluggedDriver:
    def __init__(self, pilot: Pilot, train: str, period_s: float, show_risk: bool) -> None:
        self.name = str(getattr(pilot, "name", None) or getattr(pilot, "__name__", type(pilot).__name__))
        self.wake_s = 0.0
        self._pilot, self._train, self._period_s, self._show_risk = pilot, train, period_s, show_risk

    def hear(self, event: Event) -> None:
        if hasattr(self._pilot, "hear") and audience.events_for("driver", [event]):
            self._pilot.hear({**event, "details": dict(event["details"])})

    def refused(self, command: Command, reason: str) -> None:
        if hasattr(self._pilot, "refused"):
            self._pilot.refused(command.model_dump(), reason)

    def act(self, train: TrainState, now_s: float) -> list[Command]:
        self.wake_s = now_s + self._period_s - 1e-9
        shown = dict(audience.train_for_driver(train, self._show_risk))
        return [self._command(body) for body in self._pilot(shown, now_s) or ()]

    def _command(self, body: Mapping[str, Any]) -> Command:
        try:
            if not isinstance(body, Mapping):
                raise Refused("it has to return a list of dicts")
            command = parse_command({**body, "train": self._train})
            if not isinstance(command, DriverCommand):
                raise Refused("that is not a driver's command")
        except Refused as refusal:
            raise InputError(f"{self.name} returned {body!r}: {refusal}.") from None
        return command
