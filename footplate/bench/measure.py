"""What the benchmarks share."""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np


def percentiles_ms(seconds: Sequence[float]) -> dict[str, float]:
    median, p99 = np.percentile(seconds, [50, 99]) * 1000
    return {"median_ms": round(median, 2), "p99_ms": round(p99, 2)}


def resident_mb() -> float | None:
    """This process's memory now on Linux, its peak on macOS, and unknown on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    if sys.platform == "linux":
        return round(int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20, 1)
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20, 1)
