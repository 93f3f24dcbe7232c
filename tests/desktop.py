"""Real processes, and real windows on a virtual screen."""

import os
import subprocess
import sys
import time

from databases.errors import InputError
from databases.recording import Recording

FOOTPLATE = [sys.executable, "-P", "-m", "footplate"]


def footplate(*arguments, env=None, **options):
    """Run a command to its end, without a display."""
    env = {key: value for key, value in os.environ.items() if key != "DISPLAY"} | (env or {})
    return subprocess.run(
        [*FOOTPLATE, *map(str, arguments)], capture_output=True, text=True, env=env, timeout=300, **options
    )


def eventually(probe, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def peek(path, read):
    """Read from a recording that may not be there yet."""
    try:
        with Recording(path) as recording:
            return read(recording)
    except InputError:
        return None


class Desktop:
    def __init__(self):
        self._xvfb = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.env = os.environ | {"DISPLAY": f":{self._xvfb.stdout.readline().strip()}", "BROWSER": "true"}
        self._started = []

    def start(self, *arguments, **options):
        process = subprocess.Popen(
            [*FOOTPLATE, *map(str, arguments)],
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )
        self._started.append(process)
        return process

    def xdotool(self, *arguments):
        return subprocess.run(
            ["xdotool", *map(str, arguments)], env=self.env, capture_output=True, text=True
        ).stdout

    def focus(self, title):
        window = eventually(lambda: self.xdotool("search", "--onlyvisible", "--name", title).split())[0]
        self.xdotool("windowraise", window, "windowfocus", "--sync", window)
        return window

    def press(self, *keys):
        self.xdotool("key", "--delay", 60, *keys)

    def close(self):
        for process in [*self._started, self._xvfb]:
            process.terminate()
            try:
                process.communicate(timeout=30)
            except subprocess.TimeoutExpired:
                process.kill()
