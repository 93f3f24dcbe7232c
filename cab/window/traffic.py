"""Barriers and road traffic at a crossing, as a pure function of time and the crossing's state."""

import math

from databases.scenery import HIGHWAY_M, chance
from databases.snapshots import BARRIER_TRAVEL_S, CrossingState

SPEED_MPS = 14.0
HEADWAY_S = 9.0
QUEUE_GAP_M = 6.5
LONGEST_QUEUE = 4
BRAKING_M = 20.0
JOURNEY_S = 2 * HIGHWAY_M / SPEED_MPS
LONG_OPEN: CrossingState = {"closed": False, "since_s": -1e6, "obstructed": False, "equipment": "supervising"}


def barrier_lowered(state: CrossingState, time_s: float) -> float:
    """From 0, upright, to 1."""
    share = min(max((time_s - state["since_s"]) / BARRIER_TRAVEL_S, 0), 1)
    share = share * share * (3 - 2 * share)
    return share if state["closed"] else 1 - share if state["since_s"] > 0 else 0


def cars(seed: int, state: CrossingState, time_s: float, stop_m: float) -> list[tuple[int, float]]:
    """One lane's cars: a number for each, and how far past the middle of the crossing it is.

    Car n would pass the stop line, `stop_m` short of the middle, at about n × HEADWAY_S.
    """
    since = state["since_s"]

    def due(first_s: float, last_s: float) -> list[tuple[int, float]]:
        numbers = range(math.floor(first_s / HEADWAY_S) - 1, math.ceil(last_s / HEADWAY_S) + 1)
        times = [(n + 0.7 * luck) * HEADWAY_S for n, luck in zip(numbers, chance(seed, numbers), strict=True)]
        return [(n, at) for n, at in zip(numbers, times, strict=True) if first_s <= at < last_s]

    passing = due(time_s - JOURNEY_S, time_s + JOURNEY_S)
    if state["closed"] or state["obstructed"]:
        # A car that could not be over the tracks by now has waited instead.
        cut = (since if state["closed"] else min(since, 0)) - 2 * stop_m / SPEED_MPS
        places = [(n, (time_s - at) * SPEED_MPS) for n, at in passing if at < cut]
        for rank, (n, at) in enumerate(due(cut, cut + (LONGEST_QUEUE + 1) * HEADWAY_S)[:LONGEST_QUEUE]):
            short = (at - time_s) * SPEED_MPS - rank * QUEUE_GAP_M
            if short < BRAKING_M:
                short = max(short + BRAKING_M, 0) ** 2 / (4 * BRAKING_M)
            places.append((n, -rank * QUEUE_GAP_M - short))
    elif since <= 0:
        places = [(n, (time_s - at) * SPEED_MPS) for n, at in passing]
    else:
        clear = since + BARRIER_TRAVEL_S
        places = [(n, (time_s - at) * SPEED_MPS) for n, at in passing if at > clear + 14]
        for rank in range(LONGEST_QUEUE):
            moving = max(time_s - clear - rank * 1.5, 0)
            run = moving**2 if moving < SPEED_MPS / 2 else SPEED_MPS * (moving - SPEED_MPS / 4)
            places.append((rank, run - rank * QUEUE_GAP_M))
    return [(n, past - stop_m) for n, past in places if abs(past - stop_m) < HIGHWAY_M]
