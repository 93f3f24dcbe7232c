"""Whether every train can still finish its journey: the banker's algorithm, with passing places."""

from collections.abc import Sequence
from typing import NamedTuple

from ctc.route_setting.itinerary import DONE, Berth, Itinerary

MOST_STATES = 300  # a state not shown to be safe within this many is taken as unsafe

Spot = tuple[Berth, frozenset[str]]  # with what the train holds there


class Standing(NamedTuple):
    """A train, at the end of the routes that it has been given."""

    itinerary: Itinerary
    spot: Spot
    behind: int | None  # the train that it queues behind


def can_all_finish(trains: Sequence[Standing]) -> bool:
    """Looks for an order in which they could go, one at a time, each into track that is empty."""
    start = tuple(train.spot for train in trains)
    waiting: list[tuple[Spot | None, ...]] = [start]
    seen: set[tuple[Spot | None, ...]] = set()
    while waiting and len(seen) < MOST_STATES:
        spots = list(waiting.pop())
        moves = _let_finish(trains, spots)
        if not any(spots):
            return True
        if tuple(spots) not in seen:
            seen.add(tuple(spots))
            waiting += [(*spots[:number], spot, *spots[number + 1 :]) for number, spot in moves]
    return False


def _let_finish(trains: Sequence[Standing], spots: list[Spot | None]) -> list[tuple[int, Spot]]:
    """Take away every train with a free way to its end. Returns the moves open to the rest."""
    while True:
        moves, finished = [], False
        for number, train in enumerate(trains):
            spot, leader = spots[number], train.behind
            if spot is None or (leader is not None and spots[leader] == trains[leader].spot):
                continue
            taken = {held for other, at in enumerate(spots) if at and other != number for held in at[1]}
            reachable = _reachable(train.itinerary, spot[0], taken)
            if reachable is None:
                spots[number], finished = None, True
            else:
                moves += [(number, further) for further in reachable]
        if not finished:
            return moves


def _reachable(itinerary: Itinerary, start: Berth, taken: set[str]) -> list[Spot] | None:
    """Where the train could get to, nearest first; None if that includes its end."""
    found: dict[Berth, Spot] = {}
    waiting = [start]
    for berth in waiting:
        for hop in itinerary.options(berth):
            if hop.berth not in found and hop.needs.isdisjoint(taken):
                if hop.berth == DONE:
                    return None
                found[hop.berth] = hop.berth, hop.holds
                waiting.append(hop.berth)
    return list(found.values())
