import time

import pandas as pd

from footplate.launcher import free_port
from tests.desktop import eventually, footplate, peek

DELAY_S = 1.5
SCENARIO = """
format = "footplate-scenario"
version = 1
name = "Response timing"
line = "wexmoor"
train = "hst300"
timetable = "wexmoor-express"

[[failures]]
kind = "brake_pressure"
at_s = 2
"""


def test_a_real_key_press_after_a_known_delay_is_found_in_the_export(desktop, tmp_path):
    (tmp_path / "failure.toml").write_text(SCENARIO)
    path, port = tmp_path / "a.run", free_port()
    began_s = time.perf_counter()
    server = desktop.start("serve", tmp_path / "failure.toml", "--port", port, "--out", path)
    desktop.start("cab", "--connect", f"127.0.0.1:{port}", "--timeout", 60, "--mute", "--size", "800x450")
    desktop.focus("Footplate cab")

    (shown,) = eventually(lambda: peek(path, lambda r: [t for t in r.timings() if t.what == "onset"]))
    assert began_s + 2 < shown.client_s < time.perf_counter()
    time.sleep(max(shown.client_s + DELAY_S - time.perf_counter(), 0))
    pressing_s = time.perf_counter()
    desktop.press("c")
    eventually(lambda: peek(path, lambda recording: recording.events("failure_answered")))
    answered_s = time.perf_counter()
    server.terminate()
    server.communicate(timeout=60)

    exported = footplate("export", path, "--format", "bids", "--out", tmp_path / "out")
    assert exported.returncode == 0, exported.stderr
    (trial,) = pd.read_csv(tmp_path / "out/sourcedata/trials.csv").itertuples()
    assert (trial.stimulus, trial.response, trial.outcome) == ("brake_pressure", "standby_compressor", "hit")
    assert (trial.timing_source, trial.simulated) == ("client", False)
    assert DELAY_S <= pressing_s - shown.client_s <= trial.response_time_s <= answered_s - shown.client_s
    events = pd.read_csv(next(tmp_path.glob("out/sub-*/beh/*_events.tsv")), sep="\t")
    assert events["response_time"].dropna().tolist() == [round(trial.response_time_s, 6)]
