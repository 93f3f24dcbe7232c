"""The railway features of an OpenStreetMap file, on a flat map in metres."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from databases.errors import InputError

Tags = dict[str, str]
MAX_SPAN_M = 3_000_000  # beyond it, one flat map stretches lengths by several per cent
_FORMATS = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\x00\x00\x00": "osm.pbf"}


class Way(NamedTuple):
    id: int
    nodes: list[int]
    tags: Tags


@dataclass
class Extract:
    ways: list[Way]
    points: dict[int, complex]  # east + north·i; a node that the file lacks is not here
    tags: dict[int, Tags]  # of nodes
    centre: tuple[float, float]  # latitude and longitude of the point 0

    def outline(self, way: Way) -> list[complex]:
        return [self.points[node] for node in way.nodes if node in self.points]


def read_extract(path: Path) -> Extract:
    try:
        import osmium
        import pyproj
    except ImportError:
        raise InputError('Reading OpenStreetMap needs an extra: pip install "footplate[osm]".') from None
    try:
        with path.open("rb") as file:
            head = file.read(3)
        kind = next((kind for magic, kind in _FORMATS.items() if head.startswith(magic)), "osm")
        ways, degrees, tags = _read(osmium.io.File(str(path.resolve()), kind), path.stat().st_size)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap data: {error}. "
            "Export or download it again, as .osm, .osm.gz, .osm.bz2 or .osm.pbf."
        ) from None
    rails = [degrees[n] for way in ways if "railway" in way.tags for n in way.nodes if n in degrees]
    if not rails:
        raise InputError(f"{path} holds no railway. Export an area with railway=rail ways, and their nodes.")
    longitudes, latitudes = np.array(rails).T
    longitude = float(np.angle(np.exp(1j * np.radians(longitudes)).mean(), deg=True))  # safe at 180°
    centre = round(float(latitudes.mean()), 3), round(longitude, 3)
    project = pyproj.Proj(proj="tmerc", lat_0=centre[0], lon_0=centre[1], ellps="WGS84")
    x, y = project(*np.array(list(degrees.values())).T)
    if not np.all(np.hypot(x, y) < MAX_SPAN_M / 2):
        raise InputError(f"{path} spans more than the limit of {MAX_SPAN_M // 1000} km. Cut a smaller area.")
    return Extract(ways, dict(zip(degrees, np.ravel(x + 1j * y).tolist(), strict=True)), tags, centre)


def _read(file: Any, size: int) -> tuple[list[Way], dict[int, tuple[float, float]], dict[int, Tags]]:
    """In several passes, so that the file's order does not matter and only wanted nodes are held."""
    from osmium import FileProcessor, osm
    from osmium.filter import IdFilter, KeyFilter

    def each(kind: Any, keys: tuple[str, ...] = (), ids: set[int] | None = None) -> Iterator[Any]:
        objects = FileProcessor(file, kind)
        if keys:
            return iter(objects.with_filter(KeyFilter(*keys)))
        if not ids:
            return iter(())
        # The filter's bitmap is for a large file; an editor's unsaved objects have negative ids.
        if min(ids) > 0 and size > 20e6:
            objects = objects.with_filter(IdFilter(ids))
        return (found for found in objects if found.id in ids)

    ways: dict[int, Way] = {}
    degrees: dict[int, tuple[float, float]] = {}

    def keep(way: Any, tags: Tags) -> None:
        ways[way.id] = Way(way.id, [node.ref for node in way.nodes], tags)
        degrees.update({node.ref: (node.lon, node.lat) for node in way.nodes if node.location.valid()})

    for way in each(osm.WAY, ("railway", "building")):
        keep(way, dict(way.tags))
    rims = {
        member.ref: dict(relation.tags) | {"area": "yes"}
        for relation in each(osm.RELATION, ("railway",))
        if relation.tags["railway"] == "platform"
        for member in relation.members
        if member.type == "w" and member.role != "inner" and member.ref not in ways
    }
    for way in each(osm.WAY, ids=set(rims)):
        keep(way, rims[way.id])
    tags = {node.id: dict(node.tags) for node in each(osm.NODE, ("railway", "public_transport"))}
    for node in each(osm.NODE, ids={node for way in ways.values() for node in way.nodes} | set(tags)):
        if node.location.valid():
            degrees[node.id] = node.lon, node.lat
    return [ways[key] for key in sorted(ways)], degrees, {n: tags[n] for n in sorted(tags) if n in degrees}
