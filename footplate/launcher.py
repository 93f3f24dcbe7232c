"""Starts a server and its clients as processes on this machine, and sees them all out."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from databases.errors import InputError
from footplate.stopping import stop_request

if TYPE_CHECKING:
    from databases.protocol import Role
    from databases.setup import Setup

STOP_WAIT_S = 10.0
HANDOVER = ".setup.json"
ROLES: dict[str, "Role"] = {
    "cab": "driver",
    "ctc": "dispatcher",
    "instructor": "instructor",
    "experimenter": "instructor",
}


class Child:
    def __init__(self, *arguments: str) -> None:
        self.name = arguments[0]
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        # A group of its own keeps Ctrl-C from it: the launcher stops each child in turn.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "footplate", *arguments, "--with-parent"],
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},  # idle ones spin, and delay the other children
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self._errors,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def stop(self) -> str | None:
        """What went wrong, if it failed."""
        assert self.process.stdin
        if self._errors.closed:
            return None
        self.process.stdin.close()
        try:
            self.process.wait(STOP_WAIT_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        with self._errors as errors:
            errors.seek(0)
            said = errors.read().decode(errors="replace").strip().removeprefix("Error: ")
        if not self.process.returncode:
            return None
        return said or f"The {self.name} process stopped unexpectedly (status {self.process.returncode})."


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def launch(serve_arguments: list[str], out: Path, clients: dict[str, list[str]]) -> None:
    """Run until the first of `clients` is closed. `clients` gives each one's extra arguments."""
    with stop_request() as stop:
        _supervise(serve_arguments, out, clients, stop)


def launch_setup(
    setup: "Setup",
    out: Path,
    labels: dict[str, Any],
    clients: dict[str, list[str]],
    serve_arguments: Sequence[str] = (),
) -> None:
    """As `launch`, for a setup that is in no file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"run{HANDOVER}"
        path.write_text(setup.model_dump_json(), encoding="utf-8")
        launch([*serve_arguments, f"--labels={json.dumps(labels)}", str(path)], out, clients)


def place(kind: str, kinds: list[str]) -> str:
    """Where its window goes: the first seat's on the left, with the view above the dashboard."""
    left = ["window", "dashboard"] if {"window", "dashboard"} <= set(kinds) else kinds[:1]
    right = [other for other in kinds if other not in left]
    if len(kinds) == 2 and right and "experimenter" not in kinds:
        return "left" if kind in left else "right"
    side, column = ("right", right) if kind in right else ("left" if right else "whole", left)
    return f"{side}:{column.index(kind)}:{len(column)}"


def _supervise(
    serve_arguments: list[str], out: Path, clients: dict[str, list[str]], stop: threading.Event
) -> None:
    port = free_port()
    roles = [argument for kind in clients if kind in ROLES for argument in ("--wait-for", ROLES[kind])]
    children = [Child("serve", *serve_arguments, "--port", str(port), "--out", str(out), *roles)]
    try:
        for kind, arguments in clients.items():
            if len(clients) > 1:
                arguments = [*arguments, "--beside", place(kind, list(clients))]
            children.append(Child(kind, "--connect", f"127.0.0.1:{port}", "--timeout", "60", *arguments))
        server, main, *others = (child.process for child in children)
        # The server leaves by itself when the run is over; the windows stay, to say how it ended.
        while not stop.is_set() and main.poll() is None and not server.poll():
            if any(other.poll() for other in others) and not _started(out):
                break
            time.sleep(0.05)
    finally:
        failed_first = sorted(children, key=lambda child: not child.process.poll())
        failures = {child: child.stop() for child in children}  # the server first, to close the recording
    failure = next(filter(None, (failures[child] for child in failed_first)), None)
    if failure and not out.exists():
        raise InputError(failure)
    if failure:
        print(f"{failure}\nThe run up to that point is in {out}.", file=sys.stderr)
    elif not out.exists():
        raise InputError("The run was stopped before it began, so nothing was recorded.")


def _started(out: Path) -> bool:
    from databases.recording import Recording

    try:
        with Recording(out) as recording:
            return recording.ticks > 0
    except InputError:
        return False
