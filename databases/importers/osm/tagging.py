"""What a way's tags say about its track."""

import re
from typing import NamedTuple

from databases.importers.osm.extract import Tags
from databases.units import KMH, MPH

RUNNING = ("rail", "narrow_gauge")
ASSUMED_KMH = {"high-speed line": 250, "main line": 120, "other line": 80, "siding": 40, "yard": 25}
_SPEED = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*(mph|km/?h|kph)?\s*", re.IGNORECASE)


class Track(NamedTuple):
    way: int
    speed_kmh: float
    assumed: str | None  # the kind of track whose limit stands in for a missing one
    minor: bool  # a siding, yard, spur or crossover
    bridge: bool
    preferred: int  # the usual direction of trains along the way, or 0


def is_running(tags: Tags) -> bool:
    closed = any(tags.get(key) == "yes" for key in ("disused", "abandoned", "area"))
    return tags.get("railway") in RUNNING and not closed


def speed_kmh(text: str) -> float | None:
    """The lowest of a list such as "100;80 mph". Words like "none" give nothing."""
    matches = [match for part in re.split(r"[;|]", text) if (match := _SPEED.fullmatch(part))]
    speeds = [
        float(match[1].replace(",", ".")) * (MPH / KMH if (match[2] or "").lower() == "mph" else 1)
        for match in matches
    ]
    return min((round(speed, 3) for speed in speeds if 1 <= speed <= 700), default=None)


def track_of(way: int, tags: Tags) -> Track:
    speed = speed_kmh(";".join(tags.get(f"maxspeed{end}", "") for end in ("", ":forward", ":backward")))
    if "service" in tags:
        kind = "yard" if tags["service"] in ("yard", "spur") else "siding"
    elif tags.get("highspeed") == "yes":
        kind = "high-speed line"
    else:
        kind = "main line" if tags.get("usage") == "main" else "other line"
    return Track(
        way,
        speed or ASSUMED_KMH[kind],
        None if speed else kind,
        "service" in tags,
        tags.get("bridge", "no") != "no",
        {"forward": 1, "backward": -1}.get(tags.get("railway:preferred_direction", ""), 0),
    )
