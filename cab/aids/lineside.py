"""The preview: what stands along the line, and the limits on it."""

import numpy as np

from cab.aids.chart import BEHIND, Chart
from cab.aids.limits import Restriction, ceiling
from cab.aids.route import Route
from cab.panel import colours as c
from cab.panel.pen import CENTRE
from cab.panel.readings import Units
from databases.aspects import Aspect

POST_SPACINGS = (0.1, 0.2, 0.5, 1, 2, 5, 10)
LEAST_RELIEF = 0.004  # of the range: a gentle grade must look gentle
ALLOWED, GROUND = (27, 37, 52, 255), (36, 47, 56, 255)
ROW_Y = 12
STOPS = {"end": "END OF AUTHORITY", "train": "TRAIN"}


class Lineside:
    """One picture of the line, from `here_m`."""

    def __init__(self, chart: Chart, units: Units, route: Route, here_m: float) -> None:
        self._chart, self._pen, self._units, self._route, self._here_m = (
            chart,
            chart.pen,
            units,
            route,
            here_m,
        )
        self._from_m = max(here_m - BEHIND * chart.range_m, route.course.start_m)
        self._to_m = min(here_m + chart.range_m, route.course.end_m)
        self._taken: dict[str, list[tuple[float, float]]] = {"row": [], "limits": []}

    def draw(
        self, limits: tuple[Restriction, ...], aspects: list[tuple[float, Aspect]], grid: list[float]
    ) -> None:
        if self._to_m <= self._from_m:
            return
        chart = self._chart
        civil, lowest = (ceiling(self._route, extra, self._from_m, self._to_m) for extra in ((), limits))
        for from_m, to_m, speed in zip(lowest[0], lowest[0][1:], lowest[1], strict=False):
            left, top = self._x(from_m), chart.y(speed)
            self._pen.box(left, top, self._x(to_m) - left + 0.5, chart.bottom - top, ALLOWED)
        for speed in grid:
            self._pen.box(chart.left, chart.y(speed), chart.right - chart.left, 1, c.faint(c.GREY, 30))
        self._ground()
        self._posts()
        xs, ys = [self._x(edge) for edge in civil[0]], [chart.y(speed) for speed in civil[1]]
        chart.line(np.repeat(xs, 2)[1:-1], np.repeat(ys, 2), 1.5, c.YELLOW)
        self._signals(aspects)
        self._stops(limits)
        self._stations()
        self._crossings()
        self._limits(civil, lowest)

    def _x(self, odometer_m: float) -> float:
        return self._chart.x(float(odometer_m) - self._here_m)

    def _claim(self, lane: str, left: float, width: float) -> bool:
        """Take that room for a label, if it is free."""
        taken = self._taken[lane]
        inside = self._chart.left - 8 <= left <= self._chart.right + 4 - width
        if free := inside and all(left + width <= low or high <= left for low, high in taken):
            taken.append((left, left + width))
        return free

    def _ground(self) -> None:
        chart, base = self._chart, self._pen.height - 3
        places = np.linspace(self._from_m, self._to_m, 64)
        heights = np.interp(places, self._route.edges_m, self._route.heights_m)
        relief = max(np.ptp(heights), LEAST_RELIEF * chart.range_m)
        xs = np.linspace(self._x(self._from_m), self._x(self._to_m), len(places))
        ys = base - 2 - (heights - heights.min()) / relief * (base - chart.bottom - 5)
        chart.area(xs, ys, base, GROUND)
        chart.line(xs, ys, 1, c.DIM)

    def _posts(self) -> None:
        chart, pen, long_m = self._chart, self._pen, self._units.long_m
        every = next(spacing for spacing in POST_SPACINGS if spacing * long_m / chart.unit_m > 64)
        for at_m, chainage_m in self._route.posts(self._from_m, self._to_m, every * long_m):
            x = self._x(at_m)
            pen.box(x, chart.bottom, 1, 5, c.GREY)
            if chart.left + 12 < x < chart.right - 12:
                pen.text(f"{round(chainage_m / long_m, 1):g}", x, chart.bottom + 12, 11, c.WHITE, CENTRE)

    def _signals(self, aspects: list[tuple[float, Aspect]]) -> None:
        """Where heads would overlap, the more restrictive is shown."""
        chart, pen = self._chart, self._pen
        for at_m, aspect in sorted(aspects, key=lambda s: 1e9 if s[1].speed_kmh is None else s[1].speed_kmh):
            x, width = self._x(at_m), 14 * len(aspect.lamps) + 2
            pen.box(
                x, ROW_Y, 1, chart.bottom - ROW_Y, c.RED if aspect.speed_kmh == 0 else c.faint(c.GREY, 80)
            )
            if self._claim("row", x - width / 2, width):
                pen.box(x - width / 2, ROW_Y - 8, width, 16, c.WELL, 8)
                for index, lamp in enumerate(aspect.lamps):
                    middle = x - width / 2 + 8 + 14 * index
                    pen.disc(middle, ROW_Y, 6.5, c.LAMPS[lamp])
                    pen.text(lamp[0].upper(), middle, ROW_Y, 9, c.WELL, CENTRE, bold=True)

    def _stops(self, limits: tuple[Restriction, ...]) -> None:
        chart, pen = self._chart, self._pen
        for limit in limits:
            if limit.kind in STOPS and self._from_m <= limit.from_m <= self._to_m:
                x, words = self._x(limit.from_m), STOPS[limit.kind]
                width, y = pen.measure(words, 10, True) + 8, chart.bottom - 28
                left = x if x + width < chart.right else x - width
                pen.box(x - 1, chart.top, 2, chart.bottom - chart.top, c.RED)
                pen.box(left, y - 7, width, 14, c.RED, 2)
                pen.text(words, left + width / 2, y, 10, c.WELL, CENTRE, bold=True)

    def _stations(self) -> None:
        chart, pen = self._chart, self._pen
        for mark_m, from_m, to_m, name in self._route.platforms:
            if to_m < self._from_m or from_m > self._to_m:
                continue
            left, right = self._x(max(from_m, self._from_m)), self._x(min(to_m, self._to_m))
            pen.box(left, chart.top, right - left, chart.bottom - chart.top, c.faint(c.WHITE, 16))
            pen.box(left, chart.bottom - 4, right - left, 4, c.GREY)
            if self._from_m <= mark_m <= self._to_m:
                x, width = self._x(mark_m), min(pen.measure(name, 11, True), 150) + 10
                pen.box(x, ROW_Y + 8, 1, chart.bottom - ROW_Y - 8, c.WHITE)
                for lane, y in (("row", ROW_Y), ("limits", chart.top + 9)):
                    sides = (x - width / 2, x - width + 1, x)
                    if at := next((side for side in sides if self._claim(lane, side, width)), None):
                        pen.box(at, y - 8, width, 16, c.WHITE, 3)
                        pen.text(name, at + width / 2, y, 11, c.WELL, CENTRE, True, width - 9)
                        break
        if self._route.course.ending == "buffer" and self._to_m == self._route.course.end_m:
            pen.box(self._x(self._to_m) - 1, chart.bottom - 14, 4, 14, c.RED)

    def _crossings(self) -> None:
        for at_m, _ in self._route.course.crossings:
            if self._from_m <= at_m <= self._to_m:
                for angle in (55, 125):
                    self._pen.ray(self._x(at_m), self._chart.bottom - 6, angle, -7, 7, 2.2, c.WHITE)

    def _limits(self, civil: tuple[np.ndarray, np.ndarray], lowest: tuple[np.ndarray, np.ndarray]) -> None:
        """A civil limit has a plain number. A lower one is a broken line, with its number boxed."""
        chart, pen = self._chart, self._pen
        for from_m, to_m, speed in zip(lowest[0], lowest[0][1:], lowest[1].tolist(), strict=False):
            left, y, words = self._x(from_m), chart.y(speed), self._units.speed(speed)
            lower = speed < civil[1][np.searchsorted(civil[0][1:-1], (from_m + to_m) / 2)]
            if lower and speed:
                chart.curve(np.array([from_m, to_m]) - self._here_m, np.full(2, speed), 1.5, c.ORANGE, True)
            width, y = pen.measure(words, 11, True) + 6, y + 10 if y < chart.top + 18 else y - 9
            if not speed or self._x(to_m) - left < 4 or not self._claim("limits", left + 2, width):
                continue
            if lower:
                pen.box(left + 2, y - 7, width, 13, c.ORANGE, 2)
            pen.text(words, left + 5, y, 11, c.WELL if lower else c.YELLOW, bold=True)
