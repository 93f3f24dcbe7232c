"""Some trees cannot be solved exactly. The attempt ends at a stated time and memory."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple, TypeVar

from databases.errors import InputError

T = TypeVar("T")
BYTES_PER_NODE = 128  # in oxidd's store, tables and cache, and then in the arrays
STACK_BYTES = 256 * 2**20  # oxidd recurses once for each variable


class TooHard(InputError):
    """The tree is valid, but needs more than the limits allow."""


class Limits(NamedTuple):
    seconds: float = 120
    memory_mb: int = 3000

    @property
    def nodes(self) -> int:
        return min(self.memory_mb * 2**20 // BYTES_PER_NODE, 2**31)


class Budget:
    """The limits, from the moment one piece of work starts."""

    def __init__(self, limits: Limits, work: str) -> None:
        self.limits, self._work = limits, work
        self._end = time.monotonic() + limits.seconds

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise self._stopped(f"time limit of {self.limits.seconds:g} s", "--time-limit")

    def out_of_memory(self) -> TooHard:
        return self._stopped(f"memory limit of {self.limits.memory_mb} MB", "--memory-limit")

    def _stopped(self, limit: str, option: str) -> TooHard:
        return TooHard(
            f"{self._work} stopped at the {limit}, with no result. "
            f"Raise {option} of `rams tree`, or solve a part of the tree with --top."
        )

    def run(self, work: Callable[[], T]) -> T:
        """In a thread with a deep stack. If time runs out in one long step, it ends at its next check."""
        outcome: Future[T] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except MemoryError:
                outcome.set_exception(self.out_of_memory())
            except BaseException as error:
                outcome.set_exception(error)

        # oxidd would reserve a gigabyte for each attempt, which a limit on address space may not allow.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(STACK_BYTES))
        usual = threading.stack_size(STACK_BYTES - 2**16)  # Windows takes just under 256 MB
        try:
            thread = threading.Thread(target=attempt, daemon=True)
            thread.start()
        finally:
            threading.stack_size(usual)
        while thread.is_alive():
            self.check()
            thread.join(0.2)
        return outcome.result()
