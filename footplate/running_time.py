"""The least running time: the autopilot drives flat out in the same world as a live run."""

from dataclasses import dataclass
from typing import Any

from databases.aspects import Aspect, AspectTable
from databases.assemble import assemble
from databases.commands import SelectMode
from databases.errors import InputError
from databases.scenario import CabSettings, Scenario
from databases.setup import Setup
from databases.units import KMH
from server.world import World

TRACE_COLUMNS = ("time_s", "position_m", "speed_kmh", "limit_kmh")
STALLED_S = 120.0
CLEAR = AspectTable(
    name="Stop or clear",
    aspects=(Aspect(name="Stop", speed_kmh=0, lamps=("red",)), Aspect(name="Clear", lamps=("green",))),
)


@dataclass
class RunningTime:
    running_time_s: float  # without the time spent at stations
    distance_m: float
    energy_kwh: float
    stops: list[dict[str, Any]]
    trace: list[tuple[float, float, float, float]]  # TRACE_COLUMNS, for every tick


def running_time(line: str, train: str) -> RunningTime:
    scenario = Scenario(name="Running time", tick_hz=10, duration_s=7 * 86400, cab=CabSettings(alerter_s=0))
    return drive_flat_out(assemble(scenario, line=line, train=train).model_copy(update={"aspects": CLEAR}))


def drive_flat_out(setup: Setup) -> RunningTime:
    world, service = World(setup), setup.timetable.services[0]
    train = world.movements[service.id].train
    motion, tick_hz = train.motion, setup.scenario.tick_hz
    trace = [(0.0, 0.0, 0.0, motion.limit_mps / KMH)]
    stops: list[dict[str, Any]] = []
    ticks, moved_s = 0, 0.0
    commands = [SelectMode(train=service.id, mode="autopilot")]
    while len(stops) < len(service.calls) - 1:
        before_m = motion.odometer_m
        events, commands = world.step(commands).events, []
        if motion.odometer_m > before_m:
            ticks, moved_s = ticks + 1, world.time_s
            trace.append((ticks / tick_hz, motion.odometer_m, motion.speed_mps / KMH, motion.limit_mps / KMH))
        for event in events:
            if event["kind"] == "arrived":
                stop = {key: event["details"][key] for key in ("station", "error_m")}
                stops.append(stop | {"time_s": ticks / tick_hz, "position_m": motion.odometer_m})
        if world.over or world.time_s - moved_s > STALLED_S:
            km = setup.network.chainage_m(train.front) / 1000
            raise InputError(
                f"{train.vehicle.kind.name} comes to a stand at km {km:.3f} of {setup.road.name} "
                "and cannot go on. Check that it can climb and brake on the grade there, and that the "
                "stations are in order."
            )
    return RunningTime(ticks / tick_hz, motion.odometer_m, motion.energy_kwh, stops, trace)
