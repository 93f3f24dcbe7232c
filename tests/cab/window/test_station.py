"""Bad Hersfeld, where tracks lie close together and platforms stand back to back."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

from cab.window.lettering import Lettering
from cab.window.masts import Masts
from cab.window.mesh import Mesh
from cab.window.platforms import Platforms
from cab.window.signs import Signs
from cab.window.track import overhead_line
from databases.importers.osm import read_osm
from databases.network import Network
from databases.scenery import Land, Site


@pytest.fixture(scope="module")
def town(shared_data):
    imported = read_osm(shared_data / "osm" / "bad_hersfeld_rail.osm")
    land, lettering = Land(Network(imported.road), imported.objects), Lettering("")
    platforms = Platforms(land, lettering)
    return SimpleNamespace(land=land, platforms=platforms, signs=Signs(land, lettering, platforms, "km/h"))


def test_an_island_has_one_set_of_name_boards(town):
    boards = town.platforms.name_boards(np.array(town.land.stations))
    assert len(boards) == 2 * 5  # seven faces, four of them on two islands
    assert min(np.linalg.norm(a - b) for a, b in combinations(boards, 2)) > 6
    assert town.platforms.covers(boards).all()


def test_no_mast_fouls_a_track_or_stands_before_a_signal(town):
    land, mesh = town.land, Mesh((0, 0, 0))
    masts = Masts(land, town.signs, town.platforms)
    for road, length_m in land.network.lengths.items():
        overhead_line(mesh, land, masts, road, 0, length_m)
    feet = np.concatenate(mesh.parts["mast"])[::6]
    assert len(feet) > 500 and land.clearance(feet).min() > 2.5
    for signal in town.signs.signals:
        at, heading = town.signs.signal_spot(signal)
        along, aside = Site(*at, heading).local(feet)
        assert not ((along > -100) & (along < 5) & (abs(aside) < 1)).any(), signal
