"""What the dispatcher has chosen, and everything that they can do. Keys, buttons and menus all come here."""

from collections.abc import Callable, Sequence

from ctc.console.bookings import Bookings
from ctc.console.dialogs import Form, Menu
from ctc.console.displays import Displays
from ctc.console.history import History
from ctc.drawing.features import Item
from databases import commands
from databases.commands import Command
from databases.routes import Route
from databases.scenario import FAULT_TARGETS
from databases.setup import Setup
from databases.snapshots import AlarmState, Snapshot, TrainState

NOTICE_S = 8.0
_ALARMED = FAULT_TARGETS | {"obstruction": "crossing"}  # any other alarm is about a train


class Desk:
    def __init__(
        self,
        setup: Setup,
        displays: Displays,
        send: Callable[[Command], object] | None,
        areas: Sequence[str] = (),
        instructor: bool = False,
    ) -> None:
        self.setup, self.displays, self.plan, self.send = setup, displays, displays.plan, send
        self.instructor = instructor
        self.territory = list(areas) if areas and set(areas) != set(setup.areas.names) else None
        self.history, self.bookings = History(), Bookings(setup)
        self.trains: dict[str, TrainState] = {}
        self.wayside = self.plan.wayside
        self.phase = "waiting"
        self.now_s = 0.0
        self.pace = 1.0  # simulated seconds per second
        self.selected: Item | None = None
        self.train: str | None = None  # whose risk is plotted large
        self.station: str | None = None
        self.following = False
        self.pointer: complex | None = None
        self.helping = False
        self.menu: Menu | None = None
        self.form: Form | None = None
        self.legend: bool | None = None  # until asked, it shows where there is room
        self.notice: tuple[str, str] | None = None
        self._notice_since_s: float | None = None

    def take(self, snapshot: Snapshot, now_s: float) -> None:
        self.trains, self.wayside, self.phase = snapshot["trains"], snapshot["wayside"], snapshot["phase"]
        self.now_s = now_s
        self.history.take(snapshot)
        self.displays.take(snapshot)
        if self.train not in self.trains:
            self.train, self.following = next(iter(self.trains), None), False
        if self._notice_since_s is None:
            self._notice_since_s = now_s
        if now_s - self._notice_since_s > NOTICE_S:
            self.notice = None
        self.pace = snapshot.get("speed", self.pace)

    def aim(self) -> None:
        self.displays.aim(self.trains[self.train] if self.following and self.train else None)

    def tell(self, title: str, words: str) -> None:
        self.notice, self._notice_since_s = (title, words), None

    def toggle_help(self) -> None:
        self.helping = not self.helping

    def back_out(self) -> bool:
        """Close the topmost thing that is open. False if there was none."""
        if self.form or self.menu or self.helping:
            self.form, self.menu, self.helping = None, None, False
        elif self.selected:
            self.selected = None
        else:
            return False
        return True

    def submit(self) -> None:
        if self.form and self.form.accepted():
            self.form = None

    def show_legend(self, shown: bool) -> None:
        self.legend = shown

    @property
    def legend_shown(self) -> bool:
        least = 600 if self.displays.tab == "plan" else 900
        return self.plan.screen.box.height >= least if self.legend is None else self.legend

    def pan(self, by: complex) -> None:
        self.following = False
        self.displays.pan(by)

    def zoom(self, factor: float, about: complex | None = None) -> None:
        self.displays.zoom(factor, None if self.following else about)

    def fit(self) -> None:
        self.following = False
        self.displays.fit()

    def follow(self, train: str | None) -> None:
        if train in self.trains:
            self.train, self.following = train, True
            self.displays.close_in()
            self.aim()

    def choose(self, train: str, seek: bool = False) -> None:
        """Show its card. The plan follows it; the schematic stays still unless it has to be sought."""
        self.selected = Item("train", train)
        if train in self.trains:
            self.train = train
            if self.displays.tab == "plan":
                self.follow(train)
            elif seek and self.displays.tab == "schematic":
                self.displays.go_to(self.selected)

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
        self.station, self.following = station, False
        self.displays.go_to(Item("station", station))

    def automatic(self, area: str) -> bool:
        return area in self.wayside["areas"] and self.wayside["areas"][area]["automatic"]

    def alarms(self) -> list[tuple[str, AlarmState]]:
        """Of this territory: those still to be acknowledged first, then the newest."""
        own = [
            a for a in self.wayside["alarms"].items() if not self.territory or a[1]["area"] in self.territory
        ]
        return sorted(own, key=lambda named: (named[1]["acknowledged"], -named[1]["since_s"]))

    @property
    def marked(self) -> Item | None:
        """The selection, if it is on the railway."""
        item = self.selected
        if item and item.kind == "train":
            return item if item.id in self.trains and self.trains[item.id]["status"] != "finished" else None
        return item

    def subject_of(self, alarm: AlarmState) -> Item:
        return Item(_ALARMED.get(alarm["cause"], "train"), alarm["target"])

    def show(self, item: Item) -> None:
        if item.kind != "train" or item.id in self.trains:
            self.following = False
            self.displays.go_to(item)
            self.train, self.selected = item.id if item.kind == "train" else self.train, item

    def acknowledge(self) -> None:
        """The top alarm."""
        for name, alarm in self.alarms()[:1]:
            if not alarm["acknowledged"]:
                self.command(commands.AcknowledgeAlarm(alarm=name))

    def offered(self) -> list[Item]:
        """The exits of the selected signal's routes."""
        routes = self.setup.routes
        if not (self.send and self.selected and self.selected.kind == "signal"):
            return []
        found = routes.from_signal[self.selected.id] if self.selected.id in routes.controlled else []
        return [Item("signal" if route.ending == "signal" else "end", route.exit) for route in found]

    def route_from(self, signal: str) -> Route | None:
        """The one that the next train will take."""
        states = self.wayside["routes"]
        routes = self.setup.routes.from_signal[signal]
        return next((r for r in routes if r.id in states and states[r.id]["state"] != "in_use"), None)

    def train_before(self, signal: str) -> str | None:
        near = [
            (t["next_signal_m"] or 0, name) for name, t in self.trains.items() if t["next_signal"] == signal
        ]
        return min(near)[1] if near else None

    def set_route(self, exit_: str, calling_on: bool = False, fleeted: bool = False) -> None:
        if signal := self._signal():
            self.selected = None
            self.command(commands.SetRoute(signal=signal, exit=exit_, calling_on=calling_on, fleeted=fleeted))

    def cancel(self) -> None:
        if signal := self._signal():
            self.command(commands.CancelRoute(signal=signal))

    def fleet(self) -> None:
        """Fleet the selected signal's route, or end its fleeting."""
        if signal := self._signal():
            if route := self.route_from(signal):
                self.set_route(route.exit, fleeted=not self.wayside["routes"][route.id]["fleeted"])
            else:
                self.tell(f"No route is set from {signal}", "Shift-click an exit to set a fleeted one.")

    def permit(self) -> None:
        if signal := self._signal():
            if train := self.train_before(signal):
                self.command(commands.CallDriver(train=train, subject="pass_signal", target=signal))
            else:
                self.tell(f"No train is approaching {signal}", "Permission is for a train's next signal.")

    def hold(self, held: bool) -> None:
        if signal := self._signal():
            self.command(commands.HoldSignal(signal=signal, held=held))

    def throw(self, switch: str) -> None:
        if state := self.wayside["switches"].get(switch):
            lie = state["lie"]
            self.command(commands.ThrowSwitch(switch=switch, lie="reverse" if lie == "normal" else "normal"))

    def pause(self) -> None:
        if self.instructor:
            self.command(commands.Pause(paused=self.phase != "paused"))

    def may_work(self) -> bool:
        if self.send is None:
            self.tell("Watching only", "This console cannot work switches or signals.")
        return self.send is not None

    def command(self, command: Command) -> None:
        if self.may_work() and self.send:
            self.notice = None
            self.send(command)

    def _signal(self) -> str | None:
        if self.selected and self.selected.kind == "signal":
            return self.selected.id
        self.tell("No signal is selected", "Click a signal first.")
        return None


def _next(names: list[str], current: str | None, step: int) -> str | None:
    if current in names:
        return names[(names.index(current) + step) % len(names)]
    return names[0 if step > 0 else -1] if names else None
