"""A train's progress through its timetabled calls."""

from collections.abc import Callable

from cab.motion import Motion
from databases.course import Course
from databases.timetable import Call, Service

SHORT_M, OVERRUN_M = 30.0, 100.0  # a stop this near the mark counts as a call
BYPASSED_M = 8000.0
NEVER = float("inf")


class Working:
    __slots__ = (
        "_late_s", "_report", "_start_time_s", "attend_from_m", "dwelling", "index", "mark_m", "platform",
        "ready", "ready_s", "reverse_s", "service",
    )  # fmt: skip

    def __init__(self, service: Service, start_time_s: float, report: Callable[..., None]) -> None:
        self.service = service
        self._start_time_s = start_time_s
        self._report = report
        self.index = 0
        self.mark_m: float | None = None
        self.platform: str | None = None
        self.dwelling = not service.entry
        self.ready = False  # to depart
        self.ready_s = self._run_time(service.calls[0].depart, 0.0) if self.dwelling else NEVER
        self.reverse_s = NEVER
        self.attend_from_m = -NEVER  # short of here there is nothing to do
        self._late_s: float | None = None

    @property
    def call(self) -> Call | None:
        return self.service.calls[self.index] if self.index < len(self.service.calls) else None

    @property
    def terminating(self) -> bool:
        return self.index >= len(self.service.calls) - 1 and not self.service.exit

    @property
    def stop_m(self) -> float | None:
        """Where the train is next to stand."""
        return None if self.dwelling else self.mark_m

    def _run_time(self, time_of_day_s: float | None, otherwise: float) -> float:
        return otherwise if time_of_day_s is None else time_of_day_s - self._start_time_s

    def due_s(self, now_s: float) -> float | None:
        call = self.call
        if call is None:
            return None
        if self.dwelling:
            return self.ready_s if self.reverse_s == NEVER else max(self.ready_s, now_s + 1)
        return None if call.arrive is None else call.arrive - self._start_time_s

    def lateness_s(self, now_s: float) -> float | None:
        call = self.call
        booked = None if call is None else call.depart if self.dwelling else call.arrive
        overdue = now_s - self._run_time(booked, NEVER)
        return max(overdue, self._late_s or 0) if overdue > 0 else self._late_s

    def find_mark(self, course: Course, odometer_m: float) -> None:
        call = self.call
        marks = course.stop_marks(call.station) if call else []
        self.mark_m, self.platform = next((m for m in marks if m[0] >= odometer_m - OVERRUN_M), (None, None))
        if self.mark_m is None and not self.dwelling and self._bypassed(course, odometer_m):
            self._report("station_missed", station=self.service.calls[self.index].station)
            self.index += 1
            return self.find_mark(course, odometer_m)
        self.attend_from_m = NEVER if self.mark_m is None else self.mark_m - SHORT_M
        if self.dwelling or (call is None and self.terminating):
            self.attend_from_m = -NEVER

    def _bypassed(self, course: Course, odometer_m: float) -> bool:
        """Whether the train was sent round this call, and is now certain to reach the next one first."""
        if self.index + 1 >= len(self.service.calls) or self.service.calls[self.index].reverse:
            return False
        marks = [
            at for at, _ in course.stop_marks(self.service.calls[self.index + 1].station) if at > odometer_m
        ]
        later = [call.station for call in self.service.calls[self.index + 1 :]]
        if not marks or later.count(later[0]) > 1:
            return False
        return (
            not any(odometer_m < at < marks[0] for at, *_ in course.switches)
            and marks[0] - odometer_m < BYPASSED_M
        )

    def step(self, motion: Motion, now_s: float) -> str | None:
        """What the train must now do, if anything: replan, reverse or finish."""
        call, moving = self.call, motion.speed_mps > 0
        if call is None:
            return None if moving else "finish"
        beyond = self.mark_m is not None and motion.odometer_m > self.mark_m + OVERRUN_M
        if not self.dwelling:
            if beyond:
                self._report("station_missed", station=call.station)
                self.index += 1
            elif moving:
                return None
            else:
                self._arrive(call, motion.odometer_m, now_s)
            return "replan"
        if beyond or (moving and self.ready):
            self._late_s = None if call.depart is None else now_s - self._run_time(call.depart, 0)
            self._report("departed", station=call.station, lateness_s=self._late_s)
            self.index, self.dwelling, self.ready, self.reverse_s = self.index + 1, False, False, NEVER
            return "replan"
        if moving:
            return None
        if now_s >= self.reverse_s:
            return "reverse"
        if now_s >= self.ready_s and not self.ready:
            self.ready = True
            return "finish" if self.terminating else "replan"
        return None

    def _arrive(self, call: Call, odometer_m: float, now_s: float) -> None:
        assert self.mark_m is not None
        self.dwelling = True
        self.ready_s = max(now_s + call.dwell_s, self._run_time(call.depart, 0))
        self.reverse_s = now_s + call.dwell_s / 2 if call.reverse else NEVER
        self._late_s = None if call.arrive is None else now_s - self._run_time(call.arrive, 0)
        self._report(
            "arrived",
            station=call.station,
            platform=self.platform,
            error_m=odometer_m - self.mark_m,
            lateness_s=self._late_s,
        )
