"""Many runs with simulated drivers: which they are, and which of them are already done."""

import json
import sys
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from databases import files, library
from databases.assemble import assemble
from databases.batch_plan import BatchPlan, Population
from databases.errors import InputError
from databases.recording import Recording
from databases.setup import Setup


class Job(NamedTuple):
    path: Path
    cell: Setup  # shared by all runs with the same settings
    seed: int
    driver: dict[str, Any]
    labels: dict[str, str]

    def setup(self) -> dict[str, Any]:
        data = self.cell.model_dump(mode="json")
        data["scenario"]["seed"], data["driver"] = self.seed, self.driver
        return data

    def damage(self) -> InputError | None:
        """Why the file under its name cannot be read, if there is one."""
        if self.path.exists():
            try:
                with Recording(self.path) as recording:
                    recording.check(samples=False)
                    _ = recording.setup
            except InputError as error:
                return error
        return None

    def is_done(self) -> bool:
        """Anything else under its name is somebody's recording, and stays."""
        if not self.path.exists():
            return False
        with Recording(self.path) as recording:
            if recording.complete and recording.meta["setup"] == json.loads(json.dumps(self.setup())):
                return True
        raise InputError(
            f"{self.path} is from other settings, and a recording is never overwritten. Choose another --out."
        )


def plan_batch(
    scenario: str,
    runs: int,
    out: Path,
    seed: int | None = None,
    plan: str | None = None,
    drivers: Sequence[str] = (),
    line: str | None = None,
    train: str | None = None,
) -> list[Job]:
    """Run k has seed `seed + k`. Conditions take turns, and so do the drivers within each.

    Asking for more runs therefore leaves the earlier ones as they were. A run whose file is damaged, or
    from a newer Footplate, is named and left out.
    """
    batch = files.load(BatchPlan, library.find("batches", plan)) if plan else BatchPlan()
    if batch.populations and drivers:
        raise InputError(f"{plan} has its own drivers. Leave out --driver.")
    groups: Sequence[Population | str | None] = batch.populations or drivers or [None]
    conditions = list(product(batch.settings(), groups))
    cells: dict[int, Setup] = {}
    jobs = []
    for number in range(runs):
        turn, index = divmod(number, len(conditions))
        settings, group = conditions[index]
        if index not in cells:
            cells[index] = assemble(
                scenario, line, train, seed, group if isinstance(group, str) else None, settings
            )
        cell, first_seed = cells[index], cells[index].scenario.seed
        driver, labels = cell.driver, {}
        if isinstance(group, Population):
            driver = group.driver(turn % group.size, first_seed, str(plan))
            labels = {"participant": driver.name} if group.size > 1 else {}
        parts = [group.name if isinstance(group, Population) else driver.name] if len(groups) > 1 else []
        if parts := parts + [f"{key.rpartition('.')[2]} {value}" for key, value in settings.items()]:
            labels["condition"] = ", ".join(parts)
        path = out / f"{Path(scenario).stem}-{first_seed + number:04}.run"
        job = Job(path, cell, first_seed + number, driver.model_dump(mode="json"), labels)
        if damage := job.damage():
            print(f"Skipped: {damage} Or move it away, and that run is made again.", file=sys.stderr)
        else:
            jobs.append(job)
    return jobs
