"""What each role is allowed to know. A driver learns of risk and coming events only by looking."""

from typing import Any

from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot

_SECRET_SIGNALS: Any = dict.fromkeys(("crossing_obstructed", "safety_state", "risk", "p_horizon"))
_SECRET_EVENTS = {"obstruction"}


def setup_for(role: str, setup: Setup) -> dict[str, Any]:
    data = setup.model_dump(mode="json")
    data["scenario"] |= {"obstructions": [], "failures": [], "road_traffic": {}, "seed": 0}
    if role != "dispatcher":
        data["risk_model"] = None
    return data


def snapshot_for(role: str, snapshot: Snapshot) -> Snapshot:
    if role == "dispatcher":
        return snapshot
    trains = {name: train | _SECRET_SIGNALS for name, train in snapshot["trains"].items()}
    return {**snapshot, "trains": trains}


def events_for(role: str, events: list[Event]) -> list[Event]:
    return (
        events if role == "dispatcher" else [event for event in events if event["kind"] not in _SECRET_EVENTS]
    )
