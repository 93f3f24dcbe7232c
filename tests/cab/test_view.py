import io

import numpy as np
import pytest
from PIL import Image

from cab.panel.layout import lay_out
from databases.assemble import assemble
from databases.errors import InputError
from footplate.graphics import capture
from server.world import World

SETUP = assemble("demo")
TRAIN = SETUP.timetable.services[0].id
START = World(SETUP).snapshot()
RUNNING = START["trains"][TRAIN] | {"status": "running", "speed_mps": 20.0, "odometer_m": 500.0}
SIZE = 960, 540
CARDS = lay_out(*SIZE, "dashboard").cards


@pytest.fixture(scope="module")
def window(offscreen):
    return offscreen(*SIZE)


@pytest.fixture
def seat(window):
    from cab.view import CabView

    window.switch_to()
    views = []

    def take(send=None, layout="dashboard", setup=SETUP, train=TRAIN):
        views.append(CabView(window, setup, send, train, layout, sound=False))
        return views[-1]

    yield take
    for view in views:
        view.close()


def grey(window, view, **changes):
    view.draw(START | {"trains": {TRAIN: RUNNING | changes}}, 0)
    return np.asarray(Image.open(io.BytesIO(capture(window))).convert("L")).astype(int)


def within(picture, rect):
    return picture[rect.y : rect.y + rect.height, rect.x : rect.x + rect.width]


@pytest.mark.parametrize(
    ("card", "changes"),
    [
        ("speed", [{"speed_mps": 15}, {"permitted_mps": 60}, {"set_speed_mps": 30}]),
        ("target", [{"target_m": 900, "target_mps": 40}]),
        ("signals", [{"aspect": 1}, {"next_aspect": 0}, {"next_aspect": None}, {"next_signal_m": 1500}]),
        ("lever", [{"lever": 0.5}, {"applied": 0.5}]),
        ("motors", [{f"motor_{n}_a": 500} for n in (1, 2, 3, 4)]),
        (
            "gauges",
            [{"brake_pressure_kpa": 500}, {"bearing_c": 110}, {"line_voltage_v": 17e3}, {"brake_mps2": 0.9}],
        ),
        ("lamps", [{"mode": "cruise"}, {"doors_open": True}, {"slipping": True}, {"alerter": "warning"}]),
        (
            "journey",
            [{"odometer_m": 7777}, {"stop_mark_m": 12.3}, {"lateness_s": 90}, {"next_station": "Åby"}],
        ),
    ],
)
def test_each_reading_shows_on_its_own_instrument_without_colour(window, seat, card, changes):
    view = seat()
    before = grey(window, view)
    for change in changes:
        differs = abs(grey(window, view, **change) - before) > 60
        assert [name for name, rect in CARDS.items() if within(differs, rect).any()] == [card], change


def test_the_needle_stands_upright_at_half_the_dial(window, seat):
    dial = within(grey(window, seat(), speed_mps=175 / 3.6, permitted_mps=80), CARDS["speed"])
    _, columns = np.nonzero(dial[round(len(dial) * 0.28) : round(len(dial) * 0.35), 130:-130] > 200)
    assert 130 + np.median(columns) == pytest.approx(dial.shape[1] / 2, abs=1)


def test_the_panel_gives_no_obstruction_away(window, seat):
    view = seat()
    assert (
        grey(window, view, obstruction_m=300, crossing_obstructed=True, risk=1) == grey(window, view)
    ).all()


def test_keys_are_shown_only_to_a_driver(window, seat):
    from pyglet.window import key

    row = lay_out(*SIZE, "dashboard").keys
    assert within(grey(window, seat()), row).max() < 30
    view = seat(send=[].append)
    plain = grey(window, view)
    assert within(plain, row).max() > 200
    view.on_key_press(key.F1, 0)
    assert (grey(window, view) != plain).mean() > 0.2
    view.on_key_press(key.F1, 0)
    assert (grey(window, view) == plain).all()


def test_keys_drive_the_world(seat):
    from pyglet.window import key

    world, sent = World(SETUP), []
    view = seat(send=sent.append)

    def tap(*symbols, modifiers=0, seconds=0.1):
        for symbol in symbols:
            view.on_key_press(symbol, modifiers)
            view.on_key_release(symbol, modifiers)
        assert not any(world.step(sent).refusals)
        sent.clear()
        for _ in range(round(seconds * 50)):
            world.step()
        view.draw(world.snapshot(), world.time_s)
        return world.snapshot()["trains"][TRAIN]

    tap()
    assert tap(key.D, modifiers=key.MOD_CTRL)["doors_open"] is False
    assert tap(key.X, *[key.UP] * 8, seconds=15)["lever"] == 0.8
    cruising = tap(key._2)
    assert (cruising["mode"], cruising["lever"]) == ("cruise", 0)
    assert tap(key.RIGHT, key.RIGHT)["set_speed_mps"] * 3.6 == pytest.approx(
        round(cruising["set_speed_mps"] * 3.6) + 2
    )
    assert tap(key.SPACE, modifiers=key.MOD_CTRL, seconds=15)["emergency_brake"]
    released = tap(key.DOWN, key.R)
    assert (released["emergency_brake"], released["lever"]) == (False, -0.1)


@pytest.mark.parametrize("layout", ["cab", "window"])
def test_the_view_goes_dark_when_the_train_is_absent(window, seat, layout):
    view, area = seat(layout=layout), lay_out(*SIZE, layout).window
    assert within(grey(window, view), area).mean() > 60
    view.draw(START | {"trains": {}}, 0)
    dark = within(np.asarray(Image.open(io.BytesIO(capture(window))).convert("L")), area)
    assert dark.mean() < 30
    assert dark.max() > 200  # the banner


def test_a_full_glyph_atlas_starts_again(window, seat):
    view = seat()
    before = grey(window, view)
    first = view._panel._canvas._atlas
    for code in range(0x100, 0x2C00, 8):
        name = "".join(map(chr, range(code, code + 8)))
        view.draw(START | {"trains": {TRAIN: RUNNING | {"next_station": name}}}, 0)
        if view._panel._canvas._atlas is not first:
            break
    assert view._panel._canvas._atlas is not first
    assert (grey(window, view) == before).all()


def test_escape_must_be_pressed_twice_while_the_journey_is_at_stake(seat):
    from pyglet.window import key

    def kept(view, now_s, phase="running", **changes):
        view.draw(START | {"phase": phase, "trains": {TRAIN: RUNNING | changes}}, now_s)
        return view.on_key_press(key.ESCAPE, 0)

    view = seat(send=[].append)
    assert [kept(view, now_s) for now_s in (0, 3.1, 6)] == [True, True, False]
    assert not kept(view, 20, "ended")
    assert not kept(view, 30, status="finished")
    assert not kept(seat(), 0)


def test_the_briefing_and_banners_cover_no_instrument_on_a_dashboard(window, seat):
    view = seat()
    plain = grey(window, view)
    differs = abs(grey(window, view, odometer_m=0) - plain) > 60
    assert within(differs, lay_out(*SIZE, "dashboard").notices).any()
    assert [name for name, rect in CARDS.items() if within(differs, rect).any()] == ["journey"]


def test_an_unknown_train_is_refused(seat):
    with pytest.raises(InputError, match=TRAIN):
        seat(train="9Z99")
