"""Faults of the wayside equipment: what each does, and when they come and go. All fail safe."""

from collections.abc import Collection
from dataclasses import dataclass
from random import Random
from typing import TYPE_CHECKING

from ctc.positions import approaching
from databases.commands import Refused
from databases.events import EventLog
from databases.scenario import FAULT_TARGETS, Fault
from databases.setup import Setup
from databases.streams import stream

if TYPE_CHECKING:
    from ctc.signalling import Signalling

NEVER = float("inf")


@dataclass
class _Coming:
    fault: Fault
    random: Random
    due_s: float = NEVER
    target: str | None = None


class Faults:
    def __init__(self, setup: Setup, signalling: "Signalling", log: EventLog) -> None:
        self._setup, self._signalling, self._log = setup, signalling, log
        self.present: dict[tuple[str, str], float] = {}  # kind and target: when it will have been repaired
        self._coming = [
            _Coming(fault, stream(setup.scenario.seed, "fault", fault.kind, fault.target, number))
            for number, fault in enumerate(setup.scenario.faults)
        ]
        for coming in self._coming:
            self._draw(coming)
            if coming.fault.at_s is not None:
                coming.due_s = coming.fault.at_s

    def inject(self, kind: str, target: str, duration_s: float | None) -> None:
        """Without a duration it lasts until it is repaired; an axle counter can then be reset at once."""
        if target not in self._targets(kind):
            raise Refused(f"there is no {FAULT_TARGETS[kind]} {target}")
        if (kind, target) in self.present:
            raise Refused(f"{target} already has that fault")
        lasts_s = duration_s if duration_s is not None else 0 if kind == "axle_counter" else NEVER
        self.present[kind, target] = self._log.time_s + lasts_s
        self._apply(kind, target, True)
        self._log.add("fault", fault=kind, target=target)
        self._signalling.alarms.sound(kind, target, self._signalling.area_of(FAULT_TARGETS[kind], target))

    def repair(self, kind: str, target: str) -> None:
        if self.present.pop((kind, target), None) is None:
            raise Refused(f"{target} does not have that fault")
        self._apply(kind, target, False)
        self._log.add("fault_cleared", fault=kind, target=target)
        self._signalling.alarms.end(kind, target)

    def reset_axle_counter(self, section: str) -> None:
        if ("axle_counter", section) not in self.present:
            raise Refused(f"the axle counter of {section} has not failed")
        if trains := self._signalling.detection.trains[section]:
            raise Refused(f"train {trains[0]} is in section {section}")
        if self._log.time_s < self.present["axle_counter", section]:
            raise Refused(f"the axle counter of {section} is still being repaired")
        self.repair("axle_counter", section)

    def step(self) -> None:
        now_s = self._log.time_s
        for (kind, target), repaired_s in list(self.present.items()):
            if now_s >= repaired_s and kind != "axle_counter":
                self.repair(kind, target)
        for coming in self._coming:
            if now_s >= coming.due_s:
                self._strike(coming)

    def _strike(self, coming: _Coming) -> None:
        fault, targets = coming.fault, list(self._targets(coming.fault.kind))
        if not (coming.target or targets):
            return
        target = coming.target = coming.target or targets[int(coming.random.random() * len(targets))]
        if target not in targets or (fault.spare_trains and self._endangers(fault.kind, target)):
            return
        rate = fault.repairs_per_hour
        duration_s = coming.random.expovariate(rate / 3600) if rate else fault.duration_s
        if (fault.kind, target) not in self.present:
            self.inject(fault.kind, target, duration_s)
        self._draw(coming)

    def _draw(self, coming: _Coming) -> None:
        rate = coming.fault.per_hour
        coming.due_s = self._log.time_s + coming.random.expovariate(rate / 3600) if rate else NEVER
        coming.target = coming.fault.target

    def _targets(self, kind: str) -> Collection[str]:
        return self._signalling.names(FAULT_TARGETS[kind])

    def _endangers(self, kind: str, target: str) -> bool:
        signalling, what = self._signalling, FAULT_TARGETS[kind]
        if kind == "crossing_fail_safe":
            return any(
                name == target and 0 <= at_m - train.odometer_m <= 1.2 * train.stopping_m + 200
                for train in signalling.trains.values()
                for at_m, name in train.course.crossings
            )
        shown = signalling.board.wayside["signals"]
        item = "switches" if what == "switch" else f"{what}s", target
        return any(
            (shown[signal]["aspect"] or shown[signal]["calling_on"] or shown[signal]["permit"])
            and approaching(signalling.trains, signal)
            for signal in signalling.signals.depending_on.get(item, ())
        )

    def _apply(self, kind: str, target: str, failed: bool) -> None:
        signalling = self._signalling
        if kind == "axle_counter":
            signalling.detection.set_failed(target, failed)
        elif kind == "dark_signal":
            signalling.board.set("signals", target, dark=failed)
        elif kind == "switch_stuck":
            signalling.switches.set_stuck(target, failed)
        elif kind == "switch_undetected":
            signalling.switches.set_blind(target, failed)
        elif kind == "radio_loss":
            (signalling.radio.lost.add if failed else signalling.radio.lost.discard)(target)
        else:
            signalling.crossings.set_failed(target, kind.removeprefix("crossing_"), failed)
