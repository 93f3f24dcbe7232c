"""The physics of a train on its profile. Forces are held for a tick, and are per unit of inertia.

This runs for every train in every tick. CPython is much quicker when a float meets a float, and
without calls to min and max; hence the style here and in the other `step` methods. A large fleet
waits on memory for each object that a step touches; hence the slots and the pooled numbers.
"""

from cab.profile import Profile
from cab.vehicle import BRAKE_ADHESION, Vehicle, pooled
from databases.units import KWH, G

INSTANT = float("inf")


class Motion:
    """A standing train does not roll backwards: it has a holding brake for that direction."""

    __slots__ = (
        "_brake_grip", "_driven_grip", "_effort_mps2", "_emergency_rate", "_power_rate", "_service_rate",
        "_steady_mps2", "acceleration_mps2", "brake_health", "brake_mps2", "drag_mps2", "drawn", "index",
        "limit_mps", "next_mark_m", "odometer_m", "overturning_mps", "planned_offset", "planned_rate",
        "power", "profile", "regenerating_mps2", "retarding_mps2", "returned", "service_offset",
        "service_rate", "slipping", "speed_mps", "traction_health", "traction_mps2", "vehicle",
    )  # fmt: skip

    def __init__(self, vehicle: Vehicle, profile: Profile, odometer_m: float, speed_mps: float) -> None:
        self.vehicle = vehicle
        self.odometer_m = odometer_m
        self.speed_mps = speed_mps
        self.acceleration_mps2 = 0.0
        self.power = 0.0  # share of full effort, as built up so far
        self.brake_mps2 = 0.0  # likewise
        self.traction_mps2 = 0.0
        self.regenerating_mps2 = 0.0
        self.slipping = False
        self.traction_health = 1.0
        self.brake_health = 1.0
        self.drag_mps2 = 0.0
        self._effort_mps2 = 0.0  # for this tick, if `lever_for` has looked it up
        self.drawn = self.returned = 0.0  # work at the wheel
        self._power_rate = _rate(1, vehicle.kind.traction_build_up_s)
        self._service_rate = _rate(vehicle.service_mps2, vehicle.service_build_up_s)
        self._emergency_rate = _rate(vehicle.emergency_mps2, vehicle.emergency_build_up_s)
        self.follow(profile)

    def follow(self, profile: Profile) -> None:
        self.profile = profile
        self._enter(profile.index_at(self.odometer_m))
        self.retarding_mps2 = self.vehicle.resistance_mps2(self.speed_mps) + self._steady_mps2

    def _enter(self, index: int) -> None:
        profile = self.profile
        self.index = index
        self.limit_mps = pooled(profile.limits_mps[index])
        self.overturning_mps = pooled(profile.overturning_mps[index])
        # Here, each kind of braking work is offset + rate × odometer.
        planned, service = profile.planned, profile.service
        self.planned_offset, self.planned_rate = planned.offsets[index], pooled(planned.rates[index])
        self.service_offset, self.service_rate = service.offsets[index], pooled(service.rates[index])
        self.next_mark_m = profile.marks[index + 1]
        self._steady_mps2 = pooled(profile.grades_mps2[index] + self.drag_mps2)
        self._brake_grip = pooled(profile.adhesion[index] * BRAKE_ADHESION * G)
        self._driven_grip = pooled(profile.adhesion[index] * self.vehicle.driven_weight_mps2)

    @property
    def energy_kwh(self) -> float:
        kind = self.vehicle.kind
        net = self.drawn / kind.traction_efficiency - self.returned * kind.regenerative_efficiency
        return net * self.vehicle.inertia_kg / KWH

    def brake_lag_s(self, emergency: bool = False) -> float:
        """The time lost while the brake builds up from where it is."""
        vehicle = self.vehicle
        if emergency:
            missing = 1 - self.brake_mps2 / vehicle.emergency_mps2
            return missing * missing * vehicle.emergency_build_up_s / 2
        missing = 1 - self.brake_mps2 / (vehicle.service_mps2 * self.brake_health)
        return missing * missing * vehicle.service_build_up_s * self.brake_health / 2 if missing > 0 else 0.0

    def lever_for(self, acceleration_mps2: float) -> float:
        """The lever position that gives this acceleration, or comes closest."""
        vehicle = self.vehicle
        force = acceleration_mps2 + self.retarding_mps2
        if force >= 0.0:
            full = self._effort_mps2 = vehicle.effort_mps2(self.speed_mps) * self.traction_health
            return force / full if force < full else 1.0
        full = vehicle.service_mps2
        if vehicle.regulated:
            full -= self.retarding_mps2
        full *= self.brake_health
        return force / full if -force < full else -1.0

    def step(self, lever: float, emergency: bool, dt: float) -> None:
        vehicle, speed, retarding = self.vehicle, self.speed_mps, self.retarding_mps2
        traction = braking = regenerating = 0.0
        slipping = False
        if lever > 0.0 and not emergency:
            power = self.power + self._power_rate * dt
            self.power = power = lever if lever < power else power
            traction = power * (self._effort_mps2 or vehicle.effort_mps2(speed) * self.traction_health)
            grip = self._driven_grip * (0.161 + 7.5 / (speed * 3.6 + 44.0))  # Curtius and Kniffler
            if traction > grip:
                traction, slipping = grip, True
        else:
            self.power = 0.0
        if lever < 0.0 or emergency or self.brake_mps2 > 0.0:
            braking = self._brake(lever, emergency, dt)
            if braking > self._brake_grip:
                braking, slipping = self._brake_grip, speed > 0
            if speed and not emergency:
                regenerating = vehicle.regenerative_w_per_kg / speed
                most = braking if braking < vehicle.regenerative_mps2 else vehicle.regenerative_mps2
                regenerating = regenerating if regenerating < most else most
        acceleration = traction - braking - retarding
        after = speed + acceleration * dt
        if after > 0.0:
            travel = (speed + after) * 0.5 * dt
        else:
            travel = speed * speed / (-2 * acceleration) if speed else 0.0
            after, acceleration = 0.0, -speed / dt
        self.speed_mps, self.acceleration_mps2, self.slipping = after, acceleration, slipping
        self.traction_mps2, self.regenerating_mps2 = traction, regenerating
        self._effort_mps2 = 0.0
        self.drawn += traction * travel
        if regenerating:
            self.returned += regenerating * travel
        self.odometer_m += travel
        if self.odometer_m >= self.next_mark_m:
            self._enter(self.profile.index_at(self.odometer_m))
        a, b, c = vehicle.davis
        self.retarding_mps2 = a + after * (b + c * after) + self._steady_mps2

    def _brake(self, lever: float, emergency: bool, dt: float) -> float:
        vehicle, brake = self.vehicle, self.brake_mps2
        if emergency:
            wanted, change = vehicle.emergency_mps2, self._emergency_rate * dt
        else:
            wanted = -lever * vehicle.service_mps2 * self.brake_health if lever < 0.0 else 0.0
            change = self._service_rate * dt
        if wanted > brake + change:
            wanted = brake + change
        elif wanted < brake - change:
            wanted = brake - change
        self.brake_mps2 = brake = wanted
        if vehicle.regulated:
            return max(brake - self.retarding_mps2 * min(brake / vehicle.service_mps2, 1), 0.0)
        return brake

    def halt(self) -> None:
        """Stop dead, as in a crash."""
        self.speed_mps = self.acceleration_mps2 = 0.0


def _rate(full: float, build_up_s: float) -> float:
    return pooled(full / build_up_s) if build_up_s else INSTANT
