"""What the dispatcher has chosen, and everything that they can do. Keys and buttons both come here."""

from collections.abc import Callable

import numpy as np

from ctc.console.history import History
from ctc.drawing.features import Item
from ctc.drawing.plan import SIGNAL_SCALE, Plan
from ctc.drawing.track import extent_of
from databases.commands import Command, HoldSignal, ThrowSwitch
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState, front_of

NOTICE_S = 8.0
STATION_SURROUND_M = 250


class Desk:
    def __init__(self, setup: Setup, plan: Plan, send: Callable[[Command], object] | None) -> None:
        self.setup, self.plan, self.send = setup, plan, send
        self.history = History()
        self.trains: dict[str, TrainState] = {}
        self.phase = "waiting"
        self.selected: Item | None = None
        self.train: str | None = None  # whose risk is plotted large
        self.station: str | None = None
        self.following = False
        self.fitted = True  # until the camera is moved, it keeps the whole network in the frame
        self.pointer: complex | None = None
        self.open: str | None = None  # "help" or "stations"
        self.legend: bool | None = None  # until asked, it shows where there is room
        self.notice: tuple[str, str] | None = None
        self._notice_since_s: float | None = None

    def take(self, snapshot: Snapshot, now_s: float) -> None:
        self.trains, self.phase = snapshot["trains"], snapshot["phase"]
        self.history.take(snapshot)
        self.plan.show(snapshot["wayside"])
        if self.train not in self.trains:
            self.train, self.following = next(iter(self.trains), None), False
        if self._notice_since_s is None:
            self._notice_since_s = now_s
        if now_s - self._notice_since_s > NOTICE_S:
            self.notice = None

    def aim(self) -> None:
        if self.following and self.train:
            camera = self.plan.camera
            # In whole points, so that labels stay crisp and are laid out only when the picture moves.
            off = (
                camera.to_screen(self.plan.track.at(front_of(self.trains[self.train]))[0])
                - camera.frame.centre
            )
            camera.pan(-complex(round(off.real), round(off.imag)))
        elif self.fitted:
            self.plan.camera.fit(self.plan.track.extent)

    def tell(self, title: str, words: str) -> None:
        self.notice, self._notice_since_s = (title, words), None

    def toggle(self, what: str) -> None:
        self.open = None if self.open == what else what

    def show_legend(self, shown: bool) -> None:
        self.legend = shown

    @property
    def legend_shown(self) -> bool:
        return self.plan.screen.box.height >= 600 if self.legend is None else self.legend

    def pan(self, by: complex) -> None:
        self.following = self.fitted = False
        self.plan.camera.pan(by)

    def zoom(self, factor: float, about: complex | None = None) -> None:
        self.fitted = False
        self.plan.camera.zoom(factor, None if self.following else about)

    def fit(self) -> None:
        self.following, self.fitted = False, True
        self.aim()

    def follow(self, train: str | None) -> None:
        if train in self.trains:
            self.train, self.following, self.fitted = train, True, False
            self.plan.camera.scale = max(self.plan.camera.scale, 1.6 * SIGNAL_SCALE)
            self.aim()

    def toggle_follow(self) -> None:
        if self.following:
            self.following = False
        else:
            self.follow(self.train)

    def next_train(self, step: int) -> None:
        self.train = _next(list(self.trains), self.train, step)

    def next_station(self, step: int) -> None:
        if name := _next(list(self.setup.network.stations), self.station, step):
            self.jump_to(name)

    def jump_to(self, station: str) -> None:
        platforms = self.setup.network.stations[station].platforms
        points = np.concatenate([self.plan.track.path(p.road, p.from_m, p.to_m) for p in platforms])
        extent = extent_of(points)
        size = max(extent.width, extent.height)
        self.plan.camera.fit(extent, share=size / (size + 2 * STATION_SURROUND_M))
        self.station, self.open = station, None
        self.following = self.fitted = False

    def throw(self, switch: str) -> None:
        if state := self.plan.wayside["switches"].get(switch):
            self._command(ThrowSwitch(switch=switch, lie="reverse" if state["lie"] == "normal" else "normal"))

    def hold(self, held: bool) -> None:
        if self.selected and self.selected.kind == "signal":
            self._command(HoldSignal(signal=self.selected.id, held=held))
        else:
            self.tell("No signal is selected", "Click a signal first.")

    def _command(self, command: Command) -> None:
        if self.send is None:
            self.tell("Watching only", "This console cannot work switches or signals.")
        else:
            self.notice = None
            self.send(command)


def _next(names: list[str], current: str | None, step: int) -> str | None:
    if current in names:
        return names[(names.index(current) + step) % len(names)]
    return names[0 if step > 0 else -1] if names else None
