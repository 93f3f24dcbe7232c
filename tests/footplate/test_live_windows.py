import json
import os
import signal
import sqlite3
from pathlib import Path

import pytest

from databases.recording import Recording
from footplate.launcher import free_port
from server.verify import first_difference
from tests.desktop import eventually, footplate, peek


def children_of(process):
    return [int(pid) for pid in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def running(folder):
    path = eventually(lambda: next(folder.glob("*.run"), None))
    eventually(lambda: peek(path, lambda recording: recording.ticks))
    return path


def test_the_demo_is_driven_by_real_keys_recorded_verified_and_reported(desktop, tmp_path):
    demo = desktop.start("demo", "--out", tmp_path, "--json")
    path = running(tmp_path)
    children = children_of(demo)
    assert len(children) == 3
    desktop.focus("Footplate cab")
    desktop.press(*["Up"] * 15)
    eventually(lambda: peek(path, lambda r: r.samples(columns=["speed_mps"])["speed_mps"].max() > 1))
    desktop.press("2", "space")
    eventually(lambda: peek(path, lambda recording: recording.events("emergency_brake")))
    desktop.press("Escape", "Escape")
    output, errors = demo.communicate(timeout=120)

    assert demo.returncode == 0, errors
    assert not any(map(alive, children))
    assert json.loads(output)["complete"]
    assert "<svg" in (tmp_path / "report.html").read_text()
    with Recording(path) as recording:
        commands = [command for command in recording.commands() if command.sender == "cab"]
        assert recording.drivers == {"1A01": {"name": "cab", "simulated": False}}
    assert not any(command.simulated or command.refusal for command in commands)
    assert [command.body["kind"] for command in commands[-2:]] == ["mode", "emergency_brake"]
    assert max(command.body.get("position", 0) for command in commands) == 1
    assert footplate("replay", path, "--verify").returncode == 0

    copy = tmp_path / "altered.run"
    copy.write_bytes(path.read_bytes())
    with sqlite3.connect(copy) as database:
        database.execute("DELETE FROM commands WHERE body LIKE '%emergency%'")
    verdict = footplate("replay", copy, "--verify")
    assert (verdict.returncode, "differs" in verdict.stdout) == (1, True)


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_stopping_the_launcher_leaves_no_process_and_a_complete_recording(desktop, tmp_path, how):
    launcher = desktop.start("run", "demo", "--out", tmp_path / "a.run")
    path = running(tmp_path)
    children = children_of(launcher)
    os.kill(launcher.pid, getattr(signal, how))
    _, errors = launcher.communicate(timeout=60)
    eventually(lambda: not any(map(alive, children)))
    assert "Traceback" not in errors
    assert peek(path, lambda recording: recording.complete)


def test_a_replay_window_opens_and_closes(desktop, tmp_path):
    footplate("run", "calibration", "--headless", "--out", tmp_path / "a.run")
    replay = desktop.start("replay", tmp_path / "a.run", "--at", 100)
    desktop.focus("Footplate replay")
    eventually(lambda: desktop.press("period", "space", "Escape") or replay.poll() is not None)
    assert (replay.returncode, replay.stderr.read()) == (0, "")


def test_a_machine_without_opengl_33_gets_one_message(desktop, tmp_path):
    desktop.env["MESA_GL_VERSION_OVERRIDE"] = "2.1"
    launcher = desktop.start("run", "demo", "--out", tmp_path / "a.run")
    _, errors = launcher.communicate(timeout=120)
    assert (launcher.returncode, errors.count("\n")) == (2, 1)
    assert "OpenGL 3.3" in errors
    assert "--headless" in errors
    assert not list(tmp_path.iterdir())


def test_freezing_the_cab_for_five_seconds_changes_nothing_in_the_physics(desktop, tmp_path):
    (tmp_path / "s.toml").write_text('name = "Freeze"\nduration_s = 600\n')
    path, port = tmp_path / "a.run", free_port()
    server = desktop.start("serve", tmp_path / "s.toml", "--port", port, "--out", path)
    cab = desktop.start("cab", "--connect", f"127.0.0.1:{port}", "--timeout", 60)
    running(tmp_path)
    desktop.focus("Footplate cab")
    desktop.press("4")
    eventually(lambda: peek(path, lambda recording: recording.events("departed")))

    def now_s():
        return eventually(lambda: peek(path, lambda recording: recording.duration_s))

    cab.send_signal(signal.SIGSTOP)
    try:
        frozen_s = now_s()
        eventually(lambda: now_s() > frozen_s + 5)
    finally:
        cab.send_signal(signal.SIGCONT)
    desktop.press("space")
    eventually(lambda: peek(path, lambda recording: recording.events("emergency_brake")))
    server.terminate()
    server.communicate(timeout=30)
    with Recording(path) as recording:
        kinds = [command.body["kind"] for command in recording.commands() if not command.simulated]
        assert kinds == ["take_seat", "mode", "emergency_brake"]
        assert first_difference(recording) is None
