"""All that the aids know of one train, kept up from its snapshots a little each frame."""

from collections.abc import Callable
from importlib import import_module
from time import perf_counter

from cab.aids.advisor import Advisor
from cab.aids.jobs import Job, finish
from cab.aids.limits import Restriction, restrictions
from cab.aids.predictor import Prediction, predict
from cab.aids.route import Route
from databases.setup import Setup
from databases.snapshots import Snapshot

SHARE_S = 0.0003  # of a frame, for the predictor and again for the advisor
JUMP_S, REFRESH_S = 10.0, 0.2
MOVING = ("end", "train")  # limits that change so often that no plan would ever be finished


class Outlook:
    route: Route

    def __init__(self, setup: Setup, train: str, clock: Callable[[], float] = perf_counter) -> None:
        self.level = setup.scenario.cab.aids
        self.limits: tuple[Restriction, ...] = ()
        self.prediction: Prediction | None = None
        self.predictions = 0  # made so far
        self.advisor = Advisor()
        self._setup, self._train, self._clock = setup, train, clock
        self._jobs: dict[str, Job[None]] = {}
        self._predicted_for: object = None
        self._time_s: float | None = None
        if self.level == "advisor":
            import_module("scipy.linalg")  # now, and not in the middle of a run

    def update(self, snapshot: Snapshot, range_m: float) -> None:
        """The first frame, and one after a jump in a replay, waits for the whole answer."""
        state, time_s = snapshot["trains"][self._train], snapshot["time_s"]
        jumped = self._time_s is None or not -1 < time_s - self._time_s < JUMP_S
        self._time_s = time_s
        if jumped or not self.route.holds(snapshot, state):
            self.route = Route(self._setup, snapshot, self._train)
            self.advisor, self._jobs = Advisor(), {}
        before, self.limits = self.limits, restrictions(self.route, snapshot, state)
        if [r for r in self.limits if r.kind not in MOVING] != [r for r in before if r.kind not in MOVING]:
            self._jobs.pop("advisor", None)  # a plan for the old limits is not worth finishing

        def predicting() -> Job[None]:
            premises = (
                self.route,
                range_m,
                round(state["applied"], 2),
                state["emergency_brake"],
                time_s // REFRESH_S,
            )
            if premises != self._predicted_for:
                self.prediction = yield from predict(self.route, state, range_m)
                self._predicted_for, self.predictions = premises, self.predictions + 1

        if self.level in ("predictor", "advisor"):
            self._work("predictor", predicting(), jumped)
        if self.level == "advisor":
            self._work("advisor", self.advisor.review(self.route, state, time_s, self.limits), jumped)

    def _work(self, name: str, fresh: Job[None], whole: bool) -> None:
        """Go on with the job in hand, or else begin the fresh one."""
        job, until_s = self._jobs.pop(name, fresh), self._clock() + SHARE_S
        if whole:
            finish(job)
        for _ in job:
            if self._clock() >= until_s:
                self._jobs[name] = job
                return
