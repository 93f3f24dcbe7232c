"""Carries out a batch's jobs, on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from databases.errors import InputError
from databases.files import write_atomically
from databases.setup import Setup
from databases.version import __version__
from footplate.batch import Job
from server.session import Session

CONNECT_TIMEOUT_S = 10
Pool = tuple[Callable[..., Future[bytes]], Callable[[], int]]  # `submit`, and how many jobs to keep in hand


def record(setup: dict[str, Any], labels: dict[str, str], version: str) -> bytes:
    """The recording comes back as bytes, so a worker needs no disk in common with the client."""
    if version != __version__:
        raise InputError(
            f"A worker has Footplate {__version__}, not {version}. Install one version everywhere."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job.run"
        with Session(Setup.model_validate(setup), path, labels) as session:
            session.run()
        return path.read_bytes()


def run_jobs(jobs: Sequence[Job], workers: int | None = None, scheduler: str | None = None) -> Iterator[Job]:
    """Yields each job once its recording is in place. A file is there whole, or not at all."""
    if not jobs:
        return
    with (
        _cluster(scheduler) if scheduler else _cores(min(workers or _core_count(), len(jobs))) as (
            submit,
            room,
        )
    ):
        waiting = iter(jobs)
        running: dict[Future[bytes], Job] = {}
        while True:
            for job in islice(waiting, max(room() - len(running), 0)):
                running[submit(record, job.setup(), job.labels, __version__)] = job
            if not running:
                return
            for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                write_atomically(job.path, future.result())
                yield job


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _follow_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cores(workers: int) -> Iterator[Pool]:
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool.submit, lambda: workers + 1
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In Footplate\'s folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give its address."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * CONNECT_TIMEOUT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start `dask worker {address}`."
            ) from None
        try:
            yield (
                client.get_executor(pure=False, retries=1).submit,
                lambda: 2 * sum(client.nthreads().values()) or 1,
            )
        except ModuleNotFoundError as error:
            raise InputError(f"A worker lacks {error.name}. Install Footplate on every worker.") from None
