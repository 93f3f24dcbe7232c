from statistics import mean

import pytest

from tests.ctc.interlocking.box import UP, Box
from tests.ctc.interlocking.layouts import railway, road, service
from tests.railways import Drive, plain_line


def test_a_failed_axle_counter_shows_occupied_until_it_is_repaired_and_reset():
    box = Box()
    section = box.section("west", 900)
    assert "has not failed" in box.dispatch("reset_axle_counter", section=section)
    box.fail("axle_counter", section, duration_s=30)
    assert "still being repaired" in box.dispatch("reset_axle_counter", section=section)
    box.wait(60)
    assert box.wayside("sections", section)["occupied"] and box.aspect("W1") == 0
    assert box.dispatch("reset_axle_counter", section=section) is None
    assert box.aspect("W1") == 1


def test_a_train_passes_a_failed_counter_on_sight_and_bars_the_reset_meanwhile():
    box = Box(services=[UP])
    section = box.section("west", 900)
    box.fail("axle_counter", section)
    box.start("up")
    box.run_to_signal("up", "W1")
    assert box.permit("up") is None
    box.run_to("up", "west", 900)
    assert 30 < box.kmh("up") <= 40
    assert box.wayside("signals", "W1")["permit"] is None
    assert box.dispatch("reset_axle_counter", section=section) == f"train up is in section {section}"
    assert not box.of("signal_passed_at_danger")


def test_a_dark_signal_puts_the_one_before_it_to_stop_until_it_is_repaired():
    box = Box()
    box.route("ME", "E1")
    box.fail("dark_signal", "E3", duration_s=20)
    assert [box.aspect(signal) for signal in ("ME", "E1", "E3")] == [1, 0, 0]
    box.until_event("fault_cleared", most_s=21)
    assert [box.aspect(signal) for signal in ("ME", "E1", "E3")] == [4, 4, 4]


def test_a_stuck_switch_keeps_its_signal_at_stop_but_can_be_thrown_back():
    box = Box(services=[UP])
    box.fail("switch_stuck", "P1")
    box.route("WH", "LE")
    box.start("up")
    box.run_to_signal("up", "WH")
    assert box.routes == {"WH→LE": "setting"}
    assert box.permit("up") == "switch P1 is not detected reverse"
    box.dispatch("cancel_route", signal="WH")
    assert box.route("WH", "ME") is None
    box.run_to("up", "main", 100)


def test_a_switch_that_loses_detection_puts_its_signal_to_stop_and_stays_locked():
    box = Box()
    box.route("WH", "ME")
    box.fail("switch_undetected", "P1")
    assert box.aspect("WH") == 0
    assert "by route WH→ME" in box.throw("P1", "reverse")
    box.dispatch("repair_fault", fault="switch_undetected", target="P1")
    assert box.aspect("WH") == 1


def test_a_scripted_fault_comes_on_time_with_an_alarm():
    box = Box(faults=[{"kind": "dark_signal", "target": "W1", "at_s": 12, "duration_s": 5}])
    box.wait(30)
    assert [event["time_s"] for kind in ("fault", "alarm", "fault_cleared") for event in box.of(kind)] == [
        12, 12, 17,
    ]  # fmt: skip


def test_a_fault_that_spares_trains_waits_for_one_that_could_not_stop():
    fault = {"kind": "dark_signal", "target": "W1", "at_s": 15, "spare_trains": True}
    box = Box(services=[UP | {"speed_kmh": 80}], faults=[fault])
    box.start("up")
    box.until_event("fault")
    assert box.state("up")["position_m"] > 500
    assert not box.of("signal_passed_at_danger")


def test_drawn_faults_and_repairs_come_at_their_rates():
    fault = {"kind": "dark_signal", "target": "W1", "per_hour": 60, "repairs_per_hour": 120}
    world = Box(faults=[fault]).world
    for _ in range(100_000):
        world.log.time_s += 1
        world.signalling.faults.step()
    times = [event["time_s"] for event in world.log.take() if event["kind"] in ("fault", "fault_cleared")]
    down_s = [end - start for start, end in zip(times[::2], times[1::2], strict=False)]
    up_s = [end - start for start, end in zip(times[1::2], times[2::2], strict=False)]
    # Some 1,100 of each: three standard errors are 9%.
    assert mean(up_s) == pytest.approx(60, rel=0.09)
    assert mean(down_s) == pytest.approx(30, rel=0.09)


def test_drawn_targets_follow_the_seed():
    def targets(seed):
        box = Box(seed=seed, faults=[{"kind": "dark_signal", "per_hour": 600, "duration_s": 1}])
        box.wait(120)
        return [fault["target"] for fault in box.of("fault")]

    assert targets(1) == targets(1) != targets(2)
    assert len(set(targets(1))) > 5


@pytest.mark.parametrize(
    ("fault", "states", "slow"),
    [
        (None, ["supervising", "operating", "supervising"], False),
        ("crossing_non_critical", ["non_critical"] * 3, False),
        ("crossing_fail_safe", ["fail_safe"] * 3, True),
    ],
)
def test_a_crossings_four_states(fault, states, slow):
    drive = Drive(plain_line(crossings=[4000]))
    if fault:
        drive.dispatch("inject_fault", fault=fault, target="X1")
    drive.do("mode", mode="autopilot")
    seen = [drive.wayside("crossings", "X1")]
    speed_kmh = drive.until_event("crossing_passed")["speed_mps"] * 3.6
    seen.append(drive.wayside("crossings", "X1"))
    drive.wait(40)
    seen.append(drive.wayside("crossings", "X1"))
    assert [state["equipment"] for state in seen] == states
    assert [state["closed"] for state in seen] == [slow, True, slow]
    assert speed_kmh <= 30 if slow else speed_kmh > 100


@pytest.mark.parametrize(("table", "clear"), [("five", 4), ("seven", 6)])
@pytest.mark.parametrize(("way", "against", "entry", "exit_"), ["UDWE", "DUEW"])
def test_aspects_count_the_clear_blocks_in_either_direction(table, clear, way, against, entry, exit_):
    up, down = {f"U{n}": 1000 + 2000 * n for n in range(9)}, {f"D{n}": 17_000 - 2000 * n for n in range(9)}
    line = railway([road("line", 18_000, up, down)], {"W": "line.start", "E": "line.end"}, {})
    box = Box(line, [service("one", entry=entry, exit=exit_)], aspects=table)
    box.dispatch("hold_signal", signal=f"{way}8", held=True)
    assert [box.aspect(f"{way}{n}") for n in range(9)] == [min(8 - n, clear) for n in range(9)]
    assert [box.aspect(f"{against}{n}") for n in range(9)] == [0] * 9
