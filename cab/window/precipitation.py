"""Rain and snow in front of the windscreen."""

import numpy as np

from cab.window.camera import Camera
from cab.window.mesh import Mesh, wires

_BOX_M = np.array([16.0, 22.0, 7.0])  # wide, deep, high
_DROPS = np.random.default_rng(9).random((420, 3)) * _BOX_M
# speed of fall, radius, opacity, seconds over which the eye smears a drop
_KINDS = {"rain": (8.0, 0.004, 0.45, 0.035), "snow": (1.3, 0.014, 0.85, 0.016)}


def precipitation(
    mesh: Mesh, camera: Camera, weather: str, time_s: float, run_m: float, speed_mps: float
) -> None:
    if weather not in _KINDS:
        return
    fall, radius, opacity, smear = _KINDS[weather]
    axes = np.array([camera.right, camera.forward, camera.up])
    # The air that the train pushes along carries the drops, so they pass more slowly than the land.
    at = (_DROPS - (-0.5 * time_s, 0.4 * run_m, fall * time_s)) % _BOX_M + _BOX_M * (-0.5, 0.1, -0.42)
    streak = np.array([0.5, -0.4 * abs(speed_mps), -fall]) * smear
    starts = camera.eye + at @ axes
    mesh.add("wire", wires(starts, starts + streak @ axes, radius, (1.1, 1.12, 1.16), opacity))
