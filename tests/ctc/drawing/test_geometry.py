from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctc.drawing.blocks import Blocks
from ctc.drawing.box import Box
from ctc.drawing.camera import Camera
from ctc.drawing.furniture import round_length_m
from ctc.drawing.placement import Placer
from ctc.drawing.theme import aspect_stroke
from ctc.drawing.track import TOLERANCE_POINTS, Track
from databases.library import load_line
from databases.network import Network, Place
from databases.sections import Sections

FRAME = Box(0, 70, 800, 500)
points = st.builds(complex, st.floats(-50, 850), st.floats(0, 600))


@pytest.fixture(scope="module")
def track():
    network = Network(load_line("wexmoor")[0])
    return Track(network, Sections(network))


@given(points, st.floats(1e-9, 1e9))
def test_zooming_keeps_the_point_under_the_cursor(cursor, factor):
    camera = Camera()
    camera.frame, camera.centre = FRAME, 900_000 + 400_000j
    under = camera.to_world(cursor)
    camera.zoom(factor, cursor)
    assert camera.to_screen(under) == pytest.approx(cursor, abs=1e-4)


@given(st.lists(st.tuples(points, st.integers(10, 200), st.integers(10, 50), st.booleans()), max_size=80))
def test_labels_stay_in_the_frame_and_never_overlap(wanted):
    placer, reserved = Placer(), Box(300, 200, 150, 100)
    placer.begin(FRAME, [reserved])
    placed = [placer.place(key, at, 1j, *rest) for key, (at, *rest) in enumerate(wanted)]
    boxes = [reserved, *filter(None, placed)]
    assert all(FRAME.holds(complex(b.left, b.bottom)) and FRAME.holds(complex(b.right, b.top)) for b in boxes)
    for a, b in combinations(boxes, 2):
        assert a.right <= b.left or b.right <= a.left or a.top <= b.bottom or b.top <= a.bottom


def test_a_label_keeps_its_spot_when_a_better_one_comes_free():
    placer = Placer()
    placer.begin(FRAME)
    best = placer.place("first", 400 + 300j, 1j, 60, 20)
    second = placer.place("second", 400 + 300j, 1j, 60, 20)
    placer.begin(FRAME)
    assert placer.place("second", 400 + 300j, 1j, 60, 20) == second != best


@pytest.mark.parametrize("scale", [0.001, 0.02, 0.3, 12])
def test_the_drawn_track_is_true_at_every_zoom(track, scale):
    for road, length in track.network.lengths.items():
        for position in np.linspace(0, length, 41):
            pose = track.network.pose(Place(road, position, 1))
            assert track.nearest(complex(pose.x, pose.y), TOLERANCE_POINTS / scale, scale)


def test_blocks_follow_the_switches(track):
    loop = track.first_span["loop"]
    normal, reverse = Blocks(track, {}), Blocks(track, {"W1": "reverse"})
    assert loop not in normal.governing[1]
    assert reverse.governing[1][loop] == "U19"
    assert normal.length_m["U2"] == 2050
    # It ends at a switch that lies against it.
    assert (normal.length_m["D19L"], reverse.length_m["D19L"]) == pytest.approx((180, 2780))


@pytest.mark.parametrize("count", [2, 3, 5, 7])
def test_aspects_differ_without_their_colours(count):
    assert len({aspect_stroke(aspect, count)[1] for aspect in range(count)}) == count


def test_scale_bars_have_round_lengths():
    assert [round_length_m(most) for most in (10, 199, 480, 7000)] == [10, 100, 200, 5000]
