"""The run to the next stop, cut into steps for planning.

Speeds are held as kinetic energies e = v²/2, in which a step's acceleration is linear. Forces are per unit
of inertia.
"""

import math
from typing import Any

import numpy as np

from cab.aids.jobs import Job
from cab.aids.limits import Restriction, ceiling
from cab.aids.route import Route
from databases.geometry import Floats
from databases.snapshots import TrainState

STEP_M, FEWEST_STEPS, MOST_STEPS = 120.0, 24, 500
MARGIN = 0.001  # flat out stays this share inside every bound, so that the optimiser can start from it
CRAWL = 0.02  # the energy of 0.2 m/s


class Stretch:
    def __init__(self, route: Route, state: TrainState, extra: tuple[Restriction, ...], end_m: float) -> None:
        self.vehicle = vehicle = route.vehicle
        self.comfort_mps2 = route.setup.scenario.cab.comfort_mps2
        self.traction_health = state["traction_health"]
        profile = route.braking(state["brake_health"])
        edges, limits = ceiling(route, extra, state["odometer_m"], end_m)
        self.places_m = places = _places(edges)
        self.steps_m = np.diff(places)
        middles = places[:-1] + self.steps_m / 2
        caps = limits[np.searchsorted(edges[1:-1], middles)] ** 2 / 2
        self.caps = np.minimum(np.append(caps[0], caps), np.append(caps, caps[-1]))
        marks = np.append(route.marks_m, max(route.marks_m[-1], end_m) + 1)

        def averaged(values: list[float]) -> Floats:
            integral = np.append(0, np.cumsum(values * np.diff(marks)))
            return np.diff(np.interp(places, marks, integral)) / self.steps_m

        self.steady_mps2 = averaged(profile.grades_mps2) + state["drag_n"] / vehicle.inertia_kg
        self.braking_mps2 = np.minimum(averaged(profile.planned.rates), self.comfort_mps2)
        self._grip = averaged(profile.adhesion) * vehicle.driven_weight_mps2
        self._speeds = np.linspace(0, vehicle.max_speed_mps + 1, 120)
        self._efforts = (
            np.array([vehicle.effort_mps2(v) for v in self._speeds.tolist()]) * self.traction_health
        )

    def effort(self, speeds: Floats) -> Floats:
        """The most that the motors and the rail give on each step."""
        return np.minimum(np.interp(speeds, self._speeds, self._efforts), self._grip * _dry_grip(speeds))

    def retarding(self, speeds: Floats) -> Floats:
        a, b, c = self.vehicle.davis
        return a + speeds * (b + c * speeds) + self.steady_mps2

    def regeneration(self, speeds: Floats) -> Floats:
        return np.minimum(self.vehicle.regenerative_mps2, self.vehicle.regenerative_w_per_kg / speeds)

    def forces(self, energies: Floats) -> tuple[Floats, Floats, Floats]:
        """Each step's middle speed, acceleration, and force at the wheel."""
        speeds = np.sqrt(energies[:-1] + energies[1:])
        accelerations = (energies[1:] - energies[:-1]) / self.steps_m
        return speeds, accelerations, accelerations + self.retarding(speeds)

    def durations_s(self, energies: Floats) -> Floats:
        speeds = np.sqrt(2 * energies)
        return 2 * self.steps_m / (speeds[:-1] + speeds[1:])

    def flat_out(self, start_mps: float, end_mps: float) -> Job[Floats]:
        """The quickest run. A train that is too fast for what lies ahead is taken as back on the curve."""
        work = np.append(0, np.cumsum(self.braking_mps2 * self.steps_m)) * (1 - MARGIN)
        caps = self.caps * (1 - MARGIN)
        caps[-1] = min(caps[-1], end_mps**2 / 2)
        curve = (np.minimum.accumulate((caps + work)[::-1])[::-1] - work).clip(0).tolist()
        energies = [min(start_mps**2 / 2, curve[0])]
        vehicle, health = self.vehicle, self.traction_health
        steps = zip(
            self.steps_m.tolist(), self.steady_mps2.tolist(), self._grip.tolist(), curve[1:], strict=True
        )
        for step_m, steady, grip, cap in steps:
            energy = after = energies[-1]
            for _ in range(3):
                speed = math.sqrt(energy + after)
                force = min(vehicle.effort_mps2(speed) * health, grip * _dry_grip(speed)) * (1 - MARGIN)
                rate = min(force - vehicle.resistance_mps2(speed) - steady, self.comfort_mps2 * (1 - MARGIN))
                after = min(max(energy + rate * step_m, 0 if rate > 0 else CRAWL), cap)
                if after == cap:
                    break
            energies.append(after)
            if not len(energies) % 40:
                yield
        return np.array(energies)


def _dry_grip(speed_mps: Any) -> Any:
    """Curtius and Kniffler's adhesion on dry rail."""
    return 0.161 + 7.5 / (speed_mps * 3.6 + 44)


def _places(edges: Floats) -> Floats:
    """Every change of limit, and between them even steps that shorten towards both ends."""
    start, end = edges[0], edges[-1]
    even, step_m = np.linspace(
        start, end, int(np.clip((end - start) / STEP_M, FEWEST_STEPS, MOST_STEPS)), retstep=True
    )
    short = step_m * np.array([0.1, 0.4])
    places = np.concatenate([even[1:-1], start + short, end - short])
    apart = np.abs(places[:, None] - edges).min(axis=1) > step_m / 20
    return np.unique(np.append(places[apart], edges))
