"""The yellow boards at each end of a temporary speed restriction."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from cab.window.lettering import Lettering
from cab.window.mesh import Array, Mesh, plate, wires
from cab.window.wayside import BLACK, STEEL, spot
from databases.scenery import Land
from databases.snapshots import RestrictionState
from databases.units import KMH, MPH

YELLOW = (1.0, 0.8, 0.05, 0.5)
HEIGHT_M, SEEN_M = 2.3, 800.0


class Boards:
    """The speed where it begins, and a T where it terminates, for trains going each way."""

    def __init__(self, land: Land, lettering: Lettering, units: str) -> None:
        self._land, self._lettering = land, lettering
        self._per_kmh = KMH / MPH if units == "mph" else 1
        self._board = lru_cache(512)(self._build)

    def place(self, mesh: Mesh, eye: Array, restrictions: Iterable[RestrictionState]) -> None:
        for restriction in restrictions:
            speed = f"{math.floor(restriction['speed_kmh'] * self._per_kmh + 1e-6)}"
            ends = sorted((restriction["from_m"], restriction["to_m"]))
            for direction in (1, -1):
                for at_m, text in zip(ends[::direction], (speed, "T"), strict=True):
                    board = self._board(restriction["road"], at_m, direction, text)
                    if np.linalg.norm(board.origin - eye) < SEEN_M:
                        for layer, parts in board.parts.items():
                            mesh.add(layer, *parts)

    def _build(self, road: str, at_m: float, direction: int, text: str) -> Mesh:
        where = spot(self._land, road, min(at_m, self._land.network.lengths[road]), direction, 3.4)
        board = Mesh(where.at)
        board.put("wire", *where, wires((0, 0.2, -0.8), (0, 0.2, HEIGHT_M), 0.05, STEEL))
        faces = [(1.7, 1.3, 0.12, STEEL), (1.7, 1.3, 0.06, BLACK), (1.54, 1.14, 0.0, YELLOW)]
        board.put("solid", *where, *(plate(w, h, (0, y, HEIGHT_M), tint) for w, h, y, tint in faces))
        board.put("text", *where, self._lettering.line(text, 0.95, 1.4, (0, -0.05, HEIGHT_M), BLACK))
        return board
