"""Many runs with simulated drivers, on every core."""

import os
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path

from databases.assemble import assemble
from databases.setup import Setup
from footplate.runs import simulate
from server.recorder import refuse_overwrite


def plan_batch(
    scenario: str,
    runs: int,
    seed: int | None,
    out: Path,
    drivers: list[str],
    line: str | None,
    train: str | None,
) -> dict[Path, Setup]:
    """Run k has seed `seed + k`, and the drivers take turns."""
    setups = [assemble(scenario, line, train, seed, driver) for driver in drivers or [None]]  # type: ignore[list-item]
    plan = {}
    for number in range(runs):
        setup = setups[number % len(setups)]
        seeded = setup.scenario.model_copy(update={"seed": setup.scenario.seed + number})
        path = out / f"{Path(scenario).stem}-{seeded.seed:04}.run"
        if path.exists():
            raise refuse_overwrite(path)
        plan[path] = setup.model_copy(update={"scenario": seeded})
    return plan


def run_batch(plan: dict[Path, Setup], workers: int | None) -> Iterator[Path]:
    """Yields each recording as it is finished."""
    workers = min(workers or os.cpu_count() or 1, len(plan))
    deaf = (signal.SIGINT, signal.SIG_IGN)  # so that Ctrl-C lets the runs in hand finish
    pool = ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, deaf)
    try:
        futures = {pool.submit(simulate, setup, path): path for path, setup in plan.items()}
        for future in as_completed(futures):
            future.result()
            yield futures[future]
    finally:
        pool.shutdown(cancel_futures=True)
