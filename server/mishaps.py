"""When a train's equipment fails: at a time, at a place, or at random."""

from cab.train import Train
from databases.scenario import Failure
from databases.streams import stream

NEVER = float("inf")


def fail(train: Train, kind: str, motor: int | None) -> None:
    if not train.equipment.has(kind, motor):
        train.equipment.failures[kind, motor] = train.log.time_s
        train.report("failure", failure=kind, motor=motor)


class Mishap:
    def __init__(self, failure: Failure, number: int, train: Train) -> None:
        self._failure, self._train = failure, train
        self._random = stream(train.setup.scenario.seed, "failure", failure.kind, number, train.id)
        self._due_s = NEVER if failure.at_s is None else failure.at_s
        self._post_m = None if failure.at_km is None else failure.at_km * 1000
        self._chainage_m: float | None = None
        self._draw()

    def _draw(self) -> None:
        if self._failure.per_hour:
            self._due_s = self._train.log.time_s + self._random.expovariate(self._failure.per_hour / 3600)

    def step(self) -> None:
        if self._train.log.time_s < self._due_s and not self._passed_post():
            return
        failure = self._failure
        motor = (failure.motor or 1 + int(self._random.random() * 4)) if failure.kind == "motor" else None
        fail(self._train, failure.kind, motor)
        self._due_s, self._post_m = NEVER, None
        self._draw()

    def _passed_post(self) -> bool:
        if self._post_m is None:
            return False
        front = self._train.front
        before, self._chainage_m = self._chainage_m, self._train.setup.network.chainage_m(front)
        if before is None or abs(self._chainage_m - before) > 50:  # a jump is another road's posts
            return False
        return min(before, self._chainage_m) <= self._post_m <= max(before, self._chainage_m)
