from databases.library import load_line
from tests.railways import Drive, plain_line

SIGNALS = [1000, 3000, 5000, 7000, 9000, 11_000, 13_000]


def aspects(drive):
    return [drive.wayside("signals", f"S{n}")["aspect"] for n in range(1, len(SIGNALS) + 1)]


def test_aspects_count_the_clear_blocks_and_follow_the_trains_rear():
    drive = Drive(plain_line(signals=SIGNALS))
    assert aspects(drive) == [4, 4, 4, 4, 3, 2, 1]
    drive.do("mode", mode="autopilot")
    drive.until(lambda: drive.state()["position_m"] > 9100)
    assert aspects(drive) == [3, 2, 1, 0, 0, 2, 1]
    drive.until(lambda: drive.state()["position_m"] > 9210)
    assert aspects(drive) == [4, 3, 2, 1, 0, 2, 1]


def test_a_held_signal_shows_stop_until_it_is_released():
    drive = Drive(plain_line(signals=SIGNALS))
    drive.dispatch("hold_signal", signal="S4", held=True)
    assert aspects(drive)[:4] == [3, 2, 1, 0]
    drive.dispatch("hold_signal", signal="S4", held=False)
    assert aspects(drive)[:4] == [4, 4, 4, 4]
    assert "no signal" in drive.dispatch("hold_signal", signal="S99", held=True)


def test_a_thrown_switch_takes_time_and_sends_the_train_into_the_loop():
    drive = Drive(load_line("wexmoor")[0])
    facing, trailing = drive.world.setup.network.switches
    assert drive.dispatch("throw_switch", switch=facing, lie="reverse") is None
    assert not drive.wayside("switches", facing)["detected"]
    drive.until_event("switch_moved", most_s=7)
    drive.dispatch("lock_switch", switch=facing, locked=True)
    drive.do("mode", mode="autopilot")
    drive.until(lambda: drive.wayside("sections", facing)["occupied"])
    assert "occupied" in drive.dispatch("throw_switch", switch=facing, lie="normal")
    assert drive.until_event("arrived")["platform"] == "2"
    drive.until_event("train_finished")
    assert drive.wayside("switches", trailing)["lie"] == "reverse"
