"""How long the full cab takes to draw at 300 km/h."""

import time
from collections.abc import Callable
from typing import Any

from databases.assemble import assemble
from databases.commands import SelectMode
from databases.files import validate
from databases.importers.linear import LinearLine, build_road
from databases.objects import ObjectDatabase
from databases.scenario import Scenario
from databases.setup import Setup
from databases.timetable import Call, Service, Timetable
from footplate.bench.measure import percentiles_ms, resident_mb
from footplate.graphics import has_display, open_window
from footplate.windows import build_view
from server.world import World

TRAIN = "1A01"


def high_speed_run(seconds: float, aids: str, light: str, weather: str) -> Setup:
    """A curving, hilly line with generated scenery, long enough to hold 300 km/h throughout."""
    end_m = seconds * 84 + 35_000
    kilometres = range(0, int(end_m), 1000)
    bends = [(0, 0), (0, 7000), (7000, 7000), (7000, 0), (0, 0), (0, -7000), (-7000, -7000), (-7000, 0)]
    line = LinearLine(
        name="Benchmark",
        stops=[(0, "Start"), (end_m, "End")],
        limits_kmh=[(0, 300)],
        gradients_permil=[(at, (0, 4, 4, 0, -4, -4, 0)[at // 1000 % 7]) for at in kilometres],
        radii_m=[(at, *bends[at // 1000 % 8]) for at in kilometres],
        crossings=[(at + 500, f"X{at // 8000}") for at in kilometres[4::8]],
    )
    cab, environment = {"aids": aids, "alerter_s": 0}, {"light": light, "weather": weather}
    settings = {"name": "Benchmark", "cab": cab, "environment": environment}
    base = assemble(validate(Scenario, settings, "the command line"))
    service = Service(id=TRAIN, calls=(Call(station="Start"), Call(station="End")))
    changes = {"road": build_road(line, "benchmark"), "timetable": Timetable(services=(service,))}
    return Setup(**dict(base.model_dump(), objects=ObjectDatabase(), **changes))


def bench_frames(setup: Setup, seconds: float, frames_per_s: int, size: tuple[int, int]) -> dict[str, Any]:
    """Each frame is timed until the renderer has finished and shown it."""
    window = open_window("Footplate benchmark", size, offscreen=not has_display())
    import pyglet

    window.set_vsync(False)

    def timed(draw: Callable[[], object]) -> float:
        began = time.perf_counter()
        window.dispatch_events()
        draw()
        pyglet.gl.glFinish()
        window.flip()
        return time.perf_counter() - began

    empty = [timed(window.clear) for _ in range(100)]
    world = World(setup)
    world.step([SelectMode(train=TRAIN, mode="autopilot")])
    while world.movements[TRAIN].train.motion.speed_mps * 3.6 < 299:
        world.step()
    start_s = world.time_s
    view = build_view("cab", window, setup, TRAIN, lambda _: None)
    first_s = timed(lambda: view.draw(world.snapshot(), 0))
    times, memory, speeds = [], [], []
    frames = round(seconds * frames_per_s)
    for frame in range(1, frames + 1):
        while world.time_s < start_s + frame / frames_per_s:
            world.step()
        snapshot = world.snapshot()
        times.append(timed(lambda: view.draw(snapshot, snapshot["time_s"])))  # noqa: B023
        speeds.append(snapshot["trains"][TRAIN]["speed_mps"] * 3.6)
        if frame % max(frames // 6, 1) == 0:
            memory.append(resident_mb())
    renderer = window.context.get_info().get_renderer()
    view.close()
    window.close()
    return percentiles_ms(times) | {
        "empty_ms": percentiles_ms(empty)["median_ms"],
        "first_frame_ms": round(first_s * 1000),
        "frames": frames,
        "mean_speed_kmh": round(sum(speeds) / frames, 1),
        "memory_mb": memory,
        "renderer": renderer,
        "on_screen": has_display(),
    }
