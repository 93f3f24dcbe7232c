"""Which part of the world a plan shows. North is always up."""

from typing import Any

from ctc.drawing.box import Box

MAX_SCALE = 12.0
MIN_SCALE = 2e-5


class Camera:
    def __init__(self) -> None:
        self.frame = Box(0, 0, 1, 1)  # on the screen
        self.centre = 0j  # in the world
        self.scale = 1.0  # points per metre

    @property
    def state(self) -> tuple[Box, complex, float]:
        return self.frame, self.centre, self.scale

    def to_screen(self, world: Any) -> Any:
        return (world - self.centre) * self.scale + self.frame.centre

    def to_world(self, screen: Any) -> Any:
        return (screen - self.frame.centre) / self.scale + self.centre

    def pan(self, by: complex) -> None:
        """Move the picture by that many points."""
        self.centre -= by / self.scale

    def zoom(self, factor: float, about: complex | None = None) -> None:
        about = self.frame.centre if about is None else about
        fixed = self.to_world(about)
        self.scale = min(max(self.scale * factor, MIN_SCALE), MAX_SCALE)
        self.centre += fixed - self.to_world(about)

    def fit(self, world: Box, share: float = 0.84) -> None:
        self.centre = world.centre
        scale = share * min(self.frame.width / max(world.width, 1), self.frame.height / max(world.height, 1))
        self.scale = min(max(scale, MIN_SCALE), MAX_SCALE)
