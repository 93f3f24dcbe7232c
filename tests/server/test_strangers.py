import os
import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import zmq

from databases import commands, protocol
from databases.errors import InputError
from databases.files import load
from databases.keys import JoinKey, ServerKey
from databases.recording import Recording
from server.client import Client
from server.doorkeeper import make_keys
from server.hub import QUEUE, Hub
from tests.conftest import need
from tests.desktop import FOOTPLATE, eventually, footplate, peek
from tests.railways import TRAIN, make_setup
from tests.server.test_network import answer_to, serving, updates_until


@pytest.fixture
def keys(tmp_path):
    make_keys(tmp_path / "keys", trains=["9Z99"], areas=["B"])
    return lambda name: load(ServerKey if name == "server" else JoinKey, tmp_path / "keys" / f"{name}.key")


def test_any_address_but_loopback_needs_keys():
    with pytest.raises(InputError, match="footplate keys"):
        Hub(make_setup(), 0, "0.0.0.0")


def test_keys_are_private_and_never_overwritten(tmp_path):
    assert {path.stat().st_mode & 0o777 for path in make_keys(tmp_path)} == {0o600}
    with pytest.raises(InputError, match="already exists"):
        make_keys(tmp_path)


def test_only_a_key_of_this_server_gets_an_answer(keys, tmp_path):
    make_keys(tmp_path / "other")
    forged = load(JoinKey, tmp_path / "other" / "driver.key").model_copy(
        update={"server": keys("server").public}
    )
    with serving(key=keys("server")) as address:
        for key in (None, forged):
            with pytest.raises(InputError, match="No Footplate server answers"):
                Client(address, "driver", key=key, timeout_s=0.5)
        with Client(address, "driver", key=keys("driver"), timeout_s=30) as driver:
            driver.ready()
            assert answer_to(driver, commands.Lever(train=TRAIN, position=1)) is None


@pytest.mark.parametrize(
    ("key", "seat", "said"),
    [
        ("driver", {"role": "instructor"}, "for the driver, not the instructor"),
        ("observer", {"role": "driver"}, "for the observer"),
        ("driver-9Z99", {"role": "driver", "train": TRAIN}, "for train 9Z99"),
        ("dispatcher-B", {"role": "dispatcher", "areas": ["A"]}, "this key is for B"),
    ],
)
def test_a_key_holds_only_for_its_role_train_and_areas(keys, key, seat, said):
    with serving(key=keys("server")) as address, pytest.raises(InputError, match=said):
        Client(address, key=keys(key), timeout_s=30, **seat)


def test_a_driver_works_only_their_train_and_an_observer_nothing():
    with serving() as address, Client(address, "driver") as driver, Client(address, "observer") as observer:
        driver.ready()
        assert "you drive 1A01" in answer_to(driver, commands.EmergencyBrake(train="2B02"))
        assert "only a server" in answer_to(driver, commands.TakeSeat(name="me", train=TRAIN))
        for command in (commands.EmergencyBrake(train=TRAIN), commands.HoldSignal(signal="S1", held=True)):
            assert "only a" in answer_to(observer, command)


def test_bad_and_too_frequent_messages_are_refused_and_the_run_goes_on():
    with (
        serving(wait_for=()) as address,
        Client(address, "observer") as watcher,
        zmq.Context() as context,
        context.socket(zmq.DEALER) as socket,
    ):
        socket.rcvtimeo, socket.linger = 30_000, 0
        socket.connect(f"tcp://{address}")

        def ask(message):
            socket.send(protocol.pack(message))
            return protocol.unpack(socket.recv())

        def lever(sequence, position):
            command = {"kind": "lever", "train": TRAIN, "position": position}
            return {"type": "command", "sequence": sequence, "command": command}

        assert ask({"type": "hello", "role": "driver"})["type"] == "welcome"
        for sequence, position in enumerate([float("nan"), float("inf"), 1.01, "full", None], 1):
            assert "malformed" in ask(lever(sequence, position))["refusal"]
        assert "command 6 has to come before" in ask(lever(9, 0))["reason"]
        refusals = []
        for first in range(6, 6006, 100):
            for sequence in range(first, first + 100):
                socket.send(protocol.pack(lever(sequence, -1)))
            refusals += [protocol.unpack(socket.recv())["refusal"] for _ in range(100)]
            if any(refusals):
                break
        assert "commands a second" in next(filter(None, refusals))
        socket.send(bytes(protocol.MAX_REQUEST_BYTES + 1))
        watcher.ready()
        tick = updates_until(watcher, bool)[-1]["snapshot"]["tick"]
        assert (
            updates_until(watcher, lambda s: s["tick"] > tick + 5)[-1]["snapshot"]["trains"][TRAIN]["lever"]
            == -1
        )


def test_the_server_queues_a_bounded_number_of_messages_for_a_client():
    hub = Hub(make_setup(), 0)
    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.routing_id, socket.rcvhwm, socket.rcvbuf, socket.linger = b"deaf", 1, 4096, 0
        socket.connect(f"tcp://{hub.address}")
        socket.send(protocol.pack(protocol.Hello(role="observer")))
        eventually(lambda: list(hub.receive(0.1)) or hub.seats)
        for _ in range(5 * QUEUE):
            hub.send(b"deaf", bytes(100_000))
        received = 0
        while socket.poll(500):
            socket.recv()
            received += 1
    hub.close()
    assert QUEUE // 2 < received < 2 * QUEUE


def test_server_cab_and_console_run_in_three_network_namespaces_by_the_commands_in_the_docs(
    desktop, tmp_path
):
    need(shutil.which("ip") and os.geteuid() == 0, "iproute2, or the right to make network namespaces")
    page = (Path(__file__).resolve().parents[2] / "docs" / "lab.md").read_text()
    make, serve, cab, ctc = (shlex.split(line)[1:] for line in re.findall(r"^footplate .*", page, re.M)[:4])
    assert footplate(*make, cwd=tmp_path).returncode == 0
    hosts = [f"footplate-{os.getpid()}-{role}" for role in ("server", "cab", "ctc")]

    def ip(*arguments):
        subprocess.run(["ip", *arguments], check=True)

    with ExitStack() as stack:
        for host in hosts:
            ip("netns", "add", host)
            stack.callback(ip, "netns", "delete", host)
        ip("-n", hosts[0], "link", "add", "lab", "up", "type", "bridge")
        ip("-n", hosts[0], "address", "add", "10.77.0.1/24", "dev", "lab")
        for number, host in enumerate(hosts[1:], 2):
            ip("-n", hosts[0], "link", "add", f"port{number}", "type", "veth", "peer", "eth0", "netns", host)
            ip("-n", hosts[0], "link", "set", f"port{number}", "master", "lab", "up")
            ip("-n", host, "address", "add", f"10.77.0.{number}/24", "dev", "eth0")
            ip("-n", host, "link", "set", "eth0", "up")
        for host, arguments in zip(hosts, (serve, cab, ctc), strict=True):
            command = ["ip", "netns", "exec", host, *FOOTPLATE, *arguments]
            process = subprocess.Popen(
                command, cwd=tmp_path, env=desktop.env, stderr=subprocess.PIPE, text=True
            )
            stack.callback(process.communicate)
            stack.callback(process.terminate)
            if arguments is serve:
                assert "Listening on 10.77.0.1" in process.stderr.readline()
        path = tmp_path / "lab.run"
        eventually(
            lambda: peek(path, lambda recording: recording.meta.get("dispatchers") and recording.ticks)
        )
        desktop.focus("Footplate cab")
        desktop.press("4")
        eventually(lambda: peek(path, lambda recording: recording.events("departed")))
    with Recording(path) as recording:
        assert (recording.complete, recording.drivers[TRAIN]["simulated"]) == (True, False)
