"""Brings a large fleet into the processor's cache, a few trains at a time.

Between two ticks, such a fleet falls out of the cache, and a step then waits on memory for each number
in turn. Read one straight after another, they arrive together. This changes no result.
"""

from collections.abc import Collection, Iterable, Iterator

from server.movement import Movement

CACHED_TRAINS = 400  # no more than these stay in the cache by themselves
AT_A_TIME = 32


def prefetched(movements: Collection[Movement]) -> Iterable[Movement]:
    return movements if len(movements) <= CACHED_TRAINS else _in_groups(list(movements))


def _in_groups(movements: list[Movement]) -> Iterator[Movement]:
    for first in range(0, len(movements), AT_A_TIME):
        group = movements[first : first + AT_A_TIME]
        for movement in group:
            _read(movement)
        yield from group


def _read(movement: Movement) -> object:
    """What an ordinary step touches."""
    train, lookout, passage = movement.train, movement.lookout, movement.passage
    motion, signal = train.motion, train.signal
    return (
        train.atp, train.follower, train.alerter, train.planned_key, train.heed_from_m, train.applied,
        train.wrecked, passage.next_m, lookout.calm_until_m, lookout.seen, signal.supervised_key,
        signal.valid_up_to_mps, signal.limit_mps, motion.odometer_m, motion.speed_mps, motion.drawn,
        motion.next_mark_m, motion.acceleration_mps2, motion.retarding_mps2, motion.traction_mps2,
        motion.planned_offset, motion.service_offset, motion.power,
    )  # fmt: skip
