"""A type of train in SI units, with forces as accelerations of its whole inertia."""

from bisect import bisect_right
from functools import lru_cache
from itertools import pairwise

from databases.train import TrainType
from databases.units import KMH, G

BRAKE_ADHESION = 0.15  # on dry rail, with every axle braked


class Vehicle:
    def __init__(self, kind: TrainType) -> None:
        self.kind = kind
        self.length_m = kind.length_m
        self.max_speed_mps = kind.max_speed_kmh * KMH
        self.inertia_kg = inertia = kind.mass_t * 1000 * kind.rotating_mass_factor
        self.gravity_mps2 = G / kind.rotating_mass_factor
        self.driven_weight_mps2 = (kind.adhesion_mass_t or kind.mass_t) * 1000 * G / inertia
        davis, brakes = kind.resistance, kind.brakes
        self.davis = (
            davis.a_kn * 1000 / inertia,
            davis.b_kn_per_kmh * 1000 / KMH / inertia,
            davis.c_kn_per_kmh2 * 1000 / KMH**2 / inertia,
        )
        self.service_mps2 = brakes.service_mps2
        self.emergency_mps2 = brakes.emergency_mps2
        self.service_build_up_s = brakes.service_build_up_s
        self.emergency_build_up_s = brakes.emergency_build_up_s
        self.regulated = brakes.regulated
        self.regenerative_mps2 = brakes.regenerative_kn * 1000 / inertia
        self.regenerative_w_per_kg = brakes.regenerative_kw * 1000 / inertia
        self._speeds = [speed * KMH for speed, _ in kind.tractive_effort_kmh_kn]
        self._efforts = [force * 1000 / inertia for _, force in kind.tractive_effort_kmh_kn]
        self._lines = [(self._efforts[0], 0.0)]  # below each speed: the straight line that the effort follows
        for (low, effort), (high, following) in pairwise(zip(self._speeds, self._efforts, strict=True)):
            slope = (following - effort) / (high - low)
            self._lines.append((effort - slope * low, slope))

    def effort_mps2(self, speed_mps: float) -> float:
        """At full power. Past the table's last speed, the power stays constant."""
        if speed_mps >= self._speeds[-1]:
            return self._efforts[-1] * self._speeds[-1] / speed_mps
        at_rest, slope = self._lines[bisect_right(self._speeds, speed_mps)]
        return at_rest + slope * speed_mps

    def resistance_mps2(self, speed_mps: float) -> float:
        a, b, c = self.davis
        return a + speed_mps * (b + c * speed_mps)

    def stopping_distance_m(self, speed_mps: float, rate_mps2: float, lag_s: float) -> float:
        """v·lag + ∫ v dv / (rate + resistance), by Simpson's rule. `rate` allows for the grade."""
        middle = end = rate_mps2
        if not self.regulated:
            middle += self.resistance_mps2(speed_mps / 2)
            end += self.resistance_mps2(speed_mps)
        return speed_mps * lag_s * rate_mps2 / end + speed_mps**2 * (2 / middle + 1 / end) / 6


@lru_cache(64)
def vehicle_of(kind: TrainType) -> Vehicle:
    """Trains of a type share one, which keeps a large fleet's working set small."""
    return Vehicle(kind)


@lru_cache(4096)
def pooled(value: float) -> float:
    """Likewise one object for equal numbers that trains read in every tick."""
    return value + 0.0
