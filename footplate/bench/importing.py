"""How an OpenStreetMap import grows with the network."""

import math
import tempfile
import time
import tracemalloc
from collections.abc import Iterator, Sequence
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
        path = Path(folder) / "generated.osm"
        _measure(path, 20, False)  # loads the libraries
        for name, signals in (("with_signals", True), ("without_signals", False)):
            rows = [_measure(path, size_km, signals) for size_km in sorted(sizes_km)]
            small, large = rows[0], rows[-1]
            growth = {
                key: round(large[key] / large["track_km"] / (small[key] / small["track_km"]), 2)
                for key in ("import_s", "routes_s", "peak_mb", "routes")
            }
            figures[name] = {f"{size:g}_km": row for size, row in zip(sorted(sizes_km), rows, strict=True)}
            figures[name]["growth"] = growth
    return figures


def _measure(path: Path, track_km: float, signals: bool) -> dict[str, float]:
    """Processor time; then, in a second import, the peak of Python's and NumPy's allocations."""
    path.write_text("\n".join(generated_map(track_km, signals)), encoding="utf-8")
    began = time.process_time()
    network = Network(read_osm(path).road)
    imported = time.process_time()
    routes = Routes(network, Sections(network))
    routed = time.process_time()
    tracemalloc.start()
    read_osm(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "track_km": round(sum(network.lengths.values()) / 1000, 1),
        "import_s": round(max(imported - began, 1e-3), 3),
        "routes_s": round(max(routed - imported, 1e-3), 3),
        "peak_mb": round(peak / 2**20, 2),
        "routes": len(routes.by_id),
    }
