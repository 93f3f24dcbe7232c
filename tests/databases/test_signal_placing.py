from itertools import pairwise

import pytest

from databases import files, library
from databases.aspects import AspectTable
from databases.errors import InputError
from databases.network import Network
from databases.road import RoadDatabase
from databases.routes import Routes
from databases.sections import FOULING_M, Sections
from databases.signal_placing import add_signals, block_length_m
from server.checks.blocks import short_blocks


def line(lengths, connections=(), platforms=()):
    return RoadDatabase(
        name="Test",
        roads=[{"id": k, "segments": [{"length_m": m, "speed_kmh": 120}]} for k, m in lengths.items()],
        connections=[{"id": f"C{n}", "kind": k, "ends": ends} for n, (k, *ends) in enumerate(connections)],
        stations=[
            {"name": f"P{n}", "platforms": [{"id": "1", "road": road, "from_m": low, "to_m": high}]}
            for n, (road, low, high) in enumerate(platforms)
        ],
    )


def loop(length_m, platforms=()):
    ends = [("switch", "w.end", "a.start", "b.start"), ("switch", "e.start", "a.end", "b.end")]
    lengths = {"w": 9000, "a": length_m, "b": length_m, "e": 40}
    return line(lengths, [*ends, ("entry", "e.end")], platforms)


def facing(database, road, direction):
    return sorted(s.at_m for s in Network(database).roads[road].signals if s.direction == direction)


def test_a_loop_is_protected_from_every_side_and_clear_of_the_fouling_points():
    road = add_signals(loop(700), 1500)
    for leg in "ab":
        assert (facing(road, leg, "down"), facing(road, leg, "up")) == ([130], [570])
    assert facing(road, "e", "down") == [10]
    ups = [0, *facing(road, "w", "up"), 9570]
    assert all(1499 <= b - a < 3000 for a, b in pairwise(ups))


def test_close_switches_are_one_group():
    road = add_signals(loop(250), 1500)
    assert not road.roads[1].signals and not road.roads[2].signals


def test_platforms_get_starters_and_stop_marks_stay_behind_them():
    road = add_signals(loop(300, [("a", 10, 290), ("w", 4000, 4200)]), 1500)
    platform = road.stations[0].platforms[0]
    assert facing(road, "a", "up") == [300 - FOULING_M] and platform.stop_mark_m(1) == 210
    assert facing(road, "a", "down") == [FOULING_M] and platform.stop_mark_m(-1) == 90
    assert 4220 in facing(road, "w", "up") and 3980 in facing(road, "w", "down")


def test_blocks_run_across_joints_and_round_rings():
    joints = [("joint", "a.end", "b.end"), ("joint", "b.start", "a.start")]
    network = Network(add_signals(line({"a": 2500, "b": 3500}, joints), 2000))
    lengths = [route.length_m for route in Routes(network, Sections(network)).by_id.values()]
    assert lengths == pytest.approx([2000] * 6, abs=1)


@pytest.mark.parametrize("name", ["wexmoor", "kelder"])
def test_bundled_lines_keep_their_signals_and_can_be_signalled_afresh(name):
    road, train = library.load_line(name)[0], library.load_train("hst300")
    aspects = files.load(AspectTable, library.find("aspects", "five"))
    block_m = block_length_m(road, train, aspects)
    assert Network(road).signals.items() <= Network(add_signals(road, block_m)).signals.items()
    bare = road.model_copy(update={"roads": tuple(r.model_copy(update={"signals": ()}) for r in road.roads)})
    signalled = add_signals(bare, block_m)
    assert RoadDatabase.model_validate(signalled.model_dump()) == add_signals(signalled, block_m)
    network = Network(signalled)
    routes = Routes(network, Sections(network))
    assert {s for route in routes.by_id.values() for s, _ in route.switches} == set(network.switches)
    # Only the spacing of the switches themselves can force a short block.
    short = {
        problem.message.split()[1].rstrip(":") for problem in short_blocks(network, routes, aspects, train)
    }
    assert short <= routes.controlled.keys()
    assert len(short) == {"wexmoor": 0, "kelder": 1}[name]


def test_a_tiny_block_is_refused():
    with pytest.raises(InputError, match="at least 100 m"):
        add_signals(loop(700), 0)
