import math
import random
from itertools import pairwise

import numpy as np
import pytest

from databases.network import parse_end
from databases.routes import Routes
from databases.sections import Sections
from server.checks.joints import misfits
from server.checks.track import fast_curves
from tests.databases.importers.osm.maps import Map

MAIN = (-2000, 0), (0, 0), (2000, 0)


def far_end(network, end):
    road, side = parse_end(end)
    return network.alignments[road].pose(network.end_m(road, -side))


def sound(network):
    return not [*misfits(network), *fast_curves(network)]


def kinds(imported):
    return sorted(connection.kind for connection in imported.road.connections)


@pytest.mark.parametrize("hand", [1, -1])
def test_legs_are_told_by_geometry_not_by_ways(tmp_path, hand):
    drawn = Map().way((-2000, 0), (0, 0), (2000 * hand, 300)).way((0, 0), (2000, 0))
    _, network = drawn.read(tmp_path)
    (switch,) = network.switches.values()
    toe, normal, reverse = (far_end(network, end) for end in switch.ends)
    assert (normal.x - toe.x) * hand == pytest.approx(4000, abs=1)
    assert reverse.y - toe.y == pytest.approx(300, abs=1)
    assert sound(network)


def test_a_three_way_switch_is_two_in_a_row(tmp_path):
    drawn = Map().way(*MAIN).way((0, 0), (60, 5), (2000, 200)).way((0, 0), (60, -5), (2000, -200))
    _, network = drawn.read(tmp_path)
    first, second = network.switches.values()
    assert parse_end(first.ends[1])[0] == parse_end(second.ends[0])[0]
    assert sound(network)


@pytest.mark.parametrize(("tag", "word"), [("switch", "1 slip"), ("railway_crossing", "1 diamond")])
def test_moves_over_a_slip_or_diamond_lock_each_other_out(tmp_path, tag, word):
    drawn = Map().way(*MAIN).way((-2000, -220), (0, 0), (2000, 220))
    drawn.node((0, 0), {"railway": tag})
    imported, network = drawn.read(tmp_path)
    (middle,) = {parse_end(switch.ends[0])[0] for switch in network.switches.values()}
    assert network.lengths[middle] < 3
    routes = Routes(network, Sections(network))
    over = [route for route in routes.by_id.values() if route.switches]
    assert len(over) == 8
    assert all(set(network.switches) <= dict(route.sections).keys() for route in over)
    assert word in " ".join(imported.read + imported.assumed)
    assert sound(network)


def test_a_square_crossing_keeps_the_main_line_and_stops_the_other(tmp_path):
    imported, network = Map().way(*MAIN, usage="main").way((0, -900), (0, 0), (0, 900)).read(tmp_path)
    assert sorted(map(round, network.lengths.values())) == [890, 890, 4000]
    assert kinds(imported) == ["buffer"] * 2 + ["entry"] * 4
    assert "too steep" in imported.dropped[-1]


def test_a_roughly_drawn_curve_keeps_its_radius_and_limit(tmp_path):
    jitter = random.Random(1)
    angles = np.cumsum([jitter.choice([0.03, 8, 30, 70]) for _ in range(70)]) / 1500
    radii = [1500 + jitter.gauss(0, 0.25) for _ in angles]
    points = [(r * math.sin(a), r * math.cos(a)) for r, a in zip(radii, angles, strict=True)]
    imported, _ = Map().way(*points, maxspeed="160").read(tmp_path)
    segments = imported.road.roads[0].segments
    assert {segment.speed_kmh for segment in segments} == {160}
    assert all(1200 < abs(segment.radius_m) < 1900 for segment in segments[2:-2])
    assert max(abs(a.curvatures[1] - b.curvatures[0]) for a, b in pairwise(segments)) < 1e-4


def test_a_ring_closes_and_its_limit_suits_its_radius(tmp_path):
    points = [(300 * math.cos(n * math.tau / 40), 300 * math.sin(n * math.tau / 40)) for n in range(40)]
    imported, network = Map().way(*points, points[0], maxspeed="200").read(tmp_path)
    assert sum(network.lengths.values()) == pytest.approx(300 * math.tau, rel=0.002)
    assert {segment.speed_kmh for segment in imported.road.roads[0].segments} == {80}
    assert kinds(imported) == ["joint"]
    assert sound(network)


def test_a_balloon_loop_meets_itself(tmp_path):
    turn = [(900 + 250 * math.sin(a), 250 * math.cos(a)) for a in np.linspace(-0.3, math.pi + 0.3, 20)]
    _, network = Map().way((-2000, 0), (0, 0), *turn, (0, 0)).read(tmp_path)
    assert len(network.switches) == 1
    assert sound(network)


def test_missing_nodes_tiny_ways_and_twins(tmp_path):
    drawn = Map().way(None, (0, 0), (1000, 0), service="siding").way((1000, 0), (1000.03, 0.04))
    drawn.way((1000.03, 0.04), (2000, 0), (2000, 0)).way((1000.03, 0.04), (2000, 0))
    drawn.node((2000, 0), {"railway": "buffer_stop"})
    imported, network = drawn.read(tmp_path)
    assert list(network.lengths.values()) == [pytest.approx(2000, abs=0.1)]
    assert [connection.kind for connection in imported.road.connections] == ["entry", "buffer"]
    assert max(abs(bend) for s in imported.road.roads[0].segments for bend in s.curvatures) < 1e-5


def test_limits_and_bridges(tmp_path):
    drawn = (
        Map()
        .way((0, 0), (1000, 0), maxspeed="100 mph")
        .way((1000, 0), (1100, 0), maxspeed="90", bridge="yes")
    )
    imported, _ = drawn.way((1100, 0), (2000, 0), maxspeed="signals", usage="main").read(tmp_path)
    found = [(round(s.length_m), round(s.speed_kmh), s.structure) for s in imported.road.roads[0].segments]
    assert found == [(1000, 161, None), (100, 90, "bridge"), (900, 120, None)]
    assert "1 way without maxspeed: 120 km/h (main line, 0.90 km)" in imported.assumed
