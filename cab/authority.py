"""The movement authority on board: its end, its speed and its time limit."""

from cab.motion import Motion
from databases.scenario import Authorities
from databases.units import KMH

UNLIMITED = float("inf")
RADIO_TIMEOUT_S = 10.0
THINKING_S = 8.0


class Authority:
    def __init__(self, rules: Authorities, motion: Motion) -> None:
        self._rules, self._motion = rules, motion
        self.end_m = motion.odometer_m
        self.expires_s = UNLIMITED
        self.speed_mps = motion.vehicle.max_speed_mps
        self.lineside = False  # it has fallen back to the signals alone
        # A lower speed takes hold a braking distance ahead; until there, the one before it does.
        self.speed_from_m, self._earlier_mps = -UNLIMITED, UNLIMITED
        self._heard_s = 0.0

    @property
    def limit_mps(self) -> float:
        return self.speed_mps if self._motion.odometer_m >= self.speed_from_m else self._earlier_mps

    def receive(self, end_m: float, speed_mps: float, expires_s: float, now_s: float) -> None:
        self.end_m, self.expires_s, self.lineside, self._heard_s = end_m, expires_s, False, now_s
        self._limit(speed_mps)

    def unheard(self, now_s: float) -> str | None:
        """The event, if the silence has now gone on too long."""
        if self.lineside:
            return None
        if self._rules.on_radio_loss == "lineside" and now_s - self._heard_s >= RADIO_TIMEOUT_S:
            self.end_m, self.expires_s, self.lineside = UNLIMITED, UNLIMITED, True
            self._limit(min(self.speed_mps, self._rules.lineside_kmh * KMH))
            return "lineside_fallback"
        return None

    def enforce_time(self, now_s: float) -> bool:
        """Cut the authority short, so that the train stands before it expires. True once it has expired."""
        motion = self._motion
        stopping_s = motion.speed_mps / motion.planned_rate + 2 * THINKING_S
        if now_s + stopping_s >= self.expires_s:
            self.end_m = min(self.end_m, self._reached_m(0.0))
        return now_s - 1 < self.expires_s <= now_s

    def withdraw(self) -> None:
        if not self.lineside:
            self.end_m = self._motion.odometer_m

    def _limit(self, speed_mps: float) -> None:
        if speed_mps != self.speed_mps:
            self._earlier_mps, self.speed_mps = self.limit_mps, speed_mps
            self.speed_from_m = (
                self._reached_m(speed_mps) if speed_mps < self._motion.speed_mps else -UNLIMITED
            )

    def _reached_m(self, speed_mps: float) -> float:
        """Where planned braking, begun after a moment's thought, gets the train down to that speed."""
        motion = self._motion
        work, start_m = motion.profile.planned, motion.odometer_m + THINKING_S * motion.speed_mps
        return work.reached_m(work.at(start_m) + (motion.speed_mps**2 - speed_mps**2) / 2)
