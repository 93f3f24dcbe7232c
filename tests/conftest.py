import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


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
