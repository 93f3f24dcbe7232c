"""Long calculations as generators that pause often, so that each frame does a little of them.

A thread would hold the interpreter's lock against every OpenGL call of the frame.
"""

from collections.abc import Generator
from typing import TypeVar

Result = TypeVar("Result")
Job = Generator[None, None, Result]


def finish(job: Job[Result]) -> Result:
    while True:
        try:
            next(job)
        except StopIteration as end:
            result: Result = end.value
            return result
