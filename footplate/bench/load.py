"""Whether a real server keeps time with many trains and clients, and whether its memory stays flat."""

import time
from contextlib import ExitStack
from statistics import median
from typing import Any

from databases.commands import Lever
from databases.errors import InputError
from databases.protocol import Role
from footplate.bench.measure import percentiles_ms, resident_mb
from footplate.bench.served import served
from footplate.bench.world import long_line
from server.client import Client

WARM_UP_S = 2.0
MOST_SIMULATED_S = 36_000


def bench_load(trains: int, clients: int, seconds: float, speed: float) -> dict[str, Any]:
    """A fifth of the clients are consoles and the rest cabs. They all run in this process."""
    consoles = max(clients // 5, 1)
    if (seconds + 60) * speed > MOST_SIMULATED_S:
        raise InputError(f"(--seconds + 60) × --speed may be at most {MOST_SIMULATED_S}.")
    setup = long_line(trains, (seconds + 60) * speed, tick_hz=50)
    seats: list[tuple[Role, str | None, int]] = [("dispatcher", None, 20)] * consoles
    seats += [("driver", f"T{number % trains}", 50) for number in range(clients - consoles)]
    lags: list[float] = []
    ticks: set[int] = set()
    memory: list[float | None] = []
    with (
        served(setup, "--wait-for", "dispatcher", "--speed", str(speed)) as (address, _, server),
        ExitStack() as stack,
    ):
        joined = [
            stack.enter_context(Client(address, role, role, train, timeout_s=120, rate_hz=rate_hz))
            for role, train, rate_hz in seats
        ]
        for client in joined:
            client.ready()
        began_s = moved_s = time.perf_counter()
        while (now_s := time.perf_counter()) < began_s + WARM_UP_S + seconds:
            updates = joined[-1].poll(0.02).updates
            if updates and now_s > began_s + WARM_UP_S:
                lags.append(time.perf_counter() - updates[-1]["snapshot"]["time_s"] / speed)
                ticks.update(update["snapshot"]["tick"] for update in updates)
            for client in joined[:-1]:
                client.poll()
            if now_s - moved_s >= 1:
                moved_s = now_s
                for client in joined[consoles:]:
                    client.send(
                        Lever(train=client.train, position=0.5 if int(now_s - began_s) % 20 < 10 else -0.5)
                    )
            if now_s > began_s + WARM_UP_S + (len(memory) + 1) * seconds / 6.01:
                memory.append(resident_mb(server.process.pid))
    simulated_s, least = (max(ticks) - min(ticks)) / 50, min(lags)
    return {
        "ticks_per_s": round(simulated_s * 50 / seconds, 1),
        "updates_per_s": round(len(ticks) / seconds, 1),
        "drift_ms": round((median(lags[-50:]) - median(lags[:50])) * 1000, 2),
        **{f"late_{key}": value for key, value in percentiles_ms([lag - least for lag in lags]).items()},
        "simulated_s": simulated_s,
        "trains": trains,
        "clients": clients,
        "server_memory_mb": memory,
    }
