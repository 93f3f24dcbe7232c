"""The run that takes least net energy within a given time, by a barrier method.

Each step ties only two neighbouring speeds, so Newton's equations are tridiagonal, but for one outer product
from the running time. Every iterate is a run that can be driven in time, so stopping early is safe.
"""

import numpy as np

from cab.aids.jobs import Job
from cab.aids.stretch import Stretch
from databases.geometry import Floats

BARRIERS = (1e-2, 2e-3, 4e-4, 8e-5, 1.6e-5)  # in m/s² of force
MOST_NEWTON_STEPS, MOST_HALVINGS = 25, 14
NUDGE_MPS = 0.05


def least_energy(stretch: Stretch, flat_out: Floats, time_s: float) -> Job[Floats]:
    problem, energies = _Problem(stretch, flat_out, time_s), flat_out
    for barrier in BARRIERS:
        cost = problem.cost(energies, barrier)
        for _ in range(MOST_NEWTON_STEPS):
            yield
            change, gain, share = problem.newton(energies, barrier)
            if gain < 0.01 * barrier * problem.length_m:
                break
            for _ in range(MOST_HALVINGS):
                yield
                trial = energies + share * change
                if (lower := problem.cost(trial, barrier)) < cost - 0.05 * share * gain:
                    energies, cost = trial, lower
                    break
                share /= 2
            else:
                break
    return energies


class _Problem:
    def __init__(self, stretch: Stretch, flat_out: Floats, time_s: float) -> None:
        self._stretch, self._time_s = stretch, time_s
        self.length_m = float(stretch.steps_m.sum())
        kind = stretch.vehicle.kind
        self._returned = kind.regenerative_efficiency
        self._lost = 1 / kind.traction_efficiency - self._returned
        self._node_m = (stretch.steps_m[:-1] + stretch.steps_m[1:]) / 2
        self._time_weight = 0.3 * self.length_m
        # Where even flat out breaks a bound, as on a bank that slows the train sharply, the bound gives way.
        self._give: Floats | float = 0.0
        self._give = np.maximum(1e-4 - self._slacks(*stretch.forces(flat_out)), 0)

    def _slacks(self, speeds: Floats, accelerations: Floats, forces: Floats) -> Floats:
        stretch = self._stretch
        power, comfort = stretch.effort(speeds) - forces, stretch.comfort_mps2 - accelerations
        return np.array([power, comfort, accelerations + stretch.braking_mps2]) + self._give

    def cost(self, energies: Floats, barrier: float) -> float:
        stretch, inner = self._stretch, energies[1:-1]
        room = inner * (stretch.caps[1:-1] - inner)
        if room.min() <= 0:
            return np.inf
        speeds, _, forces = run = stretch.forces(energies)
        slacks, spare_s = self._slacks(*run), self._time_s - stretch.durations_s(energies).sum()
        if slacks.min() <= 0 or spare_s <= 0:
            return np.inf
        # All work counts at the regenerative rate; traction, and braking by friction, cost more.
        hinged = np.array([forces, -forces - stretch.regeneration(speeds)])
        root = np.sqrt(hinged * hinged + 4 * barrier**2)
        drawn, wasted = (hinged + root) / 2 - barrier * np.log(root + 2 * barrier)
        work = self._lost * drawn + self._returned * (forces + wasted)
        bounds = np.log(slacks.prod(axis=0)) @ stretch.steps_m + np.log(room) @ self._node_m
        return float(work @ stretch.steps_m - barrier * (bounds + self._time_weight * np.log(spare_s)))

    def newton(self, energies: Floats, barrier: float) -> tuple[Floats, float, float]:
        """The change to make, the fall in cost that it promises, and the share of it that stays in bounds."""
        from scipy.linalg.lapack import dptsv  # slow to load, and only the advisor needs it

        stretch, steps = self._stretch, self._stretch.steps_m
        speeds, _, forces = run = stretch.forces(energies)
        slacks, regeneration = self._slacks(*run), stretch.regeneration(speeds)
        _, b, c = stretch.vehicle.davis
        drag = c + b / (2 * speeds)
        per_energy = 1 / (2 * speeds * NUDGE_MPS)
        effort = (stretch.effort(speeds + NUDGE_MPS) - stretch.effort(speeds)) * per_energy
        fading = (stretch.regeneration(speeds + NUDGE_MPS) - regeneration) * per_energy
        # Five terms a step: two hinges and three slacks. Each moves with the mean and with the difference.
        mean = np.array([drag, -drag - fading, effort - drag, 0 * drag, 0 * drag])
        difference = np.array([[1], [-1], [-1], [-1], [1]]) / steps
        near, far = mean - difference, mean + difference
        hinged = np.array([forces, -forces - regeneration])
        root = np.sqrt(hinged * hinged + 4 * barrier**2)
        prices = np.array([[self._lost], [self._returned]])
        slope = np.concatenate([prices * (1 + hinged / (root + 2 * barrier)) / 2, -barrier / slacks]) * steps
        slope[0] += self._returned * steps
        bend = np.concatenate([prices / (root * (root + 2 * barrier)), slacks**-2]) * (barrier * steps)
        gradient = (slope * far).sum(axis=0)[:-1] + (slope * near).sum(axis=0)[1:]
        diagonal = (bend * far * far).sum(axis=0)[:-1] + (bend * near * near).sum(axis=0)[1:]
        beside = (bend * near * far).sum(axis=0)[1:-1]

        inner, weight = energies[1:-1], barrier * self._node_m
        below = stretch.caps[1:-1] - inner
        gradient += weight * (1 / below - 1 / inner)
        diagonal += weight * (below**-2 + inner**-2)

        at = np.sqrt(2 * energies)
        sums, at = at[:-1] + at[1:], at[1:-1]
        durations = 2 * steps / sums
        spare_s = self._time_s - durations.sum()
        price, first, second = (
            barrier * self._time_weight / spare_s,
            durations / sums,
            2 * durations / sums**2,
        )
        quicker = (first[:-1] + first[1:]) / at
        gradient -= price * quicker
        diagonal += price * (second[:-1] + second[1:] + quicker) / at**2
        beside += price * second[1:-1] / (at[:-1] * at[1:])

        *_, solved, failed = dptsv(diagonal, beside, np.array([-gradient, quicker]).T)
        change = np.zeros_like(energies)
        if failed:
            return change, 0.0, 0.0
        plain, timed = solved.T
        change[1:-1] = step = plain - timed * (quicker @ plain) / (spare_s / price + quicker @ timed)
        closing = -(near[2:] * change[:-1] + far[2:] * change[1:]) / slacks
        worst = max(closing.max(), (step / below).max(), (-step / inner).max(), -quicker @ step / spare_s)
        return change, float(-gradient @ step), 0.9 / max(worst, 0.9)
