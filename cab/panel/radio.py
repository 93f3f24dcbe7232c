"""What the dispatcher and the driver have said to each other."""

from typing import NamedTuple

from databases.controls import Controls
from databases.events import Event

SENT_S, SEEK_S = 6.0, 10.0
WORDS = {
    ("dispatcher", "pass_signal"): "Pass signal {} at stop, and go on sight to the next signal.",
    ("dispatcher", "obstruction"): "Crossing {} is obstructed. Stop short of it.",
    ("dispatcher", "stop"): "Stop your train, and wait for word to proceed.",
    ("dispatcher", "proceed"): "You may proceed.",
    ("driver", "understood"): "Understood.",
    ("driver", "at_signal"): "Waiting at signal {}.",
    ("driver", "obstruction"): "Obstruction at crossing {}.",
}


class Call(NamedTuple):
    title: str
    text: str
    unanswered: bool


def _words(event: Event) -> str:
    details = event["details"]
    fixed = WORDS.get((details["sender"], details["subject"]), "").format(details["target"] or "ahead")
    return " ".join(f"{fixed} {details['text']}".split())


class Radio:
    def __init__(self, train: str, controls: Controls | None) -> None:
        self._train, self._watching = train, controls is None
        keys = controls.keys.get("call_understood") if controls else None
        self._title = "DISPATCHER" + (f": press {keys[0]} when understood" if keys else "")
        self._log: dict[int, Event] = {}  # by number, as a replay may tell one twice
        self._time_s = 0.0

    def notify(self, event: Event) -> bool:
        """True if the dispatcher is calling this train."""
        if event["kind"] != "message" or event["train"] != self._train:
            return False
        self._log[event["number"]] = event
        return event["details"]["sender"] == "dispatcher"

    def _said(self, time_s: float) -> list[Event]:
        return [event for _, event in sorted(self._log.items()) if event["time_s"] <= time_s]

    def call(self, time_s: float) -> Call | None:
        """All that is unanswered, the newest first; or else what the driver has just sent."""
        if self._watching and time_s - self._time_s > SEEK_S:  # a replay may have skipped the answer
            self._log = {n: event for n, event in self._log.items() if event["time_s"] > self._time_s}
        self._time_s = time_s
        said, unanswered = self._said(time_s), list[str]()
        for event in said:
            if event["details"]["sender"] == "dispatcher":
                unanswered.insert(0, _words(event))
            elif event["details"]["subject"] == "understood":
                unanswered.clear()
        if unanswered:
            return Call(self._title, " Earlier: ".join(unanswered), True)
        if said and time_s - said[-1]["time_s"] < SENT_S:
            return Call("SENT TO THE DISPATCHER", _words(said[-1]), False)
        return None

    def halted(self, time_s: float) -> bool:
        """An order to stop stands until word to proceed."""
        subjects = (event["details"]["subject"] for event in reversed(self._said(time_s)))
        return next((subject for subject in subjects if subject in ("stop", "proceed")), None) == "stop"
