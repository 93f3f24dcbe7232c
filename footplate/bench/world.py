"""How many train-steps a second the world makes, on one core."""

import time
from typing import Any

from databases.assemble import assemble
from databases.commands import SelectMode
from databases.scenario import CabSettings, Scenario
from databases.setup import Setup
from server.world import World

SPACING_M = 8000.0  # between trains at the start
BLOCK_M = 2000
TRAINS_PER_LINE = 100
TURN_TICKS = 100


def line_length_m(trains: int, seconds: float) -> float:
    return trains * SPACING_M + max(100_000, seconds * 250 / 3)


def start_m(number: int) -> float:
    """Within its block. If all started alike, they would pass their signals in the same few ticks."""
    return 1000 + number * 37 % 800


def long_line(trains: int, seconds: float, tick_hz: int = 10) -> Setup:
    """Trains stand one behind another on level track, 100 to a line. For 50 of them it is 500 km long."""
    line: dict[str, Any] = {"name": "Benchmark", "roads": [], "connections": [], "stations": []}
    services = []
    for first in range(0, trains, TRAINS_PER_LINE):
        road, count = f"L{first // TRAINS_PER_LINE}", min(trains - first, TRAINS_PER_LINE)
        length_m = line_length_m(count, seconds)
        posts = range(BLOCK_M, int(length_m), BLOCK_M)
        signals = [{"id": f"{road}S{at // BLOCK_M}", "at_m": at, "direction": "up"} for at in posts]
        segments = [{"length_m": length_m, "speed_kmh": 300}]
        line["roads"].append(
            {"id": road, "origin": {"y_m": first * 200}, "segments": segments, "signals": signals}
        )
        line["connections"].append({"id": f"{road} exit", "kind": "entry", "ends": [f"{road}.end"]})
        for number in range(first, first + count):
            mark_m = start_m(number) + SPACING_M * (number - first)
            platform = {"id": "1", "road": road, "from_m": mark_m - 300, "to_m": mark_m + 10}
            line["stations"].append({"name": f"P{number}", "platforms": [platform]})
            services.append(
                {"id": f"T{number}", "calls": [{"station": f"P{number}"}], "exit": f"{road} exit"}
            )
    scenario = Scenario.model_validate(
        {
            "name": "Benchmark",
            "tick_hz": tick_hz,
            "duration_s": seconds,
            "driver": "full",
            "cab": CabSettings(alerter_s=0),
        }
    )
    return Setup(**assemble(scenario).model_dump() | {"road": line, "timetable": {"services": services}})


class _Fleet:
    def __init__(self, trains: int, seconds: float) -> None:
        self.world = World(long_line(trains, seconds))
        for train in self.world.movements:
            self.world.apply(SelectMode(train=train, mode="autopilot"))
        self.steps, self.elapsed_s = 0, 0.0

    @property
    def rate(self) -> float:
        return self.steps / self.elapsed_s

    def take_turn(self) -> None:
        world, began = self.world, time.process_time()
        for _ in range(TURN_TICKS):
            if world.over:
                break
            self.steps += len(world.movements)
            world.advance()
            world.log.take()
            world.state_changes.clear()
        self.elapsed_s += time.process_time() - began


def bench_world(trains: int, seconds: float, against: int | None = None) -> dict[str, Any]:
    """A fleet to compare `against` takes turns with it, so that both meet the same machine."""
    fleet, *others = (_Fleet(count, seconds) for count in (trains, against) if count)
    while not fleet.world.over:
        for each in (fleet, *others):
            each.take_turn()
    travelled_m = [movement.train.motion.odometer_m for movement in fleet.world.movements.values()]
    figures = {
        "train_steps_per_s": round(fleet.rate),
        "trains": trains,
        "train_steps": fleet.steps,
        "mean_speed_kmh": round(sum(travelled_m) / max(len(travelled_m), 1) / seconds * 3.6, 1),
    }
    for other in others:
        figures["against_train_steps_per_s"] = round(other.rate)
        figures["cost_ratio"] = round(other.rate / fleet.rate, 2)
    return figures
