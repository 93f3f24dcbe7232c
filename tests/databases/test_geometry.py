import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import fresnel

from databases.geometry import Alignment, Pose
from databases.road import Road


def lay(*segments):
    return Alignment(Road(id="r", segments=[{"speed_kmh": 100} | s for s in segments]), Pose(0, 0, 0, 0))


@given(st.floats(30, 600), st.floats(200, 8000), st.sampled_from([1, -1]))
def test_clothoid_follows_the_fresnel_integrals(length, radius, hand):
    at = np.linspace(0, length, 23)
    poses = lay({"length_m": length, "end_radius_m": hand * radius}).poses(at)
    scale = math.sqrt(math.pi * radius * length)
    sine, cosine = fresnel(at / scale)
    assert poses.x == pytest.approx(scale * cosine, abs=1e-4)
    assert poses.y == pytest.approx(-hand * scale * sine, abs=1e-4)
    assert poses.heading[-1] == pytest.approx(-hand * length / (2 * radius))


def test_a_positive_radius_circles_a_centre_on_the_right():
    poses = lay({"length_m": 2 * math.pi * 500, "radius_m": 500}).poses(np.linspace(0, 2 * math.pi * 500, 50))
    assert np.hypot(poses.x, poses.y + 500) == pytest.approx(500, abs=1e-5)
    assert (poses.x[-1], poses.y[-1]) == pytest.approx((0, 0), abs=1e-5)


def test_cant_ramps_and_leans_into_the_curve():
    left = lay({"length_m": 100, "end_radius_m": -800, "end_cant_mm": 150})
    assert left.pose(50).bank == pytest.approx(-math.asin(0.05))
    assert left.pose(50, direction=-1).bank == pytest.approx(math.asin(0.05))


def test_height_follows_the_grades_and_runs_on_level_past_the_ends():
    hill = lay({"length_m": 1000, "grade_permil": 20}, {"length_m": 500, "grade_permil": -10})
    poses = hill.poses([-50, 500, 1000, 1500, 1600])
    assert poses.z == pytest.approx([0, 10, 20, 15, 15])
    assert poses.x == pytest.approx([-50, 500, 1000, 1500, 1600])
