import json
import os
import subprocess
import sys
import time

import pytest

from databases.assemble import assemble
from databases.commands import Abort, Note, Pause
from databases.errors import InputError
from databases.recording import Recording, Timing
from footplate.launcher import free_port
from footplate.runs import Resumed, open_session
from server.client import Client
from server.crew import Order
from server.lsl import CHANNELS, LslOutlet, load_pylsl
from server.session import Session

LOOPBACK = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
AddressesOverride = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
SessionID = %s
"""


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(InputError, match=r"footplate\[lsl\]"):
        load_pylsl()


@pytest.fixture
def pylsl(tmp_path, monkeypatch):
    config = tmp_path / "lsl_api.cfg"
    config.write_text(LOOPBACK % f"test-{os.getpid()}")
    monkeypatch.setenv("LSLAPICFG", str(config))  # liblsl reads it once, at its first use
    return pytest.importorskip("pylsl")


def test_a_resumed_run_sends_only_what_is_new_each_at_its_own_time(pylsl, tmp_path):
    setup = assemble("demo")
    with Session(setup, tmp_path / "a.run") as session:
        for _ in range(100):
            session.step()
        assert session.events_after(0, 1)
    with open_session(Resumed(tmp_path / "a.run", None), tmp_path / "b.run") as session:
        outlet = LslOutlet(setup)
        server_s, lsl_s = time.perf_counter(), pylsl.local_clock()
        outlet.tick(session, server_s)
        session.order(Order(Note(text="new"), "experimenter"))
        outlet.tick(session, server_s + 1)
        outlet.timing(Timing(2, "cab", "1A01", "onset", 5, server_s - 4.5, 0.001, {}))
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("type", "Markers", timeout=20)[0])
        inlet.open_stream(10)
        outlet.close()
    (note, note_s), (onset, onset_s), (more, _) = (inlet.pull_sample(0.5) for _ in range(3))
    assert more is None
    note, onset = json.loads(note[0]), json.loads(onset[0])
    assert (note["details"], onset["what"]) == ({"text": "new"}, "onset")
    assert note_s - onset_s == pytest.approx(0.5, abs=1e-6)
    assert note_s == pytest.approx(lsl_s + 1, abs=0.1)


def test_a_real_inlet_gets_every_event_once_and_regular_telemetry(pylsl, tmp_path):
    port, path = free_port(), tmp_path / "a.run"
    arguments = ["serve", "demo", "--lsl", "--hold", "--port", str(port), "--out", path]
    server = subprocess.Popen([sys.executable, "-m", "footplate", *arguments, "--wait-for", "instructor"])
    try:
        with Client(f"127.0.0.1:{port}", "instructor", "experimenter", None, 60) as client:
            markers, telemetry = (
                pylsl.StreamInlet(pylsl.resolve_byprop("type", kind, timeout=20)[0])
                for kind in ("Markers", "Telemetry")
            )
            info = telemetry.info(10)
            markers.open_stream(10)
            telemetry.open_stream(10)
            client.ready()
            client.send(Pause(paused=False))
            times = [telemetry.pull_sample(10)[1] for _ in range(20)]
            sent_s = pylsl.local_clock()
            client.send(Note(text="Blinked ✓"))
            client.send(Abort(reason="unwell"))
            got, until_s = [], time.monotonic() + 20
            while time.monotonic() < until_s and not (got and got[-1][0].get("kind") == "aborted"):
                sample, at_s = markers.pull_sample(0.2)
                got += [(json.loads(sample[0]), at_s)] if sample else []
        assert server.wait(30) == 0
    finally:
        server.kill()
    with Recording(path) as recording:
        events = [(event["number"], event["kind"]) for event in recording.events()]
    assert [(m["number"], m["kind"]) for m, _ in got if m["type"] == "event"] == events
    assert events[-1][1] == "aborted"
    assert got[0][1] < times[0] < sent_s  # a held marker keeps its own time
    assert dict(zip(info.get_channel_labels(), info.get_channel_units(), strict=True)) == CHANNELS
    assert times == pytest.approx([times[0] + n / info.nominal_srate() for n in range(20)], abs=1e-6, rel=0)
