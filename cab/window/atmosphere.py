"""The colours of light and air, for each time of day and weather."""

from typing import NamedTuple

import numpy as np

from cab.window.mesh import Array

RANGE_M = 2600.0  # the land has faded into the skyline by here
CONTRAST_AT_SIGHTING = 0.12  # what thick air leaves of an unlit object at the sighting distance

# zenith, horizon, cloud, skyline, ambient light, sunlight
_CLEAR = {
    "day": [(0.25, 0.47, 0.82), (0.76, 0.85, 0.93), (1, 1, 1), (0.6, 0.7, 0.79), (0.6, 0.64, 0.72),
            (0.6, 0.54, 0.42)],
    "dusk": [(0.13, 0.22, 0.45), (0.97, 0.62, 0.38), (0.93, 0.62, 0.5), (0.38, 0.29, 0.36),
             (0.43, 0.42, 0.52), (0.62, 0.33, 0.13)],
    "night": [(0.015, 0.025, 0.07), (0.09, 0.12, 0.2), (0.1, 0.115, 0.17), (0.025, 0.035, 0.065),
              (0.1, 0.12, 0.2), (0.03, 0.04, 0.06)],
}  # fmt: skip
_OVERCAST = np.array(
    [(0.5, 0.53, 0.58), (0.72, 0.74, 0.77), (0.4, 0.43, 0.48), (0.72, 0.74, 0.77), (0.74, 0.76, 0.8),
     (0.1, 0.1, 0.1)]
)  # fmt: skip
_GLOOM = {"day": (1, 1, 1), "dusk": (0.56, 0.49, 0.52), "night": (0.085, 0.1, 0.14)}
_SUN = {"day": (-0.45, -0.55, 0.7), "dusk": (-0.9, -0.38, 0.2), "night": (0.3, -0.5, 0.8)}
# How far beyond the sighting distance the land can be made out.
_REACH = {"fog": 1.0, "snow": 1.3, "rain": 1.9}
_SNOW_COVER = {"snow": 0.88, "ice": 0.4}


class Atmosphere(NamedTuple):
    zenith: Array
    horizon: Array
    cloud: Array
    haze: Array
    ambient: Array
    sunlight: Array
    sun: Array
    extinction: float  # per metre
    snow: float
    cloudiness: float
    range_m: float


def atmosphere(light: str, weather: str, sighting_m: float) -> Atmosphere:
    colours, extinction = np.array(_CLEAR[light]), 1 / 3600
    if weather in _REACH:
        colours = _OVERCAST * _GLOOM[light] * (0.88 if weather == "rain" else 1.06)
        extinction = -np.log(CONTRAST_AT_SIGHTING) / (sighting_m * _REACH[weather])
        if weather != "rain":
            colours[[0, 2]] = colours[[0, 2]] * 0.2 + colours[1] * 0.8
    zenith, horizon, cloud, haze, ambient, sunlight = colours
    range_m = min(RANGE_M, max(4.5 / extinction, 300))
    cloudiness = {"fog": 0.0, "snow": 0.3}.get(weather, 0.9)
    sun, snow = np.array(_SUN[light]), _SNOW_COVER.get(weather, 0.0)
    return Atmosphere(
        zenith, horizon, cloud, haze, ambient, sunlight, sun, extinction, snow, cloudiness, range_m
    )
