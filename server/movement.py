"""A train on the railway, with all that the world keeps about it."""

from analysis.safety_state import COLLISION, is_seven_bit
from cab.instruments import read_instruments
from cab.train import Train
from ctc.signalling import Signalling
from databases.snapshots import TrainState
from server.lookout import Lookout
from server.mishaps import Mishap
from server.passage import Passage

StateChange = tuple[str, int]


class Movement:
    __slots__ = (
        "_changes", "_crossings", "_mishaps", "_own_states", "_risks", "lookout", "observed", "passage",
        "safety_state", "train",
    )  # fmt: skip

    def __init__(
        self,
        train: Train,
        signalling: Signalling,
        scripted: dict[str, list[float]],
        changes: list[StateChange],
    ) -> None:
        setup = train.setup
        self.train = train
        self.passage = Passage(train, signalling)
        self.lookout = Lookout(train, signalling.crossings, scripted)
        self._crossings = signalling.crossings
        self._changes = changes
        first = setup.timetable.services[0].id
        self._mishaps = tuple(
            Mishap(failure, number, train)
            for number, failure in enumerate(setup.scenario.failures)
            if (failure.train or first) == train.id
        )
        self._risks = {risk.state: risk for risk in setup.risk_model.states} if setup.risk_model else {}
        self._own_states = None
        if setup.risk_model and (own := setup.risk_model.conditions) and not is_seven_bit(own):
            from analysis.conditions.recorded import LiveStates

            self._own_states = LiveStates(own)
        self.observed = True
        self.safety_state = self.lookout.step()
        changes.append((train.id, self.safety_state))

    def step(self) -> None:
        train, passage = self.train, self.passage
        motion = train.motion
        for mishap in self._mishaps:
            mishap.step()
        before_m = motion.odometer_m
        train.step()
        if train.reprofiled:
            train.reprofiled = False
            self.lookout.wake()
            if train.course is not passage.course:
                self.relay(before_m)
        if motion.odometer_m > passage.next_m:
            passage.advance()
        if motion.speed_mps > motion.overturning_mps:
            passage.wreck("derailment", cause="overspeed")
        if self.observed:
            state = self.lookout.step()
            if state != self.safety_state:
                self.safety_state = state
                self._changes.append((train.id, state))
            if train.wrecked or train.finished:
                self.end_observation()

    def relay(self, odometer_m: float) -> None:
        """Follow a new course, laid when the train was at that reading."""
        self.passage.lay(odometer_m)
        self.lookout.lay(odometer_m)

    def end_observation(self) -> None:
        if self.observed and self.safety_state != COLLISION:
            self._changes.append((self.train.id, self.safety_state))
        self.observed = False

    def state(self) -> TrainState:
        lookout, here = self.lookout, self.train.motion.odometer_m
        state = read_instruments(self.train, lookout.sighting_m())
        if lookout.seen:
            state["obstruction_m"] = lookout.seen_m - here
        if lookout.crossing:
            state["next_crossing"], state["crossing_m"] = lookout.crossing, lookout.crossing_m - here
        state["crossing_obstructed"] = lookout.crossing in self._crossings.obstructed
        shown: int | None = self.safety_state
        if self._own_states:
            shown = self._own_states.state(state, self.train.log.time_s, self.safety_state)
        state["safety_state"] = shown
        if shown is not None and (risk := self._risks.get(shown)):
            state["risk"], state["p_horizon"] = risk.risk, risk.p_horizon
        return state
