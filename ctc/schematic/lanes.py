"""Giving each track of a strip a lane, so that tracks keep their true order from left to right."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate

import numpy as np

from ctc.schematic.strips import Piece, Strip
from databases.network import Network
from databases.road import SIGN

CROSSOVER_M = 600.0
CLEAR_M = 30.0  # between two tracks in one lane
YARD_PITCH = 2 / 3


class Track:
    """Pieces that follow one another through joints and normal legs."""

    def __init__(self, first: Piece) -> None:
        self.pieces = [first]
        while following := _straight_on(self.pieces[-1], 1):
            self.pieces.append(following)
        self.along_m = np.concatenate([piece.along_m for piece in self.pieces])
        self.offsets_m = np.concatenate([piece.offsets_m for piece in self.pieces])
        self.length_m = float(np.ptp(self.along_m))

    def above(self, other: "Track") -> bool | None:
        """None if they are nowhere side by side."""
        low, high = max(self.along_m[0], other.along_m[0]), min(self.along_m[-1], other.along_m[-1])
        if low > high + CLEAR_M:
            return None
        at = np.linspace(low, high, 9)
        mine, theirs = (np.interp(at, track.along_m, track.offsets_m).mean() for track in (self, other))
        return bool(mine > theirs + 0.01)


def assign_lanes(strip: Strip, network: Network) -> None:
    tracks = [Track(piece) for piece in strip.pieces if not _straight_on(piece, -1)]
    track_of = {piece: track for track in tracks for piece in track.pieces}
    served = {platform.road for station in network.stations.values() for platform in station.platforms}
    tracks = [track for track in tracks if not _is_crossover(track, track_of, network, served)]
    tracks.sort(key=lambda track: -track.length_m)
    below: dict[Track, list[Track]] = {track: [] for track in tracks}
    for longer, shorter in _abreast(tracks):
        if (above := longer.above(shorter)) is not None:
            below[longer if above else shorter].append(shorter if above else longer)
    order = _upward(below)
    lanes: dict[Track, int] = {}
    for track in order:
        lanes[track] = max((lanes[other] + 1 for other in below[track]), default=0)
    # What lies below the main track has sunk to the bottom: lift it back up against its neighbours.
    sunk = set(below[tracks[0]])
    ceilings: dict[Track, int] = {}
    for track in reversed(order):
        if track in sunk:
            lanes[track] = ceilings[track] - 1
            sunk.update(below[track])
        for other in below[track]:
            ceilings[other] = min(ceilings.get(other, lanes[track]), lanes[track])
    for track, lane in lanes.items():
        for piece in track.pieces:
            piece.lane = lane
    strip.levels = _levels(strip, network, served)


def _abreast(tracks: list[Track]) -> Iterator[tuple[Track, Track]]:
    """The pairs whose extents meet, each in the order given."""
    pairs: list[tuple[int, int]] = []
    open_: list[int] = []
    for index in sorted(range(len(tracks)), key=lambda index: tracks[index].along_m[0]):
        open_ = [other for other in open_ if tracks[other].along_m[-1] + CLEAR_M >= tracks[index].along_m[0]]
        pairs += [(min(other, index), max(other, index)) for other in open_]
        open_.append(index)
    return ((tracks[first], tracks[second]) for first, second in sorted(pairs))


def _levels(strip: Strip, network: Network, served: set[str]) -> dict[int, float]:
    """Lanes with nothing to draw between them, as in a yard, lie closer together."""
    lanes, full = {0}, set()  # a gap has the number of the lane below it
    for piece in strip.pieces:
        if piece.lane is not None:
            road = network.roads[piece.road]
            lanes.add(piece.lane)
            full |= {piece.lane - (SIGN[signal.direction] != piece.sign) for signal in road.signals}
            if road.crossings or road.id in served:
                full |= {piece.lane - 1, piece.lane}
    every = range(min(lanes), max(lanes) + 1)
    gaps = (1 if lane in full else YARD_PITCH for lane in every)
    return dict(zip(every, accumulate(gaps, initial=0.0), strict=False))


def _upward(below: dict[Track, list[Track]]) -> list[Track]:
    """Where tracks pass over one another no order is true of all, and one pair is turned over."""
    try:
        return list(TopologicalSorter(below).static_order())
    except CycleError:
        order = sorted(below, key=lambda track: track.offsets_m.mean())
        rank = {track: index for index, track in enumerate(order)}
        for lower in order:
            for upper in [other for other in below[lower] if rank[other] > rank[lower]]:
                below[lower].remove(upper)
                below[upper].append(lower)
        return order


def _straight_on(piece: Piece, side: int) -> Piece | None:
    through = piece.nodes[side].pieces[:2]
    if len(through) < 2 or (piece, side) not in through:
        return None
    return through[1 - through.index((piece, side))][0]


def _is_crossover(track: Track, track_of: dict[Piece, Track], network: Network, served: set[str]) -> bool:
    piece = track.pieces[0]
    road = network.roads[piece.road]
    if len(track.pieces) > 1 or road.signals or road.crossings or road.id in served:
        return False
    if track.length_m > CROSSOVER_M or any(node.kind != "switch" for node in piece.nodes.values()):
        return False
    one, other = (track_of[node.pieces[0][0]] for node in piece.nodes.values())
    return one is not other and one.above(other) is not None
