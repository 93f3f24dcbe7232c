"""A simulated dispatcher. It leaves routes to automatic route setting, and works round faults."""

from databases import commands
from databases.commands import Command
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState
from databases.streams import stream

LOOK_EVERY_S = 5.0
RESET_EVERY_S = 60.0


class SimulatedDispatcher:
    """It knows what the console shows. It does not warn drivers of obstructions: they look out for those."""

    name = "simulated dispatcher"

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.areas = set(setup.areas.names)  # those that no person has taken
        self._random = stream(setup.scenario.seed, "dispatcher")
        self._due_s: dict[str, float] = {}  # by alarm

    def act(self, snapshot: Snapshot) -> list[Command]:
        now_s, wayside = snapshot["time_s"], snapshot["wayside"]
        actions: list[Command] = [
            commands.AutomaticArea(area=area, on=True)
            for area, state in wayside["areas"].items()
            if area in self.areas and not state["automatic"] and not now_s
        ]
        alarms = {name: alarm for name, alarm in wayside["alarms"].items() if alarm["area"] in self.areas}
        self._due_s = {name: self._due_s.get(name) or now_s + self._random.uniform(2, 12) for name in alarms}
        for name, alarm in alarms.items():
            if now_s < self._due_s[name]:
                continue
            self._due_s[name] = now_s + RESET_EVERY_S
            if not alarm["acknowledged"]:
                actions.append(commands.AcknowledgeAlarm(alarm=name))
            elif alarm["cause"] == "axle_counter":
                actions.append(commands.ResetAxleCounter(section=alarm["target"]))
        failed = {alarm["target"] for alarm in alarms.values() if alarm["active"] and alarm["acknowledged"]}
        for train in snapshot["trains"].values() if failed else ():
            if self._held_by_fault(train, failed, snapshot):
                actions.append(commands.CallDriver(train=train["train"], subject="pass_signal"))
        return actions

    def _held_by_fault(self, train: TrainState, failed: set[str], snapshot: Snapshot) -> bool:
        """Whether it stands at a signal that only a dark lamp or a failed counter keeps at stop."""
        signal, wayside = train["next_signal"], snapshot["wayside"]
        if (
            not signal
            or train["speed_mps"]
            or train["next_aspect"]
            or train["permission"]
            or not train["radio"]
        ):
            return False
        if train["status"] == "dwelling" and (train["due_s"] or 0) > snapshot["time_s"]:
            return False
        routes = self._setup.routes
        for route in routes.from_signal[signal]:
            state = wayside["routes"].get(route.id)
            if signal in routes.controlled and not (state and state["state"] == "set"):
                continue
            occupied = {name for name, _ in route.sections if wayside["sections"][name]["occupied"]}
            if occupied <= failed and (occupied or {signal, route.exit, *route.overlap} & failed):
                return (train["next_signal_m"] or 0) < 500 and not wayside["signals"][signal]["held"]
        return False
