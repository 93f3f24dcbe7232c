"""Checks a scenario, or a line with a train."""

from typing import Any

from databases import files, library
from databases.aspects import AspectTable
from databases.assemble import assemble
from databases.errors import InputError
from databases.network import Network
from server.checks import check_line


def check_path(name: str, train: str | None = None) -> dict[str, Any]:
    if _is_scenario(name):
        setup = assemble(name, train=train)
        road, aspects, trains = setup.road, setup.aspects, list(setup.trains.values())
    else:
        road, trains = library.load_line(name)[0], [library.load_train(train or "hst300")]
        aspects = files.load(AspectTable, library.find("aspects", "five"))
    network = Network(road)
    problems = check_line(road, trains, aspects)
    return {
        "track_km": round(sum(network.lengths.values()) / 1000, 3),
        "switches": len(network.switches),
        "crossings": len(network.crossings),
        "signals": len(network.signals),
        "warnings": [str(p) for p in problems if p.severity == "warning"],
        "errors": [str(p) for p in problems if p.severity == "error"],
    }


def _is_scenario(name: str) -> bool:
    try:
        path = library.find("scenarios", name)
    except InputError:
        return False
    return path.is_file() and path.suffix.lower() == ".toml" and "roads" not in files.read_toml(path)
