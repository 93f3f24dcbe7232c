"""Four small round gauges. Nothing but the pointer and the figure shows that something is wrong."""

from functools import cached_property
from typing import NamedTuple

from cab.panel import colours as c
from cab.panel.instrument import Instrument, Moment
from cab.panel.pen import CENTRE, share
from databases.snapshots import TrainState

SWEEP, RADIUS = 115.0, 41.0


class Gauge(NamedTuple):
    name: str
    unit: str
    end: float
    decimals: int
    danger: tuple[float, float] | None

    def angle(self, value: float) -> float:
        return SWEEP * (2 * share(value, 0, self.end) - 1)


class Gauges(Instrument):
    WIDTH = 192

    @cached_property
    def _gauges(self) -> list[tuple[Gauge, float, float]]:
        rated_kv, width, height = self.kind.line_voltage_v / 1000, self.pen.width, self.pen.height
        gauges = (
            Gauge("BRAKE AIR", "kPa", 1200, 0, (0, 750)),
            Gauge("BRAKE RATE", "m/s²", self.kind.brakes.emergency_mps2 * 1.2, 2, None),
            Gauge("BEARING", "°C", 160, 0, (90, 160)),
            Gauge("LINE", "kV", rated_kv * 1.3, 1 if rated_kv >= 10 else 2, (0, rated_kv * 0.85)),
        )
        return [
            (
                gauge,
                width / 2 + (width / 4 - 1.5) * (index % 2 * 2 - 1),
                height * (index // 2 + 0.5) / 2 + 8 - index // 2 * 5,
            )
            for index, gauge in enumerate(gauges)
        ]

    def face(self) -> None:
        pen = self.pen
        for gauge, x, y in self._gauges:
            pen.caption(gauge.name, x, y - RADIUS - 12, CENTRE)
            pen.disc(x, y, RADIUS + 2, c.DIM, c.EDGE)
            pen.disc(x, y, RADIUS + 1, c.WELL)
            pen.arc(x, y, RADIUS - 3, 1.2, -SWEEP, SWEEP, c.GREY)
            if gauge.danger:
                start, end = map(gauge.angle, gauge.danger)
                pen.arc(x, y, RADIUS - 4, 3.2, start, end, c.faint(c.RED, 170))
            for tick in range(9):
                pen.ray(
                    x,
                    y,
                    gauge.angle(gauge.end * tick / 8),
                    RADIUS - (8 if tick % 2 else 11),
                    RADIUS - 2.5,
                    1.2,
                    c.GREY,
                )
            pen.text(gauge.unit, x, y + 33, 9, c.GREY, CENTRE)

    def show(self, state: TrainState, moment: Moment) -> None:
        values = (
            state["brake_pressure_kpa"],
            state["brake_mps2"],
            state["bearing_c"],
            state["line_voltage_v"] / 1000,
        )
        for (gauge, x, y), value in zip(self._gauges, values, strict=True):
            self.pen.ray(x, y, gauge.angle(value), -5, RADIUS - 5, 2.4, c.WHITE)
            self.pen.disc(x, y, 4, c.WHITE)
            self.pen.text(f"{max(value, 0):.{gauge.decimals}f}", x, y + 20, 14, c.WHITE, CENTRE, bold=True)
