"""How the train was handled: stops, speed, energy, smoothness and modes."""

from typing import Any

import numpy as np

from analysis.performance.dictionary import MODES
from analysis.performance.drive import Drive
from databases.units import KMH

OVERSPEED_MARGIN_MPS = 1 * KMH  # so that holding the limit is not speeding
JERK_STEP_S = 0.5
COUNTED = {
    "atp_warnings": ("atp_warning",),
    "atp_penalties": ("atp_penalty",),
    "alerter_warnings": ("alerter_warning",),
    "alerter_penalties": ("alerter_penalty",),
    "collisions": ("crossing_collision", "train_collision", "buffer_collision"),
    "derailments": ("derailment",),
    "signals_passed_at_danger": ("signal_passed_at_danger",),
    "stops": ("arrived",),
    "stations_missed": ("station_missed",),
    "wrong_responses": ("wrong_response",),
}


def stops(drive: Drive) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for event in drive.of("arrived", "station_missed", "departed"):
        details = event["details"]
        if event["kind"] != "departed":
            row = {name: details.get(name) for name in ("station", "platform", "error_m", "lateness_s")}
            rows.append(row | {"time_s": event["time_s"], "missed": event["kind"] != "arrived"})
        elif rows and rows[-1]["station"] == details["station"]:
            rows[-1]["departure_lateness_s"] = details["lateness_s"]
    return rows


def handling(drive: Drive) -> dict[str, Any]:
    samples = drive.samples
    return {
        "duration_s": drive.end_s - samples["time_s"].iloc[0],
        "distance_m": samples["odometer_m"].diff().clip(lower=0).sum(),
        "energy_kwh": samples["energy_kwh"].iloc[-1] - samples["energy_kwh"].iloc[0],
        "emergency_brakes": sum(e["details"]["cause"] == "driver" for e in drive.of("emergency_brake")),
        **{name: len(drive.of(*kinds)) for name, kinds in COUNTED.items()},
        **_overspeed(drive),
        **_jerk(drive),
        **_modes(drive),
    }


def _series(drive: Drive, *names: str) -> list[np.ndarray]:
    return [drive.samples[name].to_numpy(float, na_value=np.nan) for name in names]


def _overspeed(drive: Drive) -> dict[str, float]:
    """Between samples the speed is taken to change evenly, and the limit to hold."""
    times, speeds, civil, signalled = _series(drive, "time_s", "speed_mps", "limit_mps", "signal_limit_mps")
    limits = np.fmin(civil, signalled)
    ends = np.array([speeds[:-1], speeds[1:]]) - limits[:-1] - OVERSPEED_MARGIN_MPS
    low, high = ends.min(axis=0), ends.max(axis=0)
    shares = np.divide(high, high - low, out=(high > 0).astype(float), where=high > low).clip(0, 1)
    return {
        "overspeed_s": float(shares @ np.diff(times)),
        "peak_overspeed_kmh": max(float((speeds - limits).max()), 0) / KMH,
    }


def _jerk(drive: Drive) -> dict[str, float]:
    """On an even grid: the extra samples of a moving lever would otherwise count against manual driving."""
    times, speeds, accelerations = _series(drive, "time_s", "speed_mps", "acceleration_mps2")
    grid = np.arange(np.ceil(times[0] / JERK_STEP_S), np.floor(times[-1] / JERK_STEP_S) + 1) * JERK_STEP_S
    moving = np.interp(grid, times, speeds) > 0
    jerks = np.diff(np.interp(grid, times, accelerations))[moving[:-1] & moving[1:]] / JERK_STEP_S
    if not len(jerks):
        return {}
    return {"jerk_rms_mps3": float(np.sqrt(np.mean(jerks**2))), "jerk_peak_mps3": float(abs(jerks).max())}


def _modes(drive: Drive) -> dict[str, float]:
    spent = dict.fromkeys(MODES, 0.0)
    since_s, mode = drive.samples[["time_s", "mode"]].iloc[0]
    for event in drive.of("mode_changed"):
        spent[mode] += event["time_s"] - since_s
        since_s, mode = event["time_s"], event["details"]["mode"]
    spent[mode] += drive.end_s - since_s
    return {f"{name}_s": time_s for name, time_s in spent.items()}
