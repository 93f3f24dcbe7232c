"""What each role is allowed to know. A driver learns of risk and coming events only by looking."""

from typing import Any

from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState

_HIDDEN: Any = dict.fromkeys(("crossing_obstructed", "safety_state"))
_RISK: Any = dict.fromkeys(("risk", "p_horizon"))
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
    trains = {name: train_for_driver(train, show_risk) for name, train in snapshot["trains"].items()}
    return {**snapshot, "trains": trains, "wayside": {**snapshot["wayside"], "alarms": {}}}


def train_for_driver(train: TrainState, show_risk: bool) -> TrainState:
    return train | _HIDDEN if show_risk else train | _HIDDEN | _RISK


def events_for(role: str, events: list[Event]) -> list[Event]:
    secret = _SECRET_EVENTS.get(role, _SECRET_EVENTS["driver"])
    return [event for event in events if event["kind"] not in secret]
