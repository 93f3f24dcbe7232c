"""Mouse and keys, turned into edits. These are pyglet's event handlers."""

from functools import partial

import pyglet

from ctc.console.widgets import Action, Sheet
from ctc.drawing.box import Box
from ctc.pathnet import forms, inspector, tools
from ctc.pathnet.editor import Editor
from ctc.pathnet.panels import Panels
from ctc.pathnet.profile import Profile

SLIP = 4  # points that the mouse may move during a click
PAN_STEP = 80
ZOOM_STEP = 1.25


class Controls:
    def __init__(self, editor: Editor) -> None:
        self.editor, self.screen = editor, editor.screen
        self.panels, self.profile = Panels(self.screen, editor), Profile(self.screen, editor)
        self._popup = Sheet(self.screen)
        self._inset: Box | None = None  # the cab's view
        self._pressed: complex | None = None
        self._drag = ""  # "pan", "range" or "carry"
        self._typing = False

    def _on_plan(self, point: complex) -> bool:
        hidden = self.editor.modal or (self._inset and self._inset.holds(point))
        return not hidden and self.editor.chart.camera.frame.holds(point)

    def _on_profile(self, point: complex) -> bool:
        return bool(not self.editor.modal and self.editor.way and self.profile.box.holds(point))

    def _point_at(self, point: complex) -> None:
        editor = self.editor
        editor.pointer = point
        if self._on_plan(point):
            editor.cursor = editor.chart.place_at(point, tools.BESIDE) or editor.cursor
        elif editor.way and self._on_profile(point):
            editor.cursor = editor.way.place(self.profile.distance_m(point.real))

    def _click(self, point: complex, right: bool) -> None:
        editor = self.editor
        if button := (self._popup if editor.modal else self.panels.sheet).button_at(point):
            editor.menu = None
            button.action()
        elif editor.modal:
            editor.menu, editor.helping = None, False
        elif right and editor.anchor is not None:
            editor.anchor = None
        elif right and (self._on_plan(point) or self._on_profile(point)):
            if self._on_plan(point):
                editor.take("select")
                tools.select_at(editor, point)
            card = inspector.card(editor)
            editor.choose(card.title, card.choices, point)
        elif self._on_plan(point):
            tools.click(editor, point)
        elif editor.way and self._on_profile(point):
            editor.select_track(editor.way.place(self.profile.distance_m(point.real)))

    def on_mouse_motion(self, x: float, y: float, dx: float, dy: float) -> None:
        self._point_at(self.screen.from_window(x, y))

    def on_mouse_leave(self, x: float, y: float) -> None:
        self.editor.pointer = None

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int) -> None:
        self._pressed, self._drag = self.screen.from_window(x, y), ""
        self._typing = True

    def on_mouse_drag(self, x: float, y: float, dx: float, dy: float, buttons: int, modifiers: int) -> None:
        editor, point, pressed = self.editor, self.screen.from_window(x, y), self._pressed
        if pressed is None:
            return
        if not self._drag and abs(point - pressed) > SLIP:
            self._drag = self._take_hold(pressed, bool(buttons & pyglet.window.mouse.LEFT))
        if self._drag == "pan":
            editor.chart.camera.pan(point - pressed)
            self._pressed = point
        elif self._drag == "range":
            low, high = sorted(self.profile.distance_m(end.real) for end in (pressed, point))
            editor.selected, editor.range = None, (low, high) if low < high else None
        self._point_at(point)

    def _take_hold(self, point: complex, left: bool) -> str:
        editor = self.editor
        if not self._on_plan(point):
            return "range" if self._on_profile(point) else ""
        item = editor.chart.pick(point) if left and editor.tool == "select" else None
        if item is None or item.kind == "end":
            return "pan"
        editor.select(item)
        editor.carried = item
        return "carry"

    def on_mouse_release(self, x: float, y: float, button: int, modifiers: int) -> None:
        editor, mouse, point = self.editor, pyglet.window.mouse, self.screen.from_window(x, y)
        pressed, carried = self._pressed, editor.carried
        self._pressed = editor.carried = None
        with editor.attempt():
            if carried:
                tools.drop(editor, carried, point)
            elif pressed is not None and not self._drag and button in (mouse.LEFT, mouse.RIGHT):
                self._click(pressed, button == mouse.RIGHT)

    def on_mouse_scroll(self, x: float, y: float, scroll_x: float, scroll_y: float) -> None:
        point, factor = self.screen.from_window(x, y), ZOOM_STEP ** min(max(scroll_y, -20), 20)
        if self._on_plan(point):
            self.editor.chart.camera.zoom(factor, point)
        elif self._on_profile(point):
            self.profile.zoom(factor, point.real)
        elif scroll_y and self.panels.side.holds(point):
            self.panels.scroll(-1 if scroll_y > 0 else 1)

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        """True keeps the key from the window, which would close on Escape."""
        key = pyglet.window.key
        action = self._keys(modifiers).get(key.ENTER if symbol == key.NUM_ENTER else symbol)
        self._typing = self.editor.form is not None  # the key that opens a form is not its first letter
        with self.editor.attempt():
            if symbol == key.ESCAPE:
                self.editor.back_out()
            elif action:
                action()
        return True

    def _keys(self, modifiers: int) -> dict[int, Action]:
        key, editor, camera = pyglet.window.key, self.editor, self.editor.chart.camera
        shift = bool(modifiers & key.MOD_SHIFT)
        if form := editor.form:
            return {
                key.ENTER: editor.submit,
                key.TAB: partial(form.move_to, form.focus + (-1 if shift else 1)),
            }
        if editor.modal or editor.carried:
            return {key.F1: editor.back_out} if editor.helping else {}
        if modifiers & (key.MOD_CTRL | key.MOD_COMMAND):
            undo, redo = partial(editor.step, not shift), partial(editor.step, False)
            return {key.S: editor.save, key.Z: undo, key.Y: redo, key.Q: editor.leave}
        names = {"Del": (key.DELETE, key.BACKSPACE), "F2": (key.F2,), "T": (key.T,), "Enter": (key.ENTER,)}
        return {
            key.ENTER: partial(forms.over_range, editor),
            **{
                s: choice.action
                for choice in inspector.card(editor).choices
                for s in names.get(choice.key, ())
            },
            **{getattr(key, tool.key): partial(editor.take, name) for name, tool in tools.TOOLS.items()},
            **dict.fromkeys((key.PLUS, key.EQUAL, key.NUM_ADD), partial(camera.zoom, ZOOM_STEP**2)),
            **dict.fromkeys((key.MINUS, key.NUM_SUBTRACT), partial(camera.zoom, ZOOM_STEP**-2)),
            key.HOME: editor.chart.fit,
            key.B: partial(forms.blocks, editor),
            key.W: partial(setattr, editor, "previewing", not editor.previewing),
            key.R: self._face_about,
            key.D: partial(editor.drive, editor.viewpoint()),
            key.F1: partial(setattr, editor, "helping", True),
        }

    def _face_about(self) -> None:
        self.editor.facing *= -1
        self.editor.tell(f"The cab faces {'up' if self.editor.facing > 0 else 'down'} the line.")

    def on_text(self, text: str) -> None:
        if self.editor.form and self._typing and text.isprintable():
            self.editor.form.write(text)

    def on_text_motion(self, motion: int) -> None:
        key, editor = pyglet.window.key, self.editor
        if editor.form and motion in (key.MOTION_BACKSPACE, key.MOTION_DELETE):
            editor.form.erase()
        elif not editor.modal:
            ways = {key.MOTION_LEFT: 1, key.MOTION_RIGHT: -1, key.MOTION_UP: -1j, key.MOTION_DOWN: 1j}
            editor.chart.camera.pan(PAN_STEP * ways.get(motion, 0))

    def on_close(self) -> bool:
        self.editor.leave()
        return True
