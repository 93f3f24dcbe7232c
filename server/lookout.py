"""One train and the crossings ahead: stuck cars, what can be seen of them, and the safety state."""

from bisect import bisect_left

from analysis.safety_state import CLOSE, COLLISION, FAR, MEDIUM, STOPPED, encode
from cab.instruments import BRAKING_BELOW
from cab.profile import Profile
from cab.train import Train
from cab.vehicle import pooled
from ctc.crossings import Crossings
from databases.streams import stream
from databases.weather import SIGHT

NOWHERE = float("inf")


class Lookout:
    __slots__ = (
        "_calm_below_mps", "_crossings", "_profile", "_random", "_scenario", "_scripted", "_sticks_within_m",
        "_stood_since_s", "_train", "_works", "calm_until_m", "crossing", "crossing_m", "seen", "seen_m",
    )  # fmt: skip

    def __init__(self, train: Train, crossings: Crossings, scripted: dict[str, list[float]]) -> None:
        """`scripted` holds, by crossing, the distances at which cars are still to stick."""
        self._train, self._crossings, self._scripted = train, crossings, scripted
        self._scenario = train.setup.scenario
        self._random = stream(self._scenario.seed, "road traffic", train.id)
        self.crossing: str | None = None
        self.crossing_m = NOWHERE
        self._sticks_within_m = -NOWHERE
        self.seen: str | None = None
        self.seen_m = NOWHERE
        self._stood_since_s: float | None = None
        self.lay(train.motion.odometer_m)

    def sighting_m(self) -> float:
        environment, motion = self._scenario.environment, self._train.motion
        return environment.sighting_m * SIGHT[environment.light] * SIGHT[motion.profile.weather[motion.index]]

    def _ahead(self, odometer_m: float) -> list[tuple[float, str]]:
        crossings = self._train.course.crossings
        return crossings[bisect_left(crossings, (odometer_m, "")) :]

    def lay(self, odometer_m: float) -> None:
        """Find the next crossing, and draw whether a car will stick on it."""
        before = self.crossing
        self.crossing_m, self.crossing = next(iter(self._ahead(odometer_m)), (NOWHERE, None))
        self._profile: Profile | None = None
        self.wake()
        if self.crossing != before:
            traffic = self._scenario.road_traffic
            chance, distance = self._random.random(), self._random.uniform(*traffic.stuck_within_m)
            self._sticks_within_m = (
                distance if self.crossing and chance < traffic.stuck_probability else -NOWHERE
            )

    def wake(self) -> None:
        # Within these bounds the train is surely far from the crossing, and no car is due to stick.
        self.calm_until_m, self._calm_below_mps = -NOWHERE, 0.0

    def step(self) -> int:
        """The safety state after this tick's movement."""
        train, obstructed = self._train, self._crossings.obstructed
        motion = train.motion
        if (
            motion.odometer_m < self.calm_until_m
            and 0.0 < motion.speed_mps < self._calm_below_mps
            and not (obstructed or self.seen)
        ):
            return encode(False, train.mode, train.emergency, train.applied < BRAKING_BELOW, FAR)
        distance = self.crossing_m - motion.odometer_m
        if distance < 0:
            if self._cross():
                return COLLISION
            distance = self.crossing_m - motion.odometer_m
        if distance <= self._sticks_within_m or self.crossing in self._scripted:
            self._stick(distance)
        if obstructed or self.seen:
            self._look()
        reach = STOPPED if not motion.speed_mps else self._reach(distance)
        return encode(
            self.crossing in obstructed, train.mode, train.emergency, train.applied < BRAKING_BELOW, reach
        )

    def _reach(self, distance_m: float) -> int:
        motion = self._train.motion
        speed, here, profile = motion.speed_mps, motion.odometer_m, motion.profile
        service, bound_mps = profile.service, pooled(speed // 1.0 + 3.0)
        if profile is not self._profile:
            self._profile = profile
            self._works = service.at(self.crossing_m), profile.emergency.at(self.crossing_m)
        # Far even without help from resistance, and with the whole build-up lost.
        far_m = (
            service.reached_m(self._works[0] - bound_mps**2 / 2)
            - bound_mps * motion.vehicle.service_build_up_s
        )
        cue_m = max([self._sticks_within_m, 0.0, *self._scripted.get(self.crossing or "", [])[:1]])
        self.calm_until_m, self._calm_below_mps = min(far_m, self.crossing_m - cue_m), bound_mps
        if here < far_m:
            return FAR
        if distance_m <= 0:
            return CLOSE
        work = self._works[0] - motion.service_offset - motion.service_rate * here
        stopping_m = motion.vehicle.stopping_distance_m
        if stopping_m(speed, max(work / distance_m, 1e-3), motion.brake_lag_s()) <= distance_m:
            return FAR
        rate = (self._works[1] - profile.emergency.at(here)) / distance_m
        return MEDIUM if stopping_m(speed, max(rate, 1e-3), motion.brake_lag_s(True)) <= distance_m else CLOSE

    def _cross(self) -> bool:
        train, crossing = self._train, self.crossing
        assert crossing
        struck = crossing in self._crossings.obstructed
        train.report("crossing_collision" if struck else "crossing_passed", crossing=crossing)
        if struck:
            self._crossings.clear(crossing)
            self.seen = None
            if self._scenario.after_collision == "end":
                train.apply_emergency("collision")
                train.wrecked = True
        self.crossing = None
        self.lay(train.motion.odometer_m)
        return struck

    def _stick(self, distance_m: float) -> None:
        crossing = self.crossing
        if crossing is None:
            return
        if distance_m <= self._sticks_within_m:
            self._sticks_within_m = -NOWHERE
            self._crossings.obstruct(crossing)
        cues = self._scripted.get(crossing)
        if cues and distance_m <= cues[0] and crossing not in self._crossings.obstructed:
            cues.pop(0)
            self._sticks_within_m = -NOWHERE
            self._crossings.obstruct(crossing)

    def _look(self) -> None:
        train, here = self._train, self._train.motion.odometer_m
        at_m, crossing = next(
            (x for x in self._ahead(here) if x[1] in self._crossings.obstructed), (NOWHERE, None)
        )
        if at_m - here > self.sighting_m() and crossing != self.seen:
            crossing = None
        if crossing and crossing != self.seen:
            train.report("obstruction_visible", crossing=crossing, distance_m=at_m - here)
        self.seen, self.seen_m = crossing, at_m
        now_s = train.log.time_s
        if crossing is None or train.motion.speed_mps:
            self._stood_since_s = None
        elif self._stood_since_s is None:
            self._stood_since_s = now_s
        elif now_s - self._stood_since_s >= self._scenario.road_traffic.clear_after_s:
            self._crossings.clear(crossing)
