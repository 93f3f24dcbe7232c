"""Puts a view in a window, and keeps it drawn."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from databases.commands import Command
from databases.setup import Setup
from footplate.feeds import Feed
from footplate.view import View

TITLES = {"cab": "cab", "window": "window", "dashboard": "dashboard", "ctc": "CTC console"}
FRAME_HZ = {"cab": 60, "window": 60, "dashboard": 60, "ctc": 20}


def build_view(
    kind: str,
    window: Any,
    setup: Setup,
    train: str,
    send: Callable[[Command], None] | None = None,
    controls: Path | None = None,
    sound: bool = False,
) -> View:
    if kind == "ctc":
        from ctc.console.view import ConsoleView

        return ConsoleView(window, setup, send)
    from cab.view import CabView
    from databases.controls import load_controls

    layout: Any = kind
    return CabView(window, setup, send, train, layout, load_controls(controls), sound)


class Caption:
    """A line of text on a dark band along the top of a window."""

    def __init__(self) -> None:
        import pyglet

        self._band = pyglet.shapes.Rectangle(0, 0, 1, 1, color=(10, 12, 16, 225))
        self._label = pyglet.text.Label("", font_name="DejaVu Sans", color=(255, 214, 102), anchor_y="center")
        self._shown: object = None

    def draw(self, window: Any, text: str) -> None:
        if not text:
            return
        import pyglet

        width, height = window.get_framebuffer_size()
        if self._shown != (text, width, height):
            self._shown = text, width, height
            band = max(width / 55, 16)
            self._label.text, self._label.font_size = text, band * 0.42
            self._band.width, self._band.height = self._label.content_width + band, band
            self._band.position = (width - self._band.width) / 2, height - band
            self._label.position = round(self._band.x + band / 2), round(height - band / 2), 0
        pyglet.gl.glViewport(0, 0, width, height)
        window.projection = pyglet.math.Mat4.orthogonal_projection(0, width, 0, height, -1, 1)
        self._band.draw()
        self._label.draw()


def show(kind: str, window: Any, view: View, feed: Feed, stop: threading.Event) -> None:
    """Until the window is closed, Escape is pressed, or `stop` is set."""
    import pyglet

    caption = Caption()

    def draw(_: float) -> None:
        if stop.is_set():
            pyglet.app.exit()
            return
        now_s = time.perf_counter()
        window.switch_to()
        if snapshot := feed.frame(view, now_s):
            view.draw(snapshot, now_s)
            caption.draw(window, feed.caption(now_s))
            window.flip()

    def on_close() -> bool:
        stop.set()
        return True

    window.push_handlers(on_close=on_close)
    window.push_handlers(view)
    window.push_handlers(feed)
    pyglet.clock.schedule_interval(draw, 1 / FRAME_HZ[kind])
    try:
        pyglet.app.run(None)
    finally:
        view.close()
        window.close()
