"""Fault trees solved here and by SCRAM, compared by processor time."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from analysis.rams.trees.limits import Limits
from analysis.rams.trees.solved import SolvedTree
from databases.errors import InputError
from databases.rams.open_psa import read_open_psa
from databases.rams.trees import needing_extra

MISSION_H = 8760


def bench_trees(folder: Path, limit_s: float, skip: list[str]) -> dict[str, Any]:
    paths = [path for path in sorted(folder.glob("*.xml")) if path.stem not in skip]
    if not paths:
        raise InputError(f"{folder} holds no .xml file; give a folder of Open-PSA trees, one to a file.")
    scram = shutil.which("scram")
    rows = [
        {"tree": path.stem} | _ours(path, limit_s) | (_scrams(scram, path, limit_s) if scram else {})
        for path in paths
    ]
    ours = [row for row in rows if "cpu_s" in row]
    result: dict[str, Any] = {"trees": rows, "solved": len(ours), "cpu_s": _total(ours, "cpu_s")}
    if not scram:
        return result | {"scram": "not installed"}
    both = [row for row in ours if "scram_cpu_s" in row]
    return result | {
        "scram_solved": sum("scram_cpu_s" in row for row in rows),
        "solved_by_both": len(both),
        "cpu_s_on_those": _total(both, "cpu_s"),
        "scram_cpu_s_on_those": _total(both, "scram_cpu_s"),
    }


def _total(rows: list[dict[str, Any]], key: str) -> float:
    return round(sum(row[key] for row in rows), 2)


def _ours(path: Path, limit_s: float) -> dict[str, Any]:
    """Reading the file is timed, as it is for SCRAM."""
    start = time.process_time()
    try:
        probability = SolvedTree(read_open_psa([path]), Limits(limit_s)).probability(MISSION_H)
    except InputError as error:
        return {"stopped": str(error)}
    return {"probability": probability, "cpu_s": round(time.process_time() - start, 3)}


def _scrams(scram: str, path: Path, limit_s: float) -> dict[str, Any]:
    """SCRAM always lists cut sets. An order limit of 1 spares it that, and the probability stays exact."""
    with needing_extra():
        from defusedxml import ElementTree

    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch) / "report.xml"
        options = f"--bdd --probability true --ccf true --limit-order 1 --mission-time {MISSION_H}".split()
        before = os.times()
        try:
            command = [scram, *options, "-o", str(report), str(path.resolve())]
            subprocess.run(command, capture_output=True, timeout=limit_s, check=True)
        except subprocess.TimeoutExpired:
            return {"scram_stopped": "at the time limit"}
        except subprocess.CalledProcessError as error:
            return {"scram_stopped": f"with exit status {error.returncode}"}
        after = os.times()
        found = ElementTree.parse(report).find(".//sum-of-products")
    if found is None:
        return {"scram_stopped": "with no result"}
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return {"scram_probability": float(found.attrib["probability"]), "scram_cpu_s": round(used, 3)}
