"""Small lines, laid as the editor lays them."""

from ctc.pathnet import fixtures, laying
from ctc.pathnet.line import empty
from databases.network import Network, Place


def lay(road, start, finish, curved=True):
    return laying.lay(road, laying.sketch(Network(road), start, finish, curved, 160))


def end_of(road, name="main", side=1):
    return Place(name, Network(road).end_m(name, side), side)


def plain():
    """A straight, a curve and a straight."""
    road = lay(empty("Test"), 0j, 2000 + 0j)
    road = lay(road, end_of(road), 3500 + 400j)
    return lay(road, end_of(road), 5500 + 1500j, curved=False)


def with_loop(road, at_m=2400):
    return laying.lay(road, laying.loop_sketch(Network(road), Place("main", at_m, 1), 1000), "loop")


def furnished():
    road = plain()
    for at_m in (5500, 400):
        road = fixtures.add_platform(road, Place("main", at_m, 1), 250)
    road = fixtures.put_crossing(with_loop(road), Place("main", 1200, 1))
    return fixtures.generate_blocks(road, 1000)


def worst_misfit(road):
    """In metres or milliradians, over every pair of road ends that meet."""
    import cmath

    network, worst = Network(road), 0
    for (name, side), links in network.links.items():
        here = network.pose(Place(name, network.end_m(name, side), side))
        for link in links:
            there = network.pose(Place(link.road, network.end_m(link.road, -link.direction), link.direction))
            kink = cmath.phase(cmath.rect(1, here.heading - there.heading))
            worst = max(
                worst, 1000 * abs(kink), *(abs(a - b) for a, b in zip(here[:3], there[:3], strict=True))
            )
    return worst
