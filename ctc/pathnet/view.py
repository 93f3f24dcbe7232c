"""Pathnet's window: it lays out the parts and draws them."""

from functools import partial
from typing import Any

from ctc.console import dialogs
from ctc.console.widgets import Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.layer import Layer
from ctc.drawing.screen import Screen
from ctc.pathnet import inspector, marks
from ctc.pathnet.controls import Controls
from ctc.pathnet.draft import Draft
from ctc.pathnet.editor import Editor
from ctc.pathnet.line import Line
from ctc.pathnet.panels import paint_help
from ctc.pathnet.workshop import Workshop
from databases.network import Place

CAPTION = 22


class PathnetView(Controls):
    def __init__(self, window: Any, draft: Draft, workshop: Workshop, train: str) -> None:
        screen = Screen(window)
        super().__init__(Editor(screen, draft, workshop, train))
        self._ground, self._marks, self._cursor = Layer(screen), Sheet(screen), Sheet(screen)
        self._scene: Any = None
        self._scene_of: Line | None = None
        self._lay_out()
        self.editor.chart.fit()
        self.editor.offer_recovery()

    def poll(self) -> object:
        """Take in what has happened elsewhere. The result differs whenever the picture would."""
        editor = self.editor
        editor.checker.follow(editor.road, editor.train)
        if news := editor.workshop.news():
            editor.tell(news)
        return editor.checker.findings, editor.notice

    def draw(self) -> None:
        screen, editor, chart = self.screen, self.editor, self.editor.chart
        self._lay_out()
        pointer = editor.pointer if editor.pointer is not None and self._on_plan(editor.pointer) else None
        screen.begin()
        screen.clip(screen.box, theme.GROUND)
        screen.clip(chart.camera.frame)
        marks.paint_ground(self._ground, editor)
        marks.paint_marks(self._marks, editor, pointer)
        self._ground.draw()
        chart.draw([*self._marks.covered, *filter(None, [self._inset])], editor.selected)
        self._marks.draw()
        if self._inset and (place := editor.viewpoint()):
            self._preview(self._inset, place)
        screen.clip(screen.box)
        self.profile.draw()
        self._draw_cursor()
        self.panels.draw()
        self._draw_popup()
        screen.end()

    def _lay_out(self) -> None:
        self.screen.measure()
        room = self.panels.lay_out()
        height = round(min(max(room.height * 0.27, 130), 240))
        self.profile.lay_out(room._replace(height=height))
        frame = Box(room.left, room.bottom + height, room.width, room.height - height)
        self.editor.chart.camera.frame = frame
        width = round(min(frame.width * 0.46, frame.height * 0.95))
        height = round(width * 9 / 16) + CAPTION
        shown = self.editor.previewing and self.editor.way
        self._inset = Box(frame.left + 10, frame.top - height - 10, width, height) if shown else None

    def _preview(self, box: Box, place: Place) -> None:
        screen, line = self.screen, self.editor.draft.line
        screen.clip(box.grown(1), theme.RULE)
        screen.clip(box, theme.PANEL)
        screen.end()
        if line is not self._scene_of:
            if self._scene:
                self._scene.close()
            self._scene, self._scene_of = self.editor.workshop.scene(line), line
        picture = box.left, box.bottom + CAPTION, box.width, box.height - CAPTION
        self._scene.draw_from(place, None, tuple(round(edge * screen.density) for edge in picture), 0.0)
        screen.begin()

    def _draw_cursor(self) -> None:
        editor, sheet, plot, inset = self.editor, self._cursor, self.profile.plot, self._inset
        place = editor.viewpoint()
        at_m = editor.way.distance_m(*editor.cursor[:2]) if editor.way and editor.cursor else None
        x = None if at_m is None else round(self.profile.x(at_m))
        if sheet.renew(x, plot, inset, place, editor.draft.revision):
            if x is not None and plot.left <= x <= plot.right:
                sheet.box(Box(x, plot.bottom, 1, plot.height), theme.TEXT)
            if inset and place:
                words = f"{inspector.where(editor, place)}, facing {'up' if place.direction > 0 else 'down'}"
                y = inset.bottom + CAPTION / 2
                taken = sheet.text("R turns, D drives", inset.right - 8, y, theme.SMALL, theme.MUTED, align=1)
                sheet.text(words, inset.left + 8, y, theme.SMALL, room=inset.width - taken - 24)
        sheet.draw()

    def _draw_popup(self) -> None:
        editor, sheet = self.editor, self._popup
        if sheet.renew(editor.helping, editor.menu, repr(editor.form), editor.menu and editor.pointer):
            if editor.form:
                dialogs.paint_form(sheet, editor.form, editor.submit, partial(setattr, editor, "form", None))
            elif editor.menu:
                dialogs.paint_menu(sheet, editor.menu, editor.pointer)
            elif editor.helping:
                paint_help(sheet)
        sheet.draw()

    def locate(self, button: str) -> tuple[float, float]:
        """Where to click it, in window coordinates."""
        boxes = {b.name: b.box for sheet in (self.panels.sheet, self._popup) for b in sheet.buttons}
        return self.screen.to_window(boxes[button].centre)

    def close(self) -> None:
        self.screen.window.switch_to()
        layers = self._ground, self._marks, self._cursor, self._popup, self.panels.sheet, self.profile.sheet
        for part in filter(None, (self._scene, *layers, self.editor.chart, self.screen)):
            part.close()
