import pytest
from hypothesis import given
from hypothesis import strategies as st

from cab.controls.hands import Hands
from cab.controls.stick import lever_at, travel
from databases.controls import Joystick
from databases.units import MPH


class Seat:
    """Hands, and a train that takes lever commands only when told to."""

    def __init__(self, **state):
        self.sent, self.now_s = [], 0.0
        self.state = {"lever": 0.0, "set_speed_mps": None, "speed_mps": 0.0, "doors_open": False} | state
        self.hands = Hands(self.sent.append, "1A01", Joystick(invert=False), MPH, 100 * MPH)
        self.wait(0.02)

    @property
    def levers(self):
        return [command.position for command in self.sent if command.kind == "lever"]

    def wait(self, seconds, echo=True):
        for _ in range(round(seconds / 0.02)):
            if echo and self.levers:
                self.state["lever"] = self.levers[-1]
            self.now_s += 0.02
            self.hands.update(self.state, self.now_s)

    def tap(self, action):
        self.hands.press(action)
        self.hands.release(action)

    def push(self, *readings):
        for reading in readings:
            self.hands.stick.move(reading)
            self.wait(0.04)


def test_quick_taps_add_up_before_the_server_answers():
    seat = Seat()
    for _ in range(3):
        seat.tap("lever_up")
        seat.wait(0.1, echo=False)
    seat.state["lever"] = 0.1
    seat.wait(0.1, echo=False)
    seat.tap("lever_up")
    assert seat.levers == [0.1, 0.2, 0.3, 0.4]


def test_a_held_key_stops_at_coast_and_then_at_full_brake():
    seat = Seat(lever=0.34)
    seat.hands.press("lever_down")
    seat.wait(3)
    assert seat.levers == [0.3, 0.2, 0.1, 0]
    seat.hands.release("lever_down")
    seat.hands.press("lever_down")
    seat.wait(3)
    assert seat.levers[4:] == [-n / 10 for n in range(1, 11)]
    assert {command.kind for command in seat.sent} == {"lever"}


def test_a_stalled_frame_neither_repeats_a_key_nor_forgets_it():
    seat = Seat()
    seat.hands.press("lever_up")
    seat.hands.update(seat.state, 5.0)
    assert seat.levers == [0.1]
    assert seat.hands.lever.value == 0.1


def test_the_lever_follows_another_seat_at_once():
    seat = Seat()
    seat.tap("lever_up")
    seat.state["lever"] = -0.6
    seat.wait(0.02, echo=False)
    seat.tap("lever_down")
    assert seat.levers[-1] == -0.7


def test_a_movement_that_the_train_never_took_is_undone():
    seat = Seat()
    seat.tap("lever_up")
    seat.wait(1, echo=False)
    assert seat.hands.lever.value == 0


def test_set_speed_steps_in_whole_units_up_to_the_top_speed():
    seat = Seat(speed_mps=97.3 * MPH)
    for _ in range(4):
        seat.tap("set_speed_up")
    assert [command.speed_mps / MPH for command in seat.sent] == pytest.approx([98, 99, 100, 100])


def test_losing_focus_lets_go_of_horn_and_lever():
    seat = Seat()
    seat.hands.press("horn")
    seat.hands.press("lever_up")
    seat.hands.release_all()
    seat.wait(2)
    assert [command.on for command in seat.sent if command.kind == "horn"] == [True, False]
    assert seat.levers == [0.1]


def test_doors_and_failure_responses():
    seat = Seat(doors_open=True)
    for action in ("doors", "reset_motor_3", "change_pantograph"):
        seat.tap(action)
    doors, motor, pantograph = seat.sent
    assert not doors.open
    assert (motor.action, motor.motor, pantograph.action) == ("reset_motor", 3, "change_pantograph")


def test_full_travel_of_the_stick_is_the_service_brake():
    seat = Seat()
    seat.push(0, -0.5, -1, -1.4)
    assert seat.levers[-1] == -1
    assert {command.kind for command in seat.sent} == {"lever"}


def test_a_throttle_left_open_does_nothing_until_it_is_moved():
    seat = Seat()
    seat.push(1, 0.99, 1)
    assert not seat.sent
    seat.push(0.53)
    assert seat.levers == [0.5]


def test_jitter_does_not_answer_the_alerter():
    seat = Seat()
    seat.push(0, 0.5, *[0.508, 0.492] * 10)
    assert len(seat.sent) == 1


@pytest.mark.parametrize("action", ["lever_down", "lever_coast", "cruise"])
def test_the_keyboard_overrides_until_the_stick_is_really_moved(action):
    seat = Seat()
    seat.push(0, -0.5)
    seat.tap(action)
    seat.push(-0.55, -0.45)
    assert len(seat.sent) == 2
    seat.push(-1)
    assert seat.levers[-1] == -1


def test_a_held_key_beats_a_moving_stick():
    seat = Seat()
    seat.push(0)
    seat.hands.press("lever_down")
    seat.push(0.5, 1)
    assert seat.levers == [-0.1]


def test_range_centre_dead_zone_and_inversion():
    settings = Joystick(range=(-0.8, 0.6), centre=0.2, dead_zone=0.1, invert=True)
    levers = [lever_at(settings, travel(settings, reading)) for reading in (-1, -0.8, 0.11, 0.23, 0.6)]
    assert levers == [1, 1, 0, 0, -1]


@given(st.floats(-2, 2), st.floats(0, 1), st.floats(0, 0.5))
def test_the_lever_never_falls_as_the_stick_is_pushed(reading, further, dead_zone):
    settings = Joystick(invert=False, dead_zone=dead_zone)
    before, after = (lever_at(settings, travel(settings, r)) for r in (reading, reading + further))
    assert -1 <= before <= after <= 1
