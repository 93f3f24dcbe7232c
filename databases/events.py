"""Things that happen, numbered in order."""

from typing import Any, TypedDict


class Event(TypedDict):
    number: int
    tick: int
    time_s: float
    kind: str
    train: str | None
    details: dict[str, Any]


# Each kind with its details. A train's events also carry `speed_mps` and `chainage_m`.
# Stored events lack a detail that is added later, so make it optional in `recording_checks`.
KINDS: dict[str, tuple[str, ...]] = {
    "train_entered": (),
    "train_finished": (),
    "arrived": ("station", "platform", "error_m", "lateness_s"),
    "departed": ("station", "lateness_s"),
    "station_missed": ("station",),
    "reversed": (),
    "mode_changed": ("mode", "cause"),  # driver, brake, emergency, penalty, stopped
    "emergency_brake": ("cause",),  # driver, programmed_stop, atp, hot_bearing, collision
    "brakes_reset": (),
    "atp_warning": (),
    "atp_penalty": (),
    "alerter_warning": (),
    "alerter_penalty": (),
    "doors": ("open",),
    "failure": ("failure", "motor"),
    "failure_answered": ("failure", "motor", "response_time_s"),
    "wrong_response": ("action", "motor"),
    "obstruction": ("crossing",),
    "obstruction_visible": ("crossing", "distance_m"),
    "obstruction_cleared": ("crossing",),
    "crossing_passed": ("crossing",),
    "crossing_collision": ("crossing",),
    "train_collision": ("other",),
    "buffer_collision": (),
    "derailment": ("cause",),  # overspeed, switch
    "signal_passed_at_danger": ("signal",),
    "switch_moved": ("switch", "lie"),
    "route_set": ("route", "automatic"),
    "route_cancelled": ("route", "wait_s"),
    "route_released": ("route",),
    "automatic_off": ("area",),  # because a route there was cancelled
    "fault": ("fault", "target"),
    "fault_cleared": ("fault", "target"),
    "alarm": ("alarm", "cause", "target"),
    "alarm_acknowledged": ("alarm", "cause", "target", "after_s"),
    "message": ("sender", "subject", "target", "text"),  # the sender is driver or dispatcher
    "passed_on_sight": ("signal",),
    "authority_expired": (),
    "lineside_fallback": (),
    "contact_lost": (),  # with the train's cab
    "contact_regained": (),
    "aborted": ("reason",),
    "note": ("text",),
    "freeze": ("questionnaire",),  # "probe-1" and so on
    "thaw": ("questionnaire",),
    # The stage is before, probe or after. Only a probe's answer may have a truth, and so be correct or not.
    "answer": ("questionnaire", "question", "value", "truth", "correct", "stage", "simulated"),
}


class EventLog:
    """Collects the events of the tick in hand."""

    def __init__(self, tick_hz: int) -> None:
        self.tick = 0
        self.time_s = 0.0
        self.pending: list[Event] = []
        self._tick_hz = tick_hz
        self._count = 0

    def advance(self) -> None:
        self.tick += 1
        self.time_s = self.tick / self._tick_hz

    def add(self, kind: str, train: str | None = None, **details: Any) -> None:
        assert kind in KINDS, kind
        self._count += 1
        self.pending.append(
            Event(
                number=self._count,
                tick=self.tick,
                time_s=self.time_s,
                kind=kind,
                train=train,
                details=details,
            )
        )

    def take(self) -> list[Event]:
        taken, self.pending = self.pending, []
        return taken
