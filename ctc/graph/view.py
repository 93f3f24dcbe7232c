"""The time-distance graph: time runs to the right, and the corridor from top to bottom."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.layer import Layer
from ctc.drawing.placement import Placer
from ctc.drawing.screen import Screen
from ctc.drawing.theme import Colour
from ctc.graph.trails import EVERY_S, Sighting, Trails
from databases.corridors import Corridor, corridors
from databases.setup import Setup
from databases.snapshots import Snapshot
from databases.units import clock

SPAN_S = 3600.0
PAST = 0.6  # of the span, once the run is that old
UNSEEN_S = 120.0  # no line is drawn across a longer jump in a replay
TICKS_S = (300, 600, 900, 1800)
COLOURS = (theme.ACCENT, theme.ORANGE, theme.GREEN, theme.STATION, theme.YELLOW, theme.RED, theme.LIME)


class TimeDistanceGraph:
    def __init__(self, screen: Screen, setup: Setup) -> None:
        self._screen, self._setup = screen, setup
        self._shown = 0
        self.trails = Trails()
        self._layers = self._axes, self._lines, self._names = [Layer(screen) for _ in range(3)]
        self._placer = Placer()
        services = setup.timetable.services
        self._colours = {service.id: COLOURS[n % len(COLOURS)] for n, service in enumerate(services)}
        self._plot, self._from_s = Box(0, 0, 1, 1), 0.0

    @cached_property
    def corridors(self) -> list[Corridor]:
        """Found when first shown, so that the console opens sooner."""
        return corridors(self._setup)

    @property
    def corridor(self) -> Corridor:
        return self.corridors[self._shown]

    @property
    def written(self) -> list[tuple[str, Box]]:
        return self._axes.written + self._names.written

    def take(self, snapshot: Snapshot) -> None:
        self.trails.take(snapshot)

    def next_corridor(self) -> None:
        self._shown = (self._shown + 1) % len(self.corridors)

    def draw(self, frame: Box, selected_train: str | None = None) -> None:
        screen = self._screen
        widths = [screen.lettering.width(name, theme.SMALL) for name, _ in self.corridor.stations]
        left = round(min(max(widths, default=0) + 18, frame.width / 4))
        self._plot = Box(frame.left + left, frame.bottom + 22, frame.width - left - 12, frame.height - 50)
        screen.clip(frame, theme.GROUND)
        if self._plot.width < 40 or self._plot.height < 20:
            return
        self._from_s = max(math.ceil((self.trails.time_s - PAST * SPAN_S) / 60) * 60, 0)
        if self._axes.renew(frame, self.corridor, self._from_s):
            self._paint_axes(frame)
        # A train moves less than a point between two sightings, so nothing is redrawn in between.
        key = frame, self.corridor, self._from_s, self.trails.revision, selected_train
        if self._lines.renew(key) | self._names.renew(key):
            self._paint_trains(selected_train)
        self._axes.draw()
        screen.clip(self._plot.grown(3))
        self._lines.draw()
        self._names.draw()
        screen.clip(frame)

    def close(self) -> None:
        for layer in self._layers:
            layer.close()

    def point(self, time_s: Any, distance_m: Any) -> Any:
        """On the screen, for one moment and place or for arrays of them."""
        plot = self._plot
        x = plot.left + (time_s - self._from_s) / SPAN_S * plot.width
        return x + 1j * (plot.top - 4 - distance_m / self.corridor.length_m * (plot.height - 8))

    def _paint_axes(self, frame: Box) -> None:
        layer, plot, corridor = self._axes, self._plot, self.corridor
        layer.box(plot, theme.PANEL)
        title, y = corridor.name, frame.top - 14
        if len(self.corridors) > 1:
            title += f"  ({self.corridors.index(corridor) + 1} of {len(self.corridors)})"
        x = plot.right
        if plot.width > 380:
            for word, width, dash in (("actual", 2, 0), ("plan", 1.2, 7)):
                x -= layer.text(word, x, y, theme.SMALL, theme.MUTED, align=1) + 6
                layer.line(complex(x - 26, y), complex(x, y), width, theme.TEXT, dash)
                x -= 40
        layer.text(title, frame.left + 10, y, theme.HEADING, room=x - frame.left - 14)
        start_s = self._setup.scenario.start_time
        every_s = next((tick for tick in TICKS_S if tick / SPAN_S * plot.width > 56), int(SPAN_S))
        first = math.ceil((start_s + self._from_s) / every_s) * every_s
        for time in range(first, int(start_s + self._from_s + SPAN_S) + 1, every_s):
            x = round(self.point(time - start_s, 0).real) + 0.5
            layer.line(complex(x, plot.bottom), complex(x, plot.top), 1, theme.RAISED)
            if frame.left + 18 < x < frame.right - 18:
                layer.text(clock(time)[:5], x, plot.bottom - 11, theme.SMALL, theme.MUTED, align=0.5)
        named_y = math.inf
        for name, distance_m in corridor.stations:
            y = round(self.point(0, distance_m).imag) + 0.5
            layer.line(complex(plot.left - 3, y), complex(plot.right, y), 1, theme.RULE)
            if named_y - y >= 12:
                named_y = y
                layer.text(name, plot.left - 7, y, theme.SMALL, align=1, room=plot.left - frame.left - 10)

    def _paint_trains(self, selected: str | None) -> None:
        layer, plot, placer = self._lines, self._plot, self._placer
        placer.begin(plot)
        now_x = round(self.point(self.trails.time_s, 0).real) + 0.5
        layer.line(complex(now_x, plot.bottom), complex(now_x, plot.top), 1, theme.TEXT)
        labels = []
        for service in sorted(self._setup.timetable.services, key=lambda service: service.id == selected):
            name, colour = service.id, self._colours[service.id]
            chosen = name == selected
            ahead = []
            for part in self.corridor.planned_parts(service):
                plan = self.point(*np.array(part).T)
                if len(plan) > 1 and plan[-1].real > plot.left and plan[0].real < plot.right:
                    faint: Colour = (*colour[:3], 1.0 if chosen else 0.6)
                    layer.lines(plan[:-1], plan[1:], 1.8 if chosen else 1.2, faint, dash=7)
                    ahead += list(plan[plot.holds(plan) & (plan.real >= now_x)])
            starts, ends = self._actual(self.trails.past.get(name, []))
            if len(starts):
                layer.lines(starts, ends, 3.6 if chosen else 2, colour)
                placer.avoid(ends)
                running = name in self.trails.now and ends[-1].real > now_x - 3
                if running:
                    layer.disc(ends[-1], 4.5 if chosen else 3.2, colour)
                anchor = ends[-1] if running else ends[len(ends) // 2]
                labels.append((not chosen, not running, name, complex(anchor)))
            elif ahead:
                labels.append((not chosen, True, name, complex(ahead[0])))
        for _, idle, name, anchor in sorted(labels, key=lambda label: label[:2]):
            self._label(name, anchor, running=not idle, chosen=name == selected)

    def _actual(self, trail: list[Sighting]) -> tuple[Any, Any]:
        """The starts and ends of its lines, broken where it left the corridor or was not seen."""
        stride = max(int(2 * SPAN_S / self._plot.width / EVERY_S), 1)
        seen = [s for s in trail[:-1:stride] + trail[-1:] if s.time_s >= self._from_s]
        times = np.array([s.time_s for s in seen])
        distances = np.array([self.corridor.distance_m(s.road, s.position_m) for s in seen], float)
        points = self.point(times, distances)
        # Nor across the seam of a circle, where the distance starts again.
        joined = (np.diff(times) <= UNSEEN_S + stride * EVERY_S) & (
            abs(np.diff(distances)) < np.minimum(200 * np.diff(times), self.corridor.length_m / 2)
        )
        return points[:-1][joined], points[1:][joined]

    def _label(self, name: str, anchor: complex, running: bool, chosen: bool) -> None:
        layer, colour = self._names, self._colours[name]
        style = theme.HEADING if running else theme.SMALL
        text = self._screen.lettering.clipped(name, style, 90)
        width = self._screen.lettering.width(text, style) + 8
        if box := self._placer.place(name, anchor, 1, width, 14, insist=running):
            layer.line(anchor, box.nearest(anchor), 1, theme.RAIL)
            layer.box(box, colour if chosen else theme.PANEL, 2)
            layer.text(text, box.left + 4, box.centre.imag, style, theme.GROUND if chosen else colour)
