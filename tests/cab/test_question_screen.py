import pytest

from databases import commands
from server import audience
from server.crew import Order
from server.session import Session
from tests.railways import TRAIN, make_setup

QUESTIONS = [
    {"id": "scale", "text": "?", "low": 1, "high": 7},
    {"id": "choice", "text": "?", "choices": ["10", "20", "30"]},
    {"id": "number", "text": "?", "kind": "number", "high": 50},
    {"id": "text", "text": "?", "kind": "text"},
]


class Seat:
    """A window whose sheet lies 30 pixels in from each side."""

    def __init__(self, window, question):
        from cab.view import CabView

        setup = make_setup(interview={"before": [{"id": "own", "title": "Own", "questions": [question]}]})
        self.session, self.sent = Session(setup), []
        self.view = CabView(window, setup, self.sent.append, TRAIN, "dashboard", sound=False)
        self.draw(0)

    def draw(self, now_s):
        self.view.draw(audience.snapshot_for("driver", self.session.snapshot()), now_s)

    def press(self, *names):
        from pyglet.window import key

        for name in names:
            self.view.on_key_press(getattr(key, name, key.A), 0)
            if len(name) == 1:
                self.view.on_text(name)
            elif name != "ENTER":
                self.view.on_text_motion(getattr(key, f"MOTION_{name}"))

    def click(self, x, y):
        self.view.on_mouse_press(30 + x, 650 - y, 1, 0)

    def recorded(self):
        (answer,) = self.sent
        _, events = self.session.order(Order(commands.parse_command(answer.model_dump()), "P01"))
        return events[0]["details"]["value"]


@pytest.fixture(scope="module")
def window(offscreen):
    return offscreen(1060, 680)


@pytest.fixture
def ask(window):
    window.switch_to()
    seats = []
    yield lambda number: seats.append(Seat(window, QUESTIONS[number])) or seats[-1]
    for seat in seats:
        seat.view.close()


@pytest.mark.parametrize(
    ("number", "keys", "value"),
    [
        (0, ["RIGHT", "RIGHT"], 5),
        (0, ["7", "RIGHT"], 7),
        (1, ["2", "DOWN"], "30"),
        (2, [*"9x9", "ENTER", "BACKSPACE", *",5"], 9.5),
        (3, [*"=1+é"], "=1+é"),
    ],
)
def test_each_kind_is_answered_by_keys_and_has_no_default(ask, number, keys, value):
    seat = ask(number)
    seat.draw(1)
    seat.press("ENTER", *keys, "ENTER", "ENTER")
    seat.draw(1.1)
    assert seat.recorded() == value


def test_a_scale_is_clicked_dragged_and_confirmed(ask):
    seat = ask(0)
    seat.draw(1)
    seat.click(100, 372)
    seat.view.on_mouse_drag(30 + 767, 0, 0, 0, 1, 0)
    seat.click(850, 560)
    assert seat.recorded() == 6


def test_keys_meant_for_the_train_neither_answer_nor_drive(ask):
    from pyglet.window import key

    seat = ask(1)
    seat.press("2", "DOWN", "ENTER")
    seat.draw(1)
    seat.view.on_text_motion(key.MOTION_DOWN)  # still held
    seat.press("ENTER")
    assert seat.sent == []
