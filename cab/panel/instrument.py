"""What every instrument has in common."""

from typing import NamedTuple

from cab.panel.canvas import Canvas
from cab.panel.layout import CARD_HEIGHT, Rect
from cab.panel.pen import Pen
from cab.panel.readings import UNITS
from databases.setup import Setup
from databases.snapshots import TrainState


class Moment(NamedTuple):
    time_s: float
    blink: bool  # the lit half of a flash
    lever: float  # in the driver's hand, which the train's state may not show yet
    dark: bool  # the next signal


class Instrument:
    """`face` is drawn once and `show` every frame. Each has at least WIDTH by HEIGHT to draw in."""

    WIDTH: float
    HEIGHT: float = CARD_HEIGHT
    FRAMED = True

    def __init__(self, canvas: Canvas, rect: Rect, setup: Setup, train: str) -> None:
        width, height = self.least_size(rect)
        self.pen = Pen(canvas, rect, min(rect.width / width, rect.height / height))
        self.setup, self.train, self.kind = setup, train, setup.train_types[train]
        self.units = UNITS[setup.scenario.cab.units]

    def least_size(self, rect: Rect) -> tuple[float, float]:
        return self.WIDTH, self.HEIGHT

    def face(self) -> None:
        raise NotImplementedError

    def show(self, state: TrainState, moment: Moment) -> None:
        raise NotImplementedError
