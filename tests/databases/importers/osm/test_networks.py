import json

import pytest
from typer.testing import CliRunner

from databases.files import load, save
from databases.importers.osm import read_osm
from databases.network import Network
from databases.road import RoadDatabase
from databases.routes import Routes
from databases.scenario import Scenario
from databases.sections import Sections
from footplate.bench.importing import generated_map
from footplate.cli.app import app
from footplate.pathnet import train_of
from server.checks.joints import misfits
from server.checks.track import fast_curves


@pytest.fixture(scope="module")
def hersfeld(shared_data):
    return read_osm(shared_data / "osm" / "bad_hersfeld_rail.osm")


def test_bad_hersfeld_has_the_maps_figures(hersfeld):
    network = Network(hersfeld.road)
    assert sum(network.lengths.values()) == pytest.approx(34_820, rel=0.01)
    assert [hersfeld.counts[key] for key in ("switches", "crossings", "signals_mapped")] == [23, 20, 8]
    assert sum(map(len, network.crossings.values())) == 20
    assert [platform.id for platform in network.stations["Bad Hersfeld"].platforms] == list("12346")
    assert not [*misfits(network), *fast_curves(network)]


def test_bad_hersfelds_posts_read_as_the_real_ones(hersfeld):
    network = Network(hersfeld.road)
    for platform in network.stations["Bad Hersfeld"].platforms:
        assert 152_950 < network.roads[platform.road].chainage_m + platform.from_m < 153_250


def test_bad_hersfeld_passes_its_check_and_is_driven_without_incident(shared_data, tmp_path):
    def footplate(*words):
        result = CliRunner().invoke(app, [*map(str, words), "--json"])
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    footplate("import", shared_data / "osm" / "bad_hersfeld_rail.osm", "--out", tmp_path / "line")
    scenario = tmp_path / "line" / "scenario.toml"
    assert footplate("check", scenario)["warnings"] == []
    assert train_of(tmp_path / "line") == "regional"
    network = load(RoadDatabase, tmp_path / "line" / "road.toml")
    crossings = {road.id: [crossing.at_m for crossing in road.crossings] for road in network.roads}
    platforms = [platform for station in network.stations for platform in station.platforms]
    assert not [p for p in platforms if any(p.from_m < at_m < p.to_m for at_m in crossings[p.road])]
    save(load(Scenario, scenario).model_copy(update={"tick_hz": 10}), scenario)
    run = footplate("run", scenario, "--headless", "--out", tmp_path / "a.run")
    assert run["trains_completed"] == run["trains"] == 3
    assert run["train_collisions"] == run["signals_passed_at_danger"] == 0


@pytest.mark.parametrize("signals", [True, False])
def test_each_further_station_adds_as_many_routes(tmp_path, signals):
    counts = []
    for track_km in (42, 62, 83):
        (tmp_path / "map.osm").write_text("".join(generated_map(track_km, signals)))
        network = Network(read_osm(tmp_path / "map.osm").road)
        counts.append(len(Routes(network, Sections(network)).by_id))
    assert counts[2] - counts[1] == counts[1] - counts[0] > 0
