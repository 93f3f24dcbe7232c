"""Spacing a strip out: each thing gets the room that its symbol needs, however long the track is."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ctc.schematic.strips import Node, Piece, Strip
from databases.road import SIGN, Platform
from databases.setup import Setup

ABREAST_M = 12.0  # things nearer than this along the strip stand in one column
SIGNAL_REACH = 28.0
Channel = tuple[int, int]  # a lane, and above it (1), on it (0) or below it (-1)


class Gauge(NamedTuple):
    pitch: float  # between lanes
    platform: float  # least length
    names: int  # room is kept for: 2 all names, 1 all but automatic signals', 0 none
    lean: float = 1.0  # how far a leg runs for each point that it rises

    @property
    def run(self) -> float:
        """Of a leg, from one lane to the next."""
        return self.pitch * self.lean


@dataclass(eq=False)
class Mark:
    kind: str  # a node's kind, cut, signal, crossing, platform or platform_end
    name: str
    along_m: float
    on: list[tuple[Piece, float]]  # with the position on each
    claims: dict[Channel, tuple[float, float]]  # room to the left and right
    side: int = 0  # the way a signal or end faces; the side of a platform, or of a switch's name
    after: list[tuple["Mark", float]] = field(default_factory=list)  # at least so far right of these
    station: str = ""


def columns(strip: Strip, setup: Setup, gauge: Gauge, width: Callable[[str], float]) -> list[list[Mark]]:
    at_node = {node: _node_mark(node, strip, gauge, width) for node in strip.nodes}
    marks = list(at_node.values())
    platforms: dict[str, list[tuple[str, Platform]]] = {}
    for name, station in setup.network.stations.items():
        for platform in station.platforms:
            platforms.setdefault(platform.road, []).append((name, platform))
    for piece in strip.pieces:
        left, right = piece.nodes[-1], piece.nodes[1]
        if piece.lane is None:
            rise = abs(strip.levels[lane_of(left)] - strip.levels[lane_of(right)])
            at_node[right].after.append((at_node[left], rise * gauge.run))
        else:
            marks += _piece_marks(piece, piece.lane, setup, platforms.get(piece.road, []), gauge, width)
    # On one spot: what opens a track comes first, and what closes it last.
    marks.sort(
        key=lambda m: (round(m.along_m, 3), m.side * (m.kind in ("buffer", "entry", "link")), not m.claims)
    )
    found: list[list[Mark]] = []
    taken: set[Channel] = set()
    for mark in marks:
        if not found or mark.along_m - found[-1][0].along_m > ABREAST_M or taken & mark.claims.keys():
            found.append([])
            taken = set()
        found[-1].append(mark)
        taken |= mark.claims.keys()
    return found


def spaced(found: Iterable[list[Mark]]) -> Iterator[tuple[float, float]]:
    """The least x of each column, and the width needed up to and including it."""
    free: dict[Channel, float] = {}
    placed: dict[Mark, float] = {}
    x = 0.0
    for column in found:
        for mark in column:
            x = max([x, *(free.get(channel, 0) + left for channel, (left, _) in mark.claims.items())])
            x = max([x, *(placed[other] + gap for other, gap in mark.after if other in placed)])
        for mark in column:
            placed[mark] = x
            free |= {channel: x + right for channel, (_, right) in mark.claims.items()}
        yield x, max(x, *free.values())


def lane_of(node: Node) -> int:
    return node.pieces[0][0].lane or 0


def _node_mark(node: Node, strip: Strip, gauge: Gauge, width: Callable[[str], float]) -> Mark:
    lane, side = lane_of(node), node.pieces[0][1]
    claims: dict[Channel, tuple[float, float]] = {(lane, 0): (4, 4)}
    if node.kind == "switch":
        leg, leg_side = node.pieces[2]
        far = lane_of(leg.nodes[-leg_side]) if leg.lane is None else leg.lane
        side, run = (-1 if far > lane else 1), abs(strip.levels[far] - strip.levels[lane]) * gauge.run
        swept = (run, 2.0) if leg_side > 0 else (2.0, run)
        half = width(node.name) / 2 + 3 if gauge.names else 6
        claims = {(lane, 0): (7, 7), (lane, side): (half, half)}
        if leg.lane is None:  # the switch at its other end keeps the rest clear
            claims[lane, -side] = (min(swept[0], 22), min(swept[1], 22))
        else:
            for step in range(1, 3 * abs(far - lane) + 1):
                level, part = divmod(3 * lane - side * step + 1, 3)
                claims[level, part - 1] = swept
    elif node.kind != "joint":
        beyond = 30 if node.kind == "link" else 16 + (width(node.name) if gauge.names else 0)
        claims = {(lane, 0): (6, beyond) if side > 0 else (beyond, 6), (lane, 1): (2, 2), (lane, -1): (2, 2)}
    return Mark(node.kind, node.name, node.along_m, [(p, p.tip(s)[0]) for p, s in node.pieces], claims, side)


def _piece_marks(
    piece: Piece, lane: int, setup: Setup, platforms: list[tuple[str, Platform]], gauge: Gauge,
    width: Callable[[str], float],
) -> Iterator[Mark]:  # fmt: skip
    def mark(
        kind: str, name: str, at_m: float, claims: dict[int, tuple[float, float]], side: int = 0
    ) -> Mark:
        channels = {(lane, part): room for part, room in claims.items()}
        return Mark(kind, name, piece.along(at_m), [(piece, at_m)], channels, side)

    road, (low, high) = setup.network.roads[piece.road], piece.range_m
    for cut_m in setup.sections.cuts[piece.road]:
        if low < cut_m < high:
            yield mark("cut", "", cut_m, {0: (5, 5)})
    for signal in road.signals:
        if piece.holds(signal.at_m):
            way = SIGN[signal.direction] * piece.sign
            named = gauge.names + (signal.id in setup.routes.controlled) >= 2
            behind = width(signal.id) + 8 if named else 3
            room = (behind, SIGNAL_REACH) if way > 0 else (SIGNAL_REACH, behind)
            yield mark("signal", signal.id, signal.at_m, {way: room}, way)
    for crossing in road.crossings:
        if piece.holds(crossing.at_m):
            yield mark("crossing", crossing.id, crossing.at_m, dict.fromkeys((-1, 0, 1), (11, 11)))
    for name, platform in platforms:
        if piece.holds((platform.from_m + platform.to_m) / 2):
            side = piece.sign * (1 if platform.side == "left" else -1)
            left_m, right_m = (max(platform.from_m, low), min(platform.to_m, high))[:: piece.sign]
            start = mark("platform", platform.id, left_m, {side: (2, 2)}, side)
            end = mark("platform_end", platform.id, right_m, {side: (2, 2)}, side)
            start.station = end.station = name
            end.after.append((start, gauge.platform))
            yield from (start, end)
