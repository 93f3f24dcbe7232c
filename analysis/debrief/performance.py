"""What a recording shows of how the railway was dispatched."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple, get_args

from analysis.debrief.calls import MadeCall, made_calls
from analysis.exposure import Exposure
from analysis.inputs import read_inputs
from databases.commands import Command
from databases.events import Event
from databases.recording import RecordedCommand, Recording
from databases.setup import Setup
from databases.timetable import Service

TRACE_EVERY_S = 5
MOST_TRACE_POINTS = 1500  # for each train
DISPATCHING = {c.model_fields["kind"].default for c in get_args(Command) if c.ROLE == "dispatcher"}


class Point(NamedTuple):
    time_s: float
    road: str
    position_m: float
    direction: int


@dataclass(frozen=True)
class Journey:
    service: Service
    calls: list[MadeCall]
    trace: list[Point]
    finished_s: float | None
    wrong_exit: bool
    held_s: float  # standing at signals at stop, when it could otherwise go

    @property
    def delay_s(self) -> float:
        return sum(call.delay_s for call in self.calls)


class Alarm(NamedTuple):
    time_s: float
    cause: str
    target: str
    waited_s: float  # until the end of the run, if it was not acknowledged
    acknowledged: bool
    simulated: bool  # it was the simulated dispatcher that acknowledged it


@dataclass(frozen=True)
class Performance:
    setup: Setup
    duration_s: float
    dispatchers: dict[str, list[str]]  # people, and their areas
    simulated_drivers: bool
    events: list[Event]
    commands: list[RecordedCommand]  # those that work the railway, from anyone
    journeys: dict[str, Journey]
    alarms: list[Alarm]
    cumulative_risk: float | None

    @property
    def refusals(self) -> list[RecordedCommand]:
        """Of people at a dispatcher's console."""
        return [c for c in self.commands if c.refusal and not c.simulated and c.sender in self.dispatchers]

    @property
    def own_alarms(self) -> list[Alarm]:
        """People get no credit for those that the simulated dispatcher answered in its areas."""
        return [alarm for alarm in self.alarms if not (self.dispatchers and alarm.simulated)]

    def scores(self) -> dict[str, Any]:
        journeys = self.journeys.values()
        calls = [call for journey in journeys for call in journey.calls]
        kinds = Counter(event["kind"] for event in self.events)
        waits_s = [alarm.waited_s for alarm in self.own_alarms]
        routes = [event["details"]["automatic"] for event in self.events if event["kind"] == "route_set"]
        return {
            "delay_s": sum(call.delay_s for call in calls),
            "worst_delay_s": max((call.delay_s for call in calls), default=0.0),
            "held_s": sum(journey.held_s for journey in journeys),
            "trains_unfinished": sum(journey.finished_s is None for journey in journeys),
            "calls_not_made": sum(call.outcome in ("missed", "overdue") for call in calls),
            "wrong_platforms": sum(call.wrong_platform for call in calls),
            "wrong_exits": sum(journey.wrong_exit for journey in journeys),
            "refused_commands": len(self.refusals),
            "alarms": len(waits_s),
            "alarms_unacknowledged": sum(not alarm.acknowledged for alarm in self.own_alarms),
            "mean_acknowledge_s": fmean(waits_s) if waits_s else None,
            "longest_acknowledge_s": max(waits_s, default=None),
            "signals_passed_at_danger": kinds["signal_passed_at_danger"],
            "collisions": kinds["train_collision"] // 2  # each train reports it
            + kinds["crossing_collision"]
            + kinds["buffer_collision"],
            "derailments": kinds["derailment"],
            "cumulative_risk": self.cumulative_risk,
            "routes_by_hand": routes.count(False),
            "routes_automatic": routes.count(True),
        }


def read_performance(recording: Recording) -> Performance:
    recording.check()
    setup, events = recording.setup, recording.events()
    commands = [command for command in recording.commands() if command.body["kind"] in DISPATCHING]
    risk = None
    if setup.risk_model and recording.states():
        read = read_inputs([recording.path], conditions=setup.risk_model.conditions)
        risk = Exposure(read.trajectories, setup.risk_model).predicted_failures
    return Performance(
        setup,
        recording.duration_s,
        recording.meta.get("dispatchers", {}),
        any(driver["simulated"] for driver in recording.drivers.values()),
        events,
        commands,
        _journeys(recording, events),
        _alarms(events, commands, recording.duration_s),
        risk,
    )


def _journeys(recording: Recording, events: list[Event]) -> dict[str, Journey]:
    setup, end_s = recording.setup, recording.duration_s
    scenario = setup.scenario
    own, traces = defaultdict(list), defaultdict(list)
    for event in events:
        own[event["train"]].append(event)
    every_ticks = max(TRACE_EVERY_S, round(end_s / MOST_TRACE_POINTS)) * scenario.tick_hz
    for train, *point in recording.query(
        "SELECT train, time_s, road, position_m, direction FROM samples "
        "WHERE tick % ? = 0 OR status = 'finished' ORDER BY rowid",
        (every_ticks,),
    ):
        traces[train].append(Point(*point))
    held_s = dict(
        recording.query(
            "SELECT train, count(DISTINCT tick) FROM samples WHERE tick % ? = 0 AND speed_mps = 0 "
            "AND next_aspect = 0 AND (status = 'running' OR status = 'dwelling' AND due_s < time_s) "
            "GROUP BY train",
            (scenario.tick_hz,),
        )
    )
    journeys = {}
    for service in setup.timetable.services:
        name = service.id
        finished_s = next((e["time_s"] for e in own[name] if e["kind"] == "train_finished"), None)
        wrong_exit = False
        if service.exit and finished_s is not None:
            way_out, last = setup.network.entry_place(service.exit).turned(), traces[name][-1]
            wrong_exit = (last.road, last.direction) != (way_out.road, way_out.direction)
        calls = made_calls(service, own[name], scenario.start_time, end_s)
        journeys[name] = Journey(service, calls, traces[name], finished_s, wrong_exit, held_s.get(name, 0))
    return journeys


def _alarms(events: list[Event], commands: list[RecordedCommand], end_s: float) -> list[Alarm]:
    answers = {
        c.body["alarm"]: c for c in commands if c.body["kind"] == "acknowledge_alarm" and not c.refusal
    }
    alarms = []
    for event in events:
        if event["kind"] == "alarm":
            time_s, details = event["time_s"], event["details"]
            answer = answers.get(details["alarm"])
            waited_s = (answer.time_s if answer else end_s) - time_s
            simulated = bool(answer and answer.simulated)
            alarms.append(
                Alarm(time_s, details["cause"], details["target"], waited_s, bool(answer), simulated)
            )
    return alarms
