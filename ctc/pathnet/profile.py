"""Height, limit and cant along the way, beneath the plan."""

import math
from typing import Any

import numpy as np

from ctc.console.widgets import Sheet
from ctc.drawing import furniture, theme
from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from ctc.pathnet.editor import Editor
from ctc.pathnet.marks import GLOW, GRID
from ctc.pathnet.way import Way

# Title, colour, and the least span of values.
LANES = (("Height, m", theme.GREEN, 10), ("Limit, km/h", theme.YELLOW, 40), ("Cant, mm", theme.ACCENT, 50))
LEAST_SPAN_M = 100.0


def survey(way: Way) -> Any:
    """Rows of distance, height, limit and cant, at both ends of every segment."""
    parts = []
    for (road, direction), start_m in zip(way.ends, way.starts_m, strict=True):
        segments, edges = way.network.roads[road].segments, np.array(way.network.boundaries[road])
        at = np.repeat(edges, 2)[1:-1]
        limits = np.repeat([segment.speed_kmh for segment in segments], 2)
        cants = np.ravel(
            [(s.cant_mm, s.cant_mm if s.end_cant_mm is None else s.end_cant_mm) for s in segments]
        )
        distances = start_m + (at if direction > 0 else edges[-1] - at)
        parts.append(
            np.column_stack([distances, way.network.alignments[road].poses(at).z, limits, cants])[::direction]
        )
    return np.concatenate(parts)


class Profile:
    def __init__(self, screen: Screen, editor: Editor) -> None:
        self.sheet, self._editor = Sheet(screen), editor
        self.box = self.plot = Box(0, 0, 1, 1)
        self._shown = (0.0, 1.0)  # shares of the way
        self._way: Way | None = None
        self._rows: Any = None

    def lay_out(self, box: Box) -> None:
        self.box, self.plot = box, Box(box.left + 122, box.bottom + 22, box.width - 140, box.height - 44)

    def _span_m(self) -> tuple[float, float]:
        way = self._editor.way
        low, high = (way.from_m + share * (way.to_m - way.from_m) if way else share for share in self._shown)
        return low, high

    def distance_m(self, x: float) -> float:
        low, high = self._span_m()
        at_m = low + (high - low) * (x - self.plot.left) / self.plot.width
        step_m = furniture.round_length_m(max(2 * (high - low) / self.plot.width, 1))
        return min(max(round(at_m / step_m) * step_m, low), high)

    def x(self, distance_m: Any) -> Any:
        low, high = self._span_m()
        return self.plot.left + self.plot.width * (distance_m - low) / (high - low)

    def zoom(self, factor: float, x: float) -> None:
        if way := self._editor.way:
            (low, high), share = self._shown, min(max((x - self.plot.left) / self.plot.width, 0), 1)
            width = min(max((high - low) / factor, LEAST_SPAN_M / (way.to_m - way.from_m)), 1)
            low = min(max(low + share * (high - low - width), 0), 1 - width)
            self._shown = low, low + width

    def draw(self) -> None:
        editor, sheet, box, plot = self._editor, self.sheet, self.box, self.plot
        way = editor.way
        if way is not self._way:
            if not (way and self._way and way.ends[0] == self._way.ends[0]):
                self._shown = (0.0, 1.0)
            self._way, self._rows = way, survey(way) if way else None
        if sheet.renew(box, way, self._shown, editor.range):
            sheet.box(box, theme.PANEL)
            sheet.box(Box(box.left, box.top - 1, box.width, 1), theme.RULE)
            sheet.text("PROFILE", box.left + 12, box.top - 13, theme.HEADING, theme.MUTED)
            sheet.box(plot, theme.GROUND)
            if editor.range:
                left, right = np.clip(self.x(np.array(editor.range)), plot.left, plot.right)
                sheet.box(Box(left, plot.bottom, right - left, plot.height), GLOW)
            if way:
                self._posts(way)
                for index in range(len(LANES)):
                    self._lane(index)
        sheet.draw()

    def _posts(self, way: Way) -> None:
        sheet, plot, (low, high) = self.sheet, self.plot, self._span_m()
        step_m = furniture.round_length_m((high - low) * 150 / plot.width)
        for post in range(math.ceil(low / step_m), math.floor(high / step_m) + 1):
            x = round(self.x(post * step_m))
            sheet.box(Box(x, plot.bottom, 1, plot.height), GRID)
            sheet.text(f"{post * step_m / 1000:g}", x, plot.bottom - 11, theme.SMALL, theme.MUTED, align=0.5)
        sheet.text("km", self.box.left + 12, plot.bottom - 11, theme.SMALL, theme.MUTED)
        marks = {}
        for name, station in way.network.stations.items():
            for p in station.platforms:
                at_m = way.distance_m(p.road, (p.from_m + p.to_m) / 2)
                if at_m is not None and low <= at_m <= high:
                    marks[name] = round(self.x(at_m))
        free = plot.left - 40
        for name in sorted(marks, key=marks.__getitem__):
            sheet.box(Box(marks[name], plot.bottom, 1, plot.height), theme.PLATFORM)
            width = min(sheet.screen.lettering.width(name, theme.SMALL), 140)
            if (left := min(marks[name] - width / 2, plot.right - width)) > free:
                free = left + 8 + sheet.text(name, left, plot.top + 10, theme.SMALL, theme.STATION, room=140)

    def _lane(self, index: int) -> None:
        sheet, plot, (title, colour, least_span) = self.sheet, self.plot, LANES[index]
        height, (low, high) = plot.height / len(LANES), self._span_m()
        bottom = plot.top - height * (index + 1)
        at, values = self._rows[:, 0], self._rows[:, index + 1]
        inside, ends = (at > low) & (at < high), np.interp([low + 1e-6, high - 1e-6], at, values)
        at, values = np.r_[low, at[inside], high], np.r_[ends[0], values[inside], ends[1]]
        least = 0 if index else round(values.min())
        most = max(round(values.max()), least + least_span)
        path = self.x(at) + 1j * (bottom + 7 + (height - 14) * (values - least) / (most - least))
        sheet.box(Box(self.box.left + 12, round(bottom), plot.right - self.box.left - 12, 1), theme.RULE)
        path = path[np.append(True, abs(np.diff(path)) > 1e-6)]
        sheet.lines(path[:-1], path[1:], 1.6, colour)
        sheet.text(title, self.box.left + 12, bottom + height / 2, theme.SMALL, colour)
        for value, y in ((least, bottom + 8), (most, bottom + height - 8)):
            sheet.text(f"{value:g}", plot.left - 6, y, theme.SMALL, theme.MUTED, align=1)
