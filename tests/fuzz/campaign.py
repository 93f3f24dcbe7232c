"""Runs seeded cases, and gathers each distinct failure.

FOOTPLATE_FUZZ=200 runs 200 times as many cases, and FOOTPLATE_FUZZ_SEED=2 runs other ones.
"""

import os
import shutil
import signal
import traceback
import warnings
from contextlib import contextmanager
from random import Random

TIMES = float(os.environ.get("FOOTPLATE_FUZZ", "1"))
SEED = os.environ.get("FOOTPLATE_FUZZ_SEED", "1")
HUNG_S = 15  # of processor time, for a case that should take milliseconds


class Hung(BaseException):
    pass


@contextmanager
def watchdog():
    def bark(*_):
        raise Hung

    if not hasattr(signal, "setitimer"):
        yield
        return
    before = signal.signal(signal.SIGPROF, bark)
    signal.setitimer(signal.ITIMER_PROF, HUNG_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def failures(name, cases, tmp_path, case, most=10**9):
    """Calls `case(random, folder)`. The folder of the first case to fail in each place is kept."""
    found = {}
    for number in range(min(round(cases * TIMES), most)):
        folder = tmp_path / str(number)
        folder.mkdir()
        try:
            with watchdog(), warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)  # numpy's overflows, which users would see
                case(Random(f"{SEED} {name} {number}"), folder)
        except (Exception, Hung) as error:
            own = [f for f in traceback.extract_tb(error.__traceback__) if "-packages" not in f.filename]
            where = " < ".join(f"{f.filename.rpartition(os.sep)[2]}:{f.lineno}" for f in own[:-4:-1])
            place = type(error), where, str(error)[:12] if isinstance(error, AssertionError) else ""
            if place not in found:
                notes = " ".join(getattr(error, "__notes__", ()))
                found[place] = f"{folder}: {error!r:.250} at {where} {notes:.300}"
                continue
        shutil.rmtree(folder)
    return "\n".join(found.values())


@contextmanager
def telling(what):
    """Adds what was tried to a failure."""
    try:
        yield
    except BaseException as error:
        error.add_note(ascii(what))
        raise
