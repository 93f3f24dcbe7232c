from databases.commands import SelectMode
from footplate.bench.world import long_line
from server import prefetch
from server.world import World


def after_a_minute():
    world = World(long_line(prefetch.AT_A_TIME + 3, 60))
    for train in world.movements:
        world.apply(SelectMode(train=train, mode="autopilot"))
    while not world.over:
        world.advance()
    return world.snapshot(), world.log.take()


def test_reading_a_fleet_ahead_changes_nothing(monkeypatch):
    snapshot, events = after_a_minute()
    assert all(train["speed_mps"] > 10 for train in snapshot["trains"].values())
    monkeypatch.setattr(prefetch, "CACHED_TRAINS", 0)
    assert after_a_minute() == (snapshot, events)
