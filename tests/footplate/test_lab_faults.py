"""Real processes are killed and frozen, and their links cut and delayed."""

import json
import resource
import signal
import subprocess
import time
from contextlib import ExitStack

import pytest

from databases import commands
from databases.recording import Recording
from footplate.launcher import free_port
from server.client import Client
from server.verify import first_difference
from tests.desktop import FOOTPLATE, eventually, footplate, peek
from tests.proxy import Proxy

TRAIN = "1A01"


class Lab:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.port = folder, stack, free_port()
        self.address, self.path = f"127.0.0.1:{self.port}", folder / "a.run"

    def serve(self, link="", *arguments):
        (self.folder / "s.toml").write_text(f'name = "Lab"\ntick_hz = 10\n[link]\n{link}\n')
        return self.start(self.folder / "s.toml", "--out", self.path, *arguments)

    def start(self, *arguments):
        command = [*FOOTPLATE, "serve", "--port", *map(str, (self.port, *arguments))]
        server = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self.stack.callback(lambda: (server.kill(), server.communicate()))
        assert "Listening" in server.stderr.readline()
        return server

    def join(self, role="driver", address=None):
        return Member(self.stack.enter_context(Client(address or self.address, role, role, timeout_s=60)))

    def proxy(self):
        return self.stack.enter_context(Proxy(self.port))


class Member:
    def __init__(self, client):
        self.client, self.snapshot, self.events, self.answers = client, None, [], []
        client.ready()

    def poll(self):
        updates, answers = self.client.poll(0.02)
        self.answers += answers
        for update in updates:
            self.snapshot = update["snapshot"]
            self.events += update["events"]

    def until(self, condition):
        return eventually(lambda: self.poll() or (self.snapshot and condition(self)))

    def idle(self, seconds):
        end_s = time.monotonic() + seconds
        while time.monotonic() < end_s:
            self.poll()

    @property
    def train(self):
        return self.snapshot["trains"][TRAIN]

    def kinds(self):
        return [event["kind"] for event in self.events]


@pytest.fixture
def lab(tmp_path):
    with ExitStack() as stack:
        yield Lab(tmp_path, stack)


def running(member):
    return member.snapshot["phase"] == "running"


def test_a_killed_servers_run_opens_lacks_under_a_second_and_is_resumed_with_its_cab(lab):
    server = lab.serve()
    cab = lab.join()
    cab.until(running)
    cab.client.send(commands.Lever(train=TRAIN, position=1))
    cab.until(lambda cab: cab.snapshot["time_s"] > 2.3)
    server.kill()
    server.wait()
    cab.idle(0.2)
    seen_s = cab.snapshot["time_s"]
    info = json.loads(footplate("info", lab.path, "--json").stdout)
    assert (info["complete"], info["ending"]) == (False, "crashed")
    assert seen_s - 1 <= info["duration_s"] <= seen_s + 0.1
    (lab.folder / "damaged.run").write_bytes(lab.path.read_bytes()[:3000])
    analysed = footplate("risk", "calibrate", lab.folder)
    assert (analysed.returncode, "damaged.run" in analysed.stderr) == (0, True)

    resumed = lab.start(lab.path, "--out", lab.folder / "b.run")
    cab.until(lambda cab: running(cab) and cab.snapshot["time_s"] > seen_s + 0.5)
    cab.client.send(commands.EmergencyBrake(train=TRAIN))
    cab.until(lambda cab: cab.train["emergency_brake"])
    resumed.terminate()
    resumed.wait()
    for path in (lab.path, lab.folder / "b.run"):
        with Recording(path) as recording:
            assert first_difference(recording) is None
            assert recording.samples()["speed_mps"].max() > 0.5


def test_a_frozen_server_carries_on_and_blames_no_client(lab):
    server = lab.serve("silence_s = 2")
    cab = lab.join()
    cab.until(running)
    server.send_signal(signal.SIGSTOP)
    cab.idle(0.2)
    before_s = cab.snapshot["time_s"]
    cab.client.send(commands.Doors(train=TRAIN, open=True))
    cab.idle(3.5)
    server.send_signal(signal.SIGCONT)
    cab.until(lambda cab: cab.answers and cab.snapshot["time_s"] > before_s + 1.5)
    assert cab.kinds() == ["train_entered", "doors"]


def test_a_full_disk_pauses_the_run_says_so_and_loses_nothing(lab):
    server = lab.serve()
    cab = lab.join()
    cab.until(running)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    cab.until(lambda cab: "hold" in cab.snapshot)
    assert "disk is full" in cab.snapshot["hold"]
    assert "disk is full" in server.stderr.readline()
    tick = cab.snapshot["tick"]
    cab.idle(1)
    assert (cab.snapshot["phase"], cab.snapshot["tick"]) == ("paused", tick)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    cab.until(lambda cab: cab.snapshot["tick"] > tick + 5)
    server.terminate()
    server.wait()
    with Recording(lab.path) as recording:
        assert (recording.complete, first_difference(recording)) == (True, None)


@pytest.mark.parametrize("trouble", ["up", "down", "reset", "delay"])
def test_commands_are_applied_once_and_in_order_across_a_bad_link(lab, trouble):
    lab.serve()
    proxy = lab.proxy()
    cab = lab.join(address=proxy.address)
    cab.until(running)
    for number in range(30):
        proxy.losing = {trouble} if 10 <= number < 20 else set()
        proxy.delay_s = 0.4 if trouble == "delay" and 10 <= number < 20 else 0
        cab.client.send(commands.CallDispatcher(train=TRAIN, subject="understood", text=str(number)))
        if trouble == "reset" and number % 7 == 3:
            proxy.reset()
        cab.idle(0.03)
    cab.until(lambda cab: len(cab.answers) >= 30 and cab.kinds().count("message") >= 30)
    cab.idle(0.3)
    expected = [str(number) for number in range(30)]
    assert sorted((int(command.text), refusal) for command, refusal in cab.answers) == [
        (n, None) for n in range(30)
    ]
    assert [event["details"]["text"] for event in cab.events if event["kind"] == "message"] == expected


def test_a_cut_off_cabs_train_brakes_and_its_stale_lever_is_never_applied(lab):
    lab.serve("silence_s = 2")
    proxy = lab.proxy()
    cab, console = lab.join(address=proxy.address), lab.join("instructor")
    cab.until(running)
    cab.client.send(commands.Lever(train=TRAIN, position=0.5))
    cab.until(lambda cab: cab.train["lever"] == 0.5)
    proxy.losing = {"up", "down"}
    cab.client.send(commands.Lever(train=TRAIN, position=1))
    console.until(lambda console: cab.poll() or console.train["lever"] == -1)
    proxy.losing = set()
    cab.until(lambda cab: len(cab.answers) == 2 and "contact_regained" in cab.kinds())
    assert "old" in cab.answers[1][1]
    assert cab.train["lever"] == -1
    cab.client.send(commands.Lever(train=TRAIN, position=0.3))
    cab.until(lambda cab: cab.train["lever"] == 0.3)
    gaps = eventually(lambda: peek(lab.path, lambda r: [t for t in r.timings() if t.what == "network_gap"]))
    assert max(gap.details["duration_s"] for gap in gaps) > 2


@pytest.mark.parametrize("seat", ["cab", "ctc"])
def test_a_frozen_or_killed_window_pauses_the_run_until_it_is_back(lab, desktop, seat):
    lab.serve(
        'on_silence = "pause"\nsilence_s = 3', "--wait-for", "driver" if seat == "cab" else "dispatcher"
    )
    arguments = seat, "--connect", lab.address, "--timeout", 60, "--size", "640x360"
    window, watcher = desktop.start(*arguments), lab.join("observer")
    watcher.until(running)
    window.send_signal(signal.SIGSTOP)
    try:
        assert "No contact" in watcher.until(lambda watcher: watcher.snapshot.get("hold"))
    finally:
        window.send_signal(signal.SIGCONT)
    watcher.until(running)
    window.kill()
    watcher.until(lambda watcher: "hold" in watcher.snapshot)
    tick = watcher.snapshot["tick"]
    desktop.start(*arguments)
    watcher.until(lambda watcher: "countdown_s" in watcher.snapshot)
    assert watcher.snapshot["tick"] == tick


def test_an_instructor_may_go_on_without_a_missing_cab(lab):
    lab.serve('on_silence = "pause"\nsilence_s = 1')
    lab.join().until(running)  # and never heard from again
    instructor = lab.join("instructor")
    instructor.until(lambda instructor: "hold" in instructor.snapshot)
    instructor.client.send(commands.Pause(paused=False))
    instructor.until(running)
    assert instructor.train["lever"] == -1


def test_a_cab_without_its_server_shows_plainly_that_its_picture_is_stale(lab, desktop):
    from PIL import ImageGrab, ImageStat

    def redness():
        red, green, _ = ImageStat.Stat(
            ImageGrab.grab((0, 0, 640, 200), xdisplay=desktop.env["DISPLAY"])
        ).mean[:3]
        return red - green

    server = lab.serve()
    desktop.start("cab", "--connect", lab.address, "--timeout", 60, "--size", "640x360")
    lab.join("observer").until(running)
    server.send_signal(signal.SIGSTOP)
    eventually(lambda: redness() > 25)
    server.send_signal(signal.SIGCONT)
    eventually(lambda: redness() < 0)
