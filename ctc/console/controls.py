"""Mouse and keys, turned into what the desk can do. These are pyglet's event handlers."""

from functools import partial

import pyglet

from ctc.console.desk import Desk
from ctc.console.dialogs import Choice, Menu
from ctc.console.displays import TABS
from ctc.console.menus import open_menu
from ctc.console.side_panel import SidePanel
from ctc.console.surround import ZOOM_STEP
from ctc.console.widgets import Action, Sheet
from ctc.drawing.features import Item

DRAG = 4  # points that the mouse may slip during a click
PAN_STEP = 80


class Controls:
    def __init__(self, desk: Desk, panel: SidePanel, popup: Sheet, cards: Sheet, bars: Sheet) -> None:
        self.desk, self.screen = desk, popup.screen
        self._panel, self._popup, self._cards = panel, popup, cards
        self._sheets = (popup, cards, bars, panel.sheet)  # topmost first
        self._pressed_at: complex | None = None
        self._dragging = False

    def _on_railway(self, point: complex) -> bool:
        desk = self.desk
        if desk.menu or desk.form or desk.helping:
            return False
        return desk.displays.frame.holds(point) and not any(box.holds(point) for box in self._cards.covered)

    def _click(self, point: complex, right: bool, modifiers: int) -> None:
        desk, key = self.desk, pyglet.window.key
        modal = desk.menu or desk.form or desk.helping
        sheets = (self._popup,) if modal else self._sheets
        if button := next(filter(None, (sheet.button_at(point) for sheet in sheets)), None):
            desk.menu = None
            if not right:
                button.action()
            elif button.item:
                open_menu(desk, button.item, point)
        elif modal:
            desk.menu, desk.helping = None, False
        elif self._on_railway(point):
            item = desk.displays.pick(point)
            if right:
                open_menu(desk, item, point)
            elif item and item in desk.offered():
                calling_on = bool(modifiers & (key.MOD_CTRL | key.MOD_COMMAND))
                desk.set_route(item.id, calling_on, fleeted=bool(modifiers & key.MOD_SHIFT))
            else:
                self._use(item or Item("", ""))

    def _use(self, item: Item) -> None:
        desk = self.desk
        # While an exit is awaited, a click that misses it must not move a switch.
        routing = desk.offered()
        desk.selected = item if item.kind == "signal" and item != desk.selected else None
        if item.kind == "switch" and not routing:
            desk.throw(item.id)
        elif item.kind == "train":
            desk.choose(item.id)
        elif item.kind == "station":
            desk.jump_to(item.id)

    def on_mouse_motion(self, x: float, y: float, dx: float, dy: float) -> None:
        self.desk.pointer = self.screen.from_window(x, y)

    def on_mouse_leave(self, x: float, y: float) -> None:
        self.desk.pointer = None

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int) -> None:
        self._pressed_at, self._dragging = self.screen.from_window(x, y), False

    def on_mouse_drag(self, x: float, y: float, dx: float, dy: float, buttons: int, modifiers: int) -> None:
        point, last = self.screen.from_window(x, y), self._pressed_at
        if last is not None and (self._dragging or (abs(point - last) > DRAG and self._on_railway(last))):
            self.desk.pan(point - last)
            self._pressed_at, self._dragging, self.desk.pointer = point, True, None

    def on_mouse_release(self, x: float, y: float, button: int, modifiers: int) -> None:
        mouse, pressed_at = pyglet.window.mouse, self._pressed_at
        self._pressed_at = None
        if pressed_at is None or self._dragging or button not in (mouse.LEFT, mouse.RIGHT):
            return
        if abs(self.screen.from_window(x, y) - pressed_at) <= DRAG:
            self._click(pressed_at, button == mouse.RIGHT, modifiers)

    def on_mouse_scroll(self, x: float, y: float, scroll_x: float, scroll_y: float) -> None:
        point = self.screen.from_window(x, y)
        if not self._panel.box.holds(point):
            self.desk.zoom(1.25 ** min(max(scroll_y, -20), 20), point)
        elif scroll_y:
            self._panel.scroll(point, -1 if scroll_y > 0 else 1)

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        """True keeps the key from the window, which closes on Escape."""
        key, desk = pyglet.window.key, self.desk
        step = -1 if modifiers & key.MOD_SHIFT else 1
        if symbol == key.ESCAPE:
            return desk.back_out() or self._ask_to_close()
        for symbols, action in self._keys(step).items():
            if symbol in symbols:
                action()
        return False

    def _ask_to_close(self) -> bool:
        """Closing may end the exercise, so one Escape too many must not do it."""
        if self.desk.send:
            close = Choice("Close it", partial(self.screen.window.dispatch_event, "on_close"))
            choices = [Choice("Carry on", self.desk.back_out, "Esc"), close]
            self.desk.menu = Menu("Close the console?", self.screen.box.centre + complex(-80, 40), choices)
        return self.desk.send is not None

    def _keys(self, step: int) -> dict[tuple[int, ...], Action]:
        key, desk = pyglet.window.key, self.desk
        if form := desk.form:
            return {
                (key.ENTER, key.NUM_ENTER): desk.submit,
                (key.TAB,): partial(form.move_to, form.focus + step),
            }
        tabs = zip((key.F2, key.F3, key.F4), TABS, strict=True)
        return {
            (key.PLUS, key.EQUAL, key.NUM_ADD): partial(desk.zoom, ZOOM_STEP),
            (key.MINUS, key.NUM_SUBTRACT): partial(desk.zoom, 1 / ZOOM_STEP),
            (key.HOME, key._0, key.NUM_0): desk.fit,
            (key.F,): desk.toggle_follow,
            (key.TAB,): partial(desk.next_train, step),
            (key.S,): partial(desk.next_station, step),
            (key.L,): partial(desk.show_legend, not desk.legend_shown),
            (key.A,): desk.acknowledge,
            (key.C,): desk.displays.graph.next_corridor,
            (key.P, key.PAUSE): desk.pause,
            (key.F1,): desk.toggle_help,
            **{(symbol,): partial(desk.displays.turn_to, tab) for symbol, tab in tabs},
            (key.F5,): partial(desk.hold, True),
            (key.F6,): partial(desk.hold, False),
            (key.F7,): desk.cancel,
            (key.F8,): desk.fleet,
            (key.F9,): desk.permit,
        }

    def on_text(self, text: str) -> None:
        if self.desk.form and text.isprintable():
            self.desk.form.write(text)

    def on_text_motion(self, motion: int) -> None:
        """The arrow keys and Backspace arrive here, where they repeat while held."""
        key = pyglet.window.key
        ways = {key.MOTION_LEFT: 1, key.MOTION_RIGHT: -1, key.MOTION_UP: -1j, key.MOTION_DOWN: 1j}
        if self.desk.form:
            if motion in (key.MOTION_BACKSPACE, key.MOTION_DELETE):
                self.desk.form.erase()
        elif motion in ways:
            self.desk.pan(PAN_STEP * ways[motion])
