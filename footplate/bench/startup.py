"""How long a user waits for the first sign of life."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

from databases.errors import InputError
from databases.recording import Recording
from footplate.graphics import has_display

FOOTPLATE = [sys.executable, "-P", "-m", "footplate"]


def bench_startup() -> dict[str, Any]:
    first_frame_s = round(median(_demo_s() for _ in range(3)), 2) if has_display() else None
    return {"help_s": round(median(_help_s() for _ in range(9)), 3), "first_frame_s": first_frame_s}


def _help_s() -> float:
    began_s = time.perf_counter()
    subprocess.run([*FOOTPLATE, "--help"], check=True, capture_output=True)
    return time.perf_counter() - began_s


def _demo_s() -> float:
    """Until the run starts, which it does once both windows have drawn a frame."""
    with tempfile.TemporaryDirectory() as folder:
        began_s = time.perf_counter()
        command = [*FOOTPLATE, "demo", "--out", folder]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as demo:
            try:
                while demo.poll() is None:
                    time.sleep(0.1)
                    for path in Path(folder).glob("*.run"):
                        with suppress(InputError), Recording(path) as recording:
                            if recording.ticks:
                                return time.perf_counter() - began_s - recording.duration_s
                raise InputError(demo.communicate()[1].strip().removeprefix("Error: "))
            finally:
                demo.kill()  # before it writes a report; its children follow it
                time.sleep(1)
