import threading
import time
from contextlib import contextmanager

import pytest
import zmq

from databases import commands, protocol
from databases.errors import InputError
from server.client import Client
from server.hub import Hub
from server.live import LiveRun
from server.session import Session
from tests.railways import TRAIN, make_setup, plain_line


@contextmanager
def serving(speed=20, wait_for=("driver",), key=None, line=None, **options):
    line = line or plain_line(signals=[1000], crossings=[3000])
    setup = make_setup(
        line, obstructions=[{"crossing": x.id, "at_s": 0} for x in line.roads[0].crossings], **options
    )
    hub, stop = Hub(setup, 0, key=key), threading.Event()
    thread = threading.Thread(target=LiveRun(Session(setup), hub, speed, wait_for).run, args=(stop,))
    thread.start()
    try:
        yield hub.address
    finally:
        stop.set()
        thread.join()
        hub.close()


def updates_until(client, condition):
    updates, deadline = [], time.monotonic() + 30
    while not (updates and condition(updates[-1]["snapshot"])):
        assert time.monotonic() < deadline
        updates += client.poll(0.1).updates
    return updates


def answer_to(client, command):
    client.send(command)
    for _ in range(3000):
        if answers := client.poll(0.1).answers:
            return answers[0][1]
    raise AssertionError("no answer")


def test_the_run_waits_for_its_driver_and_hands_out_the_databases():
    with serving() as address, Client(address, "dispatcher") as dispatcher:
        assert dispatcher.setup.road == plain_line(signals=[1000], crossings=[3000])
        dispatcher.ready()
        assert updates_until(dispatcher, bool)[-1]["snapshot"]["phase"] == "waiting"
        assert "waiting" in answer_to(dispatcher, commands.HoldSignal(signal="S1", held=True))
        with Client(address, "driver") as driver:
            driver.ready()
            assert answer_to(driver, commands.Lever(train=TRAIN, position=1)) is None
            updates_until(dispatcher, lambda snapshot: snapshot["trains"][TRAIN]["speed_mps"] > 5)
        updates_until(dispatcher, lambda snapshot: snapshot["trains"][TRAIN]["lever"] == -1)


def test_a_driver_is_not_told_what_is_coming_and_cannot_dispatch():
    with serving() as address, Client(address, "driver") as driver:
        assert not driver.setup.scenario.obstructions
        driver.ready()
        updates = updates_until(driver, lambda snapshot: snapshot["time_s"] > 2)
        assert updates[-1]["snapshot"]["trains"][TRAIN]["safety_state"] is None
        assert "obstruction" not in {event["kind"] for update in updates for event in update["events"]}
        assert "only a dispatcher" in answer_to(driver, commands.HoldSignal(signal="S1", held=True))


def test_a_client_that_stops_reading_skips_snapshots_but_misses_no_event():
    with serving() as address, Client(address, "dispatcher") as slow, Client(address, "driver") as driver:
        slow.ready()
        driver.ready()
        for doors_open in [True, False] * 15:
            answer_to(driver, commands.Doors(train=TRAIN, open=doors_open))
        end_s = updates_until(driver, bool)[-1]["snapshot"]["time_s"] + 1
        backlog = slow.poll().updates
        assert len(backlog) <= protocol.UPDATES_IN_FLIGHT
        backlog += updates_until(slow, lambda snapshot: snapshot["time_s"] > end_s)
        numbers = [event["number"] for update in backlog for event in update["events"]]
        assert numbers == list(range(1, 34))


def test_nonsense_and_another_protocol_are_turned_away_with_a_reason():
    with serving() as address, zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.rcvtimeo = 20_000
        socket.connect(f"tcp://{address}")
        socket.send(b"\xc1 not msgpack")
        assert "malformed" in protocol.unpack(socket.recv())["reason"]
        socket.send(protocol.pack({"type": "hello", "protocol": 99, "role": "driver"}))
        assert (
            f"protocol 99, and the server protocol {protocol.VERSION}"
            in protocol.unpack(socket.recv())["reason"]
        )
        with pytest.raises(InputError, match="no train 9Z99"):
            Client(address, "driver", train="9Z99")


def test_consoles_share_the_railway_by_territory():
    with (
        serving(wait_for=()) as address,
        Client(address, "dispatcher", areas=["A"]) as near,
        Client(address, "dispatcher", areas=["B"]) as far,
    ):
        near.ready()
        far.ready()
        hold = commands.HoldSignal(signal="S1", held=True)
        assert "in A, outside your territory" in answer_to(far, hold)
        assert "outside" in answer_to(
            near, commands.Restrict(road="main", from_m=0, to_m=29_000, speed_kmh=80)
        )
        assert answer_to(near, hold) is None
        assert "only an instructor" in answer_to(near, commands.Pause(paused=True))
        with pytest.raises(InputError, match="no area Z; choose from A, B"):
            Client(address, "dispatcher", areas=["Z"])


def test_an_instructor_pauses_injects_a_fault_and_changes_the_speed():
    with serving(wait_for=("instructor",)) as address, Client(address, "instructor") as instructor:
        assert instructor.setup.scenario.obstructions
        instructor.ready()
        assert answer_to(instructor, commands.Pause(paused=True)) is None
        paused = updates_until(instructor, lambda snapshot: snapshot["phase"] == "paused")[-1]["snapshot"]
        assert answer_to(instructor, commands.InjectFault(fault="dark_signal", target="S1")) is None
        later = updates_until(instructor, lambda snapshot: snapshot["wayside"]["signals"]["S1"]["dark"])
        assert later[-1]["snapshot"]["tick"] == paused["tick"]
        answer_to(instructor, commands.SetPace(speed=50))
        answer_to(instructor, commands.Pause(paused=False))
        assert (
            updates_until(instructor, lambda snapshot: snapshot["tick"] > paused["tick"])[-1]["speed"] == 50
        )
