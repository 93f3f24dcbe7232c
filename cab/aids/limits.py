"""Everything that limits the train's speed. The preview and the advisor know of limits only from here."""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from cab.aids.route import Route
from cab.cab_signal import ON_SIGHT_MPS, STANDOFF_M
from databases.geometry import Floats
from databases.snapshots import Snapshot, TrainState
from databases.units import KMH


class Restriction(NamedTuple):
    """A limit on the front of the train, over and above the civil ones. At speed 0, it is a place to stop."""

    from_m: float
    to_m: float
    speed_mps: float
    kind: str  # signal, unset (a signal that awaits its route), temporary, authority, end, train or buffer
    name: str


def restrictions(route: Route, snapshot: Snapshot, state: TrainState) -> tuple[Restriction, ...]:
    """Those ahead, nearest first."""
    course, aspects, shown = route.course, route.setup.aspects.aspects, snapshot["wayside"]["signals"]
    here = state["odometer_m"]
    signals = [*route.signals_from(here), (course.end_m, "")]
    found = []
    if state["signal_limit_mps"] is not None:
        found.append(Restriction(-inf, signals[0][0], state["signal_limit_mps"], "signal", ""))
    for (at_m, signal), (next_m, _) in pairwise(signals):
        speed_kmh = aspects[shown[signal]["aspect"]].speed_kmh
        if speed_kmh is None:
            continue
        speed_mps, light = speed_kmh * KMH, shown[signal]
        if not speed_mps and (light["calling_on"] or light["permit"] == state["train"]):
            speed_mps = ON_SIGHT_MPS
        unset = not (speed_mps or light["held"] or light["dark"]) and signal in route.setup.routes.controlled
        found.append(Restriction(at_m, next_m, speed_mps, "unset" if unset else "signal", f"signal {signal}"))
    found += [Restriction(*span, "temporary", "") for span in route.temporary if span.to_m > here]
    found += _authority(route, state)
    if state["train_ahead_m"] is not None:
        at_m = round(here + state["train_ahead_m"] - STANDOFF_M, 1)
        found.append(Restriction(at_m, inf, 0.0, "train", "the train ahead"))
    if course.ending == "buffer":
        found.append(Restriction(course.end_m, inf, 0.0, "buffer", "the buffer stop"))
    return tuple(sorted(found))


def _authority(route: Route, state: TrainState) -> list[Restriction]:
    """Places are rounded, so that they hold still while the train moves."""
    rules, here, found = route.setup.scenario.authorities, state["odometer_m"], []
    if rules is None:
        return []
    speed_mps = rules.lineside_kmh * KMH if state["authority_m"] is None else state["authority_mps"]
    if speed_mps is not None and speed_mps < inf:
        coming = state["target_mps"] == speed_mps and (state["signal_limit_mps"] or inf) > speed_mps
        from_m = round(here + (state["target_m"] or 0), 1) if coming else -inf
        found.append(Restriction(from_m, inf, speed_mps, "authority", ""))
    if state["authority_m"] is not None and (end_m := here + state["authority_m"]) < route.course.end_m - 1:
        found.append(Restriction(round(end_m, 1), inf, 0.0, "end", "the end of authority"))
    return found


def ceiling(
    route: Route, extra: tuple[Restriction, ...], from_m: float, to_m: float
) -> tuple[Floats, Floats]:
    """The lowest limit as steps: their edges, from `from_m` to `to_m`, and the speed between each pair."""
    extra = tuple(limit for limit in extra if limit.from_m < to_m)
    edges = np.concatenate([route.civil_m, [edge for limit in extra for edge in limit[:2]], [from_m, to_m]])
    edges = np.unique(edges.clip(from_m, to_m))
    middles = (edges[:-1] + edges[1:]) / 2
    speeds = route.civil_mps[np.searchsorted(route.civil_m[1:], middles)]
    for limit in extra:
        speeds[(limit.from_m < middles) & (middles < limit.to_m) & (speeds > limit.speed_mps)] = (
            limit.speed_mps
        )
    changes = np.append(True, np.diff(speeds) != 0)
    return np.append(edges[:-1][changes], to_m), speeds[changes]
