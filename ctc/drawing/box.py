"""Upright rectangles on the screen."""

from typing import Any, NamedTuple


class Box(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float

    @classmethod
    def around(cls, centre: complex, width: float, height: float) -> "Box":
        return cls(centre.real - width / 2, centre.imag - height / 2, width, height)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height

    @property
    def centre(self) -> complex:
        return complex(self.left + self.width / 2, self.bottom + self.height / 2)

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.bottom - by, self.width + 2 * by, self.height + 2 * by)

    def holds(self, point: Any) -> Any:
        """For one point or an array of them."""
        x, y = point.real, point.imag
        return (x >= self.left) & (x <= self.right) & (y >= self.bottom) & (y <= self.top)

    def nearest(self, point: complex) -> complex:
        return complex(
            min(max(point.real, self.left), self.right), min(max(point.imag, self.bottom), self.top)
        )
