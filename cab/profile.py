"""What a course does to one train: grade, grip and limits, by where its front is."""

from bisect import bisect_right

import numpy as np

from cab.vehicle import BRAKE_ADHESION, Vehicle
from databases.course import Piece
from databases.geometry import Floats
from databases.units import KMH, RAIL_CENTRES_M, G
from databases.weather import ADHESION

CURVE_RESISTANCE_M = 0.7  # 700/R per mille
OVERTURNING_MPS2 = 3.5  # sideways, beyond what the cant balances
LEAST_BRAKING_MPS2 = 0.02
FAR_M = 1e9


class BrakingWork:
    """W(s), the integral of a braking rate along the course.

    A train that must pass s₁ at v₁ may run at v² = v₁² + 2W(s₁) − 2W(s). So of all the targets
    ahead, the one with the least v₁² + 2W(s₁) binds, wherever the train is.
    """

    def __init__(self, marks: Floats, rates: Floats) -> None:
        rates = np.maximum(rates, LEAST_BRAKING_MPS2)
        self._marks: list[float] = marks.tolist()
        self.rates: list[float] = rates.tolist()
        work = np.concatenate([[0], np.cumsum(rates[:-1] * np.diff(marks))])
        self._work: list[float] = work.tolist()
        self.offsets: list[float] = (work - rates * marks).tolist()  # W(s) = offset + rate·s

    def at(self, odometer_m: float) -> float:
        index = max(bisect_right(self._marks, odometer_m) - 1, 0)
        return self.offsets[index] + self.rates[index] * odometer_m

    def reached_m(self, work: float) -> float:
        """The inverse of `at`."""
        index = max(bisect_right(self._work, work) - 1, 0)
        return (work - self.offsets[index]) / self.rates[index]


class Profile:
    """Values that hold from each mark to the next."""

    def __init__(self, pieces: list[Piece], vehicle: Vehicle, weather: str, brake_health: float = 1) -> None:
        length = vehicle.length_m
        starts = np.array([piece.start_m for piece in pieces])
        spread = vehicle.kind.mass_model == "spread"
        marks = np.unique(np.add.outer(starts, np.linspace(0, length, 5 if spread else 2)).round(6))
        middles = np.append((marks[:-1] + marks[1:]) / 2, marks[-1] + 1)
        front = np.searchsorted(starts, middles, side="right") - 1
        rear = np.maximum(np.searchsorted(starts, middles - length, side="right") - 1, 0)

        def least_under_train(values: list[float]) -> Floats:
            return np.minimum.reduceat([*values, 0], np.ravel([rear, front + 1], order="F"))[::2]

        slopes = np.array([_slope(piece) for piece in pieces])
        if spread:
            edges = np.concatenate([[starts[0] - 2 * length], starts[1:], [starts[-1] + FAR_M]])
            heights = np.concatenate([[0], np.cumsum(slopes * np.diff(edges))])
            slope = (
                np.interp(middles, edges, heights) - np.interp(middles - length, edges, heights)
            ) / length
        else:
            slope = slopes[front]
        grade = slope * vehicle.gravity_mps2
        weathers = [piece.segment.weather or weather for piece in pieces]
        adhesion = np.array([_adhesion(*both) for both in zip(pieces, weathers, strict=True)])[front]
        limits = np.minimum(
            least_under_train([p.segment.speed_kmh * KMH for p in pieces]), vehicle.max_speed_mps
        )

        self.marks: list[float] = [*marks.tolist(), float("inf")]
        self.grades_mps2: list[float] = grade.tolist()  # with curve resistance; positive holds the train back
        self.adhesion: list[float] = adhesion.tolist()
        self.weather = [weathers[index] for index in front]
        self.limits_mps: list[float] = limits.tolist()
        self.overturning_mps: list[float] = least_under_train([_overturning(p) for p in pieces]).tolist()
        self.drops = [
            (self.marks[i + 1], self.limits_mps[i + 1]) for i in np.flatnonzero(np.diff(limits) < 0)
        ]

        def rates(brake_mps2: float) -> Floats:
            grip = adhesion * BRAKE_ADHESION * G
            if vehicle.regulated:
                return np.minimum(brake_mps2, grip + grade)
            return np.minimum(brake_mps2, grip) + grade

        service = rates(vehicle.service_mps2 * brake_health)
        self.service = BrakingWork(marks, service)
        self.planned = BrakingWork(marks, service * vehicle.kind.brakes.automation_share)
        self.emergency = BrakingWork(marks, rates(vehicle.emergency_mps2))

    def index_at(self, odometer_m: float) -> int:
        return max(bisect_right(self.marks, odometer_m) - 1, 0)


def _slope(piece: Piece) -> float:
    start, end = piece.segment.curvatures
    return (
        piece.direction * piece.segment.grade_permil / 1000 + CURVE_RESISTANCE_M * (abs(start) + abs(end)) / 2
    )


def _adhesion(piece: Piece, weather: str) -> float:
    return ADHESION[weather] * min((ADHESION[hazard] for hazard in piece.segment.hazards), default=1)


def _overturning(piece: Piece) -> float:
    segment = piece.segment
    curvature = max(map(abs, segment.curvatures))
    if not curvature:
        return float("inf")
    cant_m = max(segment.cant_mm, segment.end_cant_mm or 0) / 1000
    return ((OVERTURNING_MPS2 + G * cant_m / RAIL_CENTRES_M) / curvature) ** 0.5
