"""railtoolkit rolling stock."""

from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from databases.errors import InputError
from databases.files import validate
from databases.importers.parsing import Foreign, choose
from databases.importers.railtoolkit import RailtoolkitFile
from databases.importers.traction import build_train
from databases.schema import AnyCase, Kmh, Name, Positive, repeated
from databases.train import MAX_KN, MAX_T, TrainType
from databases.units import G

REFERENCE_KMH = 100.0
HEADWIND_KMH = 15.0
PASSENGER_BRAKING_MPS2 = 0.375
FREIGHT_BRAKING_MPS2 = 0.225
# The terms of a resistance formula, as coefficients of 1, v and v².
_CONSTANT = np.array([1.0, 0, 0])
_LINEAR = np.array([0, 1 / REFERENCE_KMH, 0])
_STILL_AIR = np.array([0, 0, 1 / REFERENCE_KMH**2])
_HEADWIND = np.array([HEADWIND_KMH**2, 2 * HEADWIND_KMH, 1]) / REFERENCE_KMH**2
_Permil = Annotated[float, Field(ge=0, le=1000)]
_Tonnes = Annotated[float, Field(gt=0, le=MAX_T)]


class _Vehicle(Foreign):
    id: Name
    name: str = ""
    vehicle_type: Annotated[Literal["traction unit", "multiple unit", "passenger", "freight"], AnyCase]
    length: Positive
    mass: _Tonnes
    load_limit: float = Field(0, ge=0, le=MAX_T)
    mass_traction: _Tonnes | None = None
    speed_limit: Positive | None = None
    a_braking: float | None = None
    rotation_mass: float | None = Field(None, ge=1)
    base_resistance: _Permil = 0
    rolling_resistance: _Permil = 0
    air_resistance: _Permil = 0
    tractive_effort: list[tuple[Kmh, Annotated[float, Field(ge=0, le=1000 * MAX_KN)]]] = Field(
        default_factory=list
    )

    @property
    def powered(self) -> bool:
        return self.vehicle_type in ("traction unit", "multiple unit")

    @property
    def rotating_t(self) -> float:
        return self.mass * (self.rotation_mass or (1.09 if self.powered else 1.06))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for (before, _), (after, _) in pairwise(self.tractive_effort):
            if after <= before:
                raise ValueError(f"tractive_effort has {after:g} km/h after {before:g}; list rising speeds")
        return self


class _Train(Foreign):
    id: Name
    name: str = ""
    formation: list[Name] = Field(min_length=1, max_length=1000)


class _StockFile(RailtoolkitFile):
    trains: list[_Train] = Field(default_factory=list)
    vehicles: list[_Vehicle] = Field(min_length=1)

    @model_validator(mode="after")
    def _unique(self) -> Self:
        if twice := repeated([vehicle.id for vehicle in self.vehicles]):
            raise ValueError(f"vehicle {twice[0]!r} is listed twice; give each its own id")
        return self


def read_rolling_stock(data: Any, path: Path, choice: str | None = None) -> TrainType:
    file = validate(_StockFile, data, str(path))
    alone = [_Train(id=vehicle.id, name=vehicle.name, formation=[vehicle.id]) for vehicle in file.vehicles]
    train = choose(file.trains or alone, choice, "train", path)
    known = {vehicle.id: vehicle for vehicle in file.vehicles}
    if unknown := [name for name in train.formation if name not in known]:
        raise InputError(f"{path}: train {train.id!r} uses the vehicle {unknown[0]!r}; add it to vehicles.")
    vehicles = [known[name] for name in train.formation]
    tables = [vehicle.tractive_effort for vehicle in vehicles if vehicle.powered and vehicle.tractive_effort]
    if not tables:
        raise InputError(
            f"{path}: nothing pulls train {train.id!r}; add a traction or multiple unit with tractive_effort."
        )
    limits = [vehicle.speed_limit for vehicle in vehicles if vehicle.speed_limit]
    top_kmh = min(limits or [table[-1][0] for table in tables])
    passenger = any(vehicle.vehicle_type in ("passenger", "multiple unit") for vehicle in vehicles)
    braking = [abs(vehicle.a_braking) for vehicle in vehicles if vehicle.a_braking]
    usual_braking = PASSENGER_BRAKING_MPS2 if passenger else FREIGHT_BRAKING_MPS2
    figures = {
        "name": train.name or train.id,
        "attribution": file.credit("train", train.id, path),
        "length_m": round(sum(vehicle.length for vehicle in vehicles), 6),
        "mass_t": sum(vehicle.mass + vehicle.load_limit for vehicle in vehicles),
        "rotating_mass_factor": sum(v.rotating_t for v in vehicles) / sum(v.mass for v in vehicles),
        "max_speed_kmh": top_kmh,
        "resistance": _davis(vehicles, passenger),
        "brakes": {
            "service_mps2": min(braking, default=usual_braking),
            "regulated": True,
            "automation_share": 0.995,
        },
    }
    return build_train(figures, _joint_effort(tables, top_kmh), str(path))


def _joint_effort(tables: list[list[tuple[float, float]]], top_kmh: float) -> list[tuple[float, float]]:
    """The units' efforts added up, in kN. Beyond its ends a table keeps its last value."""
    speeds = sorted({0.0, top_kmh, *(speed for table in tables for speed, _ in table)})
    newtons = np.sum([np.interp(speeds, *np.array(table).T) for table in tables], axis=0)
    return list(zip(speeds, (newtons / 1000).tolist(), strict=True))


def _davis(vehicles: list[_Vehicle], passenger: bool) -> dict[str, float]:
    total = np.zeros(3)  # tonnes × per mille
    for unit in (vehicle for vehicle in vehicles if vehicle.powered):
        driven = unit.mass_traction or unit.mass
        total += _CONSTANT * (unit.base_resistance * driven + unit.rolling_resistance * (unit.mass - driven))
        total += _HEADWIND * unit.air_resistance * unit.mass
    if cars := [vehicle for vehicle in vehicles if not vehicle.powered]:
        base = fmean(car.base_resistance for car in cars)
        rolling = fmean(car.rolling_resistance for car in cars)
        air = fmean(car.air_resistance for car in cars)
        moving = _LINEAR * rolling + _HEADWIND * air if passenger else _STILL_AIR * air
        total += sum(car.mass + car.load_limit for car in cars) * (_CONSTANT * base + moving)
    return dict(zip(("a_kn", "b_kn_per_kmh", "c_kn_per_kmh2"), (total * G / 1000).tolist(), strict=True))
