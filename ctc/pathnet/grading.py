"""Limits, grades and banking over a range."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from ctc.pathnet.line import SAMPLE_M, changed, pinned, road_of, with_roads
from ctc.pathnet.roads import between, reshaped
from databases.network import Leg, Network
from databases.road import Road, RoadDatabase, Segment

BESIDE_M = 15.0  # tracks this near share a formation, and so a grade
STEP_M = 0.002  # of height at a joint, which is left alone


def _over(database: RoadDatabase, leg: Leg, change: Callable[[Segment], Segment]) -> RoadDatabase:
    road, (low, high) = road_of(database, leg.road), sorted((leg.from_m, leg.to_m))
    before, inside, after = (
        between(road.segments, *span) for span in ((0, low), (low, high), (high, road.length_m))
    )
    altered = [change(segment) for segment in inside]
    return database if altered == inside else reshaped(database, road, [*before, *altered, *after], float)


def set_limit(database: RoadDatabase, legs: Iterable[Leg], speed_kmh: float) -> RoadDatabase:
    for leg in legs:
        database = _over(database, leg, partial(changed, speed_kmh=speed_kmh))
    return database


def set_cant(database: RoadDatabase, legs: Iterable[Leg], cant_mm: float) -> RoadDatabase:
    """Curves get it, transitions ramp to it, and straights stay level."""
    for leg in legs:
        road = road_of(database, leg.road)
        inside = between(road.segments, *sorted((leg.from_m, leg.to_m)))
        if any(any(segment.curvatures) for segment in inside):
            database = _over(database, leg, partial(_banked, cant_mm))
    return database


def _banked(cant_mm: float, segment: Segment) -> Segment:
    first, last = (cant_mm if bend else 0 for bend in segment.curvatures)
    return changed(segment, cant_mm=first, end_cant_mm=None if first == last else last)


def set_grade(database: RoadDatabase, legs: Sequence[Leg], grade_permil: float) -> RoadDatabase:
    """Climbing along the legs, and on the tracks beside them. The line beyond rises or falls to suit."""
    if not legs:
        return database
    database = pinned(database)
    before = Network(database)
    for leg in (*legs, *_beside(before, legs)):
        database = _over(database, leg, partial(changed, grade_permil=grade_permil * leg.direction + 0.0))
    return _levelled(database, before, legs)


def _beside(network: Network, legs: Sequence[Leg]) -> Iterable[Leg]:
    from scipy.spatial import KDTree

    def survey(leg: Leg) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        at = np.linspace(leg.from_m, leg.to_m, int(leg.length_m / SAMPLE_M) + 2)
        poses = network.alignments[leg.road].poses(at)
        return at, poses.x + 1j * poses.y, leg.direction * np.exp(1j * poses.heading)

    _, points, axes = (np.concatenate(column) for column in zip(*map(survey, legs), strict=True))
    tree = KDTree(np.column_stack([points.real, points.imag]))
    for road in sorted(network.roads.keys() - {leg.road for leg in legs}):
        at, own, facing = survey(Leg(road, 1, 0, network.lengths[road]))
        apart, nearest = tree.query(np.column_stack([own.real, own.imag]))
        along, ahead = (facing / axes[nearest]).real, ((own - points[nearest]) / axes[nearest]).real
        past = ((nearest == 0) & (ahead < -0.5)) | ((nearest == len(points) - 1) & (ahead > 0.5))
        near = np.flatnonzero((apart < BESIDE_M) & (abs(along) > 0.9) & ~past)
        for run in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1):
            if len(run) > 1:
                yield Leg(road, 1 if along[run[0]] > 0 else -1, float(at[run[0]]), float(at[run[-1]]))


def _rise_m(road: Road) -> float:
    return sum(segment.length_m * segment.grade_permil for segment in road.segments) / 1000


def _levelled(database: RoadDatabase, before: Network, legs: Sequence[Leg]) -> RoadDatabase:
    """Carry the change of height from joint to joint. A road that closes a circuit takes up what is left."""
    network, chosen = Network(database), {leg.road for leg in legs}

    def node(road: str, side: int) -> object:
        return network.connection_at.get((road, side), (road, side))

    lifts = {node(legs[0].road, -legs[0].direction): 0.0}
    waiting, done = [legs[0].road], {}
    while waiting:
        name = min(waiting, key=lambda road: (road not in chosen, network.lengths[road]))
        waiting.remove(name)
        road, start, end = network.roads[name], node(name, -1), node(name, 1)
        gain_m = _rise_m(road) - _rise_m(before.roads[name])
        lifts.setdefault(start, lifts.get(end, 0) - gain_m)
        step_m = lifts.setdefault(end, lifts[start] + gain_m) - lifts[start] - gain_m
        if abs(step_m) > STEP_M:
            tilt = 1000 * step_m / road.length_m
            tilted = [changed(s, grade_permil=round(s.grade_permil + tilt, 5)) for s in road.segments]
            road = changed(road, segments=tilted)
        assert road.origin
        done[name] = changed(road, origin=changed(road.origin, z_m=round(road.origin.z_m + lifts[start], 4)))
        met = (link.road for side in (1, -1) for link in network.links.get((name, side), ()))
        waiting += [other for other in dict.fromkeys(met) if other not in done and other not in waiting]
    return with_roads(database, *done.values())
