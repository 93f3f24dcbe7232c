import pytest

from cab.simulated.driver import SimulatedDriver
from databases.assemble import assemble
from databases.drivers import DriverProfile
from server.audience import snapshot_for
from server.session import Session
from tests.railways import TRAIN, make_setup, plain_line, segment


def events_of(setup):
    session, events = Session(setup), []
    while not session.world.over:
        events += session.step().events
    return events


def kinds(events):
    return [event["kind"] for event in events]


def crossing_run(sighting_m, seed, **driver):
    line = plain_line(segment(6000, 140), crossings=[4000])
    return events_of(
        make_setup(
            line,
            driver=DriverProfile(name="test", service_brake_first=0, **driver),
            seed=seed,
            environment={"sighting_m": sighting_m},
            obstructions=[{"crossing": "X1", "at_s": 0}],
        )
    )


@pytest.mark.parametrize("train", ["hst300", "regional"])
@pytest.mark.parametrize("driver", ["manual", "partial", "full"])
def test_each_kind_of_driver_works_the_bundled_line_without_intervention(driver, train):
    setup = assemble("calibration", train=train, driver=driver)
    quiet = setup.scenario.model_copy(update={"road_traffic": type(setup.scenario.road_traffic)()})
    alert = setup.driver.model_copy(update={"lapses_per_hour": 0})
    events = events_of(setup.model_copy(update={"scenario": quiet, "driver": alert}))
    stops = [event["details"]["error_m"] for event in events if event["kind"] == "arrived"]
    assert len(stops) == 3
    assert max(map(abs, stops)) < 3
    assert not {"atp_penalty", "emergency_brake", "alerter_penalty"} & set(kinds(events))


def test_a_driver_reacts_only_after_the_car_is_visible_and_after_a_random_delay():
    delays = []
    for seed in range(6):
        times = {event["kind"]: event["time_s"] for event in reversed(crossing_run(900, seed))}
        delays.append(times["emergency_brake"] - times["obstruction_visible"])
        assert "crossing_collision" not in times
        assert "train_finished" in times
    assert min(delays) > 0.3
    assert len(set(delays)) > 3


def test_collisions_come_from_short_sight_or_from_lapses():
    assert "crossing_collision" in kinds(crossing_run(400, 0))
    lapsing = [crossing_run(900, seed, lapses_per_hour=200, lapse_mean_s=15) for seed in range(10)]
    assert 0 < sum("crossing_collision" in kinds(events) for events in lapsing) < 10


def test_a_driver_needs_no_more_than_a_cab_is_sent():
    setup = make_setup(
        plain_line(segment(5000, 140), crossings=[3000]), obstructions=[{"crossing": "X1", "at_s": 0}]
    )
    session = Session(setup)
    remote = SimulatedDriver(setup, TRAIN, setup.driver)

    def through_the_wire(state, now_s):
        sent = snapshot_for("driver", session.world.snapshot())["trains"][TRAIN]
        assert sent["crossing_obstructed"] is None
        return SimulatedDriver.act(remote, sent, now_s)

    remote.act = through_the_wire
    session.crew.drivers[TRAIN], events = remote, []
    while not session.world.over:
        events += session.step().events
    assert events == events_of(setup)
