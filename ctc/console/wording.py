"""Trains, events and commands in plain words."""

from typing import Any

from databases.commands import Command, HoldSignal, ThrowSwitch
from databases.events import Event
from databases.snapshots import TrainState
from databases.units import KMH

# Kinds that are left out are too frequent or too small for the dispatcher.
EVENTS = {
    "train_entered": "{train} entered",
    "train_finished": "{train} finished its run",
    "arrived": "{train} arrived at {station}{late}",
    "departed": "{train} left {station}{late}",
    "station_missed": "{train} missed its stop at {station}",
    "reversed": "{train} reversed",
    "mode_changed": "{train} is now in {mode}",
    "emergency_brake": "{train} made an emergency brake application",
    "brakes_reset": "{train} reset its brakes",
    "atp_warning": "{train} was warned of overspeed",
    "atp_penalty": "{train} was braked for overspeed",
    "alerter_penalty": "{train} was braked: no answer to the alerter",
    "failure": "{train} has a failure: {failure}",
    "failure_answered": "{train} dealt with its failure: {failure}",
    "obstruction": "Car stuck on {crossing}",
    "obstruction_visible": "{train} is in sight of the car on {crossing}",
    "obstruction_cleared": "{crossing} is clear again",
    "crossing_collision": "{train} hit a car on {crossing}{speed}",
    "train_collision": "{train} collided with {other}{speed}",
    "buffer_collision": "{train} hit the buffer stop{speed}",
    "derailment": "{train} derailed{speed} ({cause})",
    "signal_passed_at_danger": "{train} passed {signal} at danger",
    "switch_moved": "Switch {switch} moved to {lie}",
}
QUIET = {"crossing_passed", "doors", "alerter_warning", "wrong_response"}
ALARMS = {
    "station_missed", "emergency_brake", "atp_penalty", "alerter_penalty", "failure", "obstruction",
    "crossing_collision", "train_collision", "buffer_collision", "derailment", "signal_passed_at_danger",
}  # fmt: skip


class _Details(dict[str, Any]):
    def __missing__(self, key: str) -> str:
        return "?"


def event_words(event: Event) -> str | None:
    kind, details = event["kind"], _Details(event["details"])
    if kind in QUIET:
        return None
    if kind not in EVENTS:
        return f"{event['train'] or ''} {kind.replace('_', ' ')}".strip()
    for key in details.keys() & {"mode", "failure", "cause"}:
        details[key] = str(details[key]).replace("_", " ")
    late, speed = details.get("lateness_s"), details.get("speed_mps")
    details["late"] = "" if late is None else f", {lateness(late)}"
    details["speed"] = "" if speed is None else f" at {speed / KMH:.0f} km/h"
    details["train"] = event["train"]
    return EVENTS[kind].format_map(details)


def lateness(seconds: float | None) -> str:
    if seconds is None:
        return ""
    minutes = int(abs(seconds) / 60 + 0.5)
    return f"{minutes} min {'late' if seconds > 0 else 'early'}" if minutes else "on time"


def speed(train: TrainState) -> str:
    return f"{abs(train['speed_mps']) / KMH:.0f} km/h"


def doing(train: TrainState) -> str:
    if train["status"] in ("wrecked", "finished"):
        return train["status"].capitalize()
    if train["emergency_brake"]:
        return "Emergency brake"
    if station := train["next_station"]:
        return f"{'At' if train['status'] == 'dwelling' else 'To'} {station}"
    return f"At km {train['chainage_m'] / 1000:.1f}"


def command_words(command: Command) -> str:
    if isinstance(command, ThrowSwitch):
        return f"throw {command.switch} {command.lie}"
    if isinstance(command, HoldSignal):
        return f"{'hold' if command.held else 'release'} {command.signal}"
    return command.kind.replace("_", " ")


def probability(value: float | None) -> str:
    return (
        "–" if value is None else f"{value:.1e}".replace("e-0", "e-") if 0 < value < 0.01 else f"{value:.2g}"
    )
