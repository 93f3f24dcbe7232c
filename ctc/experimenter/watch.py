"""What the experimenter knows of the run, and everything that they can do."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from ctc.console import wording
from ctc.console.coming import still_to_come
from ctc.console.dialogs import Form
from ctc.console.history import History
from databases import commands
from databases.commands import Command
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState
from databases.units import clock

Failures = dict[tuple[str, int | None], float]  # kind and motor, and since when


class Watch:
    snapshot: Snapshot

    def __init__(self, setup: Setup, send: Callable[[Command], object] | None, train: str) -> None:
        self.setup, self.send, self.name = setup, send, train
        self.history = History()
        self.form: Form | None = None
        self._unanswered: dict[str | None, Failures] = defaultdict(dict)  # by train
        self._probed: set[str] = set()

    @property
    def train(self) -> TrainState | None:
        return self.snapshot["trains"].get(self.name)

    @property
    def failures(self) -> Failures:
        return self._unanswered[self.name]

    def take(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.history.take(snapshot)
        drivers = [client["train"] for client in snapshot.get("clients", []) if client["role"] == "driver"]
        if drivers and self.name not in drivers:
            self.name = drivers[0]

    def notify(self, event: Event) -> None:
        kind, details = event["kind"], event["details"]
        self.history.witness(event)
        if kind == "freeze":
            self._probed.add(details["questionnaire"])
        if kind == "failure":
            self._unanswered[event["train"]][details["failure"], details.get("motor")] = event["time_s"]
        elif kind == "failure_answered":
            self._unanswered[event["train"]].pop((details["failure"], details.get("motor")), None)
        if event["train"] not in (None, self.name):
            return
        wrong = f"Wrong response: {details['action']}".replace("_", " ") if kind == "wrong_response" else None
        if words := wrong or wording.event_words(event):
            self.history.note(event["time_s"], words, kind in wording.ALARMS)

    def coming(self) -> list[tuple[str, str]]:
        scenario, rows = self.setup.scenario, still_to_come(self.setup, self.history)
        for number, probe in enumerate(scenario.interview.probes, 1):
            if f"probe-{number}" in self._probed:
                continue
            if probe.at_s is not None:
                rows.append((clock(scenario.start_time + probe.at_s), f"Probe {number}"))
            elif probe.within_s:
                first, last = (clock(scenario.start_time + at_s) for at_s in probe.within_s)
                rows.append(("", f"Probe {number}, between {first} and {last}"))
            else:
                posts = " to ".join(f"{km:g}" for km in probe.within_km or [probe.at_km or 0])
                rows.append(("", f"Probe {number}, at km {posts}"))
        if chance := scenario.road_traffic.stuck_probability:
            rows.append(("", f"Car stuck at random, on {100 * chance:g}% of approaches"))
        return sorted(rows, key=lambda row: (not row[0], row[0]))

    @property
    def held(self) -> bool:
        """Whether it waits for the experimenter. An open question also stops time."""
        snapshot = self.snapshot
        asking = "prompt" in snapshot or "countdown_s" in snapshot
        return snapshot["phase"] == "waiting" or (snapshot["phase"] == "paused" and not asking)

    def command(self, command: Command) -> None:
        if self.send:
            self.send(command)

    def pause(self, paused: bool) -> None:
        # Resuming would start a run that is still waiting.
        if not (paused and self.snapshot["phase"] == "waiting"):
            self.command(commands.Pause(paused=paused))

    def fail(self, kind: Any) -> None:
        motor = next((m for m in range(1, 5) if ("motor", m) not in self.failures), 1)
        self.command(commands.InjectFailure(train=self.name, failure=kind, motor=motor))

    def obstruct(self) -> None:
        if self.train and (crossing := self.train["next_crossing"]):
            self.command(commands.InjectObstruction(crossing=crossing))
        else:
            self.history.note(self.history.time_s, "Cannot obstruct: there is no crossing ahead", True)

    def note(self) -> None:
        self._ask("Note (the participant does not see it)", "Text", "Add", lambda t: commands.Note(text=t))

    def abort(self) -> None:
        title = "Abort the run? Its recording is kept, and marked."
        self._ask(title, "Reason", "Abort", lambda text: commands.Abort(reason=text))

    def _ask(self, title: str, field: str, verb: str, make: Callable[[str], Command]) -> None:
        def submit(text: str) -> None:
            if not text.strip():
                raise ValueError(f"Type the {field.lower()} first.")
            self.command(make(text.strip()))

        self.form = Form(title, {field: ""}, verb, submit)

    def submit(self) -> None:
        if self.form and self.form.accepted():
            self.form = None

    def dismiss(self) -> None:
        self.form = None
