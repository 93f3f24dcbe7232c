import random
import tomllib

import pytest

from ctc.pathnet import fixtures, grading, laying, roads
from ctc.pathnet.draft import Draft
from ctc.pathnet.line import point_of
from ctc.pathnet.way import Way
from databases import library
from databases.errors import InputError
from databases.network import Leg, Network, Place
from databases.road import RoadDatabase
from databases.toml_text import toml_text
from tests.ctc.pathnet.building import end_of, furnished, lay, plain, with_loop, worst_misfit


def signal_spots(road):
    network = Network(road)
    poses = {name: network.pose(place) for name, place in network.signals.items()}
    return {
        name: point_of(pose) + 10 * 1j ** (pose.heading / 1.5707963267948966) for name, pose in poses.items()
    }


def test_a_curve_is_eased_and_ends_where_it_was_asked_to():
    road = lay(lay(plain(), 9000j, 1000 + 9000j), Place("road1", 1000, 1), 1800 + 8700j)
    _, entry, body, leaving = road.roads[1].segments
    assert point_of(Network(road).pose(end_of(road, "road1"))) == pytest.approx(1800 + 8700j, abs=0.002)
    assert (entry.radius_m, entry.end_radius_m, leaving.end_radius_m) == (0, body.radius_m, 0)
    assert body.radius_m > 0 and 0 < body.cant_mm == entry.end_cant_mm
    assert 11.8 * body.speed_kmh**2 / body.radius_m - body.cant_mm <= 100


def test_a_branch_makes_a_switch_that_faces_it():
    up, down = (lay(plain(), Place("main", 1000, 1), to) for to in (1500 - 100j, 500 - 100j))
    assert up.connections[0].ends == ("main.end", "road2.start", "road1.start")
    assert down.connections[0].ends == ("road2.start", "main.end", "road1.end")
    assert max(map(worst_misfit, (up, down))) < 0.002


def test_joining_two_ends_makes_one_road_and_moves_nothing():
    road = lay(plain(), -3000 + 700j, -1500 + 300j)
    road = fixtures.put_signal(fixtures.put_signal(road, Place("road1", 300, 1)), Place("main", 500, -1))
    joined = lay(road, end_of(road, side=-1), end_of(road, "road1"))
    assert len(joined.roads) == 1 and not joined.connections
    assert signal_spots(joined) == pytest.approx(signal_spots(road), abs=0.005)


def test_a_ring_closes():
    road = plain()
    road = lay(road, end_of(road), 3000 + 5000j)
    ring = lay(road, end_of(road), end_of(road, side=-1))
    assert [c.kind for c in ring.connections] == ["joint"] and worst_misfit(ring) < 0.005


def test_a_loop_keeps_its_distance_round_a_curve_and_one_crossing_spans_both():
    road = fixtures.put_crossing(with_loop(plain()), Place("loop1", 500, 1))
    network = Network(road)
    one, other = (point_of(network.pose(place)) for place in network.crossings["X1"])
    assert abs(one - other) == pytest.approx(5, abs=0.1)
    assert len(network.switches) == 2 and worst_misfit(road) < 0.002


def test_a_crossover_gets_two_switches_that_face_each_other():
    road = lay(with_loop(plain()), Place("loop1", 400, 1), Place("road1", 520, 1))
    toes = sorted(c.ends[0].rpartition(".")[2] for c in road.connections if c.id in ("P3", "P4"))
    assert toes == ["end", "start"] and worst_misfit(road) < 0.002


def test_deleting_a_loop_leaves_the_plain_line():
    road = roads.delete_roads(with_loop(plain()), ["loop1"])
    assert [r.id for r in road.roads] == ["main"] and not road.connections
    assert point_of(Network(road).pose(end_of(road))) == pytest.approx(
        point_of(Network(plain()).pose(end_of(plain()))), abs=0.002
    )


@pytest.mark.parametrize(("name", "by"), [("P1", 150), ("P1", -150), ("P2", 150), ("P2", -150)])
def test_a_switch_slides_and_its_leg_follows(name, by):
    road = with_loop(plain(), 1000)

    def spot(road):
        toe, side = roads.parse_end(roads.connection_of(road, name).ends[0])
        return point_of(Network(road).pose(end_of(road, toe, side)))

    moved = laying.move_switch(road, name, spot(road) + by)
    assert spot(moved) == pytest.approx(spot(road) + by, abs=0.6) and worst_misfit(moved) < 0.002
    assert {c.id: c.ends for c in moved.connections} == {c.id: c.ends for c in road.connections}


def test_a_grade_takes_the_loop_with_it_and_lifts_the_line_beyond():
    road = furnished()
    way = Way(Network(road), "main")
    graded = grading.set_grade(road, way.legs(1000, 2400), 10)
    network = Network(graded)
    assert network.pose(way.place(5000)).z == pytest.approx(14, abs=0.001)
    assert network.pose(Place("loop1", 250, 1)).z == pytest.approx(network.pose(way.place(2150)).z, abs=0.1)
    assert worst_misfit(graded) < 0.005


def test_limit_and_cant_change_only_their_range():
    road = grading.set_limit(plain(), [Leg("main", 1, 500, 800)], 40)
    road = grading.set_cant(road, [Leg("main", 1, 0, 5000)], 35)
    segments = road.roads[0].segments
    assert [(s.length_m, s.speed_kmh) for s in segments[:3]] == [(500, 160), (300, 40), (1200, 160)]
    assert [(s.cant_mm, s.end_cant_mm) for s in segments[2:6]] == [(0, None), (0, 35), (35, None), (35, 0)]


def test_stations_are_listed_along_the_line_and_a_near_platform_joins_one():
    road = fixtures.add_platform(furnished(), Place("main", 400, -1), 100)
    assert [(s.name, len(s.platforms)) for s in road.stations] == [("Station 2", 2), ("Station 1", 1)]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda road: roads.split(road, "main", 400), "platform is in the way"),
        (lambda road: lay(road, Place("main", 1000, 1), 1010 + 20j), "radius under"),
        (lambda road: lay(road, Place("main", 800, 1), Place("main", 1500, 1)), "on top of"),
        (lambda road: with_loop(road, 100), "does not fit"),
        (lambda road: fixtures.rename(road, "signal", "S1", "S2"), "listed twice"),
    ],
)
def test_what_cannot_be_built_is_refused_with_a_reason(edit, words):
    with pytest.raises(InputError, match=words):
        edit(furnished())


def test_turning_and_splitting_move_nothing_on_a_real_line():
    road = library.load_line("kelder")[0]
    edited = roads.split(roads.turn_round(road, "up1"), "up1", 50)
    edited = roads.merge(edited, edited.connections[-1].id)
    assert signal_spots(edited) == pytest.approx(signal_spots(road), abs=0.005)


def any_edit(road, draw):
    network = Network(road)
    if not road.roads:
        return plain()

    def place():
        name = draw.choice(list(network.roads))
        return Place(name, draw.uniform(0, network.lengths[name]), draw.choice((1, -1)))

    def anchor():
        ground = complex(draw.uniform(-2000, 8000), draw.uniform(-2000, 3000))
        return draw.choice((ground, place(), end_of(road, place().road, draw.choice((1, -1)))))

    here, way = place(), Way(network, place().road)
    legs = way.legs(*sorted(draw.uniform(way.from_m, way.to_m) for _ in range(2)))
    near = point_of(network.pose(here))
    edits = [
        *[lambda: lay(road, anchor(), anchor(), draw.random() < 0.7)] * 4,
        lambda: laying.lay(road, laying.loop_sketch(network, here, 500)),
        lambda: roads.split(road, here.road, here.position_m),
        lambda: roads.turn_round(road, here.road),
        lambda: roads.delete_roads(road, [here.road]),
        lambda: roads.delete_legs(road, legs),
        lambda: roads.merge_plain(road, [c.id for c in road.connections if c.kind == "joint"]),
        lambda: fixtures.put_signal(road, here),
        lambda: fixtures.put_crossing(road, here),
        lambda: fixtures.add_platform(road, here, 120),
        lambda: fixtures.toggle_entry(road, (here.road, here.direction)),
        lambda: fixtures.generate_blocks(road, 800),
        lambda: grading.set_limit(road, legs, 80),
        lambda: grading.set_cant(road, legs, 60),
        lambda: grading.set_grade(road, legs, draw.uniform(-20, 20)),
        *[lambda: laying.move_switch(road, draw.choice(list(network.switches)), near)]
        * bool(network.switches),
        *[lambda: fixtures.move_station(road, draw.choice(road.stations).name, here)] * bool(road.stations),
    ]
    return draw.choice(edits)()


@pytest.mark.parametrize("seed", range(12))
def test_any_edits_keep_the_line_valid_and_closed_and_undo_restores_it(seed, tmp_path):
    draw, draft = random.Random(seed), Draft(tmp_path)
    draft.change("start", draft.line._replace(road=furnished()))
    lines = [draft.line]
    for _ in range(30):
        try:
            road = any_edit(draft.line.road, draw)
        except InputError:
            continue
        if road.roads:
            assert RoadDatabase.model_validate(road.model_dump()) == road
        assert worst_misfit(road) < 0.02
        if road != draft.line.road:
            draft.change("edit", draft.line._replace(road=road))
            lines.append(draft.line)
    assert len(lines) > 10
    if road.roads:
        assert RoadDatabase.model_validate(tomllib.loads(toml_text(road))) == road
    for line in reversed(lines[:-1]):
        assert draft.undo() and draft.line == line
    for line in lines[1:]:
        assert draft.redo() and draft.line == line
