"""Checks of a railway that need its geometry, its physics or its signalling."""

from collections.abc import Sequence

from databases.aspects import AspectTable
from databases.network import Network
from databases.road import RoadDatabase
from databases.routes import Routes
from databases.sections import Sections
from databases.train import TrainType
from server.checks.blocks import short_blocks
from server.checks.joints import dangling_ends, misfits
from server.checks.problem import Problem
from server.checks.reach import unprotected_switches, unreachable_platforms
from server.checks.track import fast_curves, steep_grades

__all__ = ["Problem", "check_line"]


def check_line(road: RoadDatabase, trains: Sequence[TrainType], aspects: AspectTable) -> list[Problem]:
    """Errors first. Each key is a place in the road database."""
    network = Network(road)
    routes = Routes(network, Sections(network))
    problems = [
        *misfits(network),
        *dangling_ends(network),
        *unreachable_platforms(network),
        *unprotected_switches(network),
        *fast_curves(network),
    ]
    for train in trains:
        problems += [*steep_grades(network, train), *short_blocks(network, routes, aspects, train)]
    return sorted(problems, key=lambda problem: problem.severity)
