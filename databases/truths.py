"""What a probe can be scored against: a train's true state, in the units that its cab shows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from databases.units import KMH, MILE, MPH

State = Mapping[str, Any]
STEADY_MPS2 = 0.05
# For each setting of the cab: the name and size of its unit of speed and of distance.
UNITS = {
    "km/h": {"speed": ("km/h", KMH), "distance": ("km", 1000.0)},
    "mph": {"speed": ("mph", MPH), "distance": ("mi", MILE)},
}


class Figure(NamedTuple):
    signal: str
    unit: str  # "speed" and "distance" follow the cab


class Fact(NamedTuple):
    read: Callable[[State], str | None]
    choices: tuple[str, ...] = ()  # empty if they depend on the railway


def _trend(state: State) -> str:
    rate = state["acceleration_mps2"]
    return "steady" if abs(rate) < STEADY_MPS2 else "speeding up" if rate > 0 else "slowing down"


def _yes(holds: Callable[[State], bool]) -> Fact:
    return Fact(lambda state: "yes" if holds(state) else "no", ("yes", "no"))


FIGURES = {
    "speed": Figure("speed_mps", "speed"),
    "limit": Figure("limit_mps", "speed"),
    "permitted_speed": Figure("permitted_mps", "speed"),
    "set_speed": Figure("set_speed_mps", "speed"),
    "target_speed": Figure("target_mps", "speed"),
    "target_distance": Figure("target_m", "distance"),
    "signal_distance": Figure("next_signal_m", "distance"),
    "station_distance": Figure("stop_mark_m", "distance"),
    "crossing_distance": Figure("crossing_m", "distance"),
    "post": Figure("chainage_m", "distance"),
    "lateness": Figure("lateness_s", "s"),
    "brake_pressure": Figure("brake_pressure_kpa", "kPa"),
    "bearing_temperature": Figure("bearing_c", "°C"),
    "line_voltage": Figure("line_voltage_v", "V"),
}
FACTS = {
    "mode": Fact(lambda s: s["mode"].replace("_", " "), ("manual", "cruise", "programmed stop", "autopilot")),
    "trend": Fact(_trend, ("speeding up", "steady", "slowing down")),
    "over_limit": _yes(lambda s: s["speed_mps"] > s["limit_mps"]),
    "braking": _yes(lambda s: s["service_brake"] or s["emergency_brake"]),
    "next_station": Fact(lambda s: s["next_station"]),
}
ASPECTS = ("aspect", "next_aspect")
TRUTHS = (*FIGURES, *FACTS, *ASPECTS)


def unit_of(truth: str, units: str) -> tuple[str, float]:
    """Its name and size, in a cab that shows `units`."""
    unit = FIGURES[truth].unit
    return UNITS[units].get(unit, (unit, 1.0))


def true_value(truth: str, state: State, units: str, aspects: Sequence[str]) -> float | str | None:
    """None if there is no such thing just now, like a set speed in manual."""
    if truth in FACTS:
        return FACTS[truth].read(state)
    if truth in ASPECTS:
        return None if state[truth] is None else aspects[state[truth]]
    value = state[FIGURES[truth].signal]
    return None if value is None or value == float("inf") else round(value / unit_of(truth, units)[1], 3)
