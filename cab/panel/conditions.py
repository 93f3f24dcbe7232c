"""The terms on which the train may move, beyond its signals' aspects. Each is a tag on the panel."""

from math import inf

from cab.cab_signal import ON_SIGHT_MPS
from cab.panel.messages import Message
from cab.panel.readings import UNITS, minutes
from cab.panel.temporary import Warner
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState
from databases.units import KMH

EXPIRING_S = 60.0


class Conditions:
    def __init__(self, setup: Setup, train: str) -> None:
        self._rules, self._units = setup.scenario.authorities, UNITS[setup.scenario.cab.units]
        self._warner = Warner(setup.network, setup.train_types[train].length_m)

    def tags(self, snapshot: Snapshot, state: TrainState) -> list[Message]:
        if state["status"] in ("finished", "wrecked"):
            return []
        tags = [
            self._authority(state, snapshot["time_s"]),
            None if state["radio"] else Message("Radio lost", "warning"),
            self._on_sight(state),
            self._next_signal(snapshot, state),
            *self._temporary(snapshot, state),
        ]
        return [tag for tag in tags if tag]

    def _speed(self, speed_mps: float) -> str:
        return f"{self._units.speed(speed_mps)} {self._units.speed_name}"

    def _authority(self, state: TrainState, time_s: float) -> Message | None:
        if not self._rules:
            return None
        if state["authority_m"] is None:
            limit = self._speed(self._rules.lineside_kmh * KMH)
            return Message(f"Lineside signals only: at most {limit}", "warning")
        left_s = inf if state["authority_s"] is None else state["authority_s"] - time_s
        if left_s <= 0:
            return Message("Authority expired: stop", "alarm")
        terms = [self._units.distance(state["authority_m"])]
        if (speed_mps := state["authority_mps"]) is not None and speed_mps < inf:
            terms.append(self._speed(speed_mps))
        if left_s < inf:
            terms.append(f"{minutes(round(left_s))} left")
        expiring = left_s < EXPIRING_S and not state["radio"]
        return Message(f"Authority {' · '.join(terms)}", "warning" if expiring else "note")

    def _on_sight(self, state: TrainState) -> Message | None:
        terms = [f"On sight: at most {self._speed(ON_SIGHT_MPS)}"] if state["on_sight"] else []
        if state["train_ahead_m"] is not None:
            terms.append(f"Train ahead {self._units.distance(state['train_ahead_m'])}")
        return Message(" · ".join(terms), "warning") if terms else None

    def _next_signal(self, snapshot: Snapshot, state: TrainState) -> Message | None:
        name = state["next_signal"]
        if name is None:
            return None
        signal = snapshot["wayside"]["signals"][name]
        if state["permission"] == name:
            leave = "Calling-on" if signal["calling_on"] else "Permission"
            return Message(f"{leave}: pass {name} on sight, at most {self._speed(ON_SIGHT_MPS)}", "warning")
        return Message(f"Signal {name} is dark: stop at it", "warning") if signal["dark"] else None

    def _temporary(self, snapshot: Snapshot, state: TrainState) -> list[Message]:
        """The one in force, and the next."""
        here, near, tags = state["odometer_m"], self._warner.near(snapshot, state), []
        if now := min((s for s in near if s.from_m <= here), key=lambda s: s.speed_mps, default=None):
            reach = self._units.distance(now.to_m - here)
            tags.append(Message(f"Temporary {self._speed(now.speed_mps)} for {reach}", "warning"))
        if coming := next((span for span in near if span.from_m > here), None):
            reach = self._units.distance(coming.from_m - here)
            tags.append(Message(f"Temporary {self._speed(coming.speed_mps)} in {reach}", "warning"))
        return tags
