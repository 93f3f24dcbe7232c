"""The steps of an import, and the account of what each read, assumed and dropped."""

import re
from collections import Counter, defaultdict
from pathlib import Path

from databases.errors import InputError
from databases.files import validate
from databases.importers.imported import Imported
from databases.importers.osm.buildings import find_buildings
from databases.importers.osm.extract import Extract, read_extract
from databases.importers.osm.graph import Graph
from databases.importers.osm.layout import Layout
from databases.importers.osm.services import plan_services
from databases.importers.osm.stations import ASSUMED_M, find_stations
from databases.importers.osm.tagging import ASSUMED_KMH, is_running
from databases.importers.osm.wayside import close_ends, place_crossings, place_signals
from databases.objects import ObjectDatabase
from databases.road import RoadDatabase
from databases.signal_placing import add_signals

ATTRIBUTION = "© OpenStreetMap contributors, under the Open Database License: openstreetmap.org/copyright"
BLOCK_M = 2000.0
_NOT_TRACK = ("platform", "platform_edge", "station", "halt")


def read_osm(path: Path | str, block_m: float = BLOCK_M) -> Imported:
    path = Path(path)
    extract = read_extract(path)
    graph = Graph(extract)
    if not graph.edges:
        raise InputError(
            f"{path} holds no running line. Export an area with railway=rail ways, and their nodes; "
            "trams, metros and closed lines are not read."
        )
    layout = Layout(extract, graph)
    signals = place_signals(extract, layout)
    crossings, highways = place_crossings(extract, layout)
    stations, guessed_platforms, lost_stations = find_stations(extract, layout)
    ends = close_ends(extract, graph, layout, stations)
    buildings, far_buildings = find_buildings(extract, layout)
    name = path.name.split(".")[0].replace("_", " ").strip()[:200] or "OpenStreetMap"
    content = {
        "name": name.title() if name.islower() else name,
        "attribution": ATTRIBUTION,
        "roads": list(layout.roads.values()),
        "connections": layout.connections,
        "stations": stations,
    }
    mapped = validate(RoadDatabase, content, str(path))
    road = add_signals(mapped, block_m)
    added = sum(len(each.signals) for each in road.roads) - sum(len(each.signals) for each in mapped.roads)

    tagged = {
        graph.node(n)
        for n, tags in extract.tags.items()
        if tags.get("railway") == "switch" and layout.spot(n)
    }
    forks = {node: junction for node, junction in graph.junctions.items() if any(junction.branches)}
    slips = [node for node, junction in forks.items() if all(junction.branches)]
    diamonds = sum(extract.tags.get(node, {}).get("railway") != "switch" for node in slips)
    lengths = graph.lengths_m()
    ways = len({track.way for track in lengths})
    read = _told(
        (ways, f"running line(s), {sum(lengths.values()) / 1000:.2f} km of track as mapped"),
        (len(tagged), "tagged switch(es)"),
        (len(slips) - diamonds, "slip(s), each laid as two switches toe to toe"),
        (crossings, f"level crossing node(s), on {highways} highway(s): one over several tracks counts once"),
        (signals["main"], "main or combined signal(s)"),
        (ends["mapped"], "buffer stop(s)"),
        (len(stations), f"station(s), with {sum(len(s['platforms']) for s in stations)} platform(s)"),
        (sum(track.bridge for track in lengths), "bridge(s)"),
        (len(buildings["objects"]), "building(s)"),
    )
    assumed = _told(
        (
            len(forks.keys() - tagged - set(slips)),
            "more switch(es), where tracks fork at a node without the tag",
        ),
        (diamonds, "diamond crossing(s) laid as a double slip, so that moves over it lock each other out"),
        (added, f"signal(s) added, to guard switches and platforms and make blocks of about {block_m:g} m"),
        (signals["guessed"], "signal(s) without a direction: taken from the track's usual one, or the side"),
        (ends["entry"], "entry point(s), where a running line is cut"),
        (ends["buffer"], "buffer stop(s), where a siding or a terminus just ends"),
        (
            guessed_platforms,
            f"platform(s) of up to {ASSUMED_M:g} m, where the map has only a stop or station",
        ),
    )
    assumed += _assumed_limits(graph)
    if layout.slowed_m:
        assumed.append(f"A lower limit on {layout.slowed_m / 1000:.2f} km, for its curves")
    assumed.append("Level track, since the map has no heights, and cant to suit each curve")
    dropped = _other_ways(extract) + _told(
        (len(graph.missing), "node(s) that the file lacks; their ways end there"),
        (len(graph.merged), "node(s) within a metre of the next"),
        (signals["other"], "distant, shunting or speed signal(s)"),
        (
            sum(t.get("railway") == "crossing" and bool(layout.spot(n)) for n, t in extract.tags.items()),
            "footpath crossing node(s)",
        ),
        (far_buildings, "building(s) far from the line, over the track or incomplete"),
    )
    dropped += [
        f"The station {station or '(unnamed)'}, which has no free running line beside it"
        for station in lost_stations
    ]
    dropped += [
        f"The way across node {node}: too steep for a switch, it ends at buffer stops"
        for node in graph.severed
    ]
    return Imported(
        road=road,
        objects=validate(ObjectDatabase, buildings, str(path)),
        read=read,
        assumed=assumed,
        dropped=dropped,
        timetable=plan_services(road, layout.usual),
        counts={
            "switches": len(tagged) or len(forks),
            "crossings": crossings,
            "switches_laid": sum(connection.kind == "switch" for connection in road.connections),
            "crossings_laid": highways,
            "signals_mapped": signals["main"],
        },
    )


def _told(*rows: tuple[int, str]) -> list[str]:
    """Each count that is not nought. An ending in brackets follows the number before it."""
    lines = []
    for count, text in rows:
        if count:
            text = re.sub(r"\((e?s)\)", "" if count == 1 else r"\1", text, count=1)
            lines.append(
                f"{count} " + re.sub(r"(\d+)( \w+)\(s\)", lambda m: m[1] + m[2] + "s" * (m[1] != "1"), text)
            )
    return lines


def _assumed_limits(graph: Graph) -> list[str]:
    lengths: dict[str, list[float]] = defaultdict(list)
    for track, length_m in graph.lengths_m().items():
        if track.assumed:
            lengths[track.assumed].append(length_m)
    return _told(
        *(
            (
                len(rows),
                f"way(s) without maxspeed: {ASSUMED_KMH[kind]} km/h ({kind}, {sum(rows) / 1000:.2f} km)",
            )
            for kind, rows in sorted(lengths.items())
        )
    )


def _other_ways(extract: Extract) -> list[str]:
    kinds = Counter(
        way.tags["railway"][:40]
        for way in extract.ways
        if way.tags.get("railway", "platform") not in _NOT_TRACK and not is_running(way.tags)
    )
    return _told(
        *((count, f"way(s) of railway={kind}, not a running line") for kind, count in kinds.most_common())
    )
