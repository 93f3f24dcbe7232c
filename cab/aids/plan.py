"""An advised run: speed and time against the odometer, and what the driver does along it."""

from bisect import bisect_right
from itertools import groupby

import numpy as np

from cab.aids.stretch import CRAWL, Stretch
from databases.geometry import Floats
from databases.units import KWH

COASTING_MPS2, HOLDING_MPS2 = 0.012, 0.015
SHORTEST_PHASE_S = 5.0


class Plan:
    def __init__(self, stretch: Stretch, energies: Floats, start_s: float) -> None:
        self.places_m, self.energies = stretch.places_m, energies
        self.times_s = start_s + np.append(0, np.cumsum(stretch.durations_s(energies)))
        self.arrival_s = float(self.times_s[-1])
        self.stalls = bool((energies[1:-1] == CRAWL).any())
        speeds, self.accelerations_mps2, forces = stretch.forces(energies)
        kind = stretch.vehicle.kind
        returned = np.minimum(-forces, stretch.regeneration(speeds)).clip(0)
        net = forces.clip(0) / kind.traction_efficiency - returned * kind.regenerative_efficiency
        self.energy_kwh = float(net @ stretch.steps_m) * stretch.vehicle.inertia_kg / KWH
        rates = self.accelerations_mps2
        power = (forces > 0.97 * stretch.effort(speeds)) | ((forces > COASTING_MPS2) & (rates > HOLDING_MPS2))
        hold = (np.abs(rates) <= HOLDING_MPS2) & (np.abs(forces) > COASTING_MPS2)
        cues = np.select([power, hold, forces < -COASTING_MPS2], ["power", "hold", "brake"], "coast")
        self.phases = self._phases(cues.tolist())  # where each begins, and its cue

    def _phases(self, cues: list[str]) -> list[tuple[float, str]]:
        """A step in which one phase gives way to the next is not worth a cue of its own."""
        phases: list[tuple[float, str]] = []
        last = 0
        for cue, run in groupby(cues):
            first, last = last, last + len(list(run))
            brief = last - first == 1 or self.times_s[last] - self.times_s[first] < SHORTEST_PHASE_S
            if (cue == "brake" or not brief) and (not phases or phases[-1][1] != cue):
                phases.append((float(self.places_m[first if phases or cue == "brake" else 0]), cue))
        if not phases or phases[0][0] > self.places_m[0]:
            phases.insert(0, (float(self.places_m[0]), cues[0]))
        return phases

    def speed_mps(self, odometer_m: float) -> float:
        return float(2 * np.interp(odometer_m, self.places_m, self.energies)) ** 0.5

    def time_s(self, odometer_m: float) -> float:
        return float(np.interp(odometer_m, self.places_m, self.times_s))

    def phase_at(self, odometer_m: float) -> int:
        return max(bisect_right(self.phases, odometer_m, key=lambda phase: phase[0]) - 1, 0)
