import json
import subprocess
import sys

import pytest

from databases.errors import InputError
from databases.recording import Recording
from footplate.batch import plan_batch
from footplate.launcher import free_port
from footplate.workers import run_jobs
from tests.desktop import FOOTPLATE, eventually, footplate

PLAN = """
[[populations]]
name = "quick"
size = 2
reaction_median_s = [0.8, 1.2]

[[populations]]
name = "hands-off"
automation = "full"

[grid]
environment.weather = ["dry", "fog"]
"""


@pytest.fixture
def files(tmp_path):
    (tmp_path / "short.toml").write_text('name = "Short"\ntick_hz = 10\nduration_s = 200\n')
    (tmp_path / "plan.toml").write_text(PLAN)
    return str(tmp_path / "short.toml"), str(tmp_path / "plan.toml")


def contents(folder):
    found = {}
    for path in sorted(folder.glob("*.run")):
        with Recording(path) as recording:
            assert recording.complete
            found[path.name] = recording.meta["labels"], list(recording.query("SELECT * FROM samples"))
    return found


def test_populations_and_the_grid_take_turns(files, tmp_path):
    jobs = plan_batch(files[0], 12, tmp_path, plan=files[1])
    conditions = [
        "quick, weather dry",
        "hands-off, weather dry",
        "quick, weather fog",
        "hands-off, weather fog",
    ]
    assert [job.labels["condition"] for job in jobs] == conditions * 3
    assert [job.cell.scenario.environment.weather for job in jobs[:4]] == ["dry", "dry", "fog", "fog"]
    assert [job.labels["participant"] for job in jobs[::4]] == ["quick-1", "quick-2", "quick-1"]
    one, two, again = (job.driver["reaction_median_s"] for job in jobs[::4])
    assert 0.8 <= one == again != two <= 1.2
    assert [job.setup() for job in plan_batch(files[0], 5, tmp_path, plan=files[1])] == [
        job.setup() for job in jobs[:5]
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[grid]\nenvironment.wether = ["dry"]', "did you mean 'weather'"),
        ('[[populations]]\nname = "a"\nreaction_median = 1', "did you mean 'reaction_median_s'"),
        ('[[populations]]\nname = "a"\nspeed_share = [0.9, 1.4]', "speed_share"),
        ("[grid]\nenvironment.weather = []", "needs a value"),
    ],
)
def test_a_bad_plan_is_refused_before_any_run(files, tmp_path, text, said):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=said):
        plan_batch(files[0], 4, tmp_path, plan=str(tmp_path / "bad.toml"))


def test_a_killed_batch_resumes_and_any_number_of_workers_gives_the_same_runs(files, tmp_path):
    scenario, plan = files
    arguments = ["batch", scenario, "--plan", plan, "--runs", "16", "--out", str(tmp_path / "a")]
    with subprocess.Popen([*FOOTPLATE, *arguments, "--workers", "1"], stderr=subprocess.DEVNULL) as first:
        eventually(lambda: list((tmp_path / "a").glob("*.run")))
        first.kill()
    result = json.loads(footplate(*arguments, "--workers", 1, "--json").stdout)
    assert 0 < result["already_done"] < result["runs"] == 16
    list(run_jobs(plan_batch(scenario, 16, tmp_path / "b", plan=plan), workers=2))
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    with pytest.raises(InputError, match="other settings"):
        plan_batch(scenario, 1, tmp_path / "a")[0].is_done()


def test_a_dask_cluster_without_a_shared_folder_gives_the_same_runs(files, tmp_path):
    pytest.importorskip("distributed")
    port = free_port()
    address, quiet = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    commands = [["scheduler", "--port", str(port), *quiet]] + [
        ["worker", address, "--no-nanny", "--nthreads", "1", *quiet]
    ] * 2
    processes = []
    try:
        for number, command in enumerate(commands):
            home = tmp_path / f"node{number}"
            home.mkdir()
            processes.append(
                subprocess.Popen(
                    [sys.executable, "-m", "dask", *command], cwd=home, stderr=subprocess.DEVNULL
                )
            )
        from distributed import Client

        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            # Relative paths, which mean nothing where the workers are.
            arguments = ["batch", "short.toml", "--plan", "plan.toml", "--runs", 8, "--out", "far"]
            done = footplate(*arguments, "--scheduler", address, cwd=tmp_path)
            assert done.returncode == 0, done.stderr
            assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    finally:
        for process in processes:
            process.kill()
            process.wait()
    list(run_jobs(plan_batch(files[0], 8, tmp_path / "near", plan=files[1])))
    assert contents(tmp_path / "far") == contents(tmp_path / "near")
    assert not list(tmp_path.glob("node*/**/*.run"))
