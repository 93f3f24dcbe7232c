import csv
import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from databases.recording import Recording
from footplate.launcher import free_port
from tests.desktop import footplate

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def result_of(*arguments):
    done = footplate(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal_of(*arguments):
    done = footplate(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert "Traceback" not in done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The demo as it goes on a machine without a display."""
    return result_of("demo", "--out", tmp_path_factory.mktemp("demo"))


def test_without_a_display_a_simulated_driver_runs_the_demo(demo):
    page = Path(demo["report"]).read_text()
    assert "data:image/" in page
    assert "simulated" in page.lower()
    with Recording(Path(demo["recording"])) as recording:
        met_s = recording.events("obstruction_visible")[0]["time_s"]
        samples = recording.samples(columns=["speed_mps", "risk"]).query("time_s < @met_s + 5")
    assert met_s < 300
    assert samples["speed_mps"].max() * 3.6 > 250
    assert samples["risk"].max() > samples["risk"].median() > 0


def test_info(demo):
    info = result_of("info", demo["recording"])
    assert (info["complete"], info["format_version"], info["duration_s"]) == (True, 1, demo["duration_s"])


@pytest.mark.parametrize("view", ["cab", "window", "dashboard", "ctc"])
def test_screenshot(demo, tmp_path, view):
    from matplotlib.image import imread

    result_of("screenshot", demo["recording"], "--at", 60, "--view", view, "--out", tmp_path / "a.png")
    pixels = imread(tmp_path / "a.png")
    assert pixels.shape[:2] == (720, 1280)
    assert pixels[..., :3].std() > 0.05


def test_no_command_overwrites_a_recording(demo):
    path = Path(demo["recording"])
    before = path.read_bytes()
    for arguments in (
        ("run", "demo", "--headless", "--out", path),
        ("serve", "demo", "--port", 0, "--out", path),
        ("screenshot", path, "--at", 1, "--out", path),
        ("runtime", "--line", "wexmoor", "--train", "hst300", "--trace", path),
    ):
        assert "never overwritten" in refusal_of(*arguments)
    assert path.read_bytes() == before


def test_runtime_writes_its_trace(tmp_path):
    result = result_of("runtime", "--line", "wexmoor", "--train", "hst300", "--trace", tmp_path / "t.csv")
    with (tmp_path / "t.csv").open() as file:
        *_, last = csv.DictReader(file)
    assert float(last["time_s"]) == result["running_time_s"]
    assert float(last["position_m"]) == pytest.approx(result["distance_m"], abs=0.001)
    assert result["energy_kwh"] > 0


def test_a_batch_gives_the_same_runs_as_single_commands(tmp_path):
    assert result_of("batch", "calibration", "--runs", 2, "--seed", 7, "--out", tmp_path / "b")["runs"] == 2
    result_of("run", "calibration", "--headless", "--seed", 8, "--out", tmp_path / "8.run")
    with Recording(tmp_path / "b" / "calibration-0008.run") as one, Recording(tmp_path / "8.run") as other:
        assert one.events() == other.events()


def test_serve_runs_to_the_end_without_clients(tmp_path):
    (tmp_path / "s.toml").write_text('name = "Short"\nduration_s = 20\n')
    result = result_of(
        "serve", tmp_path / "s.toml", "--start", "--speed", 100, "--port", 0, "--out", tmp_path / "a.run"
    )
    assert (result["duration_s"], result["complete"]) == (20, True)


def test_the_main_job_on_the_east_saxony_line(shared_data, tmp_path):
    line = shared_data / "railtoolkit" / "paths" / "realworld.yaml"
    run = result_of(
        "run", EXAMPLES / "east-saxony.toml", "--line", line, "--headless", "--out", tmp_path / "a.run"
    )
    assert (run["trains_completed"], run["signals_passed_at_danger"]) == (1, 0)
    assert run["obstructions"] > 0
    result_of("risk", "report", tmp_path / "a.run", "--out", tmp_path / "a.html")
    assert "Ostsachsen" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('name = "x"\nsead = 3', "did you mean 'seed'"),
        ('name = "x"\nseed = ', "line 2"),
        ('name = "x"\nline = "nowhere"', "wexmoor"),
        ('name = "x"\n[[obstructions]]\ncrossing = "X99"\nat_s = 1', "no crossing 'X99'"),
        ('name = "x"\n[[crossings]]\nid = "Y"\nat_km = 900', "Move it onto the line"),
        ('name = "x"\nversion = 99', "upgrade Footplate"),
    ],
)
def test_a_malformed_scenario_gets_one_clear_message(tmp_path, text, said):
    (tmp_path / "s.toml").write_text(text + "\n")
    assert said in refusal_of("run", tmp_path / "s.toml", "--headless", "--out", tmp_path / "a.run")
    assert not (tmp_path / "a.run").exists()


def test_a_port_in_use_and_an_absent_server_get_a_remedy(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in refusal_of(
            "serve", "demo", "--port", taken.getsockname()[1], "--out", tmp_path / "a.run"
        )
    assert not (tmp_path / "a.run").exists()
    assert "footplate serve" in refusal_of("cab", "--connect", f"127.0.0.1:{free_port()}", "--timeout", 1)


def test_a_users_own_analysis_module_is_named_as_the_cause(tmp_path):
    (tmp_path / "analysis.py").write_text("import footplate\n")
    done = subprocess.run([sys.executable, "analysis.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "analysis.py hides Footplate's own package 'analysis'" in done.stderr
