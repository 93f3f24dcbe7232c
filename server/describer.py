"""A train as the control centre sees it."""

from cab.train import Train
from cab.working import NEVER
from databases.course import Course


class Described:
    def __init__(self, train: Train) -> None:
        self._train = train
        self.service = train.working.service
        self.length_m = train.vehicle.length_m

    @property
    def course(self) -> Course:
        return self._train.course

    @property
    def odometer_m(self) -> float:
        return self._train.motion.odometer_m

    @property
    def speed_mps(self) -> float:
        return self._train.motion.speed_mps

    @property
    def stopping_m(self) -> float:
        motion = self._train.motion
        work, here, speed = motion.profile.planned, motion.odometer_m, motion.speed_mps
        return work.reached_m(work.at(here) + speed**2 / 2) - here + speed * motion.vehicle.service_build_up_s

    @property
    def next_call(self) -> int:
        return self._train.working.index

    @property
    def stop_mark_m(self) -> float | None:
        return self._train.working.mark_m

    @property
    def departs_s(self) -> float | None:
        return self._train.working.ready_s if self._train.working.dwelling else None

    @property
    def will_reverse(self) -> bool:
        return self._train.working.reverse_s < NEVER
