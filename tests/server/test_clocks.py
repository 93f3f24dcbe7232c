import pytest
from hypothesis import given
from hypothesis import strategies as st

from footplate.stopwatch import Stopwatch
from server.clocks import ClockOffset, RunClock
from server.world import World
from tests.railways import TRAIN, make_setup

legs = st.floats(0.0001, 0.2)


@given(st.floats(-1e6, 1e6), st.lists(st.tuples(legs, legs), min_size=1, max_size=80))
def test_the_true_offset_lies_within_the_uncertainty(offset_s, trips):
    clock = ClockOffset()
    for second, (out_s, back_s) in enumerate(trips):
        clock.add(second, second + out_s + offset_s, second + out_s + back_s)
    stamp = clock.stamp(len(trips))
    assert abs(stamp.offset_s - offset_s) <= stamp.uncertainty_s + 1e-9
    assert stamp.uncertainty_s <= min(map(sum, trips[-60:])) / 2 + 61 * 50e-6


def test_the_run_clock_follows_pauses_and_changes_of_speed():
    clock = RunClock(10)
    for server_s, time_s, rate in [(100, 0, 1), (101, 1, 1), (102, 1, 0), (103, 1, 0), (104, 3, 2)]:
        clock.tick(server_s, time_s, rate)
    moments = [99, 100.25, 101.5, 103.5, 104.25]
    assert [clock.time_s(moment) for moment in moments] == pytest.approx([0, 0.25, 1, 2, 3.5])


class Listener:
    def __init__(self):
        self.setup, self.train, self.reports = make_setup(), TRAIN, []

    def report(self, what, client_s, **details):
        self.reports.append((what, client_s, details.get("stimulus") or details["duration_s"]))


@pytest.mark.parametrize(
    ("seat", "seen"),
    [("cab", ["low_voltage", "obstruction"]), ("window", ["obstruction"]), ("dashboard", ["low_voltage"])],
)
def test_a_window_stamps_the_first_frame_of_what_it_shows_and_frames_that_it_drops(seat, seen):
    client = Listener()
    stopwatch, snapshot = Stopwatch(client, seat), World(client.setup).snapshot()
    for frame in (0, 1, 2, 3, 4, 5, 9, 10):
        if frame == 3:
            snapshot["trains"][TRAIN] |= {"obstruction_m": 900, "line_voltage_v": 17_000}
        stopwatch.flipped(snapshot, frame)
    assert client.reports == [*(("onset", 3, stimulus) for stimulus in seen), ("dropped_frames", 5, 4)]
