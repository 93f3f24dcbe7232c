"""TTOBench tracks and trains."""

import math
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

from databases.errors import InputError
from databases.files import validate
from databases.importers.linear import LinearLine, build_road, name_stops
from databases.importers.parsing import Foreign
from databases.importers.traction import build_train
from databases.road import RoadDatabase
from databases.schema import NotNegative, Positive
from databases.train import TrainType
from databases.units import KMH, MILE, MPH

TONNES_PER_METRE = 2.4  # gives a length to trains that have none
EFFORT_STEP = 1.06  # chords between speeds in this ratio stay within 0.1% of constant power

# Each unit, as a multiple of the one that Footplate's files use.
_M = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": MILE}
_KMH = {"km/h": 1.0, "m/s": 1 / KMH, "mph": MPH / KMH}
_PERMIL = {"permil": 1.0, "‰": 1.0, "%": 10.0, "percent": 10.0}
_SHARE = {"%": 0.01, "percent": 0.01, "-": 1.0}
_T = {"kg": 0.001, "t": 1.0}
_KN = {"N": 0.001, "kN": 1.0}
_KW = {"W": 0.001, "kW": 1.0, "MW": 1000.0}
_MPS2 = {"m/s^2": 1.0}
_KN_PER_KMH = {f"{force}/({speed})": _KN[force] / _KMH[speed] for force in _KN for speed in _KMH}
_KN_PER_KMH2 = {f"{force}/({speed})^2": _KN[force] / _KMH[speed] ** 2 for force in _KN for speed in _KMH}


def _factor(unit: Any, units: dict[str, float]) -> float:
    spelt = str(unit).replace(" ", "").replace("²", "^2").lower()
    for name, factor in units.items():
        if name.lower() == spelt:
            return factor
    raise ValueError(f"the unit {unit!r} does not fit here; use one of {', '.join(units)}")


def _unit(units: dict[str, float]) -> BeforeValidator:
    """Reads a unit's name as its factor."""
    return BeforeValidator(lambda unit: _factor(unit, units))


class _Quantity(Foreign):
    unit: str
    value: float


def _in(units: dict[str, float]) -> BeforeValidator:
    """Reads {"unit": ..., "value": ...} as a number."""

    def convert(data: Any) -> float:
        quantity = _Quantity.model_validate(data)
        return quantity.value * _factor(quantity.unit, units)

    return BeforeValidator(convert)


def _straight_as_zero(radius: Any) -> Any:
    return 0 if str(radius).strip().lower().lstrip("+-") in ("infinity", "inf") else radius


_Radius = Annotated[float, BeforeValidator(_straight_as_zero)]
_Metres = Annotated[float, _unit(_M)]


class _Spaced(Foreign):
    model_config = ConfigDict(alias_generator=lambda name: name.replace("_", " "))


class _Metadata(_Spaced):
    id: str | None = None
    created_by: str | None = None
    library_version: str | None = None
    license: str | None = None

    def credit(self, path: Path) -> str:
        title = f"{self.library_version or 'TTOBench'}: {self.id or path.name}"
        author = f"created by {self.created_by}" if self.created_by else ""
        return ", ".join(filter(None, [title, author, self.license]))


class _Stops(_Spaced):
    unit: _Metres
    values: list[float] = Field(min_length=2)


class _LimitUnits(_Spaced):
    position: _Metres
    velocity: Annotated[float, _unit(_KMH)]


class _Limits(_Spaced):
    units: _LimitUnits
    values: list[tuple[float, float]]


class _GradientUnits(_Spaced):
    position: _Metres
    slope: Annotated[float, _unit(_PERMIL)]


class _Gradients(_Spaced):
    units: _GradientUnits
    values: list[tuple[float, float]]


class _CurveUnits(_Spaced):
    position: _Metres
    radius_at_start: _Metres
    radius_at_end: _Metres


class _Curves(_Spaced):
    units: _CurveUnits
    values: list[tuple[float, _Radius, _Radius]]


class _Track(_Spaced):
    metadata: _Metadata = _Metadata()
    altitude: Annotated[float, _in(_M)] = 0
    stops: _Stops
    speed_limits: _Limits
    gradients: _Gradients | None = None
    curvatures: _Curves | None = None


class _Train(_Spaced):
    metadata: _Metadata = _Metadata()
    mass: Annotated[Positive, _in(_T)]
    length: Annotated[Positive | None, _in(_M)] = None
    rho: Annotated[NotNegative, _in(_SHARE)]
    max_speed: Annotated[float, Field(ge=5, le=700), _in(_KMH)]
    max_traction_force: Annotated[Positive, _in(_KN)]
    max_traction_power: Annotated[float, Field(ge=1), _in(_KW)] = math.inf
    max_reg_braking_force: Annotated[float, _in(_KN)] = 0
    max_reg_braking_power: Annotated[float | None, _in(_KW)] = None
    max_pn_braking_force: Annotated[float, _in(_KN)] = 0
    max_acceleration: Annotated[Positive, _in(_MPS2)] = math.inf
    max_deceleration: Annotated[float, _in(_MPS2)] = 0
    rolling_resistance_r0: Annotated[NotNegative, _in(_KN)]
    rolling_resistance_r1: Annotated[float, _in(_KN_PER_KMH)]
    rolling_resistance_r2: Annotated[NotNegative, _in(_KN_PER_KMH2)]
    efficiency_traction: Annotated[float | None, _in(_SHARE)] = None
    efficiency_reg_brake: Annotated[float | None, _in(_SHARE)] = None


def read_track(data: Any, path: Path) -> RoadDatabase:
    track = validate(_Track, data, str(path))
    line = LinearLine(
        name=track.metadata.id or path.stem,
        attribution=track.metadata.credit(path),
        altitude_m=track.altitude,
        stops=name_stops([round(position * track.stops.unit, 9) for position in track.stops.values]),
        limits_kmh=_converted(track.speed_limits),
        gradients_permil=_converted(track.gradients),
        radii_m=_converted(track.curvatures),
    )
    return build_road(line, str(path))


def _converted(table: _Limits | _Gradients | _Curves | None) -> list[Any]:
    if table is None:
        return []
    factors = [factor for _, factor in table.units]
    return [
        tuple(round(v * factor, 9) for v, factor in zip(row, factors, strict=True)) for row in table.values
    ]


def read_train(data: Any, path: Path) -> TrainType:
    train = validate(_Train, data, str(path))
    inertia_t = train.mass * (1 + train.rho)
    regenerative_kn = abs(train.max_reg_braking_force)
    service = abs(train.max_deceleration) or (regenerative_kn + abs(train.max_pn_braking_force)) / inertia_t
    if not service:
        raise InputError(f"{path} gives the train no brake; add 'max deceleration'.")
    power_kw = train.max_reg_braking_power
    figures = {
        "name": train.metadata.id or path.stem,
        "attribution": train.metadata.credit(path),
        "length_m": train.length or min(max(round(train.mass / TONNES_PER_METRE), 10), 750),
        "mass_t": train.mass,
        "rotating_mass_factor": 1 + train.rho,
        "max_speed_kmh": train.max_speed,
        "resistance": {
            "a_kn": train.rolling_resistance_r0,
            "b_kn_per_kmh": train.rolling_resistance_r1,
            "c_kn_per_kmh2": train.rolling_resistance_r2,
        },
        "brakes": {
            "service_mps2": service,
            "automation_share": 0.9,
            "regenerative_kn": regenerative_kn,
            "regenerative_kw": regenerative_kn * train.max_speed * KMH if power_kw is None else abs(power_kw),
        },
        "traction_efficiency": train.efficiency_traction,
        "regenerative_efficiency": train.efficiency_reg_brake,
    }
    force_kn = min(train.max_traction_force, inertia_t * train.max_acceleration + train.rolling_resistance_r0)
    given = {key: value for key, value in figures.items() if value is not None}
    return build_train(given, _effort(force_kn, train.max_traction_power, train.max_speed), str(path))


def _effort(force_kn: float, power_kw: float, top_kmh: float) -> list[tuple[float, float]]:
    """Constant force, then constant power."""
    table = [(0.0, force_kn)]
    speed = power_kw / force_kn / KMH
    while speed < top_kmh:
        table.append((speed, power_kw / (speed * KMH)))
        speed *= EFFORT_STEP
    return [*table, (top_kmh, min(force_kn, power_kw / (top_kmh * KMH)))]
