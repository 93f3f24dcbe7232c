"""Named random streams, so that adding one random process leaves the others as they were."""

from random import Random


def stream(seed: int, *name: object) -> Random:
    return Random("/".join(map(str, (seed, *name))))
