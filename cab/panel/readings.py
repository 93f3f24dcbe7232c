"""Speeds, distances and times as the driver reads them."""

from typing import NamedTuple

from databases.units import KMH, MILE, MPH

FOOT = 0.3048
NEAR_M = 100.0  # from here a stop mark is shown to a tenth
ON_TIME_S = 5.0
NOTHING = "–"


class Units(NamedTuple):
    speed_name: str
    speed_mps: float
    long_name: str
    long_m: float
    short_name: str
    short_m: float

    def speed(self, speed_mps: float | None) -> str:
        return NOTHING if speed_mps is None else f"{abs(speed_mps) / self.speed_mps:.0f}"

    def distance(self, distance_m: float | None) -> str:
        """Coarser with distance, so that the last digit can be read at speed."""
        if distance_m is None:
            return NOTHING
        short, long = max(distance_m, 0) / self.short_m, distance_m / self.long_m
        if long >= 1:
            return f"{long:.{2 if long < 10 else 1}f} {self.long_name}"
        return f"{round(short, -1 if short > 200 else 0):.0f} {self.short_name}"

    def stop_mark(self, distance_m: float | None) -> str:
        if distance_m is None or distance_m >= NEAR_M:
            return self.distance(distance_m)
        short = round(distance_m / self.short_m, 1)
        return f"{abs(short):.1f} {self.short_name}{' past' if short < 0 else ''}"


UNITS = {"km/h": Units("km/h", KMH, "km", 1000, "m", 1), "mph": Units("mph", MPH, "mi", MILE, "ft", FOOT)}


def minutes(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(int(abs(seconds)), 60))


def lateness(lateness_s: float | None) -> str:
    if lateness_s is None:
        return NOTHING
    if abs(lateness_s) < ON_TIME_S:
        return "On time"
    return f"{minutes(lateness_s)} {'late' if lateness_s > 0 else 'early'}"
