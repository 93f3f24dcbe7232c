"""The response to each failure and obstruction."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple, cast

import pandas as pd

from analysis.performance.drive import SIGNS, Drive
from databases.recording import Timing
from databases.snapshots import TrainState
from databases.stimuli import Stimulus, shown
from databases.units import KMH

ANTICIPATION_S = 0.1  # nobody reacts faster
SAME_CLOCK_S = 0.01  # by which one client's offset may drift within a trial
OBSTRUCTION: Stimulus = ("obstruction", None)


@dataclass
class Episode:
    """A failure or obstruction as the world had it."""

    stimulus: Stimulus
    start_s: float
    end_s: float
    command: int | None = None  # the number of the one that answered it
    crossing: str | None = None
    distance_m: float | None = None
    collided: bool = False
    excuse: str | None = None  # the outcome, when no response was called for


class Moment(NamedTuple):
    time_s: float
    uncertainty_s: float
    stamp: Timing | None = None


def trials(drive: Drive, limit_s: float) -> list[dict[str, Any]]:
    episodes = sorted([*_failures(drive), *_obstructions(drive)], key=lambda episode: episode.start_s)
    return [{"trial": n} | _trial(drive, episode, limit_s) for n, episode in enumerate(episodes, 1)]


def _failures(drive: Drive) -> list[Episode]:
    # Each remedy that is carried out makes one event, right or wrong.
    remedies = (number for number, command in drive.commands.items() if command.body["kind"] == "respond")
    episodes: list[Episode] = []
    unanswered: dict[Stimulus, Episode] = {}
    for event in drive.of("failure", "failure_answered", "wrong_response"):
        name = event["details"].get("failure", "")
        stimulus = name, event["details"]["motor"] if name == "motor" else None
        if event["kind"] != "failure":
            number = next(remedies, None)
            if episode := unanswered.pop(stimulus, None):
                episode.command, episode.end_s = number, event["time_s"]
        elif stimulus not in unanswered:
            unanswered[stimulus] = Episode(stimulus, event["time_s"], drive.end_s)
            episodes.append(unanswered[stimulus])
    return episodes


def _obstructions(drive: Drive) -> Iterator[Episode]:
    events = drive.of("obstruction", "obstruction_visible", "obstruction_cleared", "crossing_collision")
    for index, placed in enumerate(events):
        if placed["kind"] != "obstruction":
            continue
        crossing = placed["details"]["crossing"]
        sighting = ending = None
        for event in (event for event in events[index + 1 :] if event["details"]["crossing"] == crossing):
            if event["kind"] != "obstruction_visible":
                ending = event
                break
            sighting = sighting or event
        end_s = min(ending["time_s"], drive.end_s) if ending else drive.end_s
        collided = bool(ending and ending["kind"] == "crossing_collision")
        episode = Episode(OBSTRUCTION, (sighting or placed)["time_s"], end_s, None, crossing, None, collided)
        during = _between(drive, episode.start_s, end_s)
        if sighting:
            episode.distance_m = sighting["details"]["distance_m"]
            episode.excuse = _excuse(during.iloc[0]) if len(during) else None
            episode.command = None if episode.excuse else _first_braking(drive, episode)
            yield episode
        elif collided or (during["next_crossing"] == crossing).any():
            episode.excuse = "not_shown"
            yield episode


def _excuse(state: pd.Series) -> str | None:
    if not state["speed_mps"]:
        return "standing"
    braking = state["lever"] < 0 or state["emergency_brake"] or "penalty" in (state["atp"], state["alerter"])
    return "already_braking" if braking else None


def _first_braking(drive: Drive, episode: Episode) -> int | None:
    for number, command in drive.commands.items():
        kind = command.body["kind"]
        braking = kind == "emergency_brake" or (kind == "lever" and command.body["position"] < 0)
        if braking and episode.start_s <= command.time_s < episode.end_s:
            return number
    return None


def _between(drive: Drive, from_s: float, to_s: float) -> pd.DataFrame:
    times = drive.samples["time_s"]
    return drive.samples.iloc[times.searchsorted(from_s) : times.searchsorted(to_s, "right")]


def _showing(drive: Drive, samples: pd.DataFrame, stimulus: Stimulus) -> Iterator[tuple[float, bool]]:
    for time_s, *signs in samples[["time_s", *SIGNS]].itertuples(index=False):
        state = {name: None if pd.isna(sign) else sign for name, sign in zip(SIGNS, signs, strict=True)}
        yield time_s, stimulus in shown(cast(TrainState, state), drive.voltage_v)


def _onset(drive: Drive, episode: Episode) -> Moment | None:
    if episode.excuse == "not_shown":
        return None
    for stamp in drive.timings:
        slack_s = stamp.uncertainty_s + drive.tick_s
        if (
            stamp.what == "onset"
            and (stamp.details.get("stimulus"), stamp.details.get("motor")) == episode.stimulus
            and episode.start_s - slack_s <= stamp.time_s <= episode.end_s + slack_s
        ):
            return Moment(stamp.time_s, stamp.uncertainty_s, stamp)
    # A window reports no new onset while the sign of an earlier stimulus lingers.
    before = _between(drive, -inf, episode.start_s - drive.tick_s / 2).tail(1)
    lingering = any(showing for _, showing in _showing(drive, before, episode.stimulus))
    by_simulation = episode.command is not None and drive.commands[episode.command].simulated
    # A client that answers but reports no onset at all is a program with no window.
    windowed = any(stamp.what == "onset" or episode.command is None for stamp in drive.timings)
    if windowed and not (lingering or by_simulation):
        return None
    return _world_onset(drive, episode)


def _world_onset(drive: Drive, episode: Episode) -> Moment | None:
    hidden_s = episode.start_s
    for time_s, showing in _showing(drive, _between(drive, hidden_s, episode.end_s), episode.stimulus):
        if showing:
            return Moment(time_s, time_s - hidden_s)
        hidden_s = time_s
    return None


def _response(drive: Drive, number: int) -> Moment:
    for stamp in drive.timings:
        if stamp.what == "input" and stamp.details.get("command") == number:
            return Moment(stamp.time_s, stamp.uncertainty_s, stamp)
    return Moment(drive.commands[number].time_s, drive.tick_s)


def _latency(onset: Moment, response: Moment, interrupted: bool) -> tuple[float, float, str]:
    """With its uncertainty and its source. Run time leaves out pauses, which a client's clock does not."""
    first, last = onset.stamp, response.stamp
    doubt_s = onset.uncertainty_s + response.uncertainty_s
    if not (first and last):
        return response.time_s - onset.time_s, doubt_s, "world"
    one_clock = first.sender == last.sender and abs(first.offset_s - last.offset_s) <= doubt_s + SAME_CLOCK_S
    if one_clock and not interrupted:
        return last.client_s - first.client_s, 0.0, "client"
    return response.time_s - onset.time_s, doubt_s, "run_clock"


def _trial(drive: Drive, episode: Episode, limit_s: float) -> dict[str, Any]:
    name, motor = episode.stimulus
    failure = episode.stimulus != OBSTRUCTION
    onset = _onset(drive, episode)
    response = None if episode.command is None else _response(drive, episode.command)
    from_s = onset.time_s if onset else episode.start_s
    to_s = response.time_s if response else min(episode.end_s, from_s + limit_s)
    interrupted = any(from_s - drive.tick_s <= halt_s <= to_s for halt_s in drive.halts_s)
    latency_s = uncertainty_s = None
    source = "client" if (moment := onset or response) and moment.stamp else "world"
    if onset and response:
        latency_s, uncertainty_s, source = _latency(onset, response, interrupted)
        outcome = "anticipation" if latency_s < ANTICIPATION_S else "hit" if latency_s <= limit_s else "miss"
    elif onset:
        outcome = episode.excuse or (
            "miss" if episode.collided or episode.end_s - from_s >= limit_s else "cut_off"
        )
    else:
        outcome = "anticipation" if response else "not_shown"
    body = {} if episode.command is None else drive.commands[episode.command].body
    wrong = [event for event in drive.of("wrong_response") if from_s <= event["time_s"] <= episode.end_s]
    touched = {
        stamp.what
        for stamp in drive.timings
        if stamp.time_s <= to_s and stamp.time_s + stamp.details.get("duration_s", 0) >= from_s - drive.tick_s
    }
    speeds = _between(drive, -inf, episode.start_s)["speed_mps"]  # none, before the train has entered
    return {
        "kind": "failure" if failure else "obstruction",
        "stimulus": name,
        "motor": motor,
        "crossing": episode.crossing,
        "start_s": episode.start_s,
        "onset_s": onset and onset.time_s,
        "end_s": episode.end_s,
        "outcome": outcome,
        "response": body.get("action", body.get("kind")),
        "response_time_s": latency_s if outcome == "hit" else None,
        "latency_s": latency_s,
        "wrong_responses": len(wrong) if failure else 0,
        "timing_source": source,
        "uncertainty_s": uncertainty_s,
        "interrupted": interrupted,
        "dropped_frames": "dropped_frames" in touched,
        "network_gap": "network_gap" in touched,
        "speed_kmh": speeds.iloc[-1] / KMH if len(speeds) else None,
        "distance_m": episode.distance_m,
        "collided": episode.collided,
    }
