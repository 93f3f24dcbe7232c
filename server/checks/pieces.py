"""Legs unrolled for a Profile, in time that does not depend on the rest of the road."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

from databases.course import Piece
from databases.network import Leg, Network


def unrolled(network: Network, legs: Iterable[Leg]) -> list[Piece]:
    """From odometer 0."""
    pieces, start_m = [], 0.0
    for leg in legs:
        boundaries, segments = network.boundaries[leg.road], network.roads[leg.road].segments
        low, high = sorted((leg.from_m, leg.to_m))
        first = min(max(bisect_right(boundaries, low) - 1, 0), len(segments) - 1)
        last = max(min(bisect_left(boundaries, high), len(segments)), first + 1)
        for index in range(first, last)[:: leg.direction]:
            length_m = max(min(boundaries[index + 1], high) - max(boundaries[index], low), 0)
            pieces.append(Piece(start_m, start_m + length_m, segments[index], leg.direction))
            start_m += length_m
    return pieces
