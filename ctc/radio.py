"""The centre's radio: messages to and from drivers, and movement authorities."""

from bisect import bisect_left
from typing import NamedTuple

from ctc.alarms import Alarms
from ctc.blocks import BlockSignals
from ctc.board import Board
from ctc.positions import Reported, Trains
from databases import commands
from databases.commands import Refused
from databases.events import EventLog
from databases.setup import Setup
from databases.units import KMH


class Grant(NamedTuple):
    end_m: float  # by the train's odometer
    speed_mps: float
    expires_s: float


class Radio:
    def __init__(
        self, setup: Setup, board: Board, signals: BlockSignals, alarms: Alarms, trains: Trains, log: EventLog
    ) -> None:
        self._setup, self._signals, self._alarms, self._trains, self._log = (
            setup,
            signals,
            alarms,
            trains,
            log,
        )
        self._aspects = board.wayside["signals"]
        self.lost: set[str] = set()
        self._limits_kmh: dict[str, float | None] = {}

    def _reach(self, train: str) -> Reported:
        if train not in self._trains:
            raise Refused(f"train {train} is not on the line")
        if train in self.lost:
            raise Refused(f"the radio of {train} is lost")
        return self._trains[train]

    def area_of(self, train: str) -> str:
        return self._setup.areas.at(self._trains[train].course.locate(self._trains[train].odometer_m))

    def call_driver(self, call: commands.CallDriver) -> None:
        train, target = self._reach(call.train), call.target
        if call.subject == "pass_signal":
            signal = next((name for _, name in _signals_ahead(train)), None)
            if signal is None or target not in (None, signal):
                raise Refused(f"the next signal for {call.train} is {signal or 'none'}")
            self._signals.permit(signal, call.train)
            target = signal
        elif call.subject == "obstruction" and target not in self._setup.network.crossings:
            raise Refused("name the crossing that is obstructed")
        self._log.add(
            "message", call.train, sender="dispatcher", subject=call.subject, target=target, text=call.text
        )

    def call_dispatcher(self, call: commands.CallDispatcher) -> None:
        train = self._reach(call.train)
        crossings = [name for at_m, name in train.course.crossings if at_m >= train.odometer_m]
        ahead = {"at_signal": [name for _, name in _signals_ahead(train)], "obstruction": crossings}
        target = next(iter(ahead.get(call.subject, ())), None)
        self._log.add(
            "message", call.train, sender="driver", subject=call.subject, target=target, text=call.text
        )
        if call.subject != "understood":
            self._alarms.sound("call", call.train, self.area_of(call.train), lasting=False)

    def limit(self, train: str, speed_kmh: float | None) -> None:
        if not self._setup.scenario.authorities:
            raise Refused("this scenario has no movement authorities")
        self._reach(train)
        self._limits_kmh[train] = speed_kmh

    def grant(self, name: str) -> Grant | None:
        """As far as the signals are clear, within the scenario's reach. None if it cannot be sent."""
        rules, train = self._setup.scenario.authorities, self._trains[name]
        if rules is None or name in self.lost:
            return None
        end_m = train.odometer_m + rules.reach_m
        for at_m, signal in _signals_ahead(train):
            state = self._aspects[signal]
            if at_m >= end_m or not (state["aspect"] or state["calling_on"] or state["permit"] == name):
                end_m = min(end_m, at_m)
                break
        top_kmh = self._setup.train_types[name].max_speed_kmh
        return Grant(
            end_m, min(self._limits_kmh.get(name) or top_kmh, top_kmh) * KMH, self._log.time_s + rules.valid_s
        )


def _signals_ahead(train: Reported) -> list[tuple[float, str]]:
    signals = train.course.signals
    return signals[bisect_left(signals, (train.odometer_m, "")) :]
