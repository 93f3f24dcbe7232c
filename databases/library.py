"""Finding a file by path or bundled name, and loading lines and trains in any format we read."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from databases.errors import InputError
from databases.files import load, read_toml, validate, write_atomically
from databases.importers.imported import Imported
from databases.importers.line_table.sheets import is_line_table
from databases.importers.parsing import parse_json, parse_yaml
from databases.objects import ObjectDatabase
from databases.road import RoadDatabase
from databases.text import read_text
from databases.toml_text import toml_text
from databases.train import TrainType

BUNDLED = Path(__file__).parent / "bundled"
ROAD_FILE = "road.toml"
OBJECTS_FILE = "objects.toml"
_FORMATS = {
    "line": f"a folder with {ROAD_FILE}, a line table, a railtoolkit running path or a TTOBench track",
    "train": "a Footplate train file, railtoolkit rolling stock or a TTOBench train",
}
_MAPS = (".osm", ".pbf", ".gz", ".bz2", ".xz", ".zip", ".xml")
_FIRST_LINE = re.compile(r"^[ \t]*([^#\s].*)", re.MULTILINE)
_TOML_LINE = re.compile(r"""\[|[\w"'.-]+\s*=""")


class _Source(NamedTuple):
    path: Path
    family: str  # "footplate", "table", "railtoolkit" or "ttobench"
    data: dict[str, Any]
    choice: str | None  # the id after "#"


def bundled_names(kind: str) -> list[str]:
    """The names in one folder of the bundled data, such as "lines" or "trains"."""
    return sorted(_bundled(kind))


def find(kind: str, name: str | Path, base: Path | None = None) -> Path:
    """A path, tried from `base` or else the working folder, wins over a bundled name."""
    path = _path(name, base)
    bundled = _bundled(kind).get(str(name).strip().lower())
    # A folder of results that happens to be called "demo" must not hide the bundled scenario.
    stray_folder = bundled and path.is_dir() and not (kind == "lines" and (path / ROAD_FILE).exists())
    if str(name).strip() and _exists(path) and not stray_folder:
        return path
    if bundled:
        return bundled
    names = ", ".join(bundled_names(kind)) or "there are none"
    raise InputError(
        f"Cannot find {str(name)!r}: there is no file {path}. "
        f"Check the path, or name one of the bundled {kind}: {names}."
    )


def load_line(name: str | Path, base: Path | None = None) -> tuple[RoadDatabase, ObjectDatabase]:
    line = read_line(name, base)
    return line.road, line.objects


def read_line(name: str | Path, base: Path | None = None) -> Imported:
    """A line, with an account of what was read, assumed and dropped."""
    path, family, data, choice = _open("line", name, base)
    if family == "table":
        from databases.importers.line_table.reading import read_line_table

        return read_line_table(path, choice)
    if family == "railtoolkit":
        from databases.importers.railtoolkit_path import read_path

        line = _generated(read_path(data, path, choice), "A railtoolkit running path.")
        line.assumed.append(
            "The path is straight, its resistance is gradient, and it has a station at each end."
        )
        if any("points_of_interest" in each for each in data["paths"]):
            line.dropped.append("Points of interest.")
        return line
    if family == "ttobench":
        from databases.importers.ttobench import read_track

        return _generated(read_track(data, path), "A TTOBench track.")
    road = validate(RoadDatabase, data, str(path))
    objects = path.with_name(OBJECTS_FILE)
    beside = path.name == ROAD_FILE and objects.exists()
    return Imported(
        road, load(ObjectDatabase, objects) if beside else ObjectDatabase(), read=["A Footplate line."]
    )


def _generated(road: RoadDatabase, source: str) -> Imported:
    from databases.importers.linear import additions

    return Imported(road, read=[source], assumed=additions(), own_signals=False)


def is_map(path: Path) -> bool:
    """Whether it is an OpenStreetMap extract."""
    if {".osm", ".pbf"} & {suffix.lower() for suffix in path.suffixes[-2:]} and path.suffix.lower() in _MAPS:
        return not path.is_dir()
    try:
        with path.open("rb") as file:
            return bool(re.search(rb"<osm[\s>]|OSMHeader", file.read(1000).replace(b"\0", b"")))
    except OSError:
        return False


def save_line(road: RoadDatabase, objects: ObjectDatabase, folder: Path) -> None:
    """Each file is left either as it was or wholly new. Comments in the old ones are not kept."""
    texts = {OBJECTS_FILE: toml_text(objects), ROAD_FILE: toml_text(road)}
    for name, text in texts.items():
        write_atomically(folder / name, text.encode())


def load_train(name: str | Path, base: Path | None = None) -> TrainType:
    path, family, data, choice = _open("train", name, base)
    if family == "railtoolkit":
        from databases.importers.railtoolkit_train import read_rolling_stock

        return read_rolling_stock(data, path, choice)
    if family == "ttobench":
        from databases.importers.ttobench import read_train

        return read_train(data, path)
    return validate(TrainType, data, str(path))


def _bundled(kind: str) -> dict[str, Path]:
    return {path.stem: path for path in (BUNDLED / kind).glob("[!._]*")}


def _path(name: str | Path, base: Path | None) -> Path:
    return (base or Path()) / os.path.expanduser(name)  # noqa: PTH111 (pathlib raises on an unknown user)


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (pathlib raises on a name that is too long)


def _open(wanted: str, name: str | Path, base: Path | None) -> _Source:
    choice = None
    if "#" in str(name) and not _exists(_path(name, base)):
        name, _, choice = str(name).rpartition("#")
    other = "train" if wanted == "line" else "line"
    if name in _bundled(f"{other}s") and not _exists(_path(name, base)):
        raise InputError(
            f"{name!r} is a bundled {other}, but a {wanted} is needed here. "
            f"The bundled {wanted}s are {', '.join(bundled_names(f'{wanted}s'))}."
        )
    path = find(f"{wanted}s", name, base)
    if path.is_dir():
        if not (path / ROAD_FILE).exists():
            raise InputError(f"{path} is a folder without {ROAD_FILE}. Give {_FORMATS[wanted]}.")
        path /= ROAD_FILE
    family, holds, data = _recognise(path)
    if family is None:
        raise InputError(
            f"{path} is not a {wanted} in a format that Footplate reads. Give {_FORMATS[wanted]}."
        )
    if holds not in (wanted, None):
        raise InputError(f"{path} holds a {holds}, but a {wanted} is needed here. Give {_FORMATS[wanted]}.")
    if choice and family not in ("railtoolkit", "table"):
        raise InputError(f"{path} holds only one {wanted}; leave out '#{choice}'.")
    return _Source(path, family, data, choice)


def _recognise(path: Path) -> tuple[str | None, str | None, Any]:
    """Whose format it is, whether it holds a line or a train, and its content."""
    if is_map(path):
        raise InputError(f"{path} is a map. Make a line of it first: footplate import {path} --out DIR")
    if is_line_table(path):
        return "table", "line", {}
    text = read_text(path)
    first = _FIRST_LINE.search(text)
    if first is None:
        raise InputError(f"{path} is empty.")
    is_toml = bool(_TOML_LINE.match(first[1]))
    if path.suffix.lower() == ".toml" and not re.match(r"[{%]|---|\w+:", first[1]):
        is_toml = True  # so that a slip in its first line is reported as one
    if is_toml and path.suffix.lower() != ".json":
        data = read_toml(path)
        return "footplate", _holds(data, {"roads"}, {"tractive_effort_kmh_kn"}), data
    is_json = first[1].startswith("{") or path.suffix.lower() == ".json"
    data = parse_json(text, path) if is_json else parse_yaml(text, path)
    if isinstance(data, dict):
        if holds := _holds(data, {"paths"}, {"trains", "vehicles"}):
            return "railtoolkit", holds, data
        if holds := _holds(data, {"stops", "speed limits"}, {"mass", "max traction force"}):
            return "ttobench", holds, data
    return None, None, data


def _holds(data: dict[str, Any], line_keys: set[str], train_keys: set[str]) -> str | None:
    return "line" if line_keys & data.keys() else "train" if train_keys & data.keys() else None
