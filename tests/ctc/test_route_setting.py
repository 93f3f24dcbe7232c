from random import Random

import pytest

from databases import commands
from databases.assemble import assemble
from databases.library import load_train
from databases.road import RoadDatabase
from databases.scenario import Fault
from databases.timetable import Timetable
from server.crew import Order
from server.session import Session
from tests.railways import make_setup, segment

MISHAPS = ("train_collision", "signal_passed_at_danger", "derailment", "buffer_collision", "station_missed")
LOOPS_M = {"A": 900, "B": 500, "C": 900}  # B is too short for the long train


def single_track():
    def road(name, length_m, *signals):
        posts = [{"id": f"{way[0].upper()}{name}@{at}", "at_m": at, "direction": way} for at, way in signals]
        return {"id": name, "segments": [segment(length_m, 80)], "signals": posts}

    plain = (150, "down"), (750, "down"), (750, "up"), (1350, "up")
    roads = [road(f"line{n}", 1500, *plain) for n in range(4)]
    connections = [
        {"id": "west", "kind": "entry", "ends": ["line0.start"]},
        {"id": "east", "kind": "entry", "ends": ["line3.end"]},
    ]
    stations = []
    for n, (name, length_m) in enumerate(LOOPS_M.items()):
        roads += [road(name + p, length_m, (140, "down"), (length_m - 140, "up")) for p in "12"]
        connections += [
            {
                "id": f"{name}w",
                "kind": "switch",
                "ends": [f"line{n}.end", f"{name}1.start", f"{name}2.start"],
            },
            {
                "id": f"{name}e",
                "kind": "switch",
                "ends": [f"line{n + 1}.start", f"{name}1.end", f"{name}2.end"],
            },
        ]
        platforms = [{"id": p, "road": name + p, "from_m": 150, "to_m": length_m - 150} for p in "12"]
        stations.append({"name": name, "platforms": platforms})
    return RoadDatabase(name="Single track", roads=roads, connections=connections, stations=stations)


def random_service(random, number):
    entry, far = random.sample(["west", "east"], 2)
    train = random.choice(["regional", "regional", "long"])
    stations = [name for name in sorted(LOOPS_M, reverse=entry == "east") if train != "long" or name != "B"]
    calls = [
        {"station": name, "platform": random.choice([None, "1", "2"]), "dwell_s": 10}
        for name in stations
        if random.random() < 0.5
    ]
    ending = random.choice(["through", "through", "reverse", "terminate"]) if calls else "through"
    if ending == "reverse":
        calls[-1]["reverse"] = True
    exit_ = {"through": far, "reverse": entry, "terminate": None}[ending]
    service = {"id": f"T{number}", "train": train, "entry": entry, "exit": exit_, "calls": calls}
    return service | {"enter": f"08:0{random.randrange(4)}", "speed_kmh": 60}


def on_single_track(services, **scenario):
    regional = load_train("regional")
    trains = {"regional": regional, "long": regional.model_copy(update={"length_m": 500})}
    return make_setup(single_track(), services=services, **scenario).model_copy(update={"trains": trains})


def random_timetable(seed, count=5):
    random = Random(seed)
    return on_single_track([random_service(random, n) for n in range(count)], seed=seed, duration_s=7200)


def at_kelder(*services, **scenario):
    setup = assemble("first-shift")
    changed = {"scenario": setup.scenario.model_copy(update=scenario)}
    return setup.model_copy(update=changed | {"timetable": Timetable(services=services)})


def run(setup, *orders):
    session = Session(setup)
    assert not any(session.step([Order(command, "test") for command in orders]).refusals)
    session.run()
    return session.events_after(0, 10**6)


def of(events, *kinds):
    return [event for event in events if event["kind"] in kinds]


def routes(events):
    return [event["details"]["route"] for event in of(events, "route_set")]


@pytest.mark.parametrize("seed", range(4))
def test_single_track_never_deadlocks(seed):
    events = run(random_timetable(seed))
    assert len(of(events, "train_finished")) == 5
    assert not of(events, *MISHAPS)


def test_two_trains_too_long_for_a_loop_do_not_meet_at_it():
    ends = ("west", "east"), ("east", "west")
    events = run(on_single_track([{"id": a, "train": "long", "entry": a, "exit": b} for a, b in ends]))
    assert len(of(events, "train_finished")) == 2
    assert not of(events, *MISHAPS)


def test_an_express_follows_a_moving_train_rather_than_take_the_wrong_line():
    up = {"entry": "West up", "exit": "East up", "speed_kmh": 160}
    stopping = up | {"id": "stopping", "calls": [{"station": "Ashby Road", "depart": "08:04"}]}
    express = up | {"id": "express", "train": "hst300", "enter": "08:04"}
    assert routes(run(at_kelder(stopping, express, duration_s=420)))[:2] == ["U4→U6", "U4→U6"]


def test_a_train_waits_in_the_platform_for_its_starter_and_its_driver_calls():
    service = {"id": "T", "calls": [{"station": "Kelder"}, {"station": "Norcott"}]}
    events = run(at_kelder(service, duration_s=130), commands.AutomaticTrain(train="T", on=False))
    assert not of(events, "departed")
    assert [event["details"]["target"] for event in of(events, "message")] == ["U12P1"]


def test_a_blocked_line_is_gone_round():
    setup = at_kelder({"id": "T", "entry": "West up", "exit": "East up", "speed_kmh": 160})
    events = run(setup, commands.BlockSection(section="up3/3", blocked=True))
    assert routes(events)[0] == "U4→U6R"
    assert of(events, "train_finished")


def test_no_route_is_set_over_a_stuck_switch_until_it_is_repaired():
    service = {"id": "T", "entry": "West up", "calls": [{"station": "Kelder", "platform": "1"}]}
    fault = Fault(kind="switch_stuck", target="K3", at_s=1, duration_s=500)
    events = run(at_kelder(service, faults=(fault,)))
    assert routes(events)[-1] == "U10→U12P1"
    assert of(events, "route_set")[-1]["time_s"] >= of(events, "fault_cleared")[0]["time_s"]


@pytest.mark.parametrize(
    ("area_on", "train_on", "loops_entered"),
    [(True, None, "ABC"), (False, None, "A"), (False, True, "ABC"), (True, False, "")],
)
def test_it_is_switched_by_area_and_a_train_overrides_that(area_on, train_on, loops_entered):
    service = {"id": "T", "train": "regional", "entry": "west", "exit": "east", "speed_kmh": 60}
    events = run(
        on_single_track([service], duration_s=450),
        commands.TakeSeat(name="test", areas=("B",)),
        commands.AutomaticArea(area="B", on=area_on),
        commands.AutomaticTrain(train="T", on=train_on),
    )
    exits = [route.partition("→U")[2] for route in routes(events)]
    assert "".join(name[0] for name in exits if name[:1] in LOOPS_M) == loops_entered
