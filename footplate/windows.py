"""Puts a view in a window, and keeps it drawn."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from databases.commands import Command
from databases.setup import Setup
from footplate.caption import Caption
from footplate.feeds import Feed
from footplate.view import View

TITLES = {
    "cab": "cab",
    "window": "window",
    "dashboard": "dashboard",
    "ctc": "CTC console",
    "instructor": "instructor",
    "experimenter": "experimenter",
}
SEATS = ("cab", "window", "dashboard")  # the driver's
TABS = ("schematic", "plan", "graph")  # the console, turned to that display


def build_view(
    kind: str,
    window: Any,
    setup: Setup,
    train: str,
    send: Callable[[Command], None] | None = None,
    controls: Path | None = None,
    sound: bool = False,
    areas: list[str] | None = None,
) -> View:
    if kind == "experimenter":
        from analysis.safety_state import describe
        from ctc.experimenter.view import ExperimenterView

        conditions = setup.risk_model.conditions if setup.risk_model else None
        return ExperimenterView(window, setup, send, train, conditions.describe if conditions else describe)
    if kind in ("ctc", "instructor", *TABS):
        from ctc.console.view import ConsoleView

        console = ConsoleView(window, setup, send, areas, instructor=kind == "instructor")
        if kind in TABS:
            console.displays.turn_to(kind)
        return console
    from cab.view import CabView
    from databases.controls import load_controls

    layout: Any = kind
    return CabView(window, setup, send, train, layout, load_controls(controls), sound)


def show(kind: str, window: Any, view: View, feed: Feed, stop: threading.Event) -> None:
    """Until the window is closed, Escape is pressed, or `stop` is set."""
    import pyglet

    caption = Caption(window)

    waited = False

    def draw(_: float) -> None:
        nonlocal waited
        if stop.is_set():
            pyglet.app.exit()
            return
        now_s = time.perf_counter()
        window.switch_to()
        if snapshot := feed.frame(view, now_s):
            view.draw(snapshot, now_s)
            caption.draw(*feed.caption(now_s))
            window.flip()
            pyglet.gl.glFinish()  # or the driver may queue frames, and show this one later than it is stamped
            feed.flipped(snapshot)
            if waited and snapshot["phase"] == "running" and kind == "cab":
                window.activate()  # the keys should go to the cab, whichever window opened last
            waited = snapshot["phase"] == "waiting"

    def on_close() -> bool:
        stop.set()
        return True

    window.push_handlers(on_close=on_close)
    window.push_handlers(view)
    window.push_handlers(feed)
    pyglet.clock.schedule_interval(draw, 1 / (60 if kind in SEATS else 20))
    try:
        pyglet.app.run(None)
    finally:
        view.close()
        window.close()
