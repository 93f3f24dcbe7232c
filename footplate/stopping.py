"""Asking a process to stop in good order."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, n)]


@contextmanager
def stop_request(with_parent: bool = False) -> Iterator[threading.Event]:
    """Set by Ctrl-C or termination, and `with_parent` by the end of standard input.

    The launcher holds the other end of that pipe, so its children stop however it dies.
    """
    stop = threading.Event()

    def watch() -> None:
        while os.read(0, 64):
            pass
        stop.set()

    if with_parent:
        threading.Thread(target=watch, daemon=True).start()
    previous = {number: signal.signal(number, lambda *_: stop.set()) for number in _SIGNALS}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
