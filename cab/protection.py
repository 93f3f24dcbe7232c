"""Automatic train protection and the alerter. Each is off, normal, warning or penalty."""

from cab.cab_signal import CabSignal
from cab.motion import Motion
from databases.units import KMH


class Atp:
    __slots__ = ("_over_s", "needs_emergency", "state")

    WARNING_OVER_MPS = 3 * KMH
    PENALTY_OVER_MPS = 12 * KMH
    GRACE_S = 8.0  # over the limit without slowing
    CURVE_WARNING_S = 4.0

    def __init__(self, fitted: bool) -> None:
        self.state = "normal" if fitted else "off"
        self.needs_emergency = False
        self._over_s = 0.0

    def judge(self, motion: Motion, signal: CabSignal, ceiling_mps: float, mode: str, dt: float) -> str:
        """The state that the train's speed now calls for."""
        speed, rate = motion.speed_mps, motion.service_rate
        # What is left of v² under the full service brake's curve.
        spare = signal.supervised_key - speed * speed
        spare -= 2.0 * (motion.service_offset + rate * motion.odometer_m)
        over = speed - ceiling_mps
        if over <= 0.0 and spare > speed * 50.0 and self.state == "normal":  # far from any curve
            self._over_s = 0.0
            return "normal"
        self.needs_emergency = signal.supervising_stop and spare < -2 * rate and speed > 0
        if self.state == "penalty":
            return "penalty"
        if not speed:
            return "normal"
        if over <= self.WARNING_OVER_MPS:
            self._over_s = 0.0
        elif motion.acceleration_mps2 > -0.1:
            self._over_s += dt
        spare -= 2 * speed * (rate * motion.brake_lag_s() + max(rate + motion.acceleration_mps2, 0) * dt)
        if over > self.PENALTY_OVER_MPS or self._over_s > self.GRACE_S or spare < 0:
            self._over_s = 0.0
            return "penalty"
        closing = 2 * speed * (rate + motion.acceleration_mps2)
        # Automation brakes later than a driver should, and needs no warning.
        if over > self.WARNING_OVER_MPS or (
            spare < closing * self.CURVE_WARNING_S and mode in ("manual", "cruise")
        ):
            return "warning"
        return "normal"


class Alerter:
    __slots__ = ("_idle_s", "_quiet_s", "state")

    WARNING_S = 10.0

    def __init__(self, quiet_s: float) -> None:
        self.state = "normal" if quiet_s else "off"
        self._quiet_s = quiet_s
        self._idle_s = 0.0

    def activity(self) -> None:
        self._idle_s = 0.0

    def judge(self, speed_mps: float, dt: float) -> str:
        self._idle_s = self._idle_s + dt if speed_mps > 0.0 else 0.0
        if self.state == "penalty" or self._idle_s >= self._quiet_s + self.WARNING_S:
            return "penalty"
        return "warning" if self._idle_s >= self._quiet_s else "normal"
