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


def line_length_m(trains: int, seconds: float) -> float:
    return trains * SPACING_M + max(100_000, seconds * 250 / 3)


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
            mark_m = 1000 + SPACING_M * (number - first)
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


def bench_world(trains: int, seconds: float) -> dict[str, Any]:
    world = World(long_line(trains, seconds))
    for train in world.movements:
        world.apply(SelectMode(train=train, mode="autopilot"))
    steps, began = 0, time.process_time()
    while not world.over:
        steps += len(world.movements)
        world.advance()
        world.log.take()
        world.state_changes.clear()
    elapsed_s = time.process_time() - began
    travelled_m = [movement.train.motion.odometer_m for movement in world.movements.values()]
    return {
        "train_steps_per_s": round(steps / elapsed_s),
        "trains": trains,
        "train_steps": steps,
        "mean_speed_kmh": round(sum(travelled_m) / max(len(travelled_m), 1) / seconds * 3.6, 1),
    }
