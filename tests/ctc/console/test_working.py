"""Working Kelder Junction by mouse and keys."""

from itertools import combinations

import pyglet
import pytest

from ctc.drawing import theme
from ctc.drawing.features import Item
from databases import commands
from databases.scenario import Authorities
from tests.ctc.console.rig import RIGHT, bundled


@pytest.fixture
def junction(console):
    return lambda **options: console(exercise="junction", **options)


@pytest.mark.parametrize("tab", ["schematic", "plan"])
def test_entrance_then_exit_sets_a_route_and_function_keys_work_it(junction, tab):
    ctc = junction()
    assert ctc.view.displays.tab == "schematic"
    ctc.click("button", tab)

    def click(kind, name, **how):
        ctc.view.displays.go_to(Item(kind, name))
        ctc.draw()
        ctc.click(kind, name, **how)

    click("signal", "UB27")
    assert {item.id for item in ctc.view.desk.offered()} == {"Thornsea 1", "Thornsea 2"}
    click("end", "Thornsea 2", modifiers=pyglet.window.key.MOD_CTRL)
    assert ctc.sent == [commands.SetRoute(signal="UB27", exit="Thornsea 2", calling_on=True)]
    click("signal", "U10")
    click("signal", "U12P1", modifiers=pyglet.window.key.MOD_SHIFT)
    assert ctc.wayside["routes"]["U10→U12P1"]["fleeted"]
    click("signal", "U10")
    ctc.press("F8")
    assert not ctc.wayside["routes"]["U10→U12P1"]["fleeted"]
    click("signal", "U10")
    ctc.press("F7")
    assert "U10→U12P1" not in ctc.wayside["routes"]


def test_a_missed_exit_moves_no_switch_and_a_conflict_is_explained(junction):
    ctc = junction()
    ctc.click("signal", "U10")
    ctc.click("switch", "K3")
    assert not ctc.sent
    ctc.choose("switch", "K3", "Lock normal")
    ctc.choose("signal", "U10", "Route to U12P1")
    assert "Cannot set route U10→U12P1" in ctc.text() and "switch K3 is locked normal" in ctc.text()


def test_a_section_is_blocked_and_restricted_from_its_menu(junction):
    ctc = junction()
    ctc.choose("section", "up3/5", "Block for a work crew")
    assert ctc.wayside["sections"]["up3/5"]["blocked"]
    ctc.choose("section", "up3/5", "Restrict speed…")
    ctc.fill("fast")
    assert "The speed must be a number from 5 to 700." in ctc.text()
    ctc.click("button", "Speed, km/h")
    ctc.fill("60", "9", "8,5")
    origin_m = ctc.world.setup.network.roads["up3"].chainage_m
    span = {"road": "up3", "from_m": 8500 - origin_m, "to_m": 9000 - origin_m, "speed_kmh": 60}
    assert ctc.wayside["restrictions"] == {"TSR1": span}
    ctc.choose("section", "up3/5", "Lift TSR1 (60 km/h)")
    assert not ctc.wayside["restrictions"]


def test_the_plan_shows_routes_timers_and_faults(junction):
    ctc = junction()
    ctc.press("F3")
    ctc.run(8, [commands.SetRoute(signal="U12P4", exit="UB15")])
    ctc.view.desk.show(Item("signal", "U12P4"))
    leg = ctc.world.setup.routes.by_id["U12P4→UB15"].legs[-1]
    ctc.camera.centre = ctc.camera.to_world(ctc.point(leg.road, leg.to_m - 300))
    band = [ctc.point(leg.road, leg.to_m - back_m, aside=5.7) for back_m in range(100, 500, 10)]
    assert ctc.shows(theme.ROUTE, band).mean() > 0.8
    ctc.press("HOME")
    faults = {"dark_signal": "U17", "crossing_fail_safe": "X4"}
    ctc.run(1, [commands.InjectFault(fault=kind, target=target) for kind, target in faults.items()])
    ctc.send(commands.CancelRoute(signal="U12P4"))
    assert all(
        words in ctc.text() for words in ("U17 DARK", "X4 FAIL-SAFE", "30 km/h", "U12P4 RELEASES IN 120 s")
    )


def test_messages_are_sent_and_logged_and_typing_presses_no_shortcut(junction):
    ctc = junction()
    ctc.choose("button", "train 2U03", "Tell it to stop")
    ctc.choose("train", "2U03", "Send a message…")
    ctc.press("F")
    ctc.fill("Cows {near} X1")
    ctc.run(1, [commands.CallDispatcher(train="2B01", subject="at_signal")])
    ctc.click("button", "messages")
    said = [entry.words for entry in ctc.view.desk.history.messages]
    assert said == ["To 2U03: stop", "To 2U03: Cows {near} X1", "From 2B01: waiting at signal U12P4"]
    assert "2B01 is calling" in ctc.text() and not ctc.view.desk.following


def test_alarms_are_of_the_territory_and_flash_until_acknowledged(junction):
    ctc = junction(areas=["Branch"])
    ctc.run(1, [commands.InjectFault(fault="dark_signal", target=signal) for signal in ("U2", "UB19")])
    assert [alarm["target"] for _, alarm in ctc.view.desk.alarms()] == ["UB19"]
    assert "Branch: by hand" in ctc.text() and "West: by hand" not in ctc.text()
    spot = complex(*ctc.view.locate("button", "alarm 2")) + 9j

    def flashes():
        lit = []
        for ctc.now_s in (1.2, 1.7):
            lit.append(ctc.shows(theme.ALARM, spot)[0])
        return lit

    assert flashes() == [True, False]
    ctc.click("button", "acknowledge 2")
    assert ctc.wayside["alarms"]["2"]["acknowledged"] and flashes() == [False, False]


def test_automatic_route_setting_by_area_and_by_train(junction):
    ctc = junction()
    ctc.click("button", "area Kelder")
    assert "Kelder: auto" in ctc.text()
    ctc.choose("button", "train 1U04", "Set its routes by hand")
    assert ctc.wayside["workings"] == {"1U04": {"automatic": False}} and "[M]" in ctc.text()


def test_a_chosen_train_shows_its_bookings(junction):
    ctc = junction()
    ctc.click("train", "2U03")
    service = next(s for s in ctc.world.setup.timetable.services if s.id == "2U03")
    assert all(f"{call.station}, platform {call.platform}" in ctc.text() for call in service.calls)
    assert f"Leaves by {service.exit}" in ctc.text()


def test_the_instructor_s_controls(junction):
    ctc = junction(instructor=True)
    assert "08:11:00 Switch K8a is stuck" in ctc.text()
    ctc.choose("signal", "U17", "Inject: dark signal…")
    ctc.fill("2")
    ctc.choose("signal", "U17", "Repair: dark signal")
    ctc.choose("crossing", "X4", "Inject: stuck car")
    ctc.choose("train", "2U03", "Inject: failure of motor 3")
    for button in ("pause", "pace 5", "note"):
        ctc.click("button", button)
    ctc.fill("Slow to notice")
    assert ctc.sent == [
        commands.InjectFault(fault="dark_signal", target="U17", duration_s=120),
        commands.RepairFault(fault="dark_signal", target="U17"),
        commands.InjectObstruction(crossing="X4"),
        commands.InjectFailure(train="2U03", failure="motor", motor=3),
        commands.Pause(paused=True),
        commands.SetPace(speed=5),
        commands.Note(text="Slow to notice"),
    ]


def test_a_dispatcher_has_none_of_them_and_escape_only_closes_the_menu(junction):
    ctc = junction()
    ctc.click("signal", "U17", RIGHT)
    assert "Hold at stop" in ctc.text() and "Inject" not in ctc.text() and "K8a is stuck" not in ctc.text()
    escape = pyglet.window.key.ESCAPE
    assert ctc.view.on_key_press(escape, 0) and not ctc.view.desk.menu
    assert ctc.view.on_key_press(escape, 0) and ctc.view.desk.menu.title == "Close the console?"


def test_a_chosen_train_may_enter_and_finish(junction):
    ctc = junction()
    ctc.click("button", "train 1U04")
    assert "Not on the line" in ctc.text()
    snapshot = ctc.world.snapshot()
    for status in ("running", "finished"):
        snapshot["trains"]["1U04"] = snapshot["trains"]["2U03"] | {"train": "1U04", "status": status}
        ctc.view.draw(snapshot, 0)
        assert "Train 1U04" in ctc.text() and "Not on the line" not in ctc.text()


@pytest.mark.parametrize("size", [(640, 360), (1280, 720)])
def test_no_text_overlaps_on_any_tab(junction, size):
    ctc = junction(size=size, instructor=True)
    ctc.run(
        30,
        [commands.InjectFault(fault="dark_signal", target=signal) for signal in ("U2", "U17", "D15", "U9")],
    )
    ctc.view.desk.show_legend(size[1] > 360)
    for key in ("F2", "F3", "F4"):
        ctc.press(key)
        frame, inside = ctc.view.displays.frame, ctc.view.displays.written()
        # The schematic reports text that is scrolled out of the frame too.
        lines = [
            line for line in ctc.view.written() if line[0] and (line not in inside or _within(line[1], frame))
        ]
        for (one, a), (other, b) in combinations(lines, 2):
            assert a.right <= b.left or b.right <= a.left or a.top <= b.bottom or b.top <= a.bottom, (
                one,
                other,
            )


def _within(box, frame):
    return frame.holds(complex(box.left, box.bottom)) and frame.holds(complex(box.right, box.top))


def test_working_round_a_failed_axle_counter(junction):
    ctc = junction()
    section = ctc.world.setup.routes.from_signal["U2"][0].sections[-1][0]
    ctc.run(1, [commands.InjectFault(fault="axle_counter", target=section)])
    ctc.click("signal", "U2")
    ctc.press("F9")
    assert ctc.wayside["signals"]["U2"]["permit"] == "2U03"
    ctc.press("A")
    ctc.choose("button", "alarm 1", "Reset the axle counter")
    assert not ctc.wayside["alarms"] and not ctc.wayside["sections"][section]["occupied"]


def test_an_authority_s_speed_is_limited(junction):
    ctc = junction(scenario=bundled("junction").scenario.model_copy(update={"authorities": Authorities()}))
    ctc.choose("train", "2B01", "Limit its authority's speed…")
    ctc.fill("54")
    ctc.run(6)
    assert ctc.world.snapshot()["trains"]["2B01"]["authority_mps"] == pytest.approx(15)
