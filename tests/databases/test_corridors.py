import pytest

from databases.assemble import assemble
from databases.corridors import corridors
from databases.importers.osm import read_osm
from databases.timetable import Service
from tests.ctc.schematic import networks
from tests.railways import make_setup


def test_a_loop_shares_the_distances_of_its_through_road():
    (line,) = corridors(networks.line_with_loops([1]))
    assert line.name == "First \N{EN DASH} Halt 1"
    assert line.stations == [("First", 350), ("Halt 1", 9350)]
    assert line.distance_m("l1", 400) == pytest.approx(line.distance_m("t1", 400), abs=1)
    assert line.distance_m("p1", 100) == 9900


def test_a_branch_has_its_own_corridor_after_the_main_line():
    setup = assemble("junction")
    main, branch = corridors(setup)
    assert main.stations[-1][0] == "Norcott" and branch.stations[-1][0] == "Thornsea"
    for name, station in setup.network.stations.items():
        for corridor in (main, branch):
            distances = [corridor.distance_m(p.road, p.from_m) for p in station.platforms]
            expected = dict(corridor.stations).get(name)
            assert distances == [expected and pytest.approx(expected, abs=400)] * len(distances)


def test_the_plan_is_in_run_time_and_breaks_where_a_service_leaves_the_corridor():
    main, branch = corridors(assemble("junction"))
    calls = [
        {"station": "Kelder", "depart": "08:02"},
        {"station": "Thornsea", "arrive": "08:15", "depart": "08:20"},
        {"station": "Kelder", "arrive": "08:35"},
    ]
    service = Service(id="2B99", calls=calls)
    assert [time_s for time_s, _ in branch.planned(service)] == [0, 120, 900, 1200, 2100]
    at_m = dict(main.stations)["Kelder"]
    assert main.planned_parts(service) == [[(0, at_m), (120, at_m)], [(2100, at_m)]]


@pytest.mark.parametrize("shape", [networks.circle, networks.reversing_loop, networks.disconnected])
def test_every_station_of_an_awkward_railway_is_on_a_corridor(shape):
    setup = shape()
    assert {name for found in corridors(setup) for name, _ in found.stations} == set(setup.network.stations)


def test_a_fast_main_line_comes_before_a_long_branch_that_trains_enter_by(shared_data):
    road = read_osm(shared_data / "osm" / "bad_hersfeld_rail.osm").road
    services = [
        Service(id=name, entry=name, exit="North1", calls=({"station": "Bad Hersfeld"},))
        for name in ("South2", "West1")
    ]
    setup = make_setup(road, services=services)
    main, branch = corridors(setup)
    south, west = (setup.network.entry_place(name).road for name in ("South2", "West1"))
    assert south in main.traces and west not in main.traces
    assert west in branch.traces and branch.name.endswith("West1")
