"""Makes a folder that can be driven and dispatched from a map, a table or another project's file."""

import math
import os
import shlex
from pathlib import Path
from typing import Any

from databases import files, library
from databases.aspects import AspectTable
from databases.assemble import all_stations
from databases.errors import InputError
from databases.importers.imported import Imported
from databases.importers.linear import BLOCK_M
from databases.network import Network
from databases.road import RoadDatabase
from databases.scenario import Scenario
from databases.signal_placing import add_signals, block_length_m
from databases.toml_text import toml_text
from databases.train import TrainType
from databases.units import KMH
from server.checks import check_line

SCENARIO_FILE, TIMETABLE_FILE, TRAIN_FILE = "scenario.toml", "timetable.toml", "train.toml"
REGIONAL_KMH = 160
_FILES = (library.ROAD_FILE, library.OBJECTS_FILE, TIMETABLE_FILE, TRAIN_FILE, SCENARIO_FILE)


def import_file(
    source: str | Path, out: Path, train: str | None = None, force: bool = False
) -> dict[str, Any]:
    """Writes the line and a scenario for it into `out`, and returns a summary."""
    if os.path.isfile(out):  # noqa: PTH113 (pathlib raises on a name that is too long)
        raise InputError(f"{out} is a file. Give a folder for --out.")
    if not force and (there := [name for name in _FILES if os.path.lexists(out / name)]):
        raise InputError(f"{out} already has {', '.join(there)}. Choose another folder, or add --force.")
    aspects = files.load(AspectTable, library.find("aspects", Scenario.model_fields["aspects"].default))
    kind = library.load_train(train) if train else None
    line = _read(source, kind, aspects)
    if kind is None or train is None:
        top_kmh = max(segment.speed_kmh for road in line.road.roads for segment in road.segments)
        train = "regional" if top_kmh <= REGIONAL_KMH else "hst300"
        kind = library.load_train(train)
        line.assumed.append(
            f"The train is {train}, for limits up to {top_kmh:.0f} km/h; --train sets another."
        )
    road = _signalled_for(line, kind, aspects)
    problems = check_line(road, [kind], aspects)

    texts = {}
    if line.timetable or len(road.stations) > 1:
        texts[TIMETABLE_FILE] = toml_text(line.timetable or all_stations(road))
    else:
        line.dropped.append(f"No service could be made up. Add stations or a {TIMETABLE_FILE} before a run.")
    if train not in library.bundled_names("trains") or Path(train).exists():
        texts[TRAIN_FILE], train = toml_text(kind), TRAIN_FILE  # so that the folder can be moved
    texts[SCENARIO_FILE] = toml_text(_scenario(road, train, kind, TIMETABLE_FILE in texts))
    library.save_line(road, line.objects, out)
    for name, text in texts.items():
        files.write_atomically(out / name, text.encode())

    network = Network(road)
    folder, scenario = shlex.quote(str(out)), shlex.quote(str(out / SCENARIO_FILE))
    return {
        "name": road.name,
        "track_km": round(sum(network.lengths.values()) / 1000, 3),
        "stations": len(network.stations),
        "switches": len(network.switches),
        "crossings": len(network.crossings),
        "signals": len(network.signals),
        **line.counts,
        "read": line.read,
        "assumed": line.assumed,
        "dropped": line.dropped,
        "warnings": [str(problem) for problem in problems if problem.severity == "warning"],
        "errors": [str(problem) for problem in problems if problem.severity == "error"],
        "files": [library.ROAD_FILE, library.OBJECTS_FILE, *texts],
        "next": [f"footplate check {scenario}", f"footplate pathnet {folder}", f"footplate run {scenario}"],
    }


def _read(source: str | Path, train: TrainType | None, aspects: AspectTable) -> Imported:
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (pathlib raises on an unknown user)
    if not library.is_map(path):
        return library.read_line(source)
    try:
        from databases.importers.osm import read_osm

        line = read_osm(path, BLOCK_M)
        block_m = block_length_m(line.road, train, aspects) if train else 0
        return read_osm(path, block_m) if block_m > BLOCK_M else line
    except ModuleNotFoundError as error:
        if error.name not in ("osmium", "pyproj"):
            raise
        raise InputError(
            f"Reading a map needs {error.name}. Install it: pip install 'footplate[osm]'"
        ) from None


def _signalled_for(line: Imported, train: TrainType, aspects: AspectTable) -> RoadDatabase:
    """Generated blocks are made longer if this train could not brake in them."""
    road = line.road
    if line.own_signals or (block_m := block_length_m(road, train, aspects)) <= BLOCK_M:
        return road
    line.assumed.append(f"Blocks of at least {block_m:g} m where there is room, for {train.name}'s brakes.")
    bare = tuple(each.model_copy(update={"signals": ()}) for each in road.roads)
    return add_signals(road.model_copy(update={"roads": bare}), block_m)


def _scenario(road: RoadDatabase, train: str, kind: TrainType, has_timetable: bool) -> Scenario:
    running_s = sum(
        segment.length_m / (min(segment.speed_kmh, kind.max_speed_kmh) * KMH)
        for each in road.roads
        for segment in each.segments
    )
    hours = math.ceil((2 * running_s + 180 * len(road.stations)) / 3600)
    return Scenario(
        name=road.name,
        briefing="Drive the line, calling at each station in your timetable. Keep to the limits and signals.",
        line=".",
        train=train,
        timetable=TIMETABLE_FILE if has_timetable else None,
        duration_s=min(max(hours, 6), 7 * 24) * 3600,
    )
