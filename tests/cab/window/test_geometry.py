import math
from itertools import pairwise

import numpy as np
import pytest

from cab.window import traffic
from cab.window.camera import Camera
from cab.window.crossings import Crossings
from cab.window.lettering import Lettering
from cab.window.platforms import Platforms
from cab.window.signs import Signs
from cab.window.stretches import Stretches
from databases.library import load_line
from databases.network import Network, Place
from databases.road import RoadDatabase
from databases.scenery import Land

STOP_M = 9.5


def camera_on(segments, position_m, direction=1):
    road = {"id": "a", "segments": [{"speed_kmh": 100} | segment for segment in segments]}
    network = Network(RoadDatabase.model_validate({"name": "test", "roads": [road]}))
    return Camera(network, Place("a", position_m, direction), {}, 1280, 430)


@pytest.mark.parametrize("direction", [1, -1])
def test_the_eye_leans_into_a_curve(direction):
    camera = camera_on([{"length_m": 500, "radius_m": 1000, "cant_mm": 150}], 250, direction)
    assert camera.right[2] == pytest.approx(-0.1 * direction, abs=1e-3)


def test_a_change_of_grade_is_taken_gradually():
    hump = [{"length_m": 100}, {"length_m": 100, "grade_permil": 30}]
    pitches = [camera_on(hump, at).forward[2] for at in range(80, 121)]
    assert (pitches[0], pitches[-1]) == pytest.approx((0, 0.03), abs=1e-4)
    assert np.abs(np.diff(pitches)).max() < 0.002


def test_nothing_beside_a_loop_stands_in_the_way_of_a_train():
    road, objects = load_line("wexmoor")
    land, lettering = Land(Network(road), objects), Lettering("")
    platforms = Platforms(land, lettering)
    stretches = Stretches(land, platforms, Signs(land, lettering, platforms, "km/h"), Crossings(land))
    checked = 0
    for key in stretches.keys:
        if key[0] in ("loop", "through"):
            *_, mesh = stretches.build(key)
            points = np.concatenate(
                [part for n in ("mast", "wire", "solid", "trim") for part in mesh.parts[n]]
            )
            distance, rail, _ = land.nearest(points)
            above = points[:, 2] - rail
            assert distance[(above > 1) & (above < 4.2)].min(initial=9) > 1.9
            assert distance[(above > 0.1) & (above <= 1)].min(initial=9) > 1.6
            checked += len(points)
    assert checked > 1000


@pytest.mark.parametrize("seed", range(5))
def test_cars_queue_at_closed_barriers_and_keep_off_the_track(seed):
    state = {"closed": True, "since_s": 100 + seed, "obstructed": False}
    for time_s in np.arange(state["since_s"], 200, 0.25):
        places = sorted(past for _, past in traffic.cars(seed, state, time_s, STOP_M))
        assert all(abs(past) >= STOP_M - 1e-9 for past in places)
        assert all(b - a > 4.5 for a, b in pairwise(places))
    assert places == pytest.approx([-STOP_M - n * traffic.QUEUE_GAP_M for n in (3, 2, 1, 0)])


def test_cars_wait_for_the_barriers_to_rise_and_then_flow():
    state = {"closed": False, "since_s": 100, "obstructed": False}
    assert max(past for _, past in traffic.cars(1, state, 107.9, STOP_M)) == -STOP_M
    before, after = (dict(traffic.cars(1, state, time_s, STOP_M)) for time_s in (200, 201))
    moves = [after[car] - before[car] for car in before.keys() & after.keys()]
    assert len(moves) >= 3
    assert moves == pytest.approx([traffic.SPEED_MPS] * len(moves))


def test_barriers_take_their_time_and_start_the_run_upright():
    closing = {"closed": True, "since_s": 10, "obstructed": False}
    assert [traffic.barrier_lowered(closing, t) for t in (10, 14, 18, math.inf)] == [0, 0.5, 1, 1]
    assert traffic.barrier_lowered(closing | {"closed": False}, 12) > 0.5
    assert traffic.barrier_lowered(closing | {"closed": False, "since_s": 0}, 1) == 0
