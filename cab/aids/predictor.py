"""Where the train would go from here: the train's own physics, run ahead in long steps."""

import math
from typing import NamedTuple

import numpy as np

from cab.aids.jobs import Job
from cab.aids.route import Route
from cab.motion import Motion
from databases.geometry import Floats
from databases.snapshots import TrainState

STEP_MPS, POWERED_STEP_MPS, STEP_M = 1.5, 0.5, 200.0
STEPS_AT_A_TIME = 25
LONGEST_STOP_M = 40_000.0
LONGEST_S = 7200.0


class Curve(NamedTuple):
    ahead_m: Floats
    speeds_mps: Floats

    @property
    def stop_m(self) -> float | None:
        """How far ahead the train comes to rest, if it does."""
        return None if self.speeds_mps[-1] else float(self.ahead_m[-1])


class Prediction(NamedTuple):
    lever: Curve
    service: Curve
    emergency: Curve


def predict(route: Route, state: TrainState, range_m: float) -> Job[Prediction]:
    """The emergency brake latches, so once it is on the three curves are one."""
    emergency = yield from _run_ahead(route, state, -1, True, LONGEST_STOP_M)
    if state["emergency_brake"]:
        return Prediction(emergency, emergency, emergency)
    service = yield from _run_ahead(route, state, -1, False, LONGEST_STOP_M)
    reach_m = LONGEST_STOP_M if state["applied"] < 0 else range_m
    lever = yield from _run_ahead(route, state, state["applied"], False, reach_m)
    return Prediction(lever, service, emergency)


def _motion(route: Route, state: TrainState) -> Motion:
    vehicle = route.vehicle
    motion = Motion(vehicle, route.profile, state["odometer_m"], state["speed_mps"])
    motion.traction_health, motion.brake_health = state["traction_health"], state["brake_health"]
    motion.brake_mps2, motion.drag_mps2 = state["brake_mps2"], state["drag_n"] / vehicle.inertia_kg
    full_n = vehicle.effort_mps2(motion.speed_mps) * motion.traction_health * vehicle.inertia_kg
    motion.power = state["traction_n"] / full_n if full_n else 0.0
    motion.follow(route.profile)
    return motion


def _run_ahead(route: Route, state: TrainState, lever: float, emergency: bool, reach_m: float) -> Job[Curve]:
    motion, tick_s = _motion(route, state), 1 / route.setup.scenario.tick_hz
    here, marks, resistance = motion.odometer_m, route.profile.marks, route.vehicle.resistance_mps2
    step_mps = POWERED_STEP_MPS if lever > 0 else STEP_MPS
    points, settled, elapsed_s, steps = [(here, motion.speed_mps)], False, 0.0, 0
    while motion.odometer_m < here + reach_m and elapsed_s < LONGEST_S:
        speed, rate, dt = motion.speed_mps, motion.acceleration_mps2, tick_s
        before = motion.brake_mps2, motion.power
        # Tick by tick while the forces build up; then as far as the next change of grade or grip.
        if settled:
            room_m = min(marks[motion.index + 1] - motion.odometer_m, STEP_M)
            span_s = 2 * room_m / (speed + math.sqrt(max(speed * speed + 2 * rate * room_m, 0)) + 1e-9)
            dt *= math.ceil(min(span_s, step_mps / (abs(rate) + 1e-9), 10) / tick_s) or 1
            midway = max(speed + rate * (dt - tick_s) / 2, 0)
            motion.retarding_mps2 += resistance(midway) - resistance(speed)
        motion.step(lever, emergency, dt)
        elapsed_s, steps = elapsed_s + dt, steps + 1
        if settled or not motion.speed_mps or not steps % 10:
            points.append((motion.odometer_m, motion.speed_mps))
        settled = before == (motion.brake_mps2, motion.power)
        if not motion.speed_mps and (lever <= 0 or settled):
            break
        if not steps % STEPS_AT_A_TIME:
            yield
    places, speeds = np.array(points).T
    return Curve(places - here, speeds)
