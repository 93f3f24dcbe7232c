"""Finding one's way: the network, a train's course over it, and its detection sections."""

import math
from itertools import pairwise

import pytest

from databases.course import Course
from databases.library import load_line
from databases.network import Network, Place
from databases.road import RoadDatabase
from databases.sections import Sections

LOOP = {"W1": "reverse", "W2": "reverse"}


@pytest.fixture(scope="module")
def wexmoor():
    return Network(load_line("wexmoor")[0])


def joined(*ends):
    bend = [
        {"length_m": 300, "speed_kmh": 80, "end_radius_m": 600, "grade_permil": 10},
        {"length_m": 200, "speed_kmh": 60, "radius_m": 600, "grade_permil": -4},
    ]
    origin = {"x_m": 100, "y_m": -40, "z_m": 7, "bearing_deg": 30}
    roads = [{"id": "b", "segments": bend}, {"id": "a", "segments": bend, "origin": origin}]
    connections = [{"id": "J", "kind": "joint", "ends": ends}]
    return Network(RoadDatabase(name="pair", roads=roads, connections=connections))


def circle():
    ring = {
        "id": "ring",
        "segments": [{"length_m": 1000, "speed_kmh": 50, "radius_m": 500 / math.pi}],
        "signals": [{"id": "S", "at_m": 100, "direction": "up"}],
    }
    joint = {"id": "J", "kind": "joint", "ends": ["ring.end", "ring.start"]}
    return Network(RoadDatabase(name="ring", roads=[ring], connections=[joint]))


@pytest.mark.parametrize("a_side", ["start", "end"])
@pytest.mark.parametrize("b_side", ["start", "end"])
def test_a_road_is_laid_smoothly_from_its_neighbour(a_side, b_side):
    network = joined(f"a.{a_side}", f"b.{b_side}")
    leaving = Place("a", 500, 1) if a_side == "end" else Place("a", 0, -1)
    entering = network.advance(leaving, 1e-6, {})
    assert (entering.road, entering.direction) == ("b", 1 if b_side == "start" else -1)
    here, there = network.pose(leaving), network.pose(entering)
    assert there[:3] == pytest.approx(here[:3], abs=1e-5)
    assert math.remainder(there.heading - here.heading, math.tau) == pytest.approx(0, abs=1e-7)
    assert network.pose(Place("a", 0, 1))[:4] == pytest.approx((100, -40, 7, math.radians(60)))


def test_a_facing_switch_chooses_and_a_trailing_one_is_run_through(wexmoor):
    assert wexmoor.advance(Place("west", 19400, 1), 300, {}) == ("through", 200, 1)
    assert wexmoor.advance(Place("west", 19400, 1), 300, LOOP) == ("loop", 200, 1)
    assert wexmoor.advance(Place("loop", 200, 1), -300, {}) == ("west", 19400, 1)


def test_advancing_past_a_buffer_leaves_the_road(wexmoor):
    assert wexmoor.advance(Place("west", 30, -1), 50, {}) == ("west", -20, -1)


def test_circular_track_goes_round_and_round():
    network = circle()
    assert network.advance(Place("ring", 900, 1), 2350, {}) == ("ring", 250, 1)
    course = Course(network, Place("ring", 50, 1), 0, {}, 200, 2500)
    assert course.signals == [(50, "S"), (1050, "S"), (2050, "S")]
    assert course.ending == "open"
    assert course.locate(-100) == ("ring", 950, 1)


def test_a_course_lists_what_faces_the_train(wexmoor):
    course = Course(wexmoor, Place("west", 17000, 1), 5000, LOOP, 200, 4000)
    assert [name for _, name in course.signals] == ["U16", "U19", "U20L"]
    assert course.crossings == [(5900, "X3")]
    assert [switch[1:] for switch in course.switches] == [("W1", "reverse"), ("W2", "reverse")]
    assert course.stop_marks("Aldercombe") == [(8090, "2")]


def test_a_down_course_ends_at_the_buffer(wexmoor):
    course = Course(wexmoor, Place("west", 3000, -1), 0, {}, 200, 9000)
    assert (course.ending, course.end_m) == ("buffer", 3000)
    assert course.signals == [(500, "D2"), (2580, "D0")]
    assert course.stop_marks("Wexmoor") == [(2890, "1")]


@pytest.mark.parametrize("front", [Place("west", 18000, 1), Place("east", 0, 1), Place("east", 900, -1)])
def test_pieces_tile_the_course_with_the_segments_under_them(wexmoor, front):
    course = Course(wexmoor, front, 100, LOOP, 400, 6000)
    pieces = course.pieces()
    assert (pieces[0].start_m, pieces[-1].end_m) == pytest.approx((-300, 6100))
    assert all(a.end_m == pytest.approx(b.start_m) for a, b in pairwise(pieces))
    for piece in pieces:
        road, position, _ = course.locate((piece.start_m + piece.end_m) / 2)
        index = sum(edge <= position for edge in wexmoor.boundaries[road]) - 1
        assert piece.segment is wexmoor.roads[road].segments[index]


def test_a_switch_has_a_section_that_reaches_past_its_fouling_point(wexmoor):
    sections = Sections(wexmoor)
    assert sorted(sections.spans["W1"]) == [("loop", 0, 80), ("through", 0, 80), ("west", 19490, 19500)]
    covered = sum(span.to_m - span.from_m for spans in sections.spans.values() for span in spans)
    assert covered == pytest.approx(sum(wexmoor.lengths.values()))


def test_sections_are_cut_at_signals_and_met_in_order(wexmoor):
    sections = Sections(wexmoor)
    assert sections.at("west", 419) != sections.at("west", 421)
    assert sections.between("through", 200, 0) == [
        (0, 20, "through/3"),
        (20, 120, "through/2"),
        (120, 200, "W1"),
    ]
