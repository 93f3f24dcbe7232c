"""What the benchmarks share."""

import mmap
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np


def percentiles_ms(seconds: Sequence[float]) -> dict[str, float]:
    median, p99 = np.percentile(seconds, [50, 99]) * 1000
    return {"median_ms": round(median, 2), "p99_ms": round(p99, 2)}


def resident_mb(process: int | str = "self") -> float | None:
    """A process's memory now. It is known only on Linux."""
    if sys.platform != "linux":
        return None
    return round(int(Path(f"/proc/{process}/statm").read_text().split()[1]) * mmap.PAGESIZE / 2**20, 1)
