"""A railway unrolled into strips that each run left to right.

A connection that cannot be drawn in place (a branch, a circle, a reversing loop) gets a stub of the
road beyond it, and a letter that leads to the rest of that road.
"""

import cmath
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from databases.corridors import covering
from databases.network import End, Network, Place, parse_end
from databases.road import SIGN, Connection
from databases.setup import Setup

MISFIT_M = 300.0  # road ends further apart than this along a strip are not drawn as meeting
STUB_M = 100.0
PROTECTING_M = 2000.0  # a stub takes in a signal this near that protects its junction


@dataclass(eq=False)
class Piece:
    """A road, or part of one. Its samples run from left to right, as do its sides -1 and 1."""

    road: str
    sign: int  # 1 if up is to the right
    positions_m: Any
    along_m: Any  # on the strip
    offsets_m: Any  # upward
    nodes: dict[int, "Node"] = field(default_factory=dict)
    lane: int | None = None  # None for a crossover, which is all diagonal

    def tip(self, side: int) -> tuple[float, float]:
        """The position on the road, and the distance along the strip."""
        index = -1 if side > 0 else 0
        return float(self.positions_m[index]), float(self.along_m[index])

    @property
    def range_m(self) -> list[float]:
        return sorted((self.tip(-1)[0], self.tip(1)[0]))

    def holds(self, position_m: float) -> bool:
        low, high = self.range_m
        return low - 1e-6 <= position_m <= high + 1e-6

    def along(self, position_m: float) -> float:
        return float(np.interp(self.sign * position_m, self.sign * self.positions_m, self.along_m))

    def position(self, along_m: float) -> float:
        return float(np.interp(along_m, self.along_m, self.positions_m))

    def trim(self, side: int, position_m: float) -> None:
        kept = (position_m - self.positions_m) * self.sign * side > 0
        positions = np.insert(self.positions_m[kept], kept.sum() if side > 0 else 0, position_m)
        self.along_m, self.offsets_m = (
            np.interp(self.sign * positions, self.sign * self.positions_m, values)
            for values in (self.along_m, self.offsets_m)
        )
        self.positions_m = positions


@dataclass(eq=False)
class Node:
    kind: str  # joint, switch, buffer, entry or link
    name: str
    along_m: float
    pieces: list[tuple[Piece, int]]  # each with its side here; a switch's toe, normal and reverse

    def __post_init__(self) -> None:
        for piece, side in self.pieces:
            piece.nodes[side] = self


@dataclass(eq=False)
class Strip:
    stations: list[tuple[str, float]]
    pieces: list[Piece] = field(default_factory=list)
    levels: dict[int, float] = field(default_factory=dict)  # of each lane, in pitches

    @cached_property
    def extents_m(self) -> Any:
        """Where the pieces start, and where they end."""
        return np.array([piece.along_m[[0, -1]] for piece in self.pieces]).T

    @property
    def nodes(self) -> list[Node]:
        return list(dict.fromkeys(node for piece in self.pieces for node in piece.nodes.values()))


def unroll(setup: Setup) -> list[Strip]:
    network = setup.network
    strips: list[Strip] = []
    placed: dict[str, tuple[int, Piece]] = {}
    for corridor in covering(setup):
        strips.append(Strip(corridor.stations))
        for road, trace in corridor.traces.items():
            if road not in placed:
                sign = 1 if trace.distances_m[-1] > trace.distances_m[0] else -1
                strips[-1].pieces.append(Piece(road, sign, *(values[::sign] for values in trace)))
                placed[road] = len(strips) - 1, strips[-1].pieces[-1]
    letters = map(letter, count())
    for connection in network.database.connections:
        if len(connection.ends) > 1:
            _connect(network, connection, strips, placed, letters)
    for _, piece in placed.values():
        for side in sorted({-1, 1} - piece.nodes.keys()):
            end = piece.road, side * piece.sign
            kind = "entry" if network.is_entry(end) else "buffer"
            Node(kind, network.end_name(end), piece.tip(side)[1], [(piece, side)])
    return strips


def letter(number: int) -> str:
    return (letter(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _connect(
    network: Network, connection: Connection, strips: list[Strip], placed: dict[str, tuple[int, Piece]],
    letters: Any,
) -> None:  # fmt: skip
    ends = [parse_end(end) for end in connection.ends]
    first = min(range(len(ends)), key=lambda index: placed[ends[index][0]][0])
    home, anchor = placed[ends[first][0]]
    anchor_side = ends[first][1] * anchor.sign
    toe_side, along_m = anchor_side * (-1 if first else 1), anchor.tip(anchor_side)[1]
    met = []
    for index, (road, leaving) in enumerate(ends):
        (strip, piece), side = placed[road], -toe_side if index else toe_side
        misfit_m = along_m - piece.tip(side)[1]
        room_m = min(MISFIT_M, 0.45 * np.ptp(piece.along_m))
        if strip == home and leaving * piece.sign == side and abs(misfit_m) <= room_m:
            share = abs(piece.along_m - piece.tip(-side)[1]) / np.ptp(piece.along_m)
            piece.along_m = piece.along_m + misfit_m * share
            met.append((piece, side))
            continue
        offset_m = float(anchor.offsets_m[-1 if anchor_side > 0 else 0])
        if index and len(ends) == 3:
            offset_m -= side * _divergence(network, ends[index], ends[3 - index])
        stub = _stub(network, (road, leaving), side, along_m, offset_m)
        strips[home].pieces.append(stub)
        met.append((stub, side))
        piece.trim(leaving * piece.sign, stub.tip(-side)[0])
        name = next(letters)
        for cut, cut_side in ((stub, -side), (piece, leaving * piece.sign)):
            Node("link", name, cut.tip(cut_side)[1], [(cut, cut_side)])
    Node(connection.kind, connection.id, along_m, met)


def _stub(network: Network, end: End, side: int, along_m: float, offset_m: float) -> Piece:
    road, leaving = end
    end_m, most_m = network.end_m(*end), 0.4 * network.lengths[road]
    facing = [abs(s.at_m - end_m) for s in network.roads[road].signals if SIGN[s.direction] == leaving]
    length_m = min(STUB_M, most_m)
    if facing and min(facing) + STUB_M < min(PROTECTING_M, most_m):
        length_m += min(facing)
    reach = np.array([0, length_m])[::-side]
    return Piece(road, leaving * side, end_m - leaving * reach, along_m - side * reach, np.full(2, offset_m))


def _divergence(network: Network, leg: End, other: End) -> float:
    """How far one leg of a switch lies to the left of the other, a little way out."""
    out_m = min(300.0, network.lengths[leg[0]] / 2, network.lengths[other[0]] / 2)
    here, there = (
        network.pose(Place(road, network.end_m(road, leaving) - leaving * out_m, -leaving))
        for road, leaving in (leg, other)
    )
    return (complex(here.x - there.x, here.y - there.y) * cmath.rect(1, -there.heading)).imag
