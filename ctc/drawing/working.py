"""How the state of the interlocking is shown along the track."""

from ctc.drawing import theme
from databases.snapshots import Wayside

# The band round a section: its colour and dash period.
BANDS = {
    "Occupied": (theme.OCCUPIED, 0.0),
    "Route": (theme.ROUTE, 0.0),
    "Overlap": (theme.ROUTE, 6.0),
    "Cancelling": (theme.ORANGE, 12.0),
    "Blocked": (theme.BLOCKED, 4.0),
}


def band_of(wayside: Wayside, section: str) -> str:
    state = wayside["sections"].get(section)
    if state is None:
        return ""
    if state["occupied"] or state["blocked"]:
        return "Occupied" if state["occupied"] else "Blocked"
    route = wayside["routes"].get(state["route"] or "")
    if route:
        return "Cancelling" if route["state"] == "cancelling" else "Route"
    return "Overlap" if state["overlap"] else ""


def route_notes(wayside: Wayside, time_s: float) -> dict[str, str]:
    """By signal: what is unusual about its route."""
    notes = {}
    for name, route in wayside["routes"].items():
        signal = name.partition("→")[0]
        if route["until_s"] is not None:
            notes[signal] = f"RELEASES IN {max(route['until_s'] - time_s, 0):.0f} s"
        elif route["fleeted"]:
            notes[signal] = "FLEETED"
    return notes
