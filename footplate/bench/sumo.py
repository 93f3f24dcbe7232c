"""The world benchmark's railway in SUMO, for comparison: pip install eclipse-sumo libsumo."""

import importlib.util
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from footplate.bench.world import BLOCK_M, SPACING_M, line_length_m, start_m


def bench_sumo(trains: int, seconds: float) -> dict[str, Any]:
    if not (importlib.util.find_spec("libsumo") and importlib.util.find_spec("sumo")):
        return {"sumo_train_steps_per_s": None}
    with redirect_stdout(sys.stderr):  # it prints advice as it loads
        import libsumo

    with tempfile.TemporaryDirectory() as folder:
        network, routes = _build(Path(folder), trains, int(line_length_m(trains, seconds) // BLOCK_M))
        quiet = ["--no-step-log", "--no-warnings", "--time-to-teleport", "-1"]
        libsumo.start(["sumo", "-n", str(network), "-r", str(routes), "--step-length", "0.1", *quiet])
        libsumo.simulationStep()  # puts the trains on the line
        steps, began = 0, time.process_time()
        for _ in range(round(seconds * 10)):
            steps += libsumo.vehicle.getIDCount()
            libsumo.simulationStep()
        elapsed_s = time.process_time() - began
        travelled_m = [libsumo.vehicle.getDistance(train) for train in libsumo.vehicle.getIDList()]
        version = libsumo.getVersion()[1]
        libsumo.close()
    return {
        "sumo_train_steps_per_s": round(steps / elapsed_s),
        "sumo_train_steps": steps,
        "sumo_mean_speed_kmh": round(sum(travelled_m) / max(len(travelled_m), 1) / seconds * 3.6, 1),
        "sumo_version": version,
    }


def _build(folder: Path, trains: int, blocks: int) -> tuple[Path, Path]:
    import sumo

    kinds = ["dead_end", *["rail_signal"] * (blocks - 1), "dead_end"]
    nodes = [f'<node id="n{n}" x="{n * BLOCK_M}" y="0" type="{kind}"/>' for n, kind in enumerate(kinds)]
    edges = [
        f'<edge id="e{n}" from="n{n}" to="n{n + 1}" speed="83.33" allow="rail_fast"/>' for n in range(blocks)
    ]
    routes = ['<vType id="ice" vClass="rail_fast" carFollowModel="Rail" trainType="ICE3" speedDev="0"/>']
    for train in reversed(range(trains)):
        start = f'departPos="{start_m(train)}" departSpeed="0"'
        path = " ".join(f"e{n}" for n in range(int(train * SPACING_M // BLOCK_M), blocks))
        routes.append(
            f'<vehicle id="T{train}" type="ice" depart="0" {start}><route edges="{path}"/></vehicle>'
        )
    for name, lines in (("nodes", nodes), ("edges", edges), ("routes", routes)):
        (folder / f"{name}.xml").write_text("\n".join([f"<{name}>", *lines, f"</{name}>"]))
    netconvert = Path(sumo.SUMO_HOME) / "bin" / "netconvert"
    arguments = ["-n", "nodes.xml", "-e", "edges.xml", "-o", "net.xml", "--xml-validation", "never"]
    subprocess.run([netconvert, *arguments], cwd=folder, check=True, capture_output=True)
    return folder / "net.xml", folder / "routes.xml"
