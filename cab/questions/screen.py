"""Covers the cab while a prompt is open, and turns keys and clicks into answers."""

from collections.abc import Callable
from math import inf
from typing import Any

import pyglet

from cab.panel.canvas import Canvas, clear
from cab.panel.layout import Rect
from cab.panel.pen import Pen
from cab.questions import sheet
from cab.questions.form import Form
from databases.commands import Answer
from databases.snapshots import Prompt

SETTLE_S = 0.7  # after the cab vanishes, keys that were meant for it are still on their way
TURN_S = 0.25  # so that a double press does not also turn the next page
RESEND_S = 2.0


class QuestionScreen:
    """Without `send`, or for another train's prompt, it is only blank."""

    def __init__(self, window: Any, send: Callable[[Answer], object] | None, train: str) -> None:
        self._window, self._send, self._train = window, send, train
        self._canvas: Canvas | None = None
        self._rect = Rect(0, 0, sheet.WIDTH, sheet.HEIGHT)
        self.open = False
        self.form: Form | None = None
        self._now_s, self._deaf_until_s = 0.0, -inf
        self._repeats = False  # whether the last key pressed was meant for this question
        self._dragging = False

    def follow(self, prompt: Prompt | None, now_s: float) -> None:
        self._now_s = now_s
        if not (prompt and self._send and prompt["train"] == self._train):
            self.form = None
        elif self.form is None or self.form.prompt["serial"] != prompt["serial"]:
            self._deaf_until_s = now_s + (TURN_S if self.open else SETTLE_S)
            self.form, self._repeats, self._dragging = Form(prompt), False, False
        self.open = prompt is not None

    def draw(self, width: int, height: int, warning: str = "") -> None:
        canvas = self._canvas = self._canvas or Canvas(2048)
        scale = min(width / (sheet.WIDTH + 60), height / (sheet.HEIGHT + 60))
        across, down = round(sheet.WIDTH * scale), round(sheet.HEIGHT * scale)
        self._rect = Rect((width - across) // 2, (height - down) // 2, across, down)

        def compose() -> None:
            pen = Pen(canvas, self._rect, scale)
            if self.form:
                sheet.draw(pen, self.form, self._listening() is not None, self._now_s % 1 < 0.6, warning)
            else:
                sheet.blank(pen, warning)

        clear()
        canvas.paint(Rect(0, 0, width, height), compose)

    def refused(self, reason: str) -> None:
        if self.form:
            self.form.complaint, self._deaf_until_s = reason, self._now_s

    def close(self) -> None:
        if self._canvas:
            self._canvas.close()
        self._canvas = None

    def press(self, symbol: int) -> None:
        """A held key repeats as text and motion, but is pressed only once."""
        form, key = self._listening(), pyglet.window.key
        self._repeats = form is not None
        if form and symbol in (key.ENTER, key.NUM_ENTER):
            self._confirm(form)

    def write(self, text: str) -> None:
        if self._repeats and (form := self._listening()):
            for letter in text:
                form.write(letter)

    def move(self, motion: int) -> None:
        form, key = self._listening(), pyglet.window.key
        if not (form and self._repeats):
            return
        # Up and Down work the lever, so they leave a scale alone.
        back, on = (
            (key.MOTION_UP, key.MOTION_DOWN) if form.kind == "choice" else (key.MOTION_LEFT, key.MOTION_RIGHT)
        )
        if motion in (back, on):
            form.move(1 if motion == on else -1)
        elif motion == key.MOTION_BACKSPACE:
            form.erase()

    def click(self, x: float, y: float) -> None:
        form, point = self._listening(), self._on_sheet(x, y)
        index = sheet.index_at(form.question, *point) if form and form.question else None
        self._dragging = index is not None
        if form and index is not None:
            form.pick(index)
        elif form and sheet.inside(sheet.BUTTON, *point):
            self._confirm(form)

    def drag(self, x: float, y: float) -> None:
        form = self._listening()
        if self._dragging and form and form.question and form.kind == "scale":
            form.pick(sheet.mark_at(form.question, self._on_sheet(x, y)[0]))

    def _listening(self) -> Form | None:
        return self.form if self._now_s >= self._deaf_until_s else None

    def _confirm(self, form: Form) -> None:
        form.complaint = form.objection or ""
        if self._send and not form.complaint:
            self._deaf_until_s = self._now_s + RESEND_S
            self._send(Answer(train=self._train, prompt=form.prompt["serial"], value=form.value))

    def _on_sheet(self, x: float, y: float) -> tuple[float, float]:
        """The mouse counts from the bottom left, and not always in pixels."""
        width, height = self._window.get_framebuffer_size()
        ratio, scale = width / self._window.get_size()[0], self._rect.width / sheet.WIDTH
        return (x * ratio - self._rect.x) / scale, (height - y * ratio - self._rect.y) / scale
