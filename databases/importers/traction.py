"""What every imported train needs, and its source does not give."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from databases.files import validate
from databases.train import TrainType
from databases.units import G


def build_train(
    figures: dict[str, Any], effort_kmh_kn: Sequence[tuple[float, float]], source: str
) -> TrainType:
    """A point-mass train from TrainType's keys, with an emergency brake and an adhesion mass added."""
    service = figures["brakes"]["service_mps2"]
    added = {
        "name": figures["name"][:200],
        "mass_model": "point",
        "tractive_effort_kmh_kn": effort_kmh_kn,
        "adhesion_mass_t": _adhesion_mass_t(effort_kmh_kn) or None,
        "brakes": figures["brakes"] | {"emergency_mps2": round(max(1.5 * service, service + 0.3), 6)},
    }
    return validate(TrainType, figures | added, f"{source}, read as a Footplate train")


def _adhesion_mass_t(effort_kmh_kn: Sequence[tuple[float, float]]) -> float:
    """The least at which dry rail bears the whole table, since the sources already allow for adhesion."""
    speeds, forces = np.array(effort_kmh_kn).T
    at = np.union1d(speeds, np.linspace(0, speeds[-1], 2000))
    grip = 0.161 + 7.5 / (at + 44)  # Curtius and Kniffler
    return round(1.001 * float(np.max(np.interp(at, speeds, forces) / (G * grip))), 4)
