"""Markers and telemetry as Lab Streaming Layer streams, for eye trackers and EEG."""

import json
import math
import time
import uuid
from collections import deque
from typing import Any

from databases.errors import InputError
from databases.recording import Timing
from databases.setup import Setup
from server.session import Session

VERSION = 1
MARKERS_PER_TICK = 200
MOST_HELD = 100_000
LINGER_S = 1.0  # liblsl cannot be asked whether all has been sent
CHANNELS = {
    "time_s": "s", "speed_mps": "m/s", "limit_mps": "m/s", "permitted_mps": "m/s",
    "acceleration_mps2": "m/s^2", "chainage_m": "m", "lever": "1", "applied": "1", "emergency_brake": "1",
    "brake_pressure_kpa": "kPa", "bearing_c": "degC", "line_voltage_v": "V", "obstruction_m": "m",
    "safety_state": "1", "risk": "1", "p_horizon": "1",
}  # fmt: skip


def load_pylsl() -> Any:
    try:
        import pylsl
    except ImportError:
        raise InputError("--lsl needs pylsl. Install it with: pip install 'footplate[lsl]'") from None
    except (RuntimeError, OSError):
        raise InputError(
            "--lsl needs the liblsl library, which pylsl could not load. Run `pip install --upgrade pylsl`, "
            "or install liblsl and set PYLSL_LIB to its file."
        ) from None
    return pylsl


class LslOutlet:
    """Pushing only queues a sample; liblsl's own threads send it."""

    def __init__(self, setup: Setup) -> None:
        self._lsl = lsl = load_pylsl()
        self._rate_hz = setup.scenario.tick_hz
        self._train = setup.scenario.interview.train or next(iter(setup.train_types))
        self._number = 0  # of the last event taken
        self._held: deque[tuple[str, float]] = deque(maxlen=MOST_HELD)
        self._sample_s: float | None = None
        self._offset_s = min(self._compare_clocks() for _ in range(20))[1]
        run = uuid.uuid4().hex  # so that no inlet takes the next run for this one, recovered
        markers = lsl.StreamInfo("Footplate markers", "Markers", 1, 0, "string", f"{run}-markers")
        telemetry = lsl.StreamInfo(
            "Footplate telemetry", "Telemetry", len(CHANNELS), self._rate_hz, "double64", f"{run}-telemetry"
        )
        telemetry.set_channel_labels(list(CHANNELS))
        telemetry.set_channel_units(list(CHANNELS.values()))
        telemetry.desc().append_child_value("train", self._train)
        for info in (markers, telemetry):
            info.desc().append_child_value("format_version", str(VERSION))
        self._markers, self._telemetry = lsl.StreamOutlet(markers), lsl.StreamOutlet(telemetry)

    def _compare_clocks(self) -> tuple[float, float]:
        """The doubt, and LSL's clock less the server's."""
        before_s, lsl_s, after_s = time.perf_counter(), self._lsl.local_clock(), time.perf_counter()
        return after_s - before_s, lsl_s - (before_s + after_s) / 2

    def tick(self, session: Session, server_s: float) -> None:
        # What a resumed session holds at first belongs to the earlier run, and is not sent again.
        resumed = session.meta.get("resumed") if self._sample_s is None else None
        while events := session.events_after(self._number, MARKERS_PER_TICK):
            self._number = events[-1]["number"]
            for event in events:
                if not resumed or event["time_s"] > resumed["at_s"]:
                    self._mark({"type": "event", **event}, server_s)
        self._push(MARKERS_PER_TICK)
        self._sample(session, server_s)

    def timing(self, timing: Timing) -> None:
        self._mark({"type": "timing", **timing._asdict()}, timing.client_s + timing.offset_s)

    def close(self) -> None:
        self._push(len(self._held))
        if self._markers.have_consumers() or self._telemetry.have_consumers():
            time.sleep(LINGER_S)
        del self._markers, self._telemetry

    def _mark(self, marker: dict[str, Any], server_s: float) -> None:
        self._held.append((json.dumps(marker), server_s + self._offset_s))

    def _push(self, most: int) -> None:
        """LSL drops what nobody listens to, so markers wait here for an inlet."""
        if self._held and self._markers.have_consumers():
            for _ in range(min(most, len(self._held))):
                text, lsl_s = self._held.popleft()
                self._markers.push_sample([text], lsl_s)

    def _sample(self, session: Session, server_s: float) -> None:
        """Regular by the wall clock, whatever the run's speed, and through pauses."""
        first_s = server_s if self._sample_s is None else self._sample_s
        due = max(math.floor((server_s - first_s) * self._rate_hz + 1e-3) + 1, 0)
        self._sample_s = first_s + due / self._rate_hz
        if not (due and self._telemetry.have_consumers()):
            return
        movement = session.world.movement(self._train)
        state: dict[str, Any] = {**(movement.state() if movement else {}), "time_s": session.world.time_s}
        row = [math.nan if state.get(name) is None else float(state[name]) for name in CHANNELS]
        for index in range(due):
            self._telemetry.push_sample(row, first_s + index / self._rate_hz + self._offset_s)
