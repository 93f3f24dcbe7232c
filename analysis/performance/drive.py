"""One train's share of a recording."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from databases.events import Event
from databases.recording import RecordedCommand, Recording, Timing

SIGNS = (
    "obstruction_m", "brake_pressure_kpa", "bearing_c", "line_voltage_v",
    "motor_1_a", "motor_2_a", "motor_3_a", "motor_4_a",
)  # fmt: skip
SIGNALS = (
    *SIGNS, "speed_mps", "acceleration_mps2", "odometer_m", "energy_kwh", "limit_mps", "signal_limit_mps",
    "lever", "emergency_brake", "atp", "alerter", "mode", "next_crossing",
)  # fmt: skip


@dataclass(frozen=True)
class Drive:
    train: str
    tick_s: float
    voltage_v: float
    samples: pd.DataFrame
    events: list[Event]  # its own, and those of no train
    commands: dict[int, RecordedCommand]  # its driver's that were carried out, by number
    timings: list[Timing]
    halts_s: list[float]  # when time stood still

    @property
    def end_s(self) -> float:
        return float(self.samples["time_s"].iloc[-1])

    def of(self, *kinds: str) -> list[Event]:
        return [event for event in self.events if event["kind"] in kinds]


def measured_trains(recording: Recording) -> list[str]:
    """Those that people drove; else a simulated participant's; else all."""
    trains = list(recording.drivers)
    if people := [train for train in trains if not recording.drivers[train].get("simulated")]:
        return people
    if recording.meta.get("labels", {}).get("participant"):
        return [recording.setup.scenario.interview.train or trains[0]]
    return trains


def read_drives(recording: Recording) -> Iterator[Drive]:
    """Of the measured trains that had entered the railway."""
    setup, events = recording.setup, recording.events()
    commands, timings = recording.commands(), recording.timings()
    done = {number: command for number, command in enumerate(commands) if not command.refusal}
    halts_s = [0.0, *(event["time_s"] for event in events if event["kind"] == "freeze")]
    halts_s += [c.time_s for c in done.values() if c.body["kind"] == "pause" and c.body["paused"]]
    for train in measured_trains(recording):
        samples = recording.samples(train, SIGNALS)
        if len(samples):
            yield Drive(
                train,
                1 / setup.scenario.tick_hz,
                setup.train_types[train].line_voltage_v,
                samples,
                [event for event in events if event["train"] in (train, None)],
                {n: c for n, c in done.items() if c.body.get("train") == train and c.sender != "server"},
                [timing for timing in timings if timing.train == train],
                halts_s,
            )
