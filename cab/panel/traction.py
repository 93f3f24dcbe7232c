"""The combined lever, and the current in each motor."""

from cab.panel import colours as c
from cab.panel.instrument import Instrument, Moment
from cab.panel.pen import CENTRE, RIGHT, share
from databases.snapshots import TrainState

FULL_A = 1000


def lever_words(position: float) -> str:
    percent = round(position * 100)
    return f"{'Power' if percent > 0 else 'Brake'} {abs(percent)}%" if percent else "Coast"


class Lever(Instrument):
    """The handle is what the driver asks for; the bar is what automation and protection make of it."""

    WIDTH = 108

    def _y(self, position: float) -> float:
        return 44 + (self.pen.height - 116) * (1 - share(position, -1, 1))

    def face(self) -> None:
        pen, x = self.pen, self.pen.width / 2
        top, bottom = self._y(1), self._y(-1)
        pen.caption("LEVER", x, 15, CENTRE)
        pen.text("POWER", x, 32, 9, c.GREEN, CENTRE)
        pen.text("BRAKE", x, bottom + 13, 9, c.ORANGE, CENTRE)
        pen.box(x - 28, top - 2, 8, bottom - top + 4, c.WELL, 4)
        pen.box(x + 14, top, 22, bottom - top, c.WELL, 2)
        for notch in range(-10, 11):
            reach = 4 if notch % 5 else 8
            pen.box(x + 1 - reach, self._y(notch / 10) - 0.5, 2 * reach, 1, c.DIM if notch else c.WHITE)
        pen.box(x + 14, self._y(0) - 0.5, 22, 1, c.GREY)
        pen.text("ASKED", x - 24, bottom + 28, 9, c.GREY, CENTRE)
        pen.text("APPLIED", x + 25, bottom + 28, 9, c.GREY, CENTRE)

    def show(self, state: TrainState, moment: Moment) -> None:
        pen, x = self.pen, self.pen.width / 2
        emergency = state["emergency_brake"]
        applied = -1 if emergency else state["applied"]
        colour = c.RED if emergency else c.GREEN if applied > 0 else c.ORANGE
        if abs(applied) >= 0.005:
            pen.box(x + 14, self._y(max(applied, 0)), 22, abs(self._y(applied) - self._y(0)), colour, 1)
        y = self._y(moment.lever)
        pen.box(x - 40, y - 6, 32, 12, c.WHITE, 3, c.GREY)
        pen.box(x - 36, y - 1, 24, 2, c.WELL)
        for at, position, words in ((x - 24, moment.lever, ""), (x + 25, applied, "EMERG" * emergency)):
            percent = round(position * 100)
            figure = f"{percent:+}".replace("-", "−") if percent else "0"
            pen.text(words or figure, at, pen.height - 29, 14, c.WHITE, CENTRE, True, 48)
        pen.text(lever_words(moment.lever), x, pen.height - 12, 11, c.GREY, CENTRE)


class Motors(Instrument):
    """Above the line a motor drives; below it, it brakes and feeds the line."""

    WIDTH = 106

    def _x(self, index: int) -> float:
        return 30 + (self.pen.width - 36) * (index + 0.5) / 4

    def _y(self, current_a: float) -> float:
        return 34 + (self.pen.height - 82) * (1 - share(current_a, -FULL_A, FULL_A))

    def face(self) -> None:
        pen = self.pen
        pen.caption("MOTORS kA", pen.width / 2, 15, CENTRE)
        for amperes in range(-FULL_A, FULL_A + 1, FULL_A // 2):
            pen.text(f"{amperes / 1000:g}".replace("-", "−"), 28, self._y(amperes), 9, c.GREY, RIGHT)
        for index in range(4):
            pen.box(self._x(index) - 6, self._y(FULL_A), 12, self._y(-FULL_A) - self._y(FULL_A), c.WELL, 2)
            pen.text(str(index + 1), self._x(index), pen.height - 36, 12, c.WHITE, CENTRE)
        pen.box(31, self._y(0) - 0.5, pen.width - 37, 1, c.GREY)

    def show(self, state: TrainState, moment: Moment) -> None:
        pen, zero = self.pen, self._y(0)
        currents = state["motor_1_a"], state["motor_2_a"], state["motor_3_a"], state["motor_4_a"]
        for index, current in enumerate(currents):
            if abs(current) >= 1:  # the least current shows, or a working motor would look dead
                height = max(abs(self._y(current) - zero), 2)
                top = zero - height if current > 0 else zero
                pen.box(self._x(index) - 6, top, 12, height, c.GREEN if current > 0 else c.ORANGE, 1)
        total = f"{round(sum(currents) / 10) * 10} A".replace("-", "−")
        pen.text(total, pen.width / 2, pen.height - 15, 13, c.WHITE, CENTRE, bold=True)
