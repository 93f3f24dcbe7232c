"""Getting a long-lived process started quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def for_good() -> Iterator[None]:
    """What is loaded in here lasts as long as the process, so the collector never sweeps it."""
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        gc.enable()
