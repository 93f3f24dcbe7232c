"""How an OpenStreetMap import grows with the network."""

import math
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from databases.importers.osm import read_osm
from databases.network import Network
from databases.routes import Routes
from databases.sections import Sections

STEP_M = 50  # between nodes
STEPS = 200  # from one station to the next
APART_M = 4.5
_DEGREE_M = 111_320


def generated_map(track_km: float, signals: bool) -> Iterator[str]:
    """Winding double track. Every 10 km it has a level crossing, and a station with crossovers and a loop."""
    stations = max(round(track_km / 20.8), 1)
    last = stations * STEPS
    tags: dict[tuple[int, int], dict[str, str]] = {}
    ways: list[tuple[list[tuple[int, int]], dict[str, str]]] = []
    for start in range(0, last, STEPS):
        for track in (0, 1):
            nodes = [(track, start + step) for step in range(STEPS + 1)]
            ways.append((nodes, {"usage": "main", "maxspeed": "160"}))
            tags[track, start + 30] = {"railway": "level_crossing"}
            for step, way in (
                (10, 1),
                (50, 1),
                (82, 1),
                (106, 1),
                (160, 1),
                (40, -1),
                (94, -1),
                (118, -1),
                (150, -1),
                (190, -1),
            ):
                if signals:
                    tags[track, start + step] = {
                        "railway": "signal",
                        "railway:signal:main": "yes",
                        "railway:signal:direction": "forward" if way > 0 else "backward",
                    }
        at = start + STEPS // 2
        loop = [(1, at - 9), *((2, at + step) for step in range(-7, 8)), (1, at + 9)]
        ways.append((loop, {"service": "siding", "maxspeed": "60"}))
        ways.append(([(0, at - 13), (1, at - 11)], {"service": "crossover"}))
        ways.append(([(1, at + 11), (0, at + 13)], {"service": "crossover"}))
        for track in (0, 2):
            tags[track, at] = {"railway": "stop", "name": f"Station {start // STEPS + 1}"}

    def number(track: int, step: int) -> int:
        return 3 * step + track + 1

    def written(tags: dict[str, str]) -> str:
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    yield '<osm version="0.6">'
    for track, step in sorted({node for nodes, _ in ways for node in nodes}, key=lambda node: node[::-1]):
        x_m = step * STEP_M
        y_m = 200 * math.sin(x_m / 800) + track * APART_M
        place = f'lat="{y_m / _DEGREE_M:.7f}" lon="{x_m / _DEGREE_M:.7f}"'
        yield f'<node id="{number(track, step)}" {place}>{written(tags.get((track, step), {}))}</node>'
    for way_id, (nodes, way_tags) in enumerate(ways, 1):
        references = "".join(f'<nd ref="{number(*node)}"/>' for node in nodes)
        yield f'<way id="{way_id}">{references}{written({"railway": "rail"} | way_tags)}</way>'
    yield "</osm>"


def bench_import(sizes_km: Sequence[float]) -> dict[str, Any]:
    """`growth` is the largest network's cost for each kilometre over the smallest's, so 1 is linear."""
    figures: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder:
        first, path = Path(folder) / "first.osm", Path(folder) / "generated.osm"
        first.write_text("\n".join(generated_map(20, False)), encoding="utf-8")
        for name, signals in (("with_signals", True), ("without_signals", False)):
            rows = {}
            for size_km in sorted(sizes_km):
                path.write_text("\n".join(generated_map(size_km, signals)), encoding="utf-8")
                with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                    rows[f"{size_km:g}_km"] = fresh.submit(_measure, first, path).result()
            small, large = rows[f"{min(sizes_km):g}_km"], rows[f"{max(sizes_km):g}_km"]
            scale = large["track_km"] / small["track_km"]
            rows["growth"] = {
                key: round(large[key] / small[key] / scale, 2) if small[key] else None
                for key in ("import_s", "routes_s", "added_mb", "routes")
            }
            figures[name] = rows
    return figures


def _measure(first: Path, path: Path) -> dict[str, Any]:
    """Processor time, and the process's peak memory, once a first import has loaded the libraries."""
    read_osm(first)
    idle_mb, began = _peak_mb(), time.process_time()
    network = Network(read_osm(path).road)
    imported = time.process_time()
    routes = Routes(network, Sections(network))
    peak_mb = _peak_mb()
    return {
        "track_km": round(sum(network.lengths.values()) / 1000, 1),
        "import_s": round(imported - began, 3),
        "routes_s": round(time.process_time() - imported, 3),
        "peak_mb": peak_mb,
        "added_mb": peak_mb and idle_mb and round(peak_mb - idle_mb, 1),
        "routes": len(routes.by_id),
    }


def _peak_mb() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10), 1)
