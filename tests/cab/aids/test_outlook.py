from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cab.aids.limits import ceiling
from cab.aids.outlook import SHARE_S, Outlook
from cab.aids.wording import timekeeping
from databases import library
from tests.railways import TRAIN, Drive, plain_line, segment


def seen(drive, outlook=None):
    outlook = outlook or Outlook(drive.world.setup, TRAIN, count(step=SHARE_S).__next__)
    outlook.update(drive.world.snapshot(), 8000)
    return outlook


def due_in(seconds):
    return [{"id": TRAIN, "calls": [{"station": "A"}, {"station": "B", "arrive": 8 * 3600 + seconds}]}]


def test_the_ceiling_joins_civil_and_signal_limits():
    drive = Drive(plain_line(segment(2000, 80), segment(9000, 250), signals=(3000, 5000, 7000)))
    drive.dispatch("hold_signal", signal="S3", held=True)
    outlook = seen(drive)
    edges, speeds = ceiling(outlook.route, outlook.limits, 0, 7000)
    assert edges.tolist() == [0, 1700, 2500, 4500, 6500, 7000]  # the rear clears the first limit at 1700
    assert speeds * 3.6 == pytest.approx([80, 250, 210, 140, 0])
    assert outlook.prediction is None and outlook.advisor.advice is None


def test_posts_stand_at_whole_kilometres():
    assert list(seen(Drive()).route.posts(0, 2000, 1000)) == [(500, 1000), (1500, 2000)]


def test_the_route_follows_a_switch_and_is_otherwise_kept():
    drive = Drive(library.load_line("wexmoor")[0])
    outlook = seen(drive)
    route, snapshot = outlook.route, drive.world.snapshot()
    assert seen(drive, outlook).route is route
    snapshot["wayside"]["switches"][route.course.switches[0][1]] = {"lie": "reverse", "detected": True}
    outlook.update(snapshot, 8000)
    assert "loop" in [leg.road for leg in outlook.route.course.legs]


def test_a_new_plan_is_spread_over_frames_and_the_old_one_shown_meanwhile():
    drive = Drive(services=due_in(700), cab={"aids": "advisor"})
    outlook = seen(drive)
    first, frames = outlook.advisor.advice, 0
    drive.wait(5)
    while seen(drive, outlook).advisor.advice is first:
        frames += 1
        assert frames < 500
    assert frames > 10
    assert outlook.advisor.advice.plan.times_s[0] == 5


@pytest.mark.parametrize(
    ("due_s", "words"), [(700, "Arrive 08:11:40, on time"), (100, "Cannot keep time"), (5000, "early")]
)
def test_it_says_whether_the_time_can_be_kept(due_s, words):
    advice = seen(Drive(services=due_in(due_s), cab={"aids": "advisor"})).advisor.advice
    assert words in timekeeping(advice, 8 * 3600)[0]


@pytest.mark.filterwarnings("error")
@given(
    line=st.lists(st.tuples(st.integers(30, 4000), st.integers(30, 300), st.integers(-35, 35)), max_size=8),
    kmh=st.integers(0, 300),
    weather=st.sampled_from(["dry", "snow", "ice"]),
    due_s=st.integers(10, 900),
)
def test_any_plan_keeps_the_limits_and_the_comfort(line, kmh, weather, due_s):
    road = plain_line(segment(705), *(segment(m, v, grade_permil=grade) for m, v, grade in line))
    drive = Drive(road, services=due_in(due_s), cab={"aids": "advisor"}, environment={"weather": weather})
    drive.world.movement(TRAIN).train.motion.speed_mps = kmh / 3.6
    outlook = seen(drive)
    plan, profile = outlook.advisor.advice.plan, outlook.route.profile
    assert np.isfinite([plan.arrival_s, plan.energy_kwh]).all()
    assert plan.stalls or np.abs(plan.accelerations_mps2).max() <= 0.501
    for at_m in np.linspace(0.1, plan.places_m[-1], 200):
        assert plan.speed_mps(at_m) <= profile.limits_mps[profile.index_at(at_m)]
