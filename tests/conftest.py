import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from databases.events import EventLog
from databases.recording_checks import check_event

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def readable_events():
    """An event that the reader takes for damage would cost a run, so no test may cause one."""
    add = EventLog.add

    def checked(log, kind, train=None, **details):
        check_event(kind, details)
        add(log, kind, train, **details)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(EventLog, "add", checked)
        yield


def need(present, what):
    """Skip for something missing, except in CI, where nothing may be."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    need(folder.is_dir(), "the reference data in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def offscreen():
    """Call it with a width and a height for a pyglet window that needs no display."""
    from databases.errors import InputError
    from footplate.graphics import open_window

    windows = []

    def open_one(width=1280, height=720):
        try:
            windows.append(open_window("test", (width, height), offscreen=True))
        except InputError as error:
            need(False, f"OpenGL ({error})")
        return windows[-1]

    yield open_one
    for window in windows:
        window.close()


@pytest.fixture
def desktop():
    from tests.desktop import Desktop

    need(shutil.which("Xvfb") and shutil.which("xdotool"), "Xvfb or xdotool")
    screen = Desktop()
    yield screen
    screen.close()
