"""How soon a command takes effect, how well the clock keeps time, and how true a response time is."""

import threading
import time
from queue import Queue
from random import Random
from statistics import median
from typing import Any

from databases import commands
from databases.assemble import assemble
from databases.recording import Recording
from databases.scenario import CabSettings, Scenario
from databases.snapshots import Snapshot
from footplate.bench.measure import percentiles_ms
from footplate.bench.served import served
from server.client import Client

TRAIN = "1A01"
SCENARIO = Scenario(name="Benchmark", cab=CabSettings(alerter_s=0))


def bench_commands(seconds: float) -> dict[str, Any]:
    """From sending a lever position to holding a snapshot that shows it, across two processes."""
    setup, random = assemble(SCENARIO), Random(0)
    latencies: list[float] = []
    lags: list[float] = []  # of the run's clock behind this one
    with served(setup) as (address, _, _), Client(address, "driver", timeout_s=60) as client:
        client.ready()

        def poll(timeout_s: float) -> Snapshot | None:
            updates = [update["snapshot"] for update in client.poll(timeout_s).updates]
            if updates and updates[-1]["phase"] == "running":
                lags.append(time.perf_counter() - updates[-1]["time_s"])
                return updates[-1]
            return None

        while not poll(1):
            pass
        end_s = time.perf_counter() + seconds
        while time.perf_counter() < end_s:
            time.sleep(random.uniform(0, 0.02))  # so that it falls anywhere within a tick
            position, sent_s = random.uniform(-1, -0.1), time.perf_counter()
            client.send(commands.Lever(train=TRAIN, position=position))
            while not (snapshot := poll(1)) or snapshot["trains"][TRAIN]["lever"] != position:
                pass
            latencies.append(time.perf_counter() - sent_s)
    return percentiles_ms(latencies) | {
        "tick_ms": 1000 / SCENARIO.tick_hz,
        "commands": len(latencies),
        "drift_ms": round((median(lags[-100:]) - median(lags[:100])) * 1000, 2),
        "seconds": seconds,
    }


def bench_responses(trials: int) -> dict[str, Any]:
    """A failure is answered a known time after the frame that shows it, in the real cab at 1280×720.

    The key press enters the window's event queue from another thread, so the keyboard is left out.
    """
    from footplate.feeds import LiveFeed
    from footplate.graphics import has_display, open_window
    from footplate.stopwatch import Stopwatch
    from footplate.windows import build_view, show

    window = open_window("Footplate benchmark", (1280, 720), offscreen=not has_display())
    import pyglet

    frames: Queue[tuple[float, bool]] = Queue()
    delays: list[float] = []
    stop = threading.Event()

    class Watched(Stopwatch):
        def flipped(self, snapshot: Snapshot, now_s: float) -> None:
            super().flipped(snapshot, now_s)
            frames.put((now_s, snapshot["trains"][TRAIN]["line_voltage_v"] < 20_000))

    def frame_with(low_voltage: bool) -> float:
        while (frame := frames.get(timeout=30))[1] != low_voltage:
            pass
        return frame[0]

    def respond(address: str) -> None:
        random = Random(0)
        try:
            with Client(address, "instructor") as experimenter:
                for _ in range(trials):
                    frame_with(False)
                    experimenter.send(commands.InjectFailure(train=TRAIN, failure="low_voltage"))
                    shown_s = frame_with(True)
                    time.sleep(random.uniform(0.2, 0.5))
                    delays.append(time.perf_counter() - shown_s)
                    for event in ("on_key_press", "on_key_release"):
                        pyglet.app.platform_event_loop.post_event(window, event, pyglet.window.key.P, 0)
                frame_with(False)
        finally:
            stop.set()

    with served(assemble(SCENARIO), "--start") as (address, path, server):
        with Client(address, "driver", timeout_s=60) as client:
            view = build_view("cab", window, client.setup, TRAIN, client.send)
            client.ready()
            client.send(commands.SelectMode(train=TRAIN, mode="autopilot"))
            threading.Thread(target=respond, args=(address,), daemon=True).start()
            show("cab", window, view, LiveFeed(client, Watched(client, "cab")), stop)
        server.stop()
        with Recording(path) as recording:
            timings = recording.timings()
    onsets = [timing for timing in timings if timing.what == "onset"]
    inputs = [timing for timing in timings if timing.details.get("kind") == "respond"]
    errors = [
        abs(b.client_s - a.client_s - delay) for a, b, delay in zip(onsets, inputs, delays, strict=True)
    ]
    return {f"response_error_{key}": value for key, value in percentiles_ms(errors).items()} | {
        "frame_ms": round(median(onset.details.get("frame_s", 0) for onset in onsets) * 1000, 2),
        "clock_uncertainty_ms": round(median(onset.uncertainty_s for onset in onsets) * 1000, 2),
        "trials": trials,
    }
