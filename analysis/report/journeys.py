"""What a recording tells of one train, beyond its safety states."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.report.wording import duration, elapsed
from analysis.trajectories import Run
from databases.events import Event
from databases.recording import Recording
from databases.units import KMH, MPH

SIGNALS = ("speed_mps", "limit_mps", "permitted_mps", "service_brake", "emergency_brake", "obstruction_m")
STANDING_MPS = 0.05
OVER_LIMIT_MPS = 1 * KMH
BEFORE_IMPACT_S = 2.0


class Encounter(NamedTuple):
    """A car stuck on a crossing ahead, from when the driver could see it."""

    crossing: str
    seen_s: float
    distance_m: float
    speed_mps: float
    braked_after_s: float | None  # zero if the brakes were on already
    impact_mps: float | None
    short_m: float | None  # where the train stopped, if it did
    until_s: float


@dataclass(frozen=True)
class Journey:
    title: str
    attribution: str
    units: str
    samples: np.recarray  # time_s and SIGNALS; NaN for nothing ahead
    events: list[Event]

    @property
    def unit_mps(self) -> float:
        return MPH if self.units == "mph" else KMH

    def speed(self, speed_mps: float) -> str:
        return f"{speed_mps / self.unit_mps:.0f} {self.units}"

    def events_of(self, kind: str) -> list[Event]:
        return [event for event in self.events if event["kind"] == kind]

    def _between(self, start_s: float, end_s: float) -> np.recarray:
        return self.samples[(self.samples.time_s >= start_s) & (self.samples.time_s < end_s)].view(
            np.recarray
        )

    @cached_property
    def encounters(self) -> list[Encounter]:
        return [self._encounter(event) for event in self.events_of("obstruction_visible")]

    def _encounter(self, seen: Event) -> Encounter:
        details, seen_s = seen["details"], seen["time_s"]
        endings = (
            event
            for event in self.events
            if event["number"] > seen["number"]
            and event["kind"] in ("crossing_collision", "obstruction_cleared")
            and event["details"]["crossing"] == details["crossing"]
        )
        ending = next(endings, None)
        until_s = ending["time_s"] if ending else self.samples.time_s[-1]
        hit = ending if ending and ending["kind"] == "crossing_collision" else None
        # The sample at the impact shows the brake that the collision itself applies.
        approach = self._between(seen_s, until_s)
        braking = approach[(approach.service_brake + approach.emergency_brake) > 0]
        standing = approach[(approach.speed_mps < STANDING_MPS) & np.isfinite(approach.obstruction_m)]
        stopped = len(standing) and not hit
        return Encounter(
            details["crossing"],
            seen_s,
            details["distance_m"],
            details["speed_mps"],
            braking.time_s[0] - seen_s if len(braking) else None,
            hit["details"]["speed_mps"] if hit else None,
            standing.obstruction_m[0] if stopped else None,
            standing.time_s[0] if stopped else until_s,
        )

    def tell(self, met: Encounter) -> str:
        if met.braked_after_s is None:
            braking = "The brakes were not applied"
        elif met.braked_after_s < 0.05:
            braking = "The brakes were already on"
        else:
            braking = f"Braking began {met.braked_after_s:.1f} s later"
        if met.impact_mps is not None:
            outcome = f"the train hit the car at {self.speed(met.impact_mps)}"
        elif met.short_m is not None:
            outcome = f"the train stopped {met.short_m:,.0f} m short"
        elif met.until_s < self.samples.time_s[-1]:
            outcome = "the car got clear in time"
        else:
            outcome = "the run ended before the crossing"
        return (
            f"At {elapsed(met.seen_s)} a car stuck on crossing {met.crossing} came into sight "
            f"{met.distance_m:,.0f} m ahead, with the train at {self.speed(met.speed_mps)}. "
            f"{braking}, and {outcome}."
        )

    def tell_speed(self) -> str:
        excess = self.samples.speed_mps - self.samples.limit_mps
        top = f"The train reached {self.speed(self.samples.speed_mps.max())}"
        if excess.max() <= OVER_LIMIT_MPS:
            return f"{top} and kept to the speed limit."
        over_s = np.diff(self.samples.time_s)[excess[:-1] > OVER_LIMIT_MPS].sum()
        return f"{top}, and was over the limit for {duration(over_s)}, by up to {self.speed(excess.max())}."

    @property
    def closest_calls(self) -> list[Encounter]:
        """Collisions first, then the shortest stops."""
        return sorted(self.encounters, key=lambda met: (met.impact_mps is None, met.short_m or 1e9))

    def telling_moment(self) -> tuple[float, str]:
        """A time worth a picture from the cab, and its caption."""
        if hits := self.events_of("crossing_collision"):
            time_s = max(self.samples.time_s[0], hits[0]["time_s"] - BEFORE_IMPACT_S)
            return time_s, f"{hits[0]['time_s'] - time_s:.0f} s before the collision"
        if self.encounters:
            met = self.closest_calls[0]
            approach = self._between(met.seen_s, met.until_s)
            # When it first can be seen, a car is a few pixels wide.
            near = approach[approach.obstruction_m <= max(80, (met.short_m or 0) + 30)]
            time_s = near.time_s[0] if len(near) else max(met.seen_s, met.until_s - BEFORE_IMPACT_S)
            return time_s, f"approaching the car on crossing {met.crossing}"
        return self.samples.time_s[self.samples.speed_mps.argmax()], "at top speed"


def read_journey(run: Run) -> Journey | None:
    """None for a run of a table, or one that ended before its first sample."""
    if run.train is None:
        return None
    with Recording(run.source) as recording:
        setup = recording.setup
        # Not `samples()`: importing pandas would take longer than drawing the page's figures.
        rows = list(recording.rows("samples", ["time_s", *SIGNALS], "train = ?", [run.train]))
        events = [event for event in recording.events() if event["train"] in (run.train, None)]
        driver = recording.drivers.get(run.train, {}).get("name")
    if not rows:
        return None
    samples = np.array(rows, dtype=[(name, float) for name in ("time_s", *SIGNALS)]).view(np.recarray)
    parts = [
        f"Scenario {setup.scenario.name}",
        setup.road.name,
        setup.train_types[run.train].name,
        f"driver: {driver}" if driver else "",
        f"seed {setup.scenario.seed}",
    ]
    title = " · ".join(filter(None, parts))
    return Journey(title, setup.road.attribution, setup.scenario.cab.units, samples, events)
