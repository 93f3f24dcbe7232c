"""What the cab says in words.

It never announces an obstruction or names a failure: experiments measure whether the driver notices them.
"""

from typing import Literal, NamedTuple

from cab.panel.readings import UNITS, lateness, minutes
from databases.controls import Controls
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState

REFUSAL_S, NEWS_S = 4.0, 8.0
ACCIDENTS = {
    "crossing_collision": "Collision with a car",
    "train_collision": "Collision with a train",
    "buffer_collision": "Collision with the buffer stop",
    "derailment": "Derailment",
}
DROPPED = {
    "brake": "Manual control: braking by hand has ended the automation",
    "stopped": "Programmed stop complete: manual control",
}


class Message(NamedTuple):
    text: str
    level: Literal["note", "warning", "alarm"] = "note"
    detail: str = ""


class Messages:
    def __init__(self, setup: Setup, train: str, controls: Controls | None) -> None:
        """Without controls the view only watches, and no keys are named."""
        self._train, self._controls, self._briefing = train, controls, setup.scenario.briefing.strip()
        self._units = UNITS[setup.scenario.cab.units]
        service = next(service for service in setup.timetable.services if service.id == train)
        self._last_call = None if service.exit else len(service.calls) - 1
        self._news: tuple[Message, float] | None = None
        self._accident: tuple[str, float] | None = None
        self._refusal: Message | None = None
        self._refused_s: float | None = None
        self._entered_s = float("inf")
        self._emergency_cause = ""

    def notify(self, event: Event) -> None:
        if event["train"] != self._train:
            return
        kind, details, time_s = event["kind"], event["details"], event["time_s"]
        self._entered_s = min(self._entered_s, time_s)
        if kind in ACCIDENTS:
            speed = f"{self._units.speed(details['speed_mps'])} {self._units.speed_name}"
            self._accident = f"{ACCIDENTS[kind]} at {speed}", time_s
        elif kind == "emergency_brake":
            self._emergency_cause = details["cause"]
        elif news := self._news_of(event):
            self._news = news, time_s

    def refused(self, reason: str) -> None:
        self._refusal, self._refused_s = Message(f"Refused: {reason}", "warning"), None

    def line(self, state: TrainState | None, time_s: float, now_s: float) -> Message | None:
        """The one thing that matters most just now."""
        if self._refusal and self._refused_s is None:
            self._refused_s = now_s
        refusal = self._refusal if now_s - (self._refused_s or 0) < REFUSAL_S else None
        if state is None or state["status"] in ("wrecked", "finished"):
            return refusal
        news = self._news[0] if self._news and 0 <= time_s - self._news[1] < NEWS_S else None
        if news and news.level == "alarm":
            return news
        return self._warning(state) or refusal or self._brakes(state) or news or self._duty(state, time_s)

    def banner(self, snapshot: Snapshot) -> Message | None:
        state, phase, time_s = snapshot["trains"].get(self._train), snapshot["phase"], snapshot["time_s"]
        status = state["status"] if state else None
        leave = "Press Esc to finish" if self._controls else ""
        accident, since_s = self._accident or ("", float("inf"))
        if state:
            self._entered_s = min(self._entered_s, time_s)
        if status == "wrecked":
            return Message(accident if time_s - since_s >= 0 else "The train is wrecked", "alarm", leave)
        if status == "finished":
            return Message("Journey complete", detail=leave)
        if phase == "ended":
            return Message("The run has ended", detail=leave)
        if phase != "running":
            return Message("Paused" if phase == "paused" else "Waiting for the run to start")
        if state is None and time_s >= self._entered_s:
            return Message(f"Train {self._train} has left the line", detail=leave)
        if state is None:
            return Message(f"Train {self._train} is not on the line yet")
        return Message(accident, "alarm") if 0 <= time_s - since_s < NEWS_S else None

    def at_stake(self, snapshot: Snapshot) -> bool:
        """Whether leaving now would cut the journey short."""
        state = snapshot["trains"].get(self._train)
        over = state["status"] in ("wrecked", "finished") if state else snapshot["time_s"] >= self._entered_s
        return snapshot["phase"] in ("running", "paused") and not over

    def briefing(self, snapshot: Snapshot) -> str:
        state = snapshot["trains"].get(self._train)
        before = abs(state["odometer_m"]) < 0.1 if state else snapshot["time_s"] < self._entered_s
        return self._briefing if before and snapshot["phase"] != "ended" else ""

    def _key(self, action: str) -> str:
        keys = self._controls.keys.get(action) if self._controls else None
        return f" [{keys[0]}]" if keys else ""

    def _news_of(self, event: Event) -> Message | None:
        details = event["details"]
        match event["kind"]:
            case "arrived":
                error = self._units.stop_mark(abs(details["error_m"]))
                where = f"{error} {'past' if details['error_m'] > 0 else 'short of'} the mark"
                where = "on the mark" if error.startswith("0.0 ") else where
                timing = (
                    "" if details["lateness_s"] is None else f", {lateness(details['lateness_s']).lower()}"
                )
                return Message(f"{details['station']}: stopped {where}{timing}")
            case "station_missed":
                return Message(f"Missed the stop at {details['station']}", "warning")
            case "signal_passed_at_danger":
                return Message(f"Signal {details['signal']} passed at danger", "alarm")
            case "brakes_reset":
                return Message("Brakes reset")
            case "reversed":
                return Message("Changed ends: the train now faces the other way")
            case "mode_changed" if details["cause"] in DROPPED:
                return Message(DROPPED[details["cause"]], "warning")
        return None

    def _warning(self, state: TrainState) -> Message | None:
        if state["emergency_brake"] or "penalty" in (state["atp"], state["alerter"]):
            return None
        if state["atp"] == "warning":
            return Message(f"ATP: too fast, brake now{self._key('lever_down')}", "warning")
        if state["alerter"] == "warning":
            return Message(f"Alerter: acknowledge{self._key('acknowledge')}", "warning")
        return None

    def _brakes(self, state: TrainState) -> Message | None:
        if state["emergency_brake"]:
            late = self._emergency_cause == "programmed_stop"
            what = "Emergency brake" + ": programmed stop engaged too fast or too late" * late
        elif "penalty" in (state["atp"], state["alerter"]):
            what = f"{'ATP' if state['atp'] == 'penalty' else 'Alerter'} penalty brake"
        else:
            return None
        steps = ["wait until the train stands"] if state["speed_mps"] else []
        if state["lever"] >= 0:
            steps.append(f"put the lever in braking{self._key('lever_down')}")
        return Message(
            f"{what}. To release: {', '.join([*steps, 'press reset'])}{self._key('reset')}", "alarm"
        )

    def _duty(self, state: TrainState, time_s: float) -> Message | None:
        doors, dwelling = state["doors_open"], state["status"] == "dwelling"
        if state["speed_mps"]:
            return None
        if dwelling and state["next_call"] == self._last_call:
            return Message("The train terminates here")
        if dwelling and (wait_s := (state["due_s"] or 0) - time_s) > 0:
            return Message(
                f"Depart in {minutes(wait_s + 1)}. Doors {'open' if doors else 'shut'}{self._key('doors')}"
            )
        if doors:
            return Message(f"Doors open: close them to take power{self._key('doors')}", "warning")
        if dwelling and state["mode"] == "manual":
            return Message(f"Time to depart: take power when the signal allows{self._key('lever_up')}")
        return None
