"""Cruise, programmed stop and autopilot. None of them sees an obstruction."""

from math import sqrt

from cab.motion import Motion
from cab.vehicle import pooled

STOPPED_WITHIN_M = 0.25


class Cruise:
    """A PI loop on speed. Its integral stands for resistance and grade."""

    GAIN_PER_S = 0.35
    INTEGRAL_GAIN_PER_S2 = 0.03
    MOST_BRAKE = 0.5

    def __init__(self, motion: Motion) -> None:
        self._motion = motion
        self.set_speed_mps = motion.speed_mps
        self._integral = motion.retarding_mps2  # so that engaging causes no jolt

    def lever(self, dt: float) -> float:
        motion = self._motion
        error = self.set_speed_mps - motion.speed_mps
        if not self.set_speed_mps and motion.speed_mps < 1:
            return -self.MOST_BRAKE
        lever = motion.lever_for(self.GAIN_PER_S * error + self._integral - motion.retarding_mps2)
        saturated = (lever >= 1 and error > 0) or (lever <= -self.MOST_BRAKE and error < 0)
        if not (saturated or motion.slipping):
            self._integral += self.INTEGRAL_GAIN_PER_S2 * error * dt
        return max(lever, -self.MOST_BRAKE)


class CurveFollower:
    """Holds a ceiling and rides a braking curve down. Programmed stop and autopilot both drive by it."""

    __slots__ = ("_margin_mps", "_motion", "_settling_s", "aim_mps")

    def __init__(self, motion: Motion, dt: float) -> None:
        self._motion = motion
        build_up_s = motion.vehicle.service_build_up_s
        # Errors die away no faster than the brake can follow, so the curve is met from below.
        self._settling_s = pooled(max(build_up_s, 2 * dt))
        self._margin_mps = pooled(0.003 + 0.05 * build_up_s)
        self.aim_mps = 0.0

    def lever(self, ceiling_mps: float, key: float) -> float:
        motion = self._motion
        speed, rate = motion.speed_mps, motion.planned_rate
        squared = key - 2.0 * (motion.planned_offset + rate * motion.odometer_m)
        if squared < 2.0 * rate * (0.02 if speed > 0.0 else STOPPED_WITHIN_M):
            self.aim_mps = 0.0
            return -1.0
        curve = sqrt(squared)
        self.aim_mps = curve if curve < ceiling_mps else ceiling_mps
        holding = (ceiling_mps - self._margin_mps - speed) / self._settling_s
        # The margin fades towards a stop, which has to be exact.
        margin = 0.01 * curve if curve < 3.0 else 0.03
        braking = (curve - margin - speed) / self._settling_s - rate * speed / curve
        return motion.lever_for(braking if braking < holding else holding)
