"""The strip above the instruments: the preview, the curves over it, and their figures beside it."""

from collections.abc import Callable

import numpy as np

from cab.aids.advisor import Advice
from cab.aids.chart import BEHIND, Chart
from cab.aids.lineside import Lineside
from cab.aids.outlook import Outlook
from cab.aids.predictor import Prediction
from cab.aids.wording import timekeeping
from cab.panel import colours as c
from cab.panel.canvas import Canvas
from cab.panel.glyphs import AtlasFull
from cab.panel.layout import Layout
from cab.panel.pen import CENTRE, RIGHT
from cab.panel.readings import NOTHING, UNITS
from databases.aspects import Aspect
from databases.setup import Setup
from databases.snapshots import SignalState, Snapshot, TrainState
from databases.units import KMH

SIDE_WIDTH = 208
VIOLET, ADVISED = (186, 160, 255, 255), (44, 150, 98, 255)
# In the order of a Prediction: each curve's name, letter, colour, and whether it is broken.
CURVES = (("Lever", "L", c.WHITE, False), ("Service", "S", VIOLET, False), ("Emergency", "E", c.RED, True))
CUES = {
    "power": ("▲", c.GREEN),
    "hold": ("■", c.WHITE),
    "coast": ("▷", c.WHITE),
    "brake": ("▼", c.ORANGE),
    "wait": ("○", c.GREY),
}


def _as_seen(aspect: Aspect, signal: SignalState, train: str) -> Aspect:
    """A white lamp marks a signal that may be passed at stop."""
    if not signal["aspect"] and (signal["calling_on"] or signal["permit"] == train):
        return aspect.model_copy(update={"lamps": (*aspect.lamps, "white")})
    return aspect


class Strip:
    def __init__(self, layout: Layout, setup: Setup, train: str, outlook: Outlook) -> None:
        assert layout.aids
        self._screen, self._setup, self._train, self._outlook = layout.screen, setup, train, outlook
        self._units = units = UNITS[setup.scenario.cab.units]
        self._canvas = Canvas(512 if layout.scale < 1.3 else 2048)
        line_kmh = max(segment.speed_kmh for road in setup.road.roads for segment in road.segments)
        top = min(setup.train_types[train].max_speed_kmh, 1.2 * line_kmh) * KMH / units.speed_mps
        step = next(step for step in (5, 10, 20, 50, 100, 200) if top / step < 4)
        self._grid = [speed * units.speed_mps for speed in range(0, round(top) + 1, step)]
        self._chart = Chart(self._canvas, layout.aids, layout.scale, SIDE_WIDTH, top * units.speed_mps * 1.04)
        self._pen, self._side = self._chart.pen, self._chart.right + 18
        self._kept: dict[str, tuple[object, bytes]] = {}
        self._canvas.keep(layout.aids, self._face)

    def draw(self, snapshot: Snapshot, range_m: float) -> None:
        def compose() -> None:
            try:
                self._show(snapshot, snapshot["trains"][self._train])
            except AtlasFull:  # the kept picture's letters go with it
                self._kept.clear()
                raise

        self._canvas.restore(self._screen)
        if self._train in snapshot["trains"]:
            self._chart.range_m = range_m
            self._outlook.update(snapshot, range_m)
            self._canvas.paint(self._screen, compose)

    def close(self) -> None:
        self._canvas.close()

    def _face(self) -> None:
        pen, chart = self._pen, self._chart
        pen.frame(0, 0, pen.width, pen.height, c.CARD_TOP, c.CARD)
        pen.box(chart.left, chart.top, chart.right - chart.left, chart.bottom - chart.top, c.WELL)
        pen.box(chart.right + 8, 8, 1, pen.height - 16, c.EDGE)
        for speed in self._grid:
            pen.caption(self._units.speed(speed), chart.left - 5, chart.y(speed), RIGHT)
        pen.caption(self._units.speed_name, chart.left - 5, 12, RIGHT)
        pen.caption(self._units.long_name, chart.left - 5, chart.bottom + 13, RIGHT)

    def _show(self, snapshot: Snapshot, state: TrainState) -> None:
        pen, chart, outlook = self._pen, self._chart, self._outlook
        self._line_ahead(snapshot, state)
        y = pen.height - 12
        grade = round(outlook.route.grade_permil(state["odometer_m"]))
        slope = f"{'Up' if grade > 0 else 'Down'} {abs(grade)} ‰" if grade else "Level"
        pen.caption(slope, self._side, y)
        reach = f"Range {chart.range_m / self._units.long_m:.2g} {self._units.long_name}"
        pen.caption(reach, pen.width - 10, y, RIGHT)
        if outlook.level == "advisor":
            self._cue(outlook.advisor.advice, state, snapshot["time_s"])
        elif outlook.level == "predictor":
            pen.caption("STOPPING DISTANCE", self._side, 15)
        else:
            self._key()
        if prediction := outlook.prediction:
            track_m = outlook.route.course.end_m - state["odometer_m"]
            key = outlook.predictions, chart.range_m
            self._layer("curves", key, lambda: self._prediction(prediction, track_m))
        front, y = chart.x(0), chart.y(state["speed_mps"])
        rear = min(chart.x(-min(outlook.route.vehicle.length_m, BEHIND * chart.range_m)), front - 8)
        pen.box(front, chart.top, 1, chart.bottom - chart.top, c.faint(c.WHITE, 110))
        pen.box(rear, y - 3, front - rear, 6, c.WHITE, 3)
        pen.disc(front, y, 5.5, c.WELL)
        pen.disc(front, y, 4, c.WHITE)

    def _line_ahead(self, snapshot: Snapshot, state: TrainState) -> None:
        """It moves by whole pixels, so most frames reuse the last picture of it."""
        chart, outlook = self._chart, self._outlook
        route, advice, pixel_m = outlook.route, outlook.advisor.advice, chart.unit_m / self._pen.scale
        here = round(state["odometer_m"] / pixel_m) * pixel_m
        table, shown = self._setup.aspects.aspects, snapshot["wayside"]["signals"]
        signals = route.signals_from(state["odometer_m"])
        aspects = [
            (at, _as_seen(table[shown[name]["aspect"]], shown[name], self._train))
            for at, name in signals
            if at <= here + chart.range_m
        ]

        def draw() -> None:
            Lineside(chart, self._units, route, here).draw(outlook.limits, aspects, self._grid)
            if advice:
                chart.curve(advice.plan.places_m - here, np.sqrt(2 * advice.plan.energies), 4.5, ADVISED)

        self._layer("line", (route, here, chart.range_m, outlook.limits, aspects, advice), draw)

    def _layer(self, name: str, key: object, draw: Callable[[], None]) -> None:
        """Draw it only if its key has changed; otherwise repeat its triangles."""
        parts, kept = self._canvas.parts, self._kept.get(name)
        if kept and kept[0] == key:
            parts.append(kept[1])
        else:
            first = len(parts)
            draw()
            self._kept[name] = key, b"".join(parts[first:])

    def _key(self) -> None:
        pen, x = self._pen, self._side
        pen.caption("LINE AHEAD", x, 15)
        pen.box(x, 36, 22, 2, c.YELLOW)
        for dash in range(3):
            pen.box(x + 8 * dash, 54, 6, 2, c.ORANGE)
        for angle in (55, 125):
            pen.ray(x + 11, 73, angle, -7, 7, 2.2, c.WHITE)
        pen.box(x, 89, 22, 4, c.GREY)
        for row, words in enumerate(
            ("Line limit", "Signal or temporary limit", "Grade crossing", "Platform")
        ):
            pen.text(words, x + 32, 37 + 18 * row, 12)

    def _prediction(self, prediction: Prediction, track_m: float) -> None:
        pen, chart = self._pen, self._chart
        top, pitch = (62.0, 15.0) if self._outlook.level == "advisor" else (38.0, 22.0)
        pitch = max(pitch, min((pen.height - 18 - top) / 3, 24))
        top += (pitch - 15) / 2 if self._outlook.level == "advisor" else 0
        size, last_x = (12 if pitch < 20 else 14), -99.0
        for row, curve in reversed(list(enumerate(prediction))):
            name, letter, colour, broken = CURVES[row]
            shown_m = np.min(curve.ahead_m[curve.speeds_mps > chart.top_mps], initial=track_m)
            chart.curve(curve.ahead_m, curve.speeds_mps, 1.6, colour, broken, shown_m)
            if (
                curve.stop_m
                and curve.stop_m <= min(chart.range_m, track_m)
                and abs(chart.x(curve.stop_m) - last_x) > 10
            ):
                last_x = chart.x(curve.stop_m)
                self._tag(letter, last_x, chart.bottom, colour)
            y = top + row * pitch
            self._tag(letter, self._side + 6, y, colour)
            pen.text(name, self._side + 18, y, size, c.GREY)
            pen.text(self._units.distance(curve.stop_m), pen.width - 10, y, size, align=RIGHT)

    def _tag(self, letter: str, x: float, y: float, colour: c.Colour) -> None:
        x = round(x)
        self._pen.box(x - 6, y - 6, 12, 12, colour, 3)
        self._pen.text(letter, x, y, 10, c.WELL, CENTRE, bold=True)

    def _cue(self, advice: Advice | None, state: TrainState, time_s: float) -> None:
        pen, x = self._pen, self._side
        if advice is None:
            pen.text(NOTHING, x, 18, 18, c.GREY)
            pen.text("No advice", x, 41, 12, c.GREY)
            return
        cue, coming = advice.cue(state, time_s)
        sign, colour = CUES[cue]
        pen.text(f"{sign} {cue.upper()}", x, 19, 18, colour, bold=True)
        if coming:
            pen.caption(f"{coming[1]} in", pen.width - 10, 12, RIGHT)
            pen.text(self._units.distance(coming[0]), pen.width - 10, 25, 12, align=RIGHT)
        words, warning = timekeeping(advice, self._setup.scenario.start_time)
        pen.text(words, x, 42, 12, c.ORANGE if warning else c.WHITE, room=pen.width - x - 8)
