"""The CTC console: it lays out its parts, and turns mouse and keys into what the desk can do."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pyglet

from ctc.console import overlays, wording
from ctc.console.desk import Desk
from ctc.console.details import describe, describe_track
from ctc.console.side_panel import SidePanel
from ctc.console.surround import ZOOM_STEP, Surround
from ctc.console.trains import paint_train
from ctc.console.widgets import Action, Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.features import Item
from ctc.drawing.labels import Labels
from ctc.drawing.layer import Layer
from ctc.drawing.plan import PICK, Plan
from ctc.drawing.screen import Screen
from databases.commands import Command
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot, front_of

DRAG = 4  # points that the mouse may slip during a click
PAN_STEP = 80


class ConsoleView:
    def __init__(self, window: Any, setup: Setup, send: Callable[[Command], object] | None) -> None:
        self.screen = screen = Screen(window)
        self.plan = Plan(screen, setup.network, setup.sections, setup.aspects)
        self.desk = Desk(setup, self.plan, send)
        self.labels = Labels(screen)
        self._surround = Surround(screen, self.desk)
        self._panel = SidePanel(screen, self.desk)
        self._trains, self._cards, self._popup = Layer(screen), Sheet(screen), Sheet(screen)
        self._sheets = (self._popup, self._cards, self._surround.sheet, self._panel.sheet)  # topmost first
        self._pressed_at: complex | None = None
        self._dragging = False
        self._lay_out()

    def draw(self, snapshot: Snapshot, now_s: float) -> None:
        screen, desk = self.screen, self.desk
        desk.take(snapshot, now_s)
        panel = self._lay_out()
        screen.begin()
        with screen.storing():
            self._panel.draw(panel)
            self._surround.draw()
        screen.clip(screen.box, theme.GROUND)
        self._draw_plan()
        screen.recall([panel, *self._surround.bars])
        overlays.paint_popup(self._popup, desk, self._hover())
        self._popup.draw()
        screen.end()

    def remember(self, snapshot: Snapshot) -> None:
        """Add an earlier moment to the plots, without drawing it."""
        self.desk.take(snapshot, snapshot["time_s"])

    def notify(self, event: Event) -> None:
        if words := wording.event_words(event):
            self.desk.history.note(event["time_s"], words, event["kind"] in wording.ALARMS)

    def refused(self, command: Command, reason: str) -> None:
        title = f"Cannot {wording.command_words(command)}"
        self.desk.tell(title, reason)
        self.desk.history.note(self.desk.history.time_s, f"{title}: {reason}")

    def close(self) -> None:
        if self.screen.window.context:  # a closed window has taken everything with it
            self.screen.window.switch_to()
            for part in (*self._sheets, self._trains, self.labels.layer, self.plan, self.screen):
                part.close()

    def locate(self, kind: str, id: str) -> tuple[float, float]:
        """Where to click, in window coordinates: on a plan's item, or on a "button" by its name."""
        item = Item(kind, id)
        if kind == "button":
            point = {button.name: button.box for sheet in self._sheets for button in sheet.buttons}[id].centre
        elif item in self.labels.boxes:
            point = self.labels.boxes[item].centre
        elif kind == "train":
            point = self._front(id)
        else:
            point = self.plan.position(self.plan.features.all[item])
        return self.screen.to_window(point)

    def written(self) -> list[tuple[str, Box]]:
        """Every line of text in the last frame, and where it stands."""
        return [line for layer in (self.labels.layer, *self._sheets) for line in layer.written]

    def _lay_out(self) -> Box:
        """Returns the side panel's place."""
        self.screen.measure()
        box = self.screen.box
        left = max(round(box.width - min(max(box.width / 4, 224), 380)), 1)
        self._surround.lay_out(box._replace(width=left))
        self.plan.camera.frame = self._surround.frame
        self.desk.aim()
        return Box(left, 0, box.width - left, box.height)

    def _draw_plan(self) -> None:
        desk, plan, layer = self.desk, self.plan, self._trains
        overlays.paint_cards(self._cards, desk)
        layer.clear()
        labels = [
            paint_train(layer, plan, train, desk.setup.train_types[name].length_m)
            for name, train in desk.trains.items()
        ]
        if desk.selected:
            layer.disc(plan.position(plan.features.all[desk.selected]), 11, theme.ACCENT, outline=1.5)
        self.screen.clip(plan.camera.frame)
        plan.draw()
        layer.draw()
        self.labels.draw(plan, list(filter(None, labels)), self._cards.covered, desk.selected)
        self._cards.draw()

    def _front(self, train: str) -> complex:
        return complex(self.plan.camera.to_screen(self.plan.track.at(front_of(self.desk.trains[train]))[0]))

    def _on_plan(self, point: complex) -> bool:
        return self.plan.camera.frame.holds(point) and not any(
            box.holds(point) for box in self._cards.covered
        )

    def _pick(self, point: complex) -> Item | None:
        if item := self.labels.pick(point):
            return item
        # A train comes before a symbol, so that a click meant for it never throws the switch beneath.
        trains = (Item("train", name) for name in self.desk.trains if abs(self._front(name) - point) < PICK)
        return next(trains, None) or self.plan.pick(point)

    def _hover(self) -> list[str]:
        point, camera = self.desk.pointer, self.plan.camera
        if point is None or self.desk.open or not self._on_plan(point):
            return []
        if item := self._pick(point):
            return [] if item == self.desk.selected else describe(self.desk, item)
        found = self.plan.track.nearest(camera.to_world(point), 6 / camera.scale, camera.scale)
        return describe_track(self.desk, *found) if found else []

    def _click(self, point: complex, right: bool) -> None:
        desk = self.desk
        sheets = (self._popup,) if desk.open else self._sheets
        if button := next(filter(None, (sheet.button_at(point) for sheet in sheets)), None):
            if not right:
                button.action()
        elif desk.open:
            desk.open = None
        elif self._on_plan(point):
            kind, name = item = self._pick(point) or Item("", "")
            desk.selected = item if kind == "signal" else None
            if right:
                if kind == "signal" and name in self.plan.wayside["signals"]:
                    desk.hold(not self.plan.wayside["signals"][name]["held"])
            elif kind == "switch":
                desk.throw(name)
            elif kind == "train":
                desk.follow(name)
            elif kind == "station":
                desk.jump_to(name)

    def on_mouse_motion(self, x: float, y: float, dx: float, dy: float) -> None:
        self.desk.pointer = self.screen.from_window(x, y)

    def on_mouse_leave(self, x: float, y: float) -> None:
        self.desk.pointer = None

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int) -> None:
        self._pressed_at, self._dragging = self.screen.from_window(x, y), False

    def on_mouse_drag(self, x: float, y: float, dx: float, dy: float, buttons: int, modifiers: int) -> None:
        point, last = self.screen.from_window(x, y), self._pressed_at
        if last is not None and (self._dragging or (abs(point - last) > DRAG and self._on_plan(last))):
            self.desk.pan(point - last)
            self._pressed_at, self._dragging, self.desk.pointer = point, True, None

    def on_mouse_release(self, x: float, y: float, button: int, modifiers: int) -> None:
        mouse, pressed_at = pyglet.window.mouse, self._pressed_at
        self._pressed_at = None
        if pressed_at is None or self._dragging or button not in (mouse.LEFT, mouse.RIGHT):
            return
        if abs(self.screen.from_window(x, y) - pressed_at) <= DRAG:
            self._click(pressed_at, right=button == mouse.RIGHT)

    def on_mouse_scroll(self, x: float, y: float, scroll_x: float, scroll_y: float) -> None:
        point = self.screen.from_window(x, y)
        if not self._panel.box.holds(point):
            self.desk.zoom(1.25 ** min(max(scroll_y, -20), 20), point)
        elif scroll_y:
            self._panel.scroll(point, -1 if scroll_y > 0 else 1)

    def on_key_press(self, symbol: int, modifiers: int) -> None:
        key, desk = pyglet.window.key, self.desk
        step = -1 if modifiers & key.MOD_SHIFT else 1
        actions: dict[tuple[int, ...], Action] = {
            (key.PLUS, key.EQUAL, key.NUM_ADD): partial(desk.zoom, ZOOM_STEP),
            (key.MINUS, key.NUM_SUBTRACT): partial(desk.zoom, 1 / ZOOM_STEP),
            (key.HOME, key._0, key.NUM_0): desk.fit,
            (key.F,): desk.toggle_follow,
            (key.TAB,): partial(desk.next_train, step),
            (key.S,): partial(desk.next_station, step),
            (key.L,): partial(desk.show_legend, not desk.legend_shown),
            (key.F1,): partial(desk.toggle, "help"),
            (key.F5,): partial(desk.hold, True),
            (key.F6,): partial(desk.hold, False),
        }
        for symbols, action in actions.items():
            if symbol in symbols:
                action()

    def on_text_motion(self, motion: int) -> None:
        """The arrow keys arrive here, where they repeat while held."""
        key = pyglet.window.key
        ways = {key.MOTION_LEFT: 1, key.MOTION_RIGHT: -1, key.MOTION_UP: -1j, key.MOTION_DOWN: 1j}
        if motion in ways:
            self.desk.pan(PAN_STEP * ways[motion])
