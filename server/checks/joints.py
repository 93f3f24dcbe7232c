"""Whether roads meet where they are said to, and only there."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from databases.geometry import Pose
from databases.network import End, Network, Place, parse_end
from server.checks.problem import Problem, Severity

# Past the first figure it shows in the cab; past the second, the roads do not really meet.
GAP_M = (0.25, 5.0)
STEP_M = (0.1, 2.0)
KINK_DEG = (1.0, 30.0)
TOUCHING_M = 1.0


def misfits(network: Network) -> Iterator[Problem]:
    """Gaps, steps and kinks."""
    for number, connection in enumerate(network.database.connections):
        first, *others = connection.ends
        for other in others:
            end = parse_end(other)
            here, there = _leaving(network, parse_end(first)), _leaving(network, end).turned()
            kink = abs(math.degrees(math.remainder(here.heading - there.heading, math.tau)))
            for size, (slight, gross), what, remedy in (
                (math.dist(here[:2], there[:2]), GAP_M, "a gap of {:.2f} m", "a length, a radius"),
                (abs(here.z - there.z), STEP_M, "a step of {:.2f} m", "a grade"),
                (kink, KINK_DEG, "a kink of {:.1f}°", "a curve, the order of the ends"),
            ):
                if size > slight:
                    severity: Severity = "error" if size > gross else "warning"
                    message = (
                        f"{connection.kind} {connection.id} has {what.format(size)} between {first} and "
                        f"{other}. Correct {remedy} or a road's origin."
                    )
                    yield Problem(message, severity, end[0], network.end_m(*end), ("connections", number))


def dangling_ends(network: Network) -> Iterator[Problem]:
    """Roads that are joined to nothing, and ends that touch without a connection."""
    loose: dict[tuple[int, int], list[tuple[End, Pose]]] = defaultdict(list)
    for number, road in enumerate(network.roads):
        ends = [end for end in ((road, -1), (road, 1)) if end not in network.connection_at]
        if len(ends) == 2 and len(network.roads) > 1:
            message = f"road {road} is joined to nothing. Name its ends in a connection, or remove it."
            yield Problem(message, "warning", road, 0.0, ("roads", number))
        for end in ends:
            pose = _leaving(network, end)
            east, north = round(pose.x / TOUCHING_M), round(pose.y / TOUCHING_M)
            for cell in product(range(east - 1, east + 2), range(north - 1, north + 2)):
                for other, at in loose.get(cell, [])[:3]:
                    if math.dist(pose[:3], at[:3]) < TOUCHING_M and math.cos(pose.heading - at.heading) < 0:
                        message = (
                            f"{network.end_name(other)} and {network.end_name(end)} touch, but no connection "
                            "joins them, so both are buffer stops. Add a joint or a switch."
                        )
                        yield Problem(message, "warning", road, network.end_m(*end), ("roads", number))
            loose[east, north].append((end, pose))


def _leaving(network: Network, end: End) -> Pose:
    return network.pose(Place(end[0], network.end_m(*end), end[1]))
