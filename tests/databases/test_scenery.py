from collections import Counter

import numpy as np
import pytest

from databases.library import load_line
from databases.network import Network
from databases.objects import ObjectDatabase
from databases.road import RoadDatabase
from databases.scenery import FORMATION_DEPTH_M, Land
from databases.scenery_cover import Cover, footprints
from databases.scenery_surface import TILE_M, Surface, scatter


@pytest.fixture(scope="module")
def wexmoor():
    road, objects = load_line("wexmoor")
    return Land(Network(road), objects)


def tile(land, x, y):
    key = (int(x // TILE_M), int(y // TILE_M))
    return Surface(land, key, scatter(land, *key))


def straight(**objects):
    road = {"name": "test", "roads": [{"id": "a", "segments": [{"length_m": 4000, "speed_kmh": 100}]}]}
    return Land(Network(RoadDatabase.model_validate(road)), ObjectDatabase.model_validate(objects))


def test_the_ground_never_covers_the_track_and_carries_it_except_on_bridges(wexmoor):
    track = wexmoor.track
    for column, row in np.unique(track[:, :2] // TILE_M, axis=0):
        surface = tile(wexmoor, column * TILE_M, row * TILE_M)
        here = track[surface.holds(track)]
        below = here[:, 2] - surface.height(here)
        assert below.min() > 0.3
        bridge_near = any(np.hypot(*(here[:, :2] - b.site[:2]).T).min() < 350 for b in wexmoor.bridges)
        assert bridge_near or below.max() < 1.1


def test_a_river_runs_under_each_bridge(wexmoor):
    assert len(wexmoor.bridges) == 3
    for bridge in wexmoor.bridges:
        assert (wexmoor.height(bridge.site.world(0, [-200, 0, 200])) < bridge.water_m).all()
        assert bridge.water_m < bridge.site.z - 8


def test_neighbouring_tiles_meet_without_cracks(wexmoor):
    x, y = np.round(np.array(wexmoor.site("loop", 400)[:2]) / TILE_M) * TILE_M
    edges = Counter()
    for surface in (tile(wexmoor, x + i, y + j) for i in (-1, 1) for j in (-1, 1)):
        for a, b, c in surface.points[surface.triangles].round(2).tolist():
            edges.update(tuple(sorted((tuple(p), tuple(q)))) for p, q in ((a, b), (b, c), (c, a)))
    inner = [count for (p, _), count in edges.items() if max(abs(p[0] - x), abs(p[1] - y)) < TILE_M - 300]
    assert len(inner) > 500
    assert set(inner) == {2}


def test_plants_and_buildings_keep_clear_of_tracks_and_listed_objects(wexmoor):
    taken = footprints(wexmoor.objects)
    cover = Cover(tile(wexmoor, *wexmoor.site("through", 0)[:2]), taken)
    buildings, plants = cover.buildings(), cover.plants()
    assert len(buildings) > 5 and len(plants) > 30
    assert wexmoor.clearance(buildings).min() > 18
    assert (wexmoor.clearance(plants) - plants[:, 3] / 2).min() > 6
    for x, y, radius in taken:
        assert np.hypot(plants[:, 0] - x, plants[:, 1] - y).min() > radius


def test_the_seed_alone_decides_the_countryside():
    lands = [straight(seed=seed) for seed in (1, 1, -(2**70))]
    first, again, other = (Cover(tile(land, 900, 10), np.empty((0, 3))).plants() for land in lands)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_given_terrain_is_kept_but_for_the_railway_cutting():
    land = straight(terrain={"x_m": 1000, "y_m": -500, "spacing_m": 1000, "heights_m": [[10, 10], [30, 50]]})
    points = np.array([(1000, 500), (2000, 500), (1500, 250), (1500, 0)], float)
    assert land.height(points) == pytest.approx([30, 50, 32.5, -FORMATION_DEPTH_M])
    assert tile(land, 1500, 250).height(points[2:3]) == pytest.approx(32.5, abs=0.1)
