import time

from databases.recording import Recording
from server.verify import first_difference
from tests.desktop import eventually, peek

SCENARIO = """
name = "Asked"
seats = ["cab"]
duration_s = 5
[interview]
instructions = ["Drive off."]
countdown_s = 1
after = [{id = "own", title = "Trust", questions = [{id = "trust", text = "How much?", low = 1, high = 7}]}]
probes = [{at_s = 4, questions = [{id = "mode", text = "Which mode?", truth = "mode"}]}]
"""


def test_real_keys_answer_and_a_key_held_into_a_freeze_does_not(desktop, tmp_path):
    scenario, path = tmp_path / "asked.toml", tmp_path / "a.run"
    scenario.write_text(SCENARIO)
    run = desktop.start("run", scenario, "--out", path)
    desktop.focus("Footplate cab")

    def press_until(keys, read):
        eventually(lambda: peek(path, read) or (desktop.press(*keys), time.sleep(0.4), False)[-1])

    press_until(["Return"], lambda r: any(c.body["kind"] == "answer" and not c.refusal for c in r.commands()))
    eventually(lambda: peek(path, lambda r: r.ticks))
    desktop.xdotool("keydown", "Down")
    eventually(lambda: peek(path, lambda r: r.events("freeze")))
    time.sleep(1.5)
    desktop.xdotool("keyup", "Down")
    desktop.press("Return")
    press_until(["1", "Return"], lambda r: r.events("thaw"))
    eventually(lambda: peek(path, lambda r: r.duration_s == 5))
    press_until(["6", "Return"], lambda r: len(r.events("answer")) == 2)
    eventually(lambda: peek(path, lambda r: r.complete))
    desktop.press("Escape")
    assert "Traceback" not in run.communicate(timeout=60)[1]

    with Recording(path) as recording:
        answers = [
            (e["time_s"], *map(e["details"].get, ("value", "correct"))) for e in recording.events("answer")
        ]
        assert answers == [(4, "manual", True), (5, 6, None)]
        samples = recording.samples(columns=["lever"])
        (lever,) = set(samples["lever"][samples["time_s"] >= 4])
        assert lever == -1
        assert (recording.meta["ending"], first_difference(recording)) == ("finished", None)
