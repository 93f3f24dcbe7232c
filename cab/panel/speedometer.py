"""The speedometer, and the next lower speed that the train must reach."""

from functools import cached_property
from math import ceil, log

from cab.panel import colours as c
from cab.panel.instrument import Instrument, Moment
from cab.panel.pen import CENTRE, RIGHT, polar, share
from databases.snapshots import TrainState
from databases.units import KMH

SWEEP = 135.0  # each side of straight up
RIM = 112.0
ALARMS = {"warning": c.ORANGE, "penalty": c.RED}


def dial_scale(top_speed: float) -> tuple[int, int, int]:
    """The end of the dial, and the steps between numerals and between ticks."""
    steps = (10, 2), (20, 5), (50, 10), (100, 20)
    major, minor = next((step for step in steps if top_speed * 1.05 <= step[0] * 10), steps[-1])
    return ceil(top_speed * 1.05 / major) * major, major, minor


class Speedometer(Instrument):
    WIDTH = HEIGHT = 244
    FRAMED = False

    @cached_property
    def _scale(self) -> tuple[int, int, int]:
        return dial_scale(self.kind.max_speed_kmh * KMH / self.units.speed_mps)

    def _angle(self, speed_mps: float) -> float:
        return SWEEP * (2 * share(speed_mps / self.units.speed_mps, 0, self._scale[0]) - 1)

    def face(self) -> None:
        pen, (end, major, minor) = self.pen, self._scale
        x, y = pen.width / 2, pen.height / 2
        pen.disc(x, y, 122, c.DIM, c.EDGE)
        pen.disc(x, y, 120.5, c.WELL)
        pen.disc(x, y, 106, c.CARD_TOP, c.WELL)
        pen.arc(x, y, RIM, 7, -SWEEP, SWEEP, c.CARD_TOP)
        for speed in range(0, end + 1, minor):
            angle = self._angle(speed * self.units.speed_mps)
            if speed % major:
                pen.ray(x, y, angle, 97, 104, 1.2, c.GREY)
            else:
                pen.ray(x, y, angle, 91, 104, 2.2, c.WHITE)
                pen.text(str(speed), *polar(x, y, 74, angle), 15 if end <= 8 * major else 13, align=CENTRE)
        pen.text(self.units.speed_name, x, y + 44, 12, c.GREY, CENTRE)
        pen.caption("LIMIT", x - 27, y + 73, CENTRE)
        pen.caption("SET", x + 27, y + 73, CENTRE)
        pen.box(x, y + 68, 1, 32, c.EDGE)

    def show(self, state: TrainState, moment: Moment) -> None:
        pen, units = self.pen, self.units
        x, y = pen.width / 2, pen.height / 2
        speed, permitted = self._angle(abs(state["speed_mps"])), self._angle(state["permitted_mps"])
        target = (
            permitted if state["target_mps"] is None else min(permitted, self._angle(state["target_mps"]))
        )
        pen.arc(x, y, RIM, 7, -SWEEP, target, c.GREY)
        pen.arc(x, y, RIM + 1.5, 4, target, permitted, c.YELLOW)
        over = abs(state["speed_mps"]) > state["permitted_mps"] + units.speed_mps
        colour = ALARMS.get(state["atp"], c.ORANGE if over else c.WHITE)
        if over:
            pen.arc(x, y, RIM - 4, 15, permitted, speed, colour)
        pen.ray(x, y, permitted, 99, RIM + 4, 4, c.YELLOW if target < permitted else c.WHITE)
        if state["set_speed_mps"] is not None:
            aim = self._angle(state["set_speed_mps"])
            pen.ray(x, y, aim, 28, 94, 2, c.CYAN)
            pen.disc(*polar(x, y, 98, aim), 6, c.CYAN)
            pen.disc(*polar(x, y, 98, aim), 3, c.WELL)
        pen.ray(x, y, speed, 26, 60, 7, colour)
        pen.ray(x, y, speed, 56, 101, 3, colour)
        pen.disc(x, y, 31, colour)
        pen.text(units.speed(state["speed_mps"]), x, y, 25, c.WELL, CENTRE, bold=True)
        pen.text(units.speed(state["permitted_mps"]), x - 27, y + 91, 19, c.WHITE, CENTRE, bold=True)
        set_colour = c.DIM if state["set_speed_mps"] is None else c.CYAN
        pen.text(units.speed(state["set_speed_mps"]), x + 27, y + 91, 19, set_colour, CENTRE, bold=True)


class Target(Instrument):
    """The bar is logarithmic, so that it moves visibly both far out and in the last metres."""

    WIDTH = 76
    TOP = 86
    MARKS = {"km": (0, 0.2, 0.5, 1, 2, 4, 8), "mi": (0, 0.1, 0.25, 0.5, 1, 2, 5)}  # noqa: RUF012

    def _y(self, distance_m: float) -> float:
        end_m, bottom = self.MARKS[self.units.long_name][-1] * self.units.long_m, self.pen.height - 34
        return bottom - (bottom - self.TOP) * share(
            log(1 + max(distance_m, 0) / 200), 0, log(1 + end_m / 200)
        )

    def face(self) -> None:
        pen, x = self.pen, self.pen.width / 2
        pen.caption("TARGET", x, 15, CENTRE)
        pen.disc(x, 51, 24, c.EDGE)
        pen.disc(x, 51, 21, c.WELL)
        pen.box(x + 8, self.TOP, 15, self._y(0) - self.TOP, c.WELL, 2)
        for mark in self.MARKS[self.units.long_name]:
            y = self._y(mark * self.units.long_m)
            pen.box(x, y - 0.5, 5, 1, c.DIM)
            pen.text(f"{mark:g}", x - 4, y, 10, c.GREY, RIGHT)

    def show(self, state: TrainState, moment: Moment) -> None:
        pen, x, distance_m = self.pen, self.pen.width / 2, state["target_m"]
        if distance_m is None:
            pen.text("none", x, pen.height - 17, 12, c.DIM, CENTRE)
            return
        pen.disc(x, 51, 24, c.YELLOW)
        pen.disc(x, 51, 21, c.WELL)
        speed = self.units.speed(state["target_mps"]) if state["target_mps"] else "STOP"
        pen.text(speed, x, 51, 17 if state["target_mps"] else 12, c.WHITE, CENTRE, bold=True)
        top = self._y(distance_m)
        pen.box(x + 8, top, 15, self._y(0) - top, c.YELLOW, 2)
        pen.text(
            self.units.distance(distance_m), x, pen.height - 17, 14, c.WHITE, CENTRE, True, pen.width - 6
        )
