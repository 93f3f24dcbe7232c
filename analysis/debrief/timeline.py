"""The moments of a run that an instructor may want to go back to."""

from typing import NamedTuple

from analysis.debrief.performance import Alarm, Performance
from analysis.report.wording import duration
from databases.recording import RecordedCommand

CAUSES = {
    "axle_counter": "Axle counter {} failed",
    "dark_signal": "Signal {} dark",
    "switch_stuck": "Switch {} stuck",
    "switch_undetected": "Switch {} undetected",
    "radio_loss": "Radio lost with {}",
    "crossing_fail_safe": "Crossing {} failed safe",
    "crossing_non_critical": "Non-critical failure at crossing {}",
    "obstruction": "Crossing {} obstructed",
    "call": "Call from {}",
}
SUBJECTS = {
    "pass_signal": "pass signal {} at stop",
    "obstruction": "crossing {} is obstructed",
    "at_signal": "standing at signal {}",
}
EVENTS = {
    "signal_passed_at_danger": ("danger", "{train} passed signal {signal} at danger"),
    "train_collision": ("danger", "{train} collided with {other}"),
    "crossing_collision": ("danger", "{train} hit a car at crossing {crossing}"),
    "buffer_collision": ("danger", "{train} hit the buffers"),
    "derailment": ("danger", "{train} derailed ({cause})"),
    "station_missed": ("call", "{train} missed its call at {station}"),
    "route_cancelled": ("route", "Route {route} cancelled"),
    "failure": ("fault", "Failure on {train}: {failure}"),
    "obstruction": ("fault", "Crossing {crossing} obstructed"),
    "note": ("note", "{text}"),
}


class Moment(NamedTuple):
    time_s: float
    kind: str
    text: str


def cause_words(cause: str, target: str) -> str:
    return CAUSES[cause].format(target) if cause in CAUSES else f"{target}: {cause.replace('_', ' ')}"


def command_words(command: RecordedCommand) -> str:
    body = command.body
    if body["kind"] == "set_route":
        return f"Set route {body['signal']}→{body['exit']}"
    names = [value.replace("_", " ") for value in body.values() if value and isinstance(value, str)]
    kind = body["kind"].replace("_", " ")
    return " ".join([kind.capitalize(), *(name for name in names if name != kind)])


def timeline(run: Performance) -> list[Moment]:
    moments = []
    for event in run.events:
        time_s, kind, train, details = event["time_s"], event["kind"], event["train"], event["details"]
        if kind in EVENTS:
            label, words = EVENTS[kind]
            moments.append(Moment(time_s, label, words.format_map(details | {"train": train})))
        elif kind in ("fault", "fault_cleared"):
            words = cause_words(details["fault"], details["target"])
            label, words = ("fault", words) if kind == "fault" else ("cleared", f"Put right: {words}")
            moments.append(Moment(time_s, label, words))
        elif kind == "message":
            subject = details["subject"]
            words = SUBJECTS[subject].format(details["target"]) if subject in SUBJECTS else subject
            said = [] if subject == "text" else [words]
            said += [f"“{details['text']}”"] if details["text"] else []
            who = f"Driver of {train}" if details["sender"] == "driver" else f"Dispatcher to {train}"
            moments.append(Moment(time_s, "message", f"{who}: {', '.join(said)}"))
    moments += [Moment(alarm.time_s, "alarm", _alarm_words(alarm)) for alarm in run.alarms]
    moments += [Moment(c.time_s, "refused", f"{command_words(c)}: {c.refusal}") for c in run.refusals]
    for train, journey in run.journeys.items():
        for call in journey.calls:
            if call.wrong_platform and call.arrived_s is not None:
                words = f"{train} came to {call.station} platform {call.platform}, not {call.booked_platform}"
                moments.append(Moment(call.arrived_s, "platform", words))
    return sorted(moments, key=lambda moment: moment.time_s)


def _alarm_words(alarm: Alarm) -> str:
    answer = f"acknowledged after {duration(alarm.waited_s)}" if alarm.acknowledged else "never acknowledged"
    by = " by the simulated dispatcher" if alarm.simulated else ""
    return f"{cause_words(alarm.cause, alarm.target)}: {answer}{by}"
