import ast
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import footplate
from databases import commands
from databases.recording import Recording
from server.verify import first_difference
from tests.railways import TRAIN, plain_line, segment
from tests.server.test_network import serving

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "protocol.md").read_text()


def test_the_example_client_drives_to_a_station_with_pyzmq_and_msgpack_alone():
    example = ROOT / "examples" / "minimal_client.py"
    imports = [
        node
        for node in ast.walk(ast.parse(example.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert {alias.name for node in imports for alias in node.names} == {"itertools", "sys", "msgpack", "zmq"}
    with serving(speed=8, line=plain_line(segment(900, 60))) as address:
        done = subprocess.run([sys.executable, example, address], capture_output=True, text=True, timeout=120)
    assert done.stdout.startswith("Stopped at B"), done.stderr


def test_the_documented_pilot_avoids_the_car_and_its_run_verifies_without_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], names)
    summary = names["summary"]
    assert (summary["trains_completed"], summary["crossing_collisions"]) == (1, 0)
    assert summary["obstructions"] > 0
    with Recording(tmp_path / "careful.run") as recording:
        assert recording.drivers[TRAIN] == {"name": "careful", "simulated": True}
        assert first_difference(recording) is None


class Eager:
    def __init__(self):
        self.heard, self.reasons, self.states = [], [], []

    def __call__(self, train, time_s):
        self.states.append(train)
        return (
            [{"kind": "reset"}, {"kind": "mode", "mode": "autopilot"}] if train["mode"] == "manual" else None
        )

    def hear(self, event):
        self.heard.append(event["kind"])

    def refused(self, command, reason):
        self.reasons.append((command["kind"], reason))


@pytest.mark.parametrize("live", [False, True])
def test_a_pilot_hears_events_and_refusals_and_knows_only_what_a_cab_does(tmp_path, live):
    pilot = Eager()
    if live:
        with serving(speed=40, duration_s=30) as address:
            footplate.drive(pilot, address)
    else:
        car = [{"crossing": "X1", "at_s": 1}]
        footplate.simulate(
            "demo",
            tmp_path / "a.run",
            pilots={TRAIN: pilot},
            settings={"duration_s": 30, "obstructions": car},
        )
    assert "departed" in pilot.heard
    assert pilot.reasons[0] == ("reset", "there is no brake application to reset")
    assert {(state["crossing_obstructed"], state["risk"]) for state in pilot.states} == {(None, None)}


def test_a_pilots_mistake_is_named(tmp_path):
    with pytest.raises(footplate.InputError, match="position"):
        footplate.simulate(
            "demo", tmp_path / "a.run", pilots={TRAIN: lambda *_: [{"kind": "lever", "position": 2}]}
        )


def test_the_page_lists_every_command_with_its_keys():
    for command in get_args(commands.Command):
        if command.ROLE != "server":
            keys = [
                key
                for key in command.model_fields
                if key != "kind" and (key, command.ROLE) != ("train", "driver")
            ]
            listed = re.search(
                rf"`{command.model_fields['kind'].default}`(?: \(([^)]*)\))?[, ]",
                PAGE.split("## Commands")[1],
            )
            assert set(re.findall(r"`(\w+)`", listed[1] or "")) == set(keys), command
