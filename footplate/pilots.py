"""Driving a train from Python, in a simulation of one's own or on a live server."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from databases.assemble import assemble
from databases.errors import InputError
from databases.files import load
from databases.keys import JoinKey
from footplate.runs import summarise
from server.client import Client
from server.plugged import Pilot, PluggedDriver
from server.session import Session

FilePath = str | PathLike[str]


def simulate(
    scenario: FilePath,
    out: FilePath,
    *,
    pilots: Mapping[str, Pilot] | None = None,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    period_s: float = 0.1,
) -> dict[str, Any]:
    """Run a scenario at full speed into a new recording. Returns what `footplate run --json` prints.

    `pilots` drive those trains, each called every `period_s` of simulated time. `settings` change the
    scenario by dotted key.
    """
    setup, path = assemble(Path(scenario), seed=seed, settings=settings), Path(out)
    if unknown := [train for train in pilots or {} if train not in setup.train_types]:
        raise InputError(f"There is no train {unknown[0]!r}. Choose from: {', '.join(setup.train_types)}.")
    with Session(setup, path) as session:
        for train, pilot in (pilots or {}).items():
            session.plug_in(train, PluggedDriver(pilot, train, period_s, setup.scenario.cab.show_risk))
        session.run()
    return summarise(path)


def drive(
    pilot: Pilot,
    address: str = "127.0.0.1:7440",
    *,
    train: str | None = None,
    key: FilePath | None = None,
    period_s: float = 0.1,
) -> None:
    """Drive a train on a live server, until it has finished or the run has ended."""
    join_key = load(JoinKey, Path(key)) if key else None
    name = PluggedDriver(pilot, "", period_s, False).name
    with Client(address, "driver", name, train, key=join_key, simulated=True) as client:
        driver = PluggedDriver(pilot, client.train, period_s, client.setup.scenario.cab.show_risk)
        client.ready()
        while True:
            updates, answers = client.poll(0.1)
            for command, refusal in answers:
                if refusal:
                    driver.refused(command, refusal)
            for event in (event for update in updates for event in update["events"]):
                if event["train"] == client.train:
                    driver.hear(event)
            if not updates:
                continue
            snapshot = updates[-1]["snapshot"]
            state = snapshot["trains"].get(client.train)
            if snapshot["phase"] == "ended" or (state and state["status"] in ("finished", "wrecked")):
                return
            if state and snapshot["phase"] == "running" and snapshot["time_s"] >= driver.wake_s:
                for command in driver.act(state, snapshot["time_s"]):
                    client.send(command)
