import pytest

from databases.importers.osm import read_osm
from databases.network import Network
from databases.routes import Routes
from databases.sections import Sections
from footplate.bench.importing import generated_map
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


@pytest.mark.parametrize("signals", [True, False])
def test_each_further_station_adds_as_many_routes(tmp_path, signals):
    counts = []
    for track_km in (42, 62, 83):
        (tmp_path / "map.osm").write_text("".join(generated_map(track_km, signals)))
        network = Network(read_osm(tmp_path / "map.osm").road)
        counts.append(len(Routes(network, Sections(network)).by_id))
    assert counts[2] - counts[1] == counts[1] - counts[0] > 0
