"""What each role is allowed to know. A driver learns of risk and coming events only by looking."""

from typing import Any

from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot

_SECRET_SIGNALS: Any = dict.fromkeys(("crossing_obstructed", "safety_state", "risk", "p_horizon"))
_SECRET_EVENTS = {
    "instructor": set(),
    "dispatcher": {"note", "answer"},
    "driver": {
        "note",
        "answer",
        "failure",
        "obstruction",
        "alarm",
        "alarm_acknowledged",
        "fault",
        "fault_cleared",
    },
}
CENTRE = ("dispatcher", "instructor")


def setup_for(role: str, setup: Setup) -> dict[str, Any]:
    data = setup.model_dump(mode="json")
    if role != "instructor":
        data["scenario"] |= {"obstructions": [], "failures": [], "faults": [], "road_traffic": {}, "seed": 0}
        data["scenario"]["interview"] = {}
    if role not in CENTRE:
        data["risk_model"] = None
    return data


def snapshot_for(role: str, snapshot: Snapshot, show_risk: bool = False) -> Snapshot:
    if role in CENTRE:
        return snapshot
    if "prompt" in snapshot:
        nothing: Any = {kind: {} for kind in snapshot["wayside"]}
        return {**snapshot, "trains": {}, "wayside": nothing}
    secret: Any = {key: None for key in _SECRET_SIGNALS if not (show_risk and key in ("risk", "p_horizon"))}
    trains = {name: train | secret for name, train in snapshot["trains"].items()}
    return {**snapshot, "trains": trains, "wayside": {**snapshot["wayside"], "alarms": {}}}


def events_for(role: str, events: list[Event]) -> list[Event]:
    secret = _SECRET_EVENTS.get(role, _SECRET_EVENTS["driver"])
    return [event for event in events if event["kind"] not in secret]
