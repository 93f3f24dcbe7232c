"""Keeping the meshes near the eye on the graphics card, and no others."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from cab.window.camera import Camera
from cab.window.gpu import Buffer
from cab.window.mesh import Array, Mesh

LOOK_AHEAD_M, LOOK_ASIDE = 400.0, 0.35  # what is about to come into view is built bit by bit
KEEP_M = 800.0  # beyond the range of sight


class Chunks:
    def __init__(self, build: Callable[[Any], Iterator[Mesh | None]]) -> None:
        self._build = build
        self.held: dict[Any, Buffer] = {}
        self._begun: dict[Any, Iterator[Mesh | None]] = {}
        self._coming: list[Any] = []

    def in_view(
        self, camera: Camera, keys: Sequence[Any], middles: Array, radii: Array, range_m: float
    ) -> list[tuple[float, Buffer]]:
        """Each with the distance to its middle, nearest first. Any that is missing is built at once."""
        distance = np.hypot(*(middles - camera.eye[:2]).T)
        near = np.flatnonzero(distance - radii < range_m + KEEP_M)
        near = near[np.argsort(distance[near])]
        kept = {keys[index] for index in near.tolist()}
        for key in self.held.keys() - kept:
            self.held.pop(key).close()
        for key in self._begun.keys() - kept:
            del self._begun[key]
        seen = near[camera.sees(middles[near], radii[near], range_m)]
        for index in seen:
            while keys[index] not in self.held:
                self._work_on(keys[index])
        soon = near[camera.sees(middles[near], radii[near], range_m + LOOK_AHEAD_M, LOOK_ASIDE)]
        self._coming = [keys[index] for index in soon if keys[index] not in self.held]
        return [(distance[index], self.held[keys[index]]) for index in seen]

    def prepare(self) -> bool:
        """Do one step of work on what is coming into view, if there is any."""
        if self._coming:
            self._work_on(self._coming[0])
        return bool(self._coming)

    def _work_on(self, key: Any) -> None:
        if key not in self._begun:
            self._begun[key] = self._build(key)
        if mesh := next(self._begun[key]):
            self.held[key] = Buffer(mesh)
            del self._begun[key]

    def close(self) -> None:
        while self.held:
            self.held.popitem()[1].close()
