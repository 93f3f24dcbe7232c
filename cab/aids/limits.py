"""Everything that limits the train's speed. The preview and the advisor know of limits only from here."""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from cab.aids.route import Route
from databases.geometry import Floats
from databases.snapshots import Snapshot, TrainState
from databases.units import KMH


class Restriction(NamedTuple):
    """A limit on the front of the train, over and above the civil ones. At speed 0, it is a place to stop."""

    from_m: float
    to_m: float
    speed_mps: float
    kind: str
    name: str


def restrictions(route: Route, snapshot: Snapshot, state: TrainState) -> tuple[Restriction, ...]:
    """Those ahead, nearest first."""
    course, aspects, shown = route.course, route.setup.aspects.aspects, snapshot["wayside"]["signals"]
    signals = [*route.signals_from(state["odometer_m"]), (course.end_m, "")]
    found = []
    if state["signal_limit_mps"] is not None:
        found.append(Restriction(-inf, signals[0][0], state["signal_limit_mps"], "signal", ""))
    for (at_m, signal), (next_m, _) in pairwise(signals):
        speed_kmh = aspects[shown[signal]["aspect"]].speed_kmh
        if speed_kmh is not None:
            found.append(Restriction(at_m, next_m, speed_kmh * KMH, "signal", f"signal {signal}"))
    if course.ending == "buffer":
        found.append(Restriction(course.end_m, inf, 0.0, "buffer", "the buffer stop"))
    return tuple(sorted(found))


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
