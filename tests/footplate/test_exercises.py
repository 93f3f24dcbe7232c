import math
from collections import Counter

import pytest

from databases.assemble import assemble
from databases.network import parse_end
from server.session import Session

MISHAPS = {"train_collision", "signal_passed_at_danger", "buffer_collision", "derailment", "station_missed"}


def events_of(setup):
    session = Session(setup)
    session.run()
    return session.events_after(0, 10**6)


@pytest.fixture(scope="module")
def junction():
    return assemble("junction")


def test_the_tracks_meet_at_every_switch(junction):
    network = junction.network
    for switch in network.switches.values():
        toe, *legs = (
            network.alignments[road].pose(network.end_m(road, side), side)
            for road, side in map(parse_end, switch.ends)
        )
        for leg in legs:
            assert math.dist(toe[:3], leg[:3]) < 0.01
            assert math.cos(toe.heading - leg.heading) == pytest.approx(-1, abs=1e-9)


def test_no_train_can_reach_a_switch_without_passing_a_signal(junction):
    network = junction.network
    starts = [network.entry_place(c.id) for c in junction.road.connections if c.kind == "entry"]
    assert len(starts) == 4
    assert all(network.signal_ahead(place) for place in starts)
    for platform in (platform for station in junction.road.stations for platform in station.platforms):
        signals = [s for s in network.signals.values() if s.road == platform.road]
        assert any(s.direction < 0 and s.position_m < platform.from_m for s in signals)
        beyond = any(s.direction > 0 and s.position_m > platform.to_m for s in signals)
        assert beyond or (platform.road, 1) not in network.links


def test_most_routes_have_flank_switches_and_none_weaves(junction):
    routes = [route for route in junction.routes.by_id.values() if route.switches]
    assert sum(bool(route.flank) for route in routes) > len(routes) / 2
    assert all(lie == "normal" for _, lie in junction.routes.by_id["U12P4→UB15"].switches)


@pytest.mark.parametrize(("name", "seed"), [("single-line", 0), ("junction", 1), ("junction", 2)])
def test_every_train_finishes_safely_through_the_faults(name, seed):
    setup = assemble(name, seed=seed)
    kinds = Counter(event["kind"] for event in events_of(setup))
    assert kinds["train_finished"] == len(setup.timetable.services) >= (12 if name == "junction" else 8)
    assert kinds["fault"] == kinds["fault_cleared"] == (2 if name == "junction" else 1)
    assert kinds["reversed"]
    assert not kinds.keys() & MISHAPS


def test_the_first_exercise_can_be_run_to_time():
    setup = assemble("first-shift")
    arrivals = [event["details"] for event in events_of(setup) if event["kind"] == "arrived"]
    assert len(arrivals) == 7
    assert all(-60 < arrival["lateness_s"] <= 0 for arrival in arrivals)
