"""What the kilometre posts read."""

import re
from collections import defaultdict
from statistics import median

from databases.importers.osm.extract import Extract
from databases.importers.osm.strands import Strand
from databases.units import MILE

AGREE_M = 100.0
_POSITION = re.compile(r"\s*(mi:)?\s*(-?\d{1,4}(?:[.,]\d+)?)\s*")


def starts_m(strands: list[Strand], extract: Extract) -> dict[Strand, float]:
    """At each strand's start: by its own milestones, else carried on from a neighbour, else 0."""
    neighbours: dict[Strand, list[tuple[Strand, float]]] = defaultdict(list)
    for strand in strands:
        for end, turnout in strand.ends.items():
            lead_m = turnout.along_m - (strand.length_m if end > 0 else 0)
            neighbours[turnout.host].append((strand, lead_m))
            neighbours[strand].append((turnout.host, -lead_m))
    starts = {strand: found for strand in strands if (found := _posted_m(strand, extract)) is not None}
    waiting = list(starts)
    for first in strands:
        while waiting:
            strand = waiting.pop()
            for other, lead_m in neighbours[strand]:
                if other not in starts:
                    starts[other] = starts[strand] + lead_m
                    waiting.append(other)
        if first not in starts:
            starts[first] = 0.0
            waiting.append(first)
    return starts


def _posted_m(strand: Strand, extract: Extract) -> float | None:
    """Posts can only rise going up, so milestones that fall or disagree are passed over."""
    starts = [
        float(match[2].replace(",", ".")) * (MILE if match[1] else 1000) - float(along_m)
        for node, along_m in zip(strand.nodes, strand.along_m, strict=True)
        if (match := _POSITION.fullmatch(extract.tags.get(node, {}).get("railway:position", "")))
    ]
    middle = median(starts or [0])
    agreeing = sum(abs(start - middle) < AGREE_M for start in starts)
    return middle if agreeing > max(len(starts) / 2, 1) else None
