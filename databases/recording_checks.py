"""What a recording's header and rows must be like, so that those who read them need not doubt them.

Each check raises ValueError, with the cause.
"""

import typing
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any

from databases.events import KINDS
from databases.scenario import LONGEST_RUN_S, MODES
from databases.snapshots import TrainState, Wayside

MOST = 1e15  # in size, of any number
_Kinds = Mapping[str, Any]  # a type, or a union of them, by name
_WHEN = {"tick": int, "time_s": float}
COLUMNS: dict[str, _Kinds] = {
    "commands": _WHEN
    | {"sender": str, "simulated": bool, "body": str, "refusal": str | None, "barred": bool},
    "events": {"number": int} | _WHEN | {"kind": str, "train": str | None, "details": str},
    "samples": _WHEN | TrainState.__annotations__,
    "states": _WHEN | {"train": str, "state": int},
    "timing": {"time_s": float, "sender": str, "train": str, "what": str}
    | {"client_s": float, "offset_s": float, "uncertainty_s": float, "details": str},
    "wayside": _WHEN | {"kind": str, "id": str, "state": str | None},
}
_HEADER = {
    "setup": dict,
    "ticks": int,
    "complete": bool,
    "drivers": dict,
    "program_version": str,
    "started": str,
}
_LATER_HEADER = {"labels": dict, "dispatchers": dict, "ending": str, "resumed": dict}
_DETAILS: _Kinds = {  # the others are words
    **dict.fromkeys(("error_m", "distance_m", "response_time_s", "wait_s", "after_s"), float),
    **dict.fromkeys(("open", "automatic"), bool),
    **dict.fromkeys(("target", "platform"), str | None),
    "lateness_s": float | None,
    "motor": int | None,
    "value": float | str,
}
_MOTION: dict[str, Any] = {"speed_mps": float, "chainage_m": float}
_OPTIONAL = _MOTION | {"truth": float | str | None, "correct": bool | None, "simulated": bool}
_EVENTS = {
    kind: {key: _DETAILS.get(key, str) for key in keys if key not in _OPTIONAL}
    for kind, keys in KINDS.items()
}
_NOT_FROM_A_TRAIN = {
    "obstruction", "obstruction_cleared", "switch_moved", "route_set", "route_cancelled", "route_released",
    "automatic_off", "fault", "fault_cleared", "alarm", "alarm_acknowledged", "message", "aborted", "note",
    "freeze", "thaw", "answer",
}  # fmt: skip
_EVENTS |= {kind: keys | _MOTION for kind, keys in _EVENTS.items() if kind not in _NOT_FROM_A_TRAIN}
_STAMP = {"command": int, "kind": str, "stimulus": str, "motor": int, "duration_s": float, "frame_s": float}
_WAYSIDE = {
    kind: typing.get_args(states)[1].__annotations__ for kind, states in Wayside.__annotations__.items()
}


@cache
def _types(kind: Any) -> frozenset[type]:
    parts = {list} if typing.get_origin(kind) is list else set(typing.get_args(kind) or [kind])
    return frozenset(parts | {int} if parts & {float, bool} else parts)  # as SQLite and JSON store them


def _fits(value: Any, types: frozenset[type]) -> bool:
    if type(value) in (int, float) and not (value in (0, 1) if bool in types else abs(value) <= MOST):
        return False
    return type(value) in types


def _check_fields(what: str, values: Any, needed: _Kinds, optional: _Kinds | None = None) -> None:
    if not isinstance(values, dict):
        raise ValueError(f"{what} is {values!r:.40}")
    if missing := needed.keys() - values.keys():
        raise ValueError(f"{what} lacks {min(missing)}")
    for key, value in values.items():
        kind = needed.get(key) or (optional and optional.get(key))
        if kind and not _fits(value, _types(kind)):
            raise ValueError(f"{key} in {what} is {value!r:.40}")


def check_header(meta: Mapping[str, Any]) -> None:
    """The rest of the setup is checked when it is needed, as that takes longer than most analyses."""
    _check_fields("its header", meta, _HEADER, _LATER_HEADER)
    _check_fields("its setup", meta["setup"], {"scenario": dict, "timetable": dict})
    scenario, timetable = meta["setup"]["scenario"], meta["setup"]["timetable"]
    _check_fields("its scenario", scenario, {"tick_hz": int, "duration_s": float})
    _check_fields("its timetable", timetable, {"services": list})
    longest_s = min(scenario["duration_s"], LONGEST_RUN_S) + 1
    if scenario["tick_hz"] not in (10, 50) or not 0 <= meta["ticks"] <= longest_s * scenario["tick_hz"]:
        raise ValueError(f"it cannot last {meta['ticks']} ticks at {scenario['tick_hz']} Hz")
    for service in timetable["services"]:
        _check_fields("a service", service, {"id": str})
    if meta["drivers"] and meta["drivers"].keys() != {service["id"] for service in timetable["services"]}:
        raise ValueError("its drivers are not those of its trains")
    for driver in meta["drivers"].values():
        _check_fields("a driver", driver, {"name": str, "simulated": bool})
    for name, areas in meta.get("dispatchers", {}).items():
        if not (isinstance(areas, list) and all(isinstance(area, str) for area in areas)):
            raise ValueError(f"the areas of {name!r:.40} are {areas!r:.40}")
    if "resumed" in meta:
        _check_fields("its resumption", meta["resumed"], {"from": str, "at_s": float})


def check_rows(
    table: str, names: Sequence[str], rows: Sequence[Any], known: Mapping[str, Collection[Any]], last_s: float
) -> None:
    """`known` has the only values that some columns may hold. Column by column, for speed."""
    for name, values in zip(names, zip(*rows, strict=True), strict=False):
        types, distinct = _types(COLUMNS[table][name]), set(values)
        low, high = (0, last_s) if name == "time_s" and table != "timing" else (-MOST, MOST)
        if bool in types:
            low, high = 0, 1
        if not types.issuperset(map(type, distinct)):
            odd = [value for value in distinct if type(value) not in types]
        elif name in known:
            odd = [value for value in distinct if value is not None and value not in known[name]]
        elif int in types and (distinct := distinct - {None}):
            odd = [value for value in (min(distinct), max(distinct)) if not low <= value <= high]
        else:
            continue
        if odd:
            raise ValueError(f"{name} in its {table} is {odd[0]!r:.40}")


def check_event(kind: str, details: Any) -> None:
    """A kind that a later Footplate has added is let through."""
    _check_fields(f"an event {kind!r:.40}", details, _EVENTS.get(kind, {}), _OPTIONAL)
    if kind == "mode_changed" and details["mode"] not in MODES:
        raise ValueError(f"there is no mode {details['mode']!r:.40}")


def check_stamp(details: Any) -> None:
    _check_fields("a timing stamp", details, {}, _STAMP)
    if strays := details.keys() & COLUMNS["timing"].keys():
        raise ValueError(f"a timing stamp repeats {min(strays)}")


def check_wayside(kind: str, state: Any) -> None:
    if kind not in _WAYSIDE:
        raise ValueError(f"the wayside has no {kind!r:.40}")
    if state is not None:
        _check_fields(f"a state of its {kind}", state, _WAYSIDE[kind])
