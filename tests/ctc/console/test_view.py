from itertools import combinations

import pytest

from ctc.drawing import theme
from ctc.drawing.features import Item
from databases.assemble import all_stations
from databases.commands import HoldSignal, ThrowSwitch
from databases.risk_model import RiskModel
from databases.road import RoadDatabase
from databases.snapshots import front_of
from tests.ctc.console.rig import LEFT, bundled


def test_clicking_a_switch_throws_it(console):
    ctc = console()
    ctc.click("switch", "W2")
    assert ctc.sent == [ThrowSwitch(switch="W2", lie="reverse")]
    assert "W2 not detected" in ctc.text()
    ctc.run(15)
    ctc.visit("Aldercombe")
    assert "W2 reverse" in ctc.text() and "W1 normal" in ctc.text()


def test_three_ways_to_hold_and_release_a_signal(console):
    ctc = console()
    ctc.press("F5")
    assert "No signal is selected" in ctc.text()
    ctc.click("signal", "U8")
    assert not ctc.sent
    ctc.click("button", "hold")
    assert "U8 HELD" in ctc.text()
    ctc.press("F6")
    ctc.visit("Aldercombe")
    ctc.choose("signal", "U20L", "Hold at stop")
    ctc.choose("signal", "U20L", "Release")
    expected = [("U8", True), ("U8", False), ("U20L", True), ("U20L", False)]
    assert ctc.sent == [HoldSignal(signal=signal, held=held) for signal, held in expected]


def test_a_drag_from_a_switch_pans_and_throws_nothing(console):
    ctc = console()
    ctc.visit("Aldercombe")
    x, y = ctc.view.locate("switch", "W1")
    before = ctc.point("loop", 0)
    ctc.view.on_mouse_press(x, y, LEFT, 0)
    ctc.view.on_mouse_drag(x + 30, y + 10, 30, 10, LEFT, 0)
    ctc.view.on_mouse_release(x + 30, y + 10, LEFT, 0)
    assert ctc.point("loop", 0) - before == pytest.approx(30 + 10j)
    assert not ctc.sent
    # With no route set, the station's tracks are at stop. The picture has moved with the camera.
    assert ctc.shows(theme.RED, [ctc.point("through", at, aside=2.2) for at in range(350, 450)]).mean() > 0.2


def test_a_refusal_shows_its_reason_and_stays_in_the_log(console):
    ctc = console()
    ctc.view.refused(ThrowSwitch(switch="W1", lie="reverse"), "occupied")
    ctc.draw()
    assert ctc.text().count("Cannot throw W1 reverse") == 2 and ctc.text().count("occupied") == 2
    ctc.now_s += 60
    ctc.draw()
    assert ctc.text().count("Cannot throw W1 reverse") == 1


def test_a_watcher_cannot_operate(console):
    ctc = console(watching=True)
    ctc.click("switch", "W1")
    assert "cannot work switches" in ctc.text()


def test_blocks_show_the_more_restrictive_direction_and_both_close_up(console):
    ctc = console()

    def share(colour, aside):
        return ctc.shows(colour, [ctc.point("east", at, aside) for at in range(9200, 10200, 10)]).mean()

    assert share(theme.GREEN, 0) == 1
    ctc.send(HoldSignal(signal="U29", held=True))
    assert share(theme.GREEN, 0) == 0 and share(theme.RED, 0) > 0.2
    ctc.view.on_mouse_scroll(*ctc.view.screen.to_window(ctc.point("east", 9700)), 0, 10)
    assert share(theme.RED, 2.2) > 0.2 and share(theme.GREEN, -2.2) > 0.9


def test_a_followed_train_is_drawn_at_its_true_length(console):
    ctc = console()
    ((name, train),) = ctc.world.snapshot()["trains"].items()
    ctc.click("train", name)
    for _ in range(5):
        ctc.click("button", "zoom in")
    road, front_m, _ = front_of(train)
    rear_m = front_m - ctc.world.setup.train_types[name].length_m
    off = ctc.point(road, front_m) - ctc.camera.frame.centre
    assert (round(off.real), round(off.imag)) == (0, 0)
    points = [ctc.point(road, at) for at in (rear_m - 3, rear_m + 3, front_m - 6, front_m + 3)]
    assert ctc.shows(theme.ACCENT, points).tolist() == [False, True, True, False]


def test_hover_and_help(console):
    ctc = console()
    ctc.view.on_mouse_motion(*ctc.view.screen.to_window(ctc.point("east", 9700)), 0, 0)
    ctc.draw()
    assert "Up: Clear from U29" in ctc.text()
    ctc.press("F1")
    assert "Working the console" in ctc.text()
    ctc.click("switch", "W1")
    assert "Working the console" not in ctc.text() and not ctc.sent


def test_risk_is_marked_as_simulated_or_said_to_be_missing(console):
    assert "No risk model is loaded" in console(risk_model=None).text()
    states = [{"state": state, "risk": 2e-5, "p_horizon": 0.03} for state in range(128)]
    for simulated in (True, False):
        ctc = console(risk_model=RiskModel(interval_s=0.6, horizon_s=60, simulated=simulated, states=states))
        ctc.run(1)
        assert "2.0e-5" in ctc.text() and "0.03" in ctc.text() and "08:00:01" in ctc.text()
        assert ("simulated" in ctc.text()) == simulated


@pytest.mark.parametrize(("size", "ratio"), [((640, 360), 1), ((1280, 720), 1), ((1600, 1000), 2)])
def test_no_text_overlaps_or_leaves_the_window(console, size, ratio):
    ctc = console(size)
    ctc.window.get_pixel_ratio = lambda: ratio
    ctc.world.signalling.crossings.obstruct("X3")
    ctc.run(1)
    assert "X3 OBSTRUCTED" in ctc.text() and ctc.view.screen.density == ratio
    ctc.visit("Aldercombe")
    for _ in range(12):
        lines = ctc.view.written()
        assert all(ctc.view.screen.box.holds(complex(b.right, b.top)) and min(b[:2]) >= 0 for _, b in lines)
        for (one, a), (other, b) in combinations([line for line in lines if line[0]], 2):
            assert a.right <= b.left or b.right <= a.left or a.top <= b.bottom or b.top <= a.bottom, (
                one,
                other,
            )
        ctc.press("MINUS")


def test_the_far_end_of_a_thousand_kilometres_is_drawn_to_the_pixel(console):
    segments = [{"length_m": 2000, "speed_kmh": 300, "radius_m": 7000 * (-1) ** n} for n in range(500)]
    signals = [{"id": f"U{km}", "at_m": km * 1000, "direction": "up"} for km in range(1, 1000, 2)]
    road = RoadDatabase(
        name="Long",
        attribution="© Its surveyors",
        roads=[{"id": "main", "segments": segments, "signals": signals}],
        stations=[
            {"name": name, "platforms": [{"id": "1", "road": "main", "from_m": at, "to_m": at + 400}]}
            for name, at in (("Near", 100), ("Far", 990_000))
        ],
    )
    scenario = bundled().scenario.model_copy(update={"obstructions": ()})
    ctc = console(road=road, timetable=all_stations(road), scenario=scenario)
    assert "© Its surveyors" in ctc.text() and "Far" in ctc.text()
    ctc.visit("Far")
    ctc.view.desk.zoom(1000)
    points = [ctc.point("main", 990_200 + along, aside=2.2) for along in range(-30, 30)]
    assert ctc.shows(theme.GREEN, points).all()


def test_a_crossing_is_picked_by_any_part_of_its_highway(console):
    displays = console(exercise="junction").view.displays
    crossing = Item("crossing", "X2")
    at = displays.locate(crossing)
    assert {displays.pick(at + complex(x, y)) for x in (-4, 4) for y in (-15, 0, 15)} == {crossing}


def test_a_crossing_can_be_picked_on_the_plan_with_a_train_before_it(console):
    desk, crossing = console(), Item("crossing", "X2")
    snapshot, displays = desk.world.snapshot(), desk.view.displays
    road, at_m, _ = desk.world.setup.network.crossings["X2"][0]
    snapshot["trains"]["1A01"] |= {"road": road, "position_m": at_m - 250}
    desk.view.draw(snapshot, 0)
    at, nose = desk.point(road, at_m), desk.point(road, at_m - 250)
    assert abs(at - nose) < 10
    assert (displays.pick(at), displays.pick(nose)) == (crossing, Item("train", "1A01"))
