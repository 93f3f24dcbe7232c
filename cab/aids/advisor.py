"""The advisor: where to be when, a plan for getting there, and the cue that follows it."""

from math import inf
from typing import NamedTuple

from cab.aids.jobs import Job
from cab.aids.limits import Restriction
from cab.aids.optimiser import least_energy
from cab.aids.plan import Plan
from cab.aids.route import Route
from cab.aids.stretch import Stretch
from cab.cab_signal import STANDOFF_M
from databases.snapshots import TrainState

UNBOOKED_SLACK = 0.08
SLOWEST = 2.0  # times the least running time: sooner arrive early than crawl
STRAYED_MPS, STRAYED_S, REPLAN_S = 1.5, 2.0, 2.0
CUE_LEAD_S, OVER_MPS = 1.5, 0.5
THERE_M, DRAW_UP_M = 1.0, 300.0
NOTICE_S = 15.0


class Goal(NamedTuple):
    name: str
    at_m: float
    speed_mps: float
    due_s: float | None
    call: bool
    limits: tuple[Restriction, ...]


class Advice(NamedTuple):
    goal: Goal
    plan: Plan
    aim_s: float  # the booked time, or the one chosen for want of it

    @property
    def late_s(self) -> float | None:
        return None if self.goal.due_s is None else self.plan.arrival_s - self.goal.due_s

    def cue(self, state: TrainState, time_s: float) -> tuple[str, tuple[float, str] | None]:
        """What to do now; then the distance to the next cue, and that cue."""
        plan, here, speed = self.plan, state["odometer_m"], state["speed_mps"]
        if not speed and leaving_s(state, time_s) > time_s:
            return "wait", None
        held = not (self.goal.call or self.goal.speed_mps) and self.goal.at_m - here < DRAW_UP_M
        if not speed and held and state["status"] == "dwelling":  # wait at the platform, not at its signal
            return "wait", None
        if speed > state["permitted_mps"] + OVER_MPS:
            return "brake", None
        index = plan.phase_at(here + speed * CUE_LEAD_S)
        coming = [(at_m - here, cue) for at_m, cue in plan.phases[index + 1 : index + 2]]
        return plan.phases[index][1], coming[0] if coming else None


def leaving_s(state: TrainState, time_s: float) -> float:
    return max(state["due_s"] or 0, time_s) if state["status"] == "dwelling" else time_s


def _expected(
    route: Route, state: TrainState, limits: tuple[Restriction, ...], goal_m: float
) -> tuple[Restriction, ...]:
    """The limits that should still stand when the train gets to them."""
    here, speed, signals = state["odometer_m"], state["speed_mps"], ("signal", "unset")
    rate = min(route.setup.scenario.cab.comfort_mps2, 0.5)
    # A distant signal at danger should clear before the train is near, and those before it likewise.
    near_m = here + max(route.vehicle.max_speed_mps**2 / (2 * rate), 3000)
    if any(r.kind in signals and not r.speed_mps and near_m < r.from_m < goal_m for r in limits):
        limits = tuple(r for r in limits if r.kind not in signals or r.from_m <= near_m)
    # Routes are set, and authorities extended, only as the train approaches. To slow down for the want of
    # one would put off that very approach, so it counts only from the last block or the braking distance.
    braking_m = max(speed**2 / (2 * rate) + NOTICE_S * speed, min(state["next_signal_m"] or 0, 3000) + 1)
    awaited = ("unset", "end") if state["radio"] else ("unset",)
    return tuple(r for r in limits if r.kind not in awaited or r.from_m <= here + braking_m)


def find_goal(route: Route, state: TrainState, limits: tuple[Restriction, ...]) -> Goal | None:
    """The next call, or a stop short of it, or else the end of the line. None once the train is there."""
    scenario, here, dwelling = route.setup.scenario, state["odometer_m"], state["status"] == "dwelling"
    service = next(s for s in route.setup.timetable.services if s.id == state["train"])
    calls = service.calls[state["next_call"] + dwelling :]
    if state["status"] in ("finished", "wrecked") or not (calls or service.exit):
        return None
    goal = Goal("the end of the line", route.course.end_m, inf, None, False, ())
    if calls and (mark_m := route.stop_mark(calls[0].station, here)) is not None:
        due_s = None if calls[0].arrive is None else calls[0].arrive - scenario.start_time
        goal = Goal(calls[0].station, mark_m, 0.0, due_s if dwelling else state["due_s"], True, ())
    limits = _expected(route, state, limits, goal.at_m)
    stop = next((r for r in limits if not r.speed_mps), None)
    if stop and (stop.from_m < goal.at_m or (stop.from_m == goal.at_m and not goal.call)):
        goal = Goal(stop.name, stop.from_m - STANDOFF_M, 0.0, None, False, ())
    if goal.at_m - here < THERE_M:
        return None
    return goal._replace(limits=tuple(r for r in limits if r.from_m < goal.at_m))


def advise(route: Route, state: TrainState, time_s: float, goal: Goal, before: Advice | None) -> Job[Advice]:
    stretch, start_s = Stretch(route, state, goal.limits, goal.at_m), leaving_s(state, time_s)
    yield
    energies = yield from stretch.flat_out(state["speed_mps"], goal.speed_mps)
    least_s, aim_s = float(stretch.durations_s(energies).sum()), goal.due_s
    if aim_s is None:
        aim_s = start_s + least_s * (1 + UNBOOKED_SLACK)
        # Keep to the time first chosen while it can be kept, or every new plan would add its own slack.
        if before and before.goal[:2] == goal[:2] and state["speed_mps"]:
            aim_s = min(aim_s, before.aim_s) if before.aim_s > start_s + least_s - STRAYED_S else aim_s
    if aim_s - start_s > least_s + 0.1:
        energies = yield from least_energy(stretch, energies, min(aim_s - start_s, SLOWEST * least_s))
    yield
    return Advice(goal, Plan(stretch, energies, start_s), aim_s)


class Advisor:
    def __init__(self) -> None:
        self.advice: Advice | None = None
        self._planned_for: object = None
        self._planned_s = -inf

    def review(
        self, route: Route, state: TrainState, time_s: float, limits: tuple[Restriction, ...]
    ) -> Job[None]:
        """Plan again if the goal, the limits or the train have changed, or the driver has strayed."""
        goal = find_goal(route, state, limits)
        if goal is None:
            self.advice = None
            return
        premises = route, goal, state["traction_health"], state["brake_health"], state["drag_n"]
        if premises != self._planned_for or self._strayed(state, time_s):
            self.advice = yield from advise(route, state, time_s, goal, self.advice)
            self._planned_for, self._planned_s = premises, time_s

    def _strayed(self, state: TrainState, time_s: float) -> bool:
        if self.advice is None:
            return True
        plan, here = self.advice.plan, state["odometer_m"]
        return time_s - self._planned_s >= REPLAN_S and (
            abs(state["speed_mps"] - plan.speed_mps(here)) > STRAYED_MPS
            or abs(leaving_s(state, time_s) - plan.time_s(here)) > STRAYED_S
        )
