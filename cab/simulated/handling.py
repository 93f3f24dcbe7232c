"""How a simulated driver works the lever: in notches, by the speedometer and the feel of the train."""

from math import sqrt

from cab.vehicle import Vehicle
from databases.snapshots import TrainState

BRAKING_SHARE = 0.7  # of the rate at which automation would brake
SETTLING_S = 5.0
AT_MARK_M = 1.5


class Handling:
    def __init__(self, vehicle: Vehicle, speed_share: float) -> None:
        self._vehicle = vehicle
        self._speed_share = speed_share

    def pace_mps(self, train: TrainState) -> float:
        return self._speed_share * min(train["limit_mps"], train["signal_limit_mps"] or train["limit_mps"])

    def braking_mps2(self, train: TrainState) -> float:
        vehicle = self._vehicle
        service = min(vehicle.service_mps2 * train["brake_health"], 1.4 * train["adhesion"])
        return service * BRAKING_SHARE * min(vehicle.kind.brakes.automation_share, 0.9)

    def easing_mps2(self, train: TrainState, stop_m: float | None) -> float:
        """The most acceleration that the limits and the stop ahead allow."""
        speed, rate = train["speed_mps"], self.braking_mps2(train)
        allowed = float("inf")
        targets = [] if stop_m is None else [(stop_m, 0.0)]
        if train["target_m"] is not None and train["target_mps"] is not None:
            targets.append((train["target_m"], train["target_mps"] * self._speed_share))
            if train["permitted_mps"] < self.pace_mps(train):
                allowed = (train["permitted_mps"] - speed) / 2 - rate * speed / max(train["permitted_mps"], 1)
        for distance_m, target_mps in targets:
            if not target_mps and distance_m < (0.3 if speed else AT_MARK_M):
                return -self._vehicle.service_mps2
            curve = sqrt(target_mps**2 + 2 * rate * max(distance_m - target_mps * SETTLING_S, 0))
            slowing = rate * speed / curve if curve > target_mps else 0.0
            allowed = min(allowed, (curve - speed) / (SETTLING_S if curve > 8 else 2.5) - slowing)
        return allowed

    def lever(self, train: TrainState, easing_mps2: float) -> float:
        """The notch to be in. The lever stays where it is unless that is clearly wrong."""
        vehicle, speed = self._vehicle, train["speed_mps"]
        wanted = min(easing_mps2, (self.pace_mps(train) - speed) / (2 * SETTLING_S))
        if not speed:
            return -0.5 if wanted <= 0 else min(max(train["lever"], 0) + 0.3, 1.0)
        felt = train["traction_n"] / vehicle.inertia_kg - train["brake_mps2"] - train["acceleration_mps2"]
        force = wanted + (vehicle.resistance_mps2(speed) if train["slipping"] else felt)
        if force >= 0:
            lever = force / max(vehicle.effort_mps2(speed) * train["traction_health"], 1e-3)
        else:
            lever = force / (vehicle.service_mps2 * train["brake_health"])
        lever = max(min(lever, 1.0), -1.0)
        slack = 0.06 if speed < 8 or abs(lever) == 1 else 0.12
        return train["lever"] if abs(lever - train["lever"]) < slack else round(lever, 1)
