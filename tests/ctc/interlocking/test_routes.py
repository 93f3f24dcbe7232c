import pytest

from tests.ctc.interlocking.box import PARKED, UP, Box
from tests.ctc.interlocking.layouts import (
    DOUBLE,
    LAYOUTS,
    RING,
    railway,
    road,
    service,
    standing,
    turning,
)
from tests.ctc.interlocking.track import Track

CALLING = service("up", {"station": "Middle", "dwell_s": 900}, entry="W", exit="E")
SECOND = service("second", entry="W", exit="E", at_s=1)
LATE_ON_DOUBLE = [service("late", entry="AW", exit="AE", at_s=9999)]


def approaching_a_route(at_m):
    box = Box(services=[UP])
    box.route("WH", "ME")
    box.start("up")
    box.run_to("up", "west", at_m)
    return box


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_derived_routes_are_those_found_by_trying_every_lie(layout):
    track = Track(LAYOUTS[layout][0])
    expected = {(s, exit_): way.switches for s in track.signals for exit_, way in track.routes(s).items()}
    routes = Box(*LAYOUTS[layout]).world.setup.routes.by_id.values()
    assert {(route.signal, route.exit): list(route.switches) for route in routes} == expected


def test_a_signal_clears_only_once_the_switches_have_moved_and_locked():
    box = Box()
    assert box.aspect("WH") == 0
    assert box.route("WH", "LE") is None
    box.wait(5)
    assert (box.routes, box.aspect("WH")) == ({"WH→LE": "setting"}, 0)
    box.wait(2)
    assert (box.routes, box.aspect("WH"), box.aspect("W1")) == ({"WH→LE": "set"}, 1, 2)
    assert box.throw("P1", "normal") == "switch P1 is locked reverse by route WH→LE"


def test_refusals_name_the_reason():
    box = Box(services=[PARKED])
    assert box.route("W1", "WH") == "W1 is an automatic signal, and needs no route"
    assert box.route("WH", "E1") == "there is no route from WH to E1; its exits are LE, ME"
    assert box.route("WH", "LE") == f"section {box.section('loop', 300)} is occupied"
    assert "cannot be fleeted" in box.route("WH", "LE", calling_on=True, fleeted=True)
    assert "no route is set from WH" in box.dispatch("cancel_route", signal="WH")
    box.dispatch("lock_switch", switch="P2", locked=True)
    assert box.route("LE", "E1") == box.throw("P2", "reverse") == "switch P2 is locked normal"
    assert box.route("WH", "ME") is None
    assert box.route("MW", "W2").endswith("is locked by route WH→ME")
    assert box.route("EH", "MW").endswith("locked in the other direction for route WH→ME")


def test_an_overlap_must_be_clear_and_is_shared_only_with_the_route_onward():
    box = Box()
    box.block("P2")
    assert box.route("WH", "ME") == "the overlap beyond ME, section P2, is not clear"
    box.block("P2", False)
    box.route("WH", "ME")
    assert box.route("LE", "E1") == "section P2 is the overlap of route WH→ME"
    assert "locked normal by route WH→ME" in box.throw("P2", "reverse")
    assert box.route("ME", "E1") is None


def test_a_crossover_is_turned_away_from_a_route_and_held_there():
    box = Box(DOUBLE, LATE_ON_DOUBLE)
    box.throw("X2", "reverse")
    box.dispatch("lock_switch", switch="X2", locked=True)
    assert box.route("A3", "A5") == "there is no flank protection: switch X2 is locked reverse"
    box.dispatch("lock_switch", switch="X2", locked=False)
    box.route("A3", "A5")
    assert box.route("B4", "B2") is None
    box.wait(7)
    assert box.aspect("A3") and box.aspect("B4")
    assert box.wayside("switches", "X2")["routes"] == ["A3→A5", "B4→B2"]
    box.fail("switch_undetected", "X2")
    assert box.aspect("A3") == 0


def test_a_route_releases_section_by_section_behind_the_rear():
    box = Box(services=[CALLING])
    box.route("WH", "ME")
    box.start("up")
    box.run_to("up", "main", 165)
    assert box.wayside("sections", box.section("west", 1300))["route"] is None
    assert box.throw("P1", "reverse") == "switch P1 is occupied"
    box.run_to("up", "main", 175)
    assert box.throw("P1", "reverse") is None
    box.until_event("arrived")
    assert box.wayside("sections", "P2")["overlap"] == "WH→ME"
    box.until_event("route_released", most_s=30)
    assert box.throw("P2", "reverse") is None


def test_a_switch_stays_put_before_a_moving_train_that_has_no_signal():
    roads = [road(name, 1000) for name in "abc"]
    line = railway(roads, {"W": "a.start", "P": "a.end b.start c.start", "E": "b.end"}, {})
    box = Box(line, [UP])
    box.start("up")
    box.run_to("up", "a", 900)
    assert box.throw("P", "reverse") == "train up is too near to stop short of switch P"


def test_cancelling_is_at_once_with_no_train_near():
    box = Box()
    box.route("WH", "ME")
    box.dispatch("cancel_route", signal="WH")
    assert (box.routes, box.aspect("WH")) == ({}, 0)


def test_cancelling_before_an_approaching_train_waits_for_the_timer():
    box = approaching_a_route(at_m=750)
    box.dispatch("cancel_route", signal="WH")
    assert (box.routes, box.aspect("WH")) == ({"WH→ME": "cancelling"}, 0)
    assert "releases in 120 s" in box.dispatch("cancel_route", signal="WH")
    box.wait(118)
    assert "locked by route WH→ME" in box.route("WH", "LE")
    box.wait(3)
    assert box.route("WH", "LE") is None
    assert not box.of("signal_passed_at_danger")


def test_a_train_that_overruns_a_cancelled_route_keeps_it():
    box = approaching_a_route(at_m=1200)
    box.dispatch("cancel_route", signal="WH")
    box.wait(200)
    assert box.of("signal_passed_at_danger")
    assert box.routes == {"WH→ME": "in_use"}


def test_a_route_cannot_lose_its_overlap_by_turning_to_calling_on_before_a_train():
    box = approaching_a_route(at_m=1200)
    assert "train up is approaching WH" in box.route("WH", "ME", calling_on=True)
    assert box.aspect("WH") and box.wayside("sections", "P2")["overlap"]


def test_a_fleeted_route_clears_again_for_each_train():
    box = Box(services=[UP, SECOND])
    box.route("WH", "ME", fleeted=True)
    box.route("ME", "E1", fleeted=True)
    box.start("up")
    box.start("second")
    box.until(lambda: box.world.over, 600)
    assert len(box.of("train_finished")) == len(box.of("route_set")) == 2
    assert box.routes == {"WH→ME": "set", "ME→E1": "set"}


def test_a_fleeted_route_cancelled_with_a_train_at_its_end_still_releases():
    box = Box(services=[CALLING])
    box.route("WH", "ME", fleeted=True)
    box.start("up")
    box.until_event("arrived")
    box.dispatch("cancel_route", signal="WH")
    box.until_event("route_released", most_s=60)


def test_no_second_train_is_let_on_to_a_fleeted_route():
    box = Box(services=[CALLING, SECOND])
    box.route("WH", "ME", fleeted=True)
    box.start("up")
    box.start("second")
    box.run_to_signal("second", "WH")
    assert "train up is still on route WH→ME" in box.permit("second")


def test_a_train_called_on_to_an_occupied_platform_stops_short_of_the_train_there():
    box = Box(services=[PARKED, UP])
    assert box.route("WH", "LE", calling_on=True) is None
    box.start("up")
    passed = box.until_event("passed_on_sight")
    assert passed["signal"] == "WH" and passed["speed_mps"] <= 40 / 3.6
    box.until_stopped("up")
    assert box.state("up")["road"] == "loop"
    assert 5 < box.state("parked")["position_m"] - 90 - box.state("up")["position_m"] < 30
    assert not box.of("train_collision") and not box.of("signal_passed_at_danger")


def test_a_route_locks_single_track_through_its_intermediate_signals():
    box = Box(RING, [service("late", "Far", "Middle", at_s=9999)])
    box.route("ME", "R1")
    assert [box.aspect(signal) for signal in ("R1", "R3", "R2", "R4")] == [2, 1, 0, 0]
    assert box.route("LW", "R4").endswith("locked in the other direction for route ME→R1")
    box.dispatch("cancel_route", signal="ME")
    assert box.route("LW", "R4") is None


def test_a_standing_train_locks_single_track_blocks_away():
    box = Box(services=[service("down", standing("Halt", 9999), direction="down", exit="W")])
    assert box.route("ME", "E1").endswith("locked in the other direction for down")
    assert box.permit("down") == "signal E2 is not at stop"
    assert box.aspect("E3") == 0


def test_blocked_track_keeps_trains_out_even_on_sight():
    box = Box(services=[UP])
    platform, line = box.section("main", 250), box.section("west", 900)
    assert box.block(platform) is box.block(line) is None
    assert box.route("WH", "ME", calling_on=True) == f"section {platform} is blocked"
    box.start("up")
    box.run_to_signal("up", "W1")
    assert box.permit("up") == f"section {line} is blocked"
    box.block(line, False)
    box.run_to_signal("up", "WH")


def test_track_cannot_be_blocked_under_a_route_or_a_train_or_too_near_one():
    box = Box(services=[UP])
    box.route("WH", "ME")
    assert box.block("P1") == "section P1 is locked by route WH→ME"
    assert "train up is in" in box.block(box.section("west", 0))
    box.start("up")
    box.run_to("up", "west", 450)
    assert box.block(box.section("west", 900)) == "train up is too near to stop at W1"
    box.dispatch("hold_signal", signal="W1", held=True)
    assert box.block(box.section("west", 900)) == "train up is too near to stop at W1"


def test_a_train_does_not_change_ends_towards_a_work_crew():
    roads = [road("line", 2000, up={"U": 600}, down={"D": 300})]
    line = railway(roads, {"W": "line.start"}, {"End": [("line", 1700, 1900)]})
    box = Box(line, [service("up", turning("End"), entry="W", exit="W")])
    box.start("up")
    box.until_event("arrived")
    assert box.block(box.section("line", 450)) is None
    box.wait(120)
    assert not box.of("reversed")
    box.block(box.section("line", 450), False)
    box.until_event("reversed", most_s=5)
