"""The bundled line and trains obey the engineering rules that the scenarios rely on."""

import math
from itertools import pairwise

import numpy as np
import pytest

from databases.course import Course
from databases.library import bundled_names, load_line, load_train
from databases.network import Network, Place
from databases.units import G


@pytest.fixture(scope="module")
def network():
    return Network(load_line("wexmoor")[0])


@pytest.fixture(scope="module", params=[(d, lie) for d in (1, -1) for lie in ("normal", "reverse")])
def course(request, network):
    direction, lie = request.param
    start = Place("west", 0, 1) if direction > 0 else Place("east", network.lengths["east"], -1)
    return Course(network, start, 0, {"W1": lie, "W2": lie}, 0, 60_000)


def test_the_loop_closes_on_the_main_line_and_lies_beside_it(network):
    loop, through = (network.alignments[road] for road in ("loop", "through"))
    ends = loop.pose(loop.length_m), through.pose(through.length_m)
    assert math.dist(ends[0][:3], ends[1][:3]) < 0.01
    assert ends[0].heading == pytest.approx(ends[1].heading, abs=1e-6)
    assert 4.5 <= math.dist(loop.pose(loop.length_m / 2)[:2], through.pose(400)[:2]) <= 5


def test_curves_suit_their_speeds(network):
    for segment in (segment for road in network.roads.values() for segment in road.segments):
        cants = segment.cant_mm, segment.cant_mm if segment.end_cant_mm is None else segment.end_cant_mm
        for curvature, cant in zip(segment.curvatures, cants, strict=True):
            assert 0 <= 11.8 * segment.speed_kmh**2 * abs(curvature) - cant <= 130


@pytest.mark.parametrize("road", ["west", "east"])
def test_plain_line_has_no_jump_in_curvature_or_cant(network, road):
    assert all(a.curvatures[1] == b.curvatures[0] for a, b in pairwise(network.roads[road].segments))
    assert np.abs(np.diff(network.alignments[road].poses(np.arange(network.lengths[road])).bank)).max() < 1e-3


def test_every_block_is_long_enough_for_its_aspects(course):
    for (start, _), (end, _) in pairwise(course.signals):
        limit = max(p.segment.speed_kmh for p in course.pieces() if p.end_m > start and p.start_m < end)
        assert end - start >= (2000 if limit > 140 else (limit / 3.6) ** 2 / (2 * 0.5))


def test_crossings_lie_in_slow_zones_away_from_stations(network, course):
    marks = [at for station in network.stations for at, _ in course.stop_marks(station)]
    assert (len(marks), len(course.crossings)) == (4, 6)
    for at, _ in course.crossings:
        assert 100 <= next(p.segment.speed_kmh for p in course.pieces() if p.end_m > at) <= 160
        assert min(abs(at - mark) for mark in marks) > 1200


def test_a_starter_stands_beyond_every_stop_mark_but_the_last(network, course):
    marks = sorted(at for station in network.stations for at, _ in course.stop_marks(station))
    for mark in marks[1:-1]:
        assert 10 <= min(at - mark for at, _ in course.signals if at > mark) <= 50
    assert course.signals[0][0] > marks[0]
    assert course.signals[-1][0] < marks[-1]


@pytest.mark.parametrize("name", bundled_names("trains"))
def test_trains_can_use_their_effort_and_reach_their_top_speed(name):
    train = load_train(name)
    for speed, force in train.tractive_effort_kmh_kn:
        assert force <= train.adhesion_mass_t * G * (0.161 + 7.5 / (speed + 44))
    top, davis = train.max_speed_kmh, train.resistance
    resistance = davis.a_kn + davis.b_kn_per_kmh * top + davis.c_kn_per_kmh2 * top**2
    assert (np.interp(top, *np.transpose(train.tractive_effort_kmh_kn)) - resistance) / train.mass_t > 0.05
