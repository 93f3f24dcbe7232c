"""Opens the editor, and lends it the checks, the cab's view and real runs."""

import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ctc.pathnet.draft import Draft
from ctc.pathnet.line import Line
from ctc.pathnet.trial import trial
from ctc.pathnet.workshop import Finding, Workshop
from databases import files, library
from databases.aspects import AspectTable
from databases.drivers import DriverProfile
from databases.errors import InputError
from databases.network import Place
from databases.road import RoadDatabase
from databases.scenario import Scenario
from databases.setup import Setup
from databases.timetable import Service, Timetable
from databases.train import TrainType
from footplate.graphics import fit_screen, has_display, open_window
from footplate.launcher import HANDOVER
from footplate.naming import fresh_path
from footplate.stopping import stop_request
from server.checks import check_line

SIZE = (1280, 800)
LINGER_S = 0.3  # frames go on this long after input, and then stop, so that an idle editor costs nothing


def _aspects() -> AspectTable:
    return files.load(AspectTable, library.find("aspects", "five"))


def _setup(line: Line, timetable: Timetable, train: str) -> Setup:
    scenario = Scenario(name=line.road.name, seats=("cab",))
    return Setup(
        scenario=scenario,
        road=line.road,
        objects=line.objects,
        timetable=timetable,
        trains={scenario.train: library.load_train(train)},
        aspects=_aspects(),
        driver=files.load(DriverProfile, library.find("drivers", scenario.driver)),
    )


def trial_setup(line: Line, place: Place, train: str) -> Setup:
    road, timetable = trial(line.road, place, library.load_train(train).length_m)
    return _setup(line._replace(road=road), timetable, train)


def _scene(line: Line) -> Any:
    from cab.window.scene import Scene

    unused = Timetable(services=(Service(id="none", entry="none", exit="none"),))
    return Scene(_setup(line, unused, "hst300"))


def findings(road: RoadDatabase, train: TrainType) -> list[Finding]:
    return [
        Finding(p.message, p.severity, p.road, p.position_m) for p in check_line(road, [train], _aspects())
    ]


class Drives:
    """One run at a time, as a process of its own."""

    def __init__(self, scratch: Path) -> None:
        self._setup, self._errors = scratch / f"drive{HANDOVER}", scratch / "errors"
        self._process: subprocess.Popen[bytes] | None = None
        self._out = Path()

    def start(self, line: Line, place: Place, train: str) -> None:
        if self._process:
            raise InputError("A drive is under way. Close its cab first.")
        self._setup.write_text(trial_setup(line, place, train).model_dump_json(), encoding="utf-8")
        self._out = fresh_path(Path("runs"), "pathnet")
        command = [sys.executable, "-P", "-m", "footplate", "run", str(self._setup), "--out", str(self._out)]
        with self._errors.open("wb") as errors:
            self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)

    def news(self) -> str | None:
        if self._process is None or self._process.poll() is None:
            return None
        failed, self._process = self._process.returncode, None
        if failed:
            return f"The drive failed. {self._errors.read_text(errors='replace').strip()[-300:]}"
        return f"The drive is recorded in {self._out}."

    def see_out(self, stop: threading.Event) -> None:
        """Closing the editor does not end a drive, but Ctrl-C does."""
        while self._process and self._process.poll() is None:
            if stop.wait(0.1):
                self._process.terminate()
                self._process.wait()


def workshop(drives: Drives) -> Workshop:
    return Workshop(_aspects(), findings, _scene, drives.start, drives.news)


def train_of(folder: Path) -> str:
    """That of the folder's scenario. A broken scenario must not keep its line from being edited."""
    with suppress(InputError):
        name = files.load(Scenario, folder / "scenario.toml").train
        name = str(folder / name) if (folder / name).is_file() else name
        library.load_train(name)
        return name
    return "hst300"


def edit(draft: Draft, train: str) -> None:
    """Until the window is closed. If it ends in any other way, unsaved work is left in a recovery copy."""
    library.load_train(train)
    if not has_display():
        raise InputError("There is no display to open the editor on. Set DISPLAY, or use `footplate import`.")
    window = open_window(f"Footplate Pathnet: {draft.folder}", SIZE)
    fit_screen(window)
    from ctc.pathnet.view import PathnetView

    with stop_request() as stop, tempfile.TemporaryDirectory() as scratch:
        drives = Drives(Path(scratch))
        view = PathnetView(window, draft, workshop(drives), train)
        try:
            _show(window, view, stop)
        finally:
            if not view.editor.finished and (copy := draft.rescue()):
                print(f"Unsaved work is in {copy}. Open the line again to restore it.", file=sys.stderr)
            view.close()
            window.close()
            drives.see_out(stop)


def _show(window: Any, view: Any, stop: threading.Event) -> None:
    import pyglet

    stirred_s, drawn_s, state = time.monotonic(), 0.0, None

    def stir(*_: object) -> None:
        nonlocal stirred_s
        stirred_s = time.monotonic()

    def frame(_: float) -> None:
        nonlocal state, drawn_s
        if stop.is_set() or view.editor.finished:
            pyglet.app.exit()
            return
        before, state = state, view.poll()
        # The cab's view builds its distant land over many frames.
        if state != before or drawn_s < stirred_s + LINGER_S * (10 if view.editor.previewing else 1):
            drawn_s = time.monotonic()
            window.switch_to()
            view.draw()
            window.flip()

    mouse = (f"mouse_{name}" for name in ("motion", "drag", "release", "scroll", "leave"))
    events = (*mouse, "key_press", "text", "text_motion", "resize", "expose", "close")
    window.push_handlers(view)
    window.push_handlers(**{f"on_{event}": stir for event in events})
    pyglet.clock.schedule_interval(frame, 1 / 60)
    pyglet.app.run(None)
