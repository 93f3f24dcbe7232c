"""The side panel: clock, trains, risk and events, from the top down."""

from functools import partial

from ctc.console import wording
from ctc.console.desk import Desk
from ctc.console.risk_plot import RiskPlot
from ctc.console.widgets import Button, Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from databases.units import clock

PAD = 12
ROW = 38
HEADING = 26
LINE = 15


class SidePanel:
    def __init__(self, screen: Screen, desk: Desk) -> None:
        self.sheet, self._desk = Sheet(screen), desk
        model = desk.setup.risk_model
        self._plot = RiskPlot(model) if model else None
        self.box = self._inner = Box(0, 0, 0, 0)
        self._first_train = self._first_entry = 0
        self._events_top = 0.0
        self._shown_train: str | None = None

    def scroll(self, point: complex, rows: int) -> None:
        if point.imag > self._events_top:
            self._first_train = max(self._first_train + rows, 0)
        else:
            self._first_entry = max(min(self._first_entry + rows, len(self._desk.history.entries) - 1), 0)

    def draw(self, box: Box) -> None:
        """Into the screen's stored picture, and only if something has changed."""
        desk, history = self._desk, self._desk.history
        self.box, self._inner = box, box.grown(-PAD)
        chosen = (desk.train, desk.following, self._first_train, self._first_entry)
        states = [(train["status"], train["safety_state"]) for train in desk.trains.values()]
        if self.sheet.renew(box, int(history.time_s * 4), history.revision, desk.phase, chosen, states):
            self.sheet.box(Box(box.left, box.bottom, 1, box.height), theme.RULE)
            risk_height = min(round(box.height * 0.27), 220) + 20 if self._plot else 3 * LINE
            y = self._clock(box.top)
            room = y - box.bottom - 3 * HEADING - risk_height
            y = self._trains(y, max(int(room * 0.6 / ROW), 1))
            self._events_top = self._risk(y, risk_height)
            self._events(self._events_top)
            self.sheet.screen.clip(box, theme.PANEL)
            self.sheet.draw()

    def _heading(self, y: float, words: str, aside: str = "", colour: theme.Colour = theme.MUTED) -> float:
        sheet, inner = self.sheet, self._inner
        sheet.box(Box(self.box.left, round(y), self.box.width, 1), theme.RULE)
        width = sheet.text(aside, inner.right, y - 14, theme.SMALL, colour, align=1)
        sheet.text(words, inner.left, y - 14, theme.HEADING, theme.MUTED, room=inner.width - width - 6)
        return y - HEADING

    def _clock(self, y: float) -> float:
        desk, inner = self._desk, self._inner
        self.sheet.text(
            clock(desk.setup.scenario.start_time + desk.history.time_s), inner.left, y - 20, theme.CLOCK
        )
        colour = theme.GREEN if desk.phase == "running" else theme.YELLOW
        self.sheet.text(desk.phase.upper(), inner.right, y - 20, theme.HEADING, colour, align=1)
        return y - 40

    def _trains(self, y: float, rows: int) -> float:
        desk, sheet, inner = self._desk, self.sheet, self._inner
        names, first = list(desk.trains), self._first_train
        if desk.train and desk.train != self._shown_train:
            index = names.index(desk.train)
            self._shown_train, first = desk.train, min(max(first, index - rows + 1), index)
        self._first_train = first = max(min(first, len(names) - rows), 0)
        y = self._heading(
            y, "TRAINS", f"{first + 1}–{first + rows} of {len(names)} ↕" if len(names) > rows else ""
        )
        if not names:
            sheet.text("No train is on the line.", inner.left, y - 8, theme.BODY, theme.MUTED)
            return y - 26
        for name in names[first : first + rows]:
            train, row = desk.trains[name], Box(inner.left - 6, y - ROW + 2, inner.width + 12, ROW - 2)
            if name == desk.train:
                sheet.box(row, theme.RAISED, 4)
                sheet.box(Box(row.left, row.bottom + 4, 2, row.height - 8), theme.ACCENT)
            sheet.buttons.append(Button(f"follow {name}", row, partial(desk.follow, name)))
            right = inner.right
            if self._plot and len(names) > 1:
                spark = Box(right - inner.width // 5, row.bottom + 5, inner.width // 5, row.height - 10)
                sheet.box(spark.grown(2), theme.GROUND, 2)
                self._plot.trace(sheet, spark, desk.history.readings[name], desk.history.time_s, 1.2)
                right = spark.left - 8
            width = sheet.text(wording.speed(train), right, y - 10, theme.FIGURES, align=1)
            sheet.text(name, inner.left + 2, y - 10, theme.STRONG, room=right - inner.left - width - 8)
            colour = theme.YELLOW if (train["lateness_s"] or 0) >= 30 else theme.MUTED
            width = sheet.text(
                wording.lateness(train["lateness_s"]), right, y - 26, theme.SMALL, colour, align=1
            )
            colour = theme.RED if train["emergency_brake"] or train["status"] == "wrecked" else theme.MUTED
            room = right - inner.left - width - 8
            sheet.text(wording.doing(train), inner.left + 2, y - 26, theme.SMALL, colour, room=room)
            y -= ROW
        return y - 4

    def _risk(self, y: float, height: float) -> float:
        desk, inner = self._desk, self._inner
        train = desk.trains.get(desk.train or "")
        simulated = self._plot is not None and self._plot.model.simulated
        title = f"RISK · {desk.train}" if train else "RISK"
        y = self._heading(y, title, "simulated" if simulated else "", theme.YELLOW)
        if train and train["safety_state"] is not None:
            self.sheet.text("Safety state", inner.left, y - 6, theme.SMALL, theme.MUTED)
            self.sheet.text(str(train["safety_state"]), inner.right, y - 6, theme.FIGURES, align=1)
        y, height = y - 14, height - 14
        if self._plot is None:
            self.sheet.text("No risk model is loaded.", inner.left, y - 8, theme.BODY, theme.MUTED)
        elif train:
            area = Box(inner.left, y - height + 8, inner.width, height - 8)
            self._plot.paint(
                self.sheet, area, train, desk.history.readings[train["train"]], desk.history.time_s
            )
        return y - height

    def _events(self, y: float) -> None:
        desk, sheet, inner = self._desk, self.sheet, self._inner
        entries = list(reversed(desk.history.entries))
        self._first_entry = first = max(min(self._first_entry, len(entries) - 1), 0)
        y = self._heading(y, "EVENTS", f"{first} newer ↑" if first else "")
        for entry in entries[first:]:
            words = "⚠ " * entry.alarm + entry.words
            lines = sheet.screen.lettering.wrapped(words, theme.SMALL, inner.width - 64)
            fitting = int((y - self.box.bottom - 4) / LINE)
            if fitting < 1 or (fitting < len(lines) and entry is not entries[first]):
                break
            sheet.text(
                clock(desk.setup.scenario.start_time + entry.time_s),
                inner.left,
                y - 7,
                theme.FIGURES,
                theme.MUTED,
            )
            for line in lines[:fitting]:
                sheet.text(
                    line, inner.left + 64, y - 7, theme.SMALL, theme.RED if entry.alarm else theme.TEXT
                )
                y -= LINE
            y -= 4
