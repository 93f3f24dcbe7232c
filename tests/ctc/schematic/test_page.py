from itertools import pairwise

import pytest

from ctc.schematic.lanes import assign_lanes
from ctc.schematic.page import Page
from ctc.schematic.scene import spans_of
from ctc.schematic.strips import unroll
from databases.assemble import assemble
from databases.importers.osm import read_osm
from databases.network import Place
from tests.ctc.schematic import networks
from tests.railways import make_setup


def lay_out(setup, width=960, height=600):
    strips = unroll(setup)
    for strip in strips:
        assign_lanes(strip, setup.network)
    return Page(setup, strips, width, height, lambda text: 6.5 * len(text))


def names(page, kind):
    return sorted(symbol.name for symbol in page.symbols if symbol.kind == kind)


def assert_complete(page, setup):
    network = setup.network
    assert names(page, "signal") == sorted(network.signals)
    assert names(page, "switch") == sorted(network.switches)
    assert set(names(page, "station")) == set(network.stations)
    assert {span.section for span in spans_of(page, setup)} == set(setup.sections.spans)
    exits = {route.exit for route in setup.routes.by_id.values() if route.ending != "signal"}
    assert exits <= {*names(page, "buffer"), *names(page, "entry")}
    assert all(names(page, "link").count(letter) == 2 for letter in names(page, "link"))
    for road, length_m in network.lengths.items():
        drawn_m = sum(run.positions_m[-1] - run.positions_m[0] for run in page.runs[road])
        assert drawn_m == pytest.approx(length_m)


@pytest.mark.parametrize("name", ["demo", "junction"])
def test_a_bundled_railway_fits_with_level_track_and_45_degree_legs(name):
    setup = assemble(name)
    page = lay_out(setup)
    assert_complete(page, setup)
    assert page.height * page.scale <= 600.01 and page.width * page.scale <= 960.01
    for run in (run for runs in page.runs.values() for run in runs):
        for step in (b - a for a, b in pairwise(run.points)):
            assert step.imag == 0 or abs(step.imag) == pytest.approx(abs(step.real), abs=1), run.road


def test_loops_keep_their_true_side():
    page = lay_out(networks.line_with_loops([1, -1, -1, 1]))
    rises = [page.at(Place(f"l{n}", 400, 1))[0] - page.at(Place(f"t{n}", 400, 1))[0] for n in range(1, 5)]
    assert [rise.imag / page.gauge.pitch for rise in rises] == [1, -1, -1, 1]


def test_stations_are_expanded_and_plain_line_compressed():
    page = lay_out(networks.line_with_loops([1]), width=3000)
    platform, plain = (
        abs(page.at(Place(road, from_m + 300, 1))[0] - page.at(Place(road, from_m, 1))[0])
        for road, from_m in (("t1", 200), ("p0", 4500))
    )
    assert platform > 4 * plain > 0


@pytest.mark.parametrize("shape", [networks.circle, networks.reversing_loop])
def test_track_that_comes_back_on_itself_is_continued_by_a_letter(shape):
    setup = shape()
    page = lay_out(setup)
    assert_complete(page, setup)
    assert names(page, "link") == ["A", "A"]


def test_disconnected_pieces_get_rows_of_their_own():
    setup = networks.disconnected()
    page = lay_out(setup)
    assert_complete(page, setup)
    assert len({page.at(Place(road, 0, 1))[0].imag for road in setup.network.roads}) == 3


@pytest.mark.parametrize("seed", range(40))
def test_any_tangle_is_drawn_whole(seed):
    setup = networks.tangle(seed)
    assert_complete(lay_out(setup, width=500 + 20 * seed), setup)


@pytest.fixture(scope="module")
def hersfeld(shared_data):
    return make_setup(read_osm(shared_data / "osm" / "bad_hersfeld_rail.osm").road)


@pytest.mark.parametrize(
    ("width", "height", "fits"), [(960, 605, True), (1520, 900, True), (600, 400, False)]
)
def test_a_real_station_with_a_yard_stands_in_one_row(hersfeld, width, height, fits):
    page = lay_out(hersfeld, width, height)
    assert_complete(page, hersfeld)
    assert (page.width * page.scale < width + 1 and page.height * page.scale < height + 1) == fits
    rows = {
        kind: {sum(rule > s.point.imag for rule in page.rules) for s in page.symbols if s.kind == kind}
        for kind in ("switch", "signal")
    }
    assert len(rows["switch"]) == 1
    assert len(rows["signal"]) == len(page.rules) + 1 <= 4
