"""Calibration of a large model, and the solver against a dense solve. All the data are synthetic."""

import re
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy import linalg, sparse

from analysis.calibration import calibrate
from analysis.markov import Chain, mean_time_to_failure
from analysis.results import state_table
from analysis.trajectories import Changes, Run, State, from_changes
from databases.conditions import Condition, Conditions, FailureEvent
from databases.errors import InputError
from footplate.bench.measure import resident_mb

CONDITIONS = 30
RUN_TRANSITIONS = 1000
DENSE_BITS = 13
T = TypeVar("T")


def bench_risk(
    states: int = 100_000, bits: int = 15, large_bits: int = 20, full_dense: bool = False
) -> dict[str, Any]:
    calibration = _bench_calibration(states)  # first, so that the peak of memory is its own
    chain, large = full_chain(bits), full_chain(large_bits)
    solved, solve_s = _timed(lambda: mean_time_to_failure(chain))
    solved_large, large_s = _timed(lambda: mean_time_to_failure(large))
    dense_bits = bits if full_dense else min(bits, DENSE_BITS)
    measured_s, difference = _bench_dense(full_chain(dense_bits))
    dense_s = measured_s * 8 ** (bits - dense_bits)
    return calibration | {
        "solve_states": len(chain),
        "solve_s": solve_s,
        "solve_error_bound": solved.error_bound,
        "dense_s": dense_s,
        "dense_method": "measured"
        if dense_bits == bits
        else f"extrapolated by n^3 from {measured_s:.3g} s measured at 2^{dense_bits}",
        "dense_difference": difference,
        "speedup": round(dense_s / solve_s, 1),
        "large_solve_states": len(large),
        "large_solve_s": large_s,
        "large_solve_error_bound": solved_large.error_bound,
    }


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), round(time.perf_counter() - start, 6)


def _peak_mb() -> float | None:
    if sys.platform != "linux":
        return resident_mb()
    return round(int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024, 1)


def _bench_calibration(states: int) -> dict[str, Any]:
    """From rows of state changes to the model and its table of states in words."""
    conditions = Conditions(
        conditions=tuple(Condition(name=f"c{n}", when=f"signal_{n} > 0") for n in range(CONDITIONS)),
        failures=(FailureEvent(name="collision", event="collision"),),
    )
    changes = synthetic_runs(states)
    start = time.perf_counter()
    runs = replace(from_changes(changes, ["collision"]), conditions=conditions)
    calibration = calibrate(runs)
    model, table = calibration.model, state_table(calibration)
    return {
        "conditions": CONDITIONS,
        "states": len(table),
        "transitions": int((runs.following >= 0).sum()),
        "calibrate_s": round(time.perf_counter() - start, 3),
        "calibrate_peak_mb": _peak_mb(),
        "calibrate_error_bound": model.error_bound,
    }


def synthetic_runs(states: int) -> list[Changes]:
    """Ten transitions a state, nearly all distinct. One run in three ends in a collision."""
    random = np.random.default_rng(0)
    numbers = random.choice(2**CONDITIONS, states, replace=False)
    visits = np.concatenate([random.permutation(numbers) for _ in range(10)])
    changes = []
    for run, first in enumerate(range(0, len(visits), RUN_TRANSITIONS)):
        path: list[State] = visits.take(np.arange(first, first + RUN_TRANSITIONS + 1), mode="wrap").tolist()
        path.append(path[-1] if run % 3 else "collision")
        times_s = np.cumsum(random.exponential(10, len(path))).tolist()
        changes.append(Changes(Run(str(run), Path("synthetic"), simulated=True), times_s, path))
    return changes


def full_chain(bits: int) -> Chain:
    """Any condition may flip in any state, each time with its own chance; one state in 100 can fail."""
    random, size = np.random.default_rng(0), 2**bits
    targets = (np.arange(size, dtype=np.int32)[:, None] ^ (1 << np.arange(bits, dtype=np.int32))).ravel()
    rows = np.arange(size + 1, dtype=np.int32) * bits
    moves = sparse.csr_array((random.uniform(0.001, 0.02, size * bits), targets, rows), shape=(size, size))
    return Chain.of(moves, (np.arange(size) % 100 == 0) * 0.01)


def _bench_dense(chain: Chain) -> tuple[float, float]:
    """LAPACK's time, and the largest relative difference between its answer and the solver's."""
    try:
        matrix = (sparse.diags_array(chain.leaving) - chain.moves).toarray(order="F")
    except MemoryError:
        raise InputError("There is too little memory for the dense solve. Leave out --full-dense.") from None
    factors, dense_s = _timed(lambda: linalg.lu_factor(matrix, overwrite_a=True, check_finite=False))
    values = linalg.lu_solve(factors, np.ones(len(chain)), check_finite=False)
    return dense_s, float(np.abs(mean_time_to_failure(chain).values / values - 1).max())
