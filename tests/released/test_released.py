"""What a release offered keeps working, and what users stored with it keeps opening.

The samples here are never edited. A new version of a format adds a sample beside them.
"""

import inspect
import json
from pathlib import Path
from typing import get_args

import pytest
import typer

import footplate
from databases import commands, events, files, protocol
from databases.playback import Playback
from databases.recording import FORMAT_VERSION, Recording
from databases.snapshots import TrainState
from footplate.checking.kinds import formats
from footplate.cli.app import app

HERE = Path(__file__).parent


def offered():
    """The present interface, a line for each promise."""
    lines = [f"state {key}" for key in TrainState.__annotations__]
    lines += [f"event {kind} {detail}" for kind, details in events.KINDS.items() for detail in ("", *details)]
    for message in (*get_args(protocol.Request), *get_args(commands.Command)):
        fields = message.model_fields
        lines += [f"message {(fields.get('kind') or fields['type']).default} {key}" for key in fields]
    for name in footplate.__all__:
        member = getattr(footplate, name)
        own = (
            inspect.signature(member).parameters
            if inspect.isfunction(member)
            else getattr(member, "__dict__", ())
        )
        lines += [f"python {name} {part}" for part in ("", *own) if not part.startswith("_")]
    waiting = [("command", typer.main.get_command(app))]
    for words, command in waiting:
        waiting += [(f"{words} {name}", each) for name, each in getattr(command, "commands", {}).items()]
        flags = [flag for p in command.params if not getattr(p, "hidden", False) for flag in p.opts]
        lines += [f"{words} {flag}" for flag in ("", *flags) if not flag or flag.startswith("-")]
    return {line.strip() for line in lines}


def test_nothing_that_was_offered_is_withdrawn():
    assert not set((HERE / "interface.txt").read_text().splitlines()) - offered()


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize(
    ("kind", "version"),
    [(name, version) for name, kind in formats().items() for version in range(1, kind.VERSION + 1)],
)
def test_every_version_of_every_format_opens_whole(kind, version):
    (path,) = (HERE / "samples").glob(f"{kind}-{version}.*")
    data = json.loads(path.read_text()) if path.suffix == ".json" else files.read_toml(path)
    loaded = files.validate(formats()[kind], data, str(path))
    meant = json.loads((HERE / "meanings" / f"{kind}-{version}.json").read_text())
    assert holds(loaded.model_dump(mode="json"), meant)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_version_of_recording_opens_whole(version):
    path = HERE / "samples" / f"recording-{version}.run"
    meant = json.loads((HERE / "meanings" / f"recording-{version}.json").read_text())
    tables = footplate.read_recording(path)
    assert {name: len(getattr(tables, name)) for name in meant["rows"]} == meant["rows"]
    with Recording(path) as recording:
        assert holds(recording.setup.model_dump(mode="json"), recording.meta["setup"])
        assert holds(Playback(recording).snapshot(20), meant["at_20_s"])
    assert footplate.analyse_risk(path).exposure()["failures"].sum() == 1
