"""The cab signal: aspects brought on board, and the targets ahead that bind the train."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple

from cab.authority import UNLIMITED, Authority
from cab.motion import Motion
from cab.profile import BrakingWork
from cab.vehicle import pooled
from databases.aspects import AspectTable
from databases.course import Course
from databases.snapshots import SignalState
from databases.units import KMH

STANDOFF_M = 10.0  # a planned stop is this far short of a signal or buffer stop
ATP_TOLERANCE_MPS = 5 * KMH
ON_SIGHT_MPS = 40 * KMH
Watchers = dict[str, set[str]]  # by signal, the trains whose reading depends on it


class Target(NamedTuple):
    at_m: float
    speed_mps: float

    def key(self, work: BrakingWork) -> float:
        return self.speed_mps**2 + 2 * work.at(self.at_m)


class CabSignal:
    """A curve's key K gives its speed at s as √(K − 2W(s)); see BrakingWork."""

    __slots__ = (
        "_signals", "_speeds", "_train", "_watched", "_watchers", "aspect", "authority", "block_end_m",
        "limit_mps", "next_aspect", "next_signal", "next_signal_m", "obstacle_m", "on_sight", "permission",
        "planned_key", "supervised_key", "supervising_stop", "target", "valid_down_to_mps", "valid_until_m",
        "valid_up_to_mps",
    )  # fmt: skip

    def __init__(
        self,
        train: str,
        table: AspectTable,
        signals: Mapping[str, SignalState],
        watchers: Watchers,
        authority: Authority | None,
    ) -> None:
        self._train, self.authority = train, authority
        self.on_sight = False
        self.permission: str | None = None
        self.obstacle_m: float | None = None  # the train ahead, as seen when driving on sight
        self._speeds = [
            UNLIMITED if a.speed_kmh is None else pooled(a.speed_kmh * KMH) for a in table.aspects
        ]
        self._signals = signals
        self.aspect = len(self._speeds) - 1
        self.limit_mps = UNLIMITED
        self.next_signal: str | None = None
        self.next_signal_m = UNLIMITED
        self.next_aspect: int | None = None
        self.block_end_m = UNLIMITED  # where a stop at the end of this block is made
        self.target: Target | None = None
        self.planned_key = UNLIMITED
        self.supervised_key = UNLIMITED
        self.supervising_stop = False
        self._watchers = watchers
        self._watched: list[str] = []
        # A reading holds to the next target, and while the same targets are slower than the train.
        self.valid_until_m = -UNLIMITED
        self.valid_down_to_mps, self.valid_up_to_mps = 0.0, UNLIMITED

    def pass_signal(self, signal: str) -> bool:
        """False if it was passed at danger."""
        self.aspect = self._signals[signal]["aspect"]
        self.on_sight = not self.aspect
        return bool(self.aspect) or self._passable(signal)

    def _passable(self, signal: str) -> bool:
        return self._signals[signal]["calling_on"] or self._signals[signal]["permit"] == self._train

    def read(self, course: Course, motion: Motion, stop_mark_m: float | None) -> None:
        profile, here = motion.profile, motion.odometer_m
        # Beyond this much braking work, not even a stop can matter before the next reading.
        reach = profile.planned.at(here + 3000) + (motion.vehicle.max_speed_mps + 10) ** 2 / 2
        targets = self._signal_targets(course, here, profile.planned, reach)
        if course.ending == "buffer":
            targets.append(Target(course.end_m, 0.0))
        if self.obstacle_m is not None:
            targets.append(Target(self.obstacle_m - STANDOFF_M, 0.0))
        if authority := self.authority:
            self.limit_mps = min(self.limit_mps, authority.limit_mps)
            targets += [Target(authority.end_m, 0.0)] if authority.end_m < UNLIMITED else []
            targets += (
                [Target(authority.speed_from_m, authority.speed_mps)] if authority.speed_from_m > here else []
            )
        for at_m, speed in profile.drops[bisect_left(profile.drops, (here, UNLIMITED)) :]:
            if profile.planned.at(at_m) > reach:
                break
            targets.append(Target(at_m, speed))

        def short_of(at_m: float) -> float:
            if stop_mark_m is not None and at_m - STANDOFF_M < stop_mark_m <= at_m:
                return stop_mark_m
            return at_m - STANDOFF_M

        self.block_end_m = short_of(
            min(self.next_signal_m, course.end_m if course.ending == "buffer" else UNLIMITED)
        )
        self.target, self.planned_key, self.supervised_key = None, UNLIMITED, UNLIMITED
        self.valid_until_m = min(here + 2000, self.next_signal_m)
        self.valid_down_to_mps, self.valid_up_to_mps = 0.0, UNLIMITED
        for target in targets:
            at_m, speed = target
            if at_m >= here:
                self.valid_until_m = min(self.valid_until_m, at_m)
            planned = target if speed else Target(short_of(at_m), 0.0)
            if (key := planned.key(profile.planned)) < self.planned_key:
                self.planned_key, self.target = key, planned
            supervised = Target(at_m, speed + ATP_TOLERANCE_MPS) if speed else Target(at_m - 1, 0.0)
            if supervised.speed_mps > motion.speed_mps:
                self.valid_up_to_mps = min(self.valid_up_to_mps, pooled(supervised.speed_mps))
            elif (key := supervised.key(profile.service)) < self.supervised_key:
                self.supervised_key, self.supervising_stop = key, not speed
                self.valid_down_to_mps = pooled(supervised.speed_mps)

    def _signal_targets(self, course: Course, here: float, work: BrakingWork, reach: float) -> list[Target]:
        ahead = course.signals[bisect_left(course.signals, (here, "")) :]
        self.next_signal_m, self.next_signal = ahead[0] if ahead else (UNLIMITED, None)
        self.next_aspect = self._signals[self.next_signal]["aspect"] if self.next_signal else None
        if self.next_aspect is not None and not self.on_sight:
            # The block's aspect follows the signal ahead upward at once, but only drops at a signal.
            self.aspect = max(self.aspect, min(self.next_aspect + 1, len(self._speeds) - 1))
        self.limit_mps = self._speeds[self.aspect] or ON_SIGHT_MPS
        self.permission = self.next_signal if self.next_signal and self._passable(self.next_signal) else None
        targets, watched = [], []
        for at_m, signal in ahead:
            watched.append(signal)
            speed = self._speeds[self._signals[signal]["aspect"]]
            if signal == self.permission:
                speed = ON_SIGHT_MPS
            if speed < UNLIMITED:
                targets.append(Target(at_m, speed))
            if not speed or work.at(at_m) > reach:
                break
        if watched != self._watched:
            self._watch(watched)
        return targets

    def _watch(self, signals: list[str]) -> None:
        for signal in self._watched:
            self._watchers[signal].discard(self._train)
        for signal in signals:
            self._watchers.setdefault(signal, set()).add(self._train)
        self._watched = signals
