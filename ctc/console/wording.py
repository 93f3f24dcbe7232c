"""Trains, events and commands in plain words."""

from typing import Any

from databases.commands import Command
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
    "route_set": "Route {route} set",
    "route_cancelled": "Route {route} cancelled{wait}",
    "automatic_off": "Automatic route setting is off in {area}, as a route was cancelled",
    "fault": "{trouble}",
    "fault_cleared": "Put right: {trouble}",
    "message": "{parties}: {said}",
    "passed_on_sight": "{train} passed {signal} on sight",
    "authority_expired": "{train}'s movement authority expired",
    "lineside_fallback": "{train} fell back to lineside signals",
    "note": "Note: {text}",
    "contact_lost": "{train} has lost contact with its cab",
    "contact_regained": "{train} has its cab back",
    "aborted": "The run was aborted: {reason}",
    "freeze": "Frozen for {questionnaire}",
    "thaw": "All of {questionnaire} is answered",
    "answer": "Answer to {questionnaire}, {question}: {value}{verdict}",
}
QUIET = {
    "crossing_passed", "doors", "alerter_warning", "wrong_response", "route_released", "alarm",
    "alarm_acknowledged", "switch_moved",
}  # fmt: skip
CAUSES = {
    "axle_counter": "Axle counter {} failed",
    "dark_signal": "Signal {} is dark",
    "switch_stuck": "Switch {} is stuck",
    "switch_undetected": "Switch {} lost detection",
    "radio_loss": "{} lost its radio",
    "crossing_fail_safe": "Crossing {} failed safe",
    "crossing_non_critical": "Minor fault at crossing {}",
    "obstruction": "Car stuck on {}",
    "call": "{} is calling",
    "signal_passed_at_danger": "{} passed a signal at danger",
    "crossing_collision": "{} hit a car",
    "train_collision": "{} hit a train",
    "buffer_collision": "{} hit the buffer stop",
    "derailment": "{} derailed",
}
FAULTS = {
    "axle_counter": "axle counter failure",
    "dark_signal": "dark signal",
    "switch_stuck": "stuck switch",
    "switch_undetected": "loss of detection",
    "radio_loss": "radio loss",
    "crossing_fail_safe": "fail-safe failure",
    "crossing_non_critical": "non-critical failure",
}
FAILURES = {
    "brake_pressure": "low brake pressure",
    "hot_bearing": "hot bearing",
    "low_voltage": "low line voltage",
    "motor": "failure of motor",
}
WORKINGS = {True: "automatically", False: "by hand", None: "as each area does"}
SAID = {
    ("dispatcher", "pass_signal"): "pass {target} at stop, on sight",
    ("dispatcher", "obstruction"): "{target} is obstructed",
    ("dispatcher", "stop"): "stop",
    ("dispatcher", "proceed"): "proceed",
    ("driver", "understood"): "understood",
    ("driver", "at_signal"): "waiting at signal {target}",
    ("driver", "obstruction"): "obstruction at {target}",
}
# Each follows "Cannot". Where there are two, the named field chooses: false, then true.
COMMANDS: dict[str, str | tuple[str, str, str]] = {
    "throw_switch": "throw {switch} {lie}",
    "lock_switch": ("locked", "unlock {switch}", "lock {switch}"),
    "hold_signal": ("held", "release {signal}", "hold {signal}"),
    "set_route": ("calling_on", "set route {signal}→{exit}", "call on from {signal} to {exit}"),
    "cancel_route": "cancel the route from {signal}",
    "block_section": ("blocked", "unblock {section}", "block {section}"),
    "reset_axle_counter": "reset the axle counter of {section}",
    "restrict": "restrict {road} to {speed_kmh:g} km/h",
    "lift_restriction": "lift {restriction}",
    "automatic_area": ("on", "work {area} by hand", "work {area} automatically"),
    "automatic_train": "change how {train}'s routes are set",
    "limit_authority": "change the speed of {train}'s authority",
    "acknowledge_alarm": "acknowledge the alarm",
    "call_driver": ("target", "call {train}", "call {train} about {target}"),
    "pause": ("paused", "resume the run", "pause the run"),
    "set_pace": "run at {speed:g} times real time",
    "inject_fault": "inject that fault at {target}",
    "repair_fault": "repair {target}",
    "inject_failure": "inject that failure on {train}",
    "inject_obstruction": "obstruct {crossing}",
    "note": "record the note",
    "abort": "abort the run",
}
ALARMS = {
    "station_missed", "emergency_brake", "atp_penalty", "alerter_penalty", "failure", "obstruction",
    "crossing_collision", "train_collision", "buffer_collision", "derailment", "signal_passed_at_danger",
    "fault", "authority_expired",
}  # fmt: skip


class _Details(dict[str, Any]):
    def __missing__(self, key: str) -> str:
        return "?"


def event_words(event: Event) -> str | None:
    kind, details = event["kind"], _Details(event["details"])
    if kind in QUIET or (kind == "route_set" and details.get("automatic")):
        return None
    if kind not in EVENTS:
        return f"{event['train'] or ''} {kind.replace('_', ' ')}".strip()
    for key in details.keys() & {"mode", "failure", "cause"}:
        details[key] = str(details[key]).replace("_", " ")
    late, speed = details.get("lateness_s"), details.get("speed_mps")
    details["late"] = "" if late is None else f", {lateness(late)}"
    details["speed"] = "" if speed is None else f" at {speed / KMH:.0f} km/h"
    details["train"] = train = event["train"]
    details["wait"] = f"; it releases in {details['wait_s']:.0f} s" if details.get("wait_s") else ""
    details["trouble"] = cause(details["fault"], details["target"]) if "fault" in details else ""
    correct = details.get("correct")
    details["verdict"] = "" if correct is None else " (correct)" if correct else " (wrong)"
    if kind == "message":
        said = SAID.get((details["sender"], details["subject"]), "").format(
            target=details["target"] or "ahead"
        )
        details["said"] = ". ".join(filter(None, (said, details["text"])))
        details["parties"] = f"From {train}" if details["sender"] == "driver" else f"To {train}"
    return EVENTS[kind].format_map(details)


def cause(kind: str, target: str) -> str:
    """Of an alarm."""
    return CAUSES[kind].format(target) if kind in CAUSES else f"{target}: {kind.replace('_', ' ')}"


def in_trouble(train: TrainState) -> bool:
    return train["status"] == "wrecked" or train["emergency_brake"] or not train["radio"]


def lateness(seconds: float | None) -> str:
    if seconds is None:
        return ""
    minutes = int(abs(seconds) / 60 + 0.5)
    return f"{minutes} min {'late' if seconds > 0 else 'early'}" if minutes else "on time"


def speed(train: TrainState) -> str:
    return f"{abs(train['speed_mps']) / KMH:.0f} km/h"


def doing(train: TrainState, heading_for: str | None = None) -> str:
    if train["status"] in ("wrecked", "finished"):
        return train["status"].capitalize()
    if train["emergency_brake"]:
        return "Emergency brake"
    if not train["radio"]:
        return "No radio"
    if train["on_sight"]:
        return "On sight"
    if station := heading_for or train["next_station"]:
        return f"{'At' if train['status'] == 'dwelling' else 'To'} {station}"
    return f"At km {train['chainage_m'] / 1000:.1f}"


def command_words(command: Command) -> str:
    words, fields = COMMANDS.get(command.kind, command.kind.replace("_", " ")), command.model_dump()
    return (words if isinstance(words, str) else words[1 + bool(fields[words[0]])]).format_map(fields)


def probability(value: float | None) -> str:
    return (
        "–" if value is None else f"{value:.1e}".replace("e-0", "e-") if 0 < value < 0.01 else f"{value:.2g}"
    )
