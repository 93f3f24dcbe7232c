"""The side panel: clock, alarms, trains, risk and logs, from the top down."""

from collections.abc import Sequence
from functools import partial

from ctc.console import train_list, wording
from ctc.console.coming import still_to_come
from ctc.console.desk import Desk
from ctc.console.risk_plot import RiskPlot
from ctc.console.widgets import Button, Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from databases.commands import AcknowledgeAlarm
from databases.units import clock

PAD = 12
ROW = 20
ALARM_ROW = 24
HEADING = 26
LINE = 15


class SidePanel:
    def __init__(self, screen: Screen, desk: Desk) -> None:
        self.sheet, self._desk = Sheet(screen), desk
        model = desk.setup.risk_model
        self._plot = RiskPlot(model) if model else None
        self.box = self._inner = Box(0, 0, 0, 0)
        self._page = "faults" if desk.instructor else "log"
        self._first = {"alarms": 0, "trains": 0, "page": 0}  # the row that each list is scrolled to
        self._bottoms = {"alarms": 0.0, "trains": 0.0}
        self._shown_train: str | None = None

    def scroll(self, point: complex, rows: int) -> None:
        part = next((part for part, bottom in self._bottoms.items() if point.imag > bottom), "page")
        self._first[part] = max(self._first[part] + rows, 0)

    def draw(self, box: Box) -> None:
        """Into the screen's stored picture, and only if something has changed."""
        desk, history = self._desk, self._desk.history
        self.box, self._inner = box, box.grown(-PAD)
        alarms = desk.alarms()
        lit = any(not alarm["acknowledged"] for _, alarm in alarms) and desk.now_s % 1 < 0.5
        chosen = (desk.train, desk.following, self._page, *self._first.values(), desk.wayside["workings"])
        states = [(train["status"], train["safety_state"]) for train in desk.trains.values()]
        moment = int(history.time_s * 4 / max(round(desk.pace), 1))
        if self.sheet.renew(box, moment, history.revision, desk.phase, chosen, states, alarms, lit):
            self.sheet.box(Box(box.left, box.bottom, 1, box.height), theme.RULE)
            y = self._bottoms["alarms"] = self._alarms(self._clock(box.top), lit)
            # Sized by the timetable, so that the lists do not jump as trains come and go.
            rows = min(len(desk.setup.train_types), max(int((y - box.bottom) * 0.44 / ROW) - 1, 1))
            y = self._bottoms["trains"] = self._trains(y, rows)
            pages = ["log", "messages", *["faults"] * desk.instructor]
            if y - box.bottom > 420:
                y = self._risk(y, min(round(box.height * 0.25), 220) + 20 if self._plot else 3 * LINE)
            else:
                pages.append("risk")
            self._pages(y, pages)
            self.sheet.screen.clip(box, theme.PANEL)
            self.sheet.draw()

    def _heading(self, y: float, words: str, aside: str = "", colour: theme.Colour = theme.MUTED) -> float:
        sheet, inner = self.sheet, self._inner
        sheet.box(Box(self.box.left, round(y), self.box.width, 1), theme.RULE)
        width = sheet.text(aside, inner.right, y - 14, theme.SMALL, colour, align=1)
        sheet.text(words, inner.left, y - 14, theme.HEADING, theme.MUTED, room=inner.width - width - 6)
        return y - HEADING

    def _window(self, part: str, count: int, rows: int) -> tuple[slice, str]:
        """The rows of a list that show, and words that say so if there are more."""
        self._first[part] = first = max(min(self._first[part], count - rows), 0)
        return slice(first, first + rows), f"{first + 1}–{first + rows} of {count} ↕" * (count > rows)

    def _time(self, time_s: float) -> str:
        return clock(self._desk.setup.scenario.start_time + time_s)

    def _clock(self, y: float) -> float:
        desk, inner = self._desk, self._inner
        self.sheet.text(self._time(desk.history.time_s), inner.left, y - 20, theme.CLOCK)
        colour = theme.GREEN if desk.phase == "running" else theme.YELLOW
        self.sheet.text(desk.phase.upper(), inner.right, y - 20, theme.HEADING, colour, align=1)
        return y - 40

    def _alarms(self, y: float, lit: bool) -> float:
        desk, sheet, inner, alarms = self._desk, self.sheet, self._inner, self._desk.alarms()
        rows = max(int(self.box.height / 210), 1)
        shown, aside = self._window("alarms", len(alarms), rows)
        top = y = self._heading(y, "ALARMS", aside)
        if not alarms:
            sheet.text("None", inner.left, y - 10, theme.BODY, theme.RAIL)
        for name, alarm in alarms[shown]:
            row, new = Box(inner.left - 6, y - 22, inner.width + 12, 22), not alarm["acknowledged"]
            sheet.card(row, theme.ALARM if new and lit else theme.RAISED, theme.RED if new else theme.RAISED)
            right, middle = inner.right, row.centre.imag
            if new:
                right -= sheet.text("ACK", right, middle, theme.HEADING, align=1) + 12
                sheet.box(Box(round(right + 6), row.bottom, 1, row.height), theme.RED)
                button = row._replace(left=right + 6, width=row.right - right - 6)
                action = partial(desk.command, AcknowledgeAlarm(alarm=name))
                sheet.buttons.append(Button(f"acknowledge {name}", button, action))
            left = (
                inner.left
                + sheet.text(self._time(alarm["since_s"])[:5], inner.left, middle, theme.FIGURES)
                + 7
            )
            words = wording.cause(alarm["cause"], alarm["target"])
            sheet.text(
                words, left, middle, theme.SMALL, theme.TEXT if new else theme.ORANGE, room=right - left
            )
            item = desk.subject_of(alarm)
            sheet.buttons.append(Button(f"alarm {name}", row, partial(desk.show, item), item))
            y -= ALARM_ROW
        return top - rows * ALARM_ROW - 4

    def _trains(self, y: float, rows: int) -> float:
        desk, sheet, inner = self._desk, self.sheet, self._inner
        names = sorted(desk.trains, key=lambda name: desk.trains[name]["status"] == "finished")
        if desk.train and desk.train != self._shown_train:
            index, self._shown_train = names.index(desk.train), desk.train
            self._first["trains"] = min(max(self._first["trains"], index - rows + 1), index)
        due = {s.id: desk.bookings.origin(s) for s in desk.bookings.due(names, desk.history.time_s)}
        names += due
        shown, aside = self._window("trains", len(names), rows)
        sheet.box(Box(self.box.left, round(y), self.box.width, 1), theme.RULE)
        row = Box(inner.left - 6, y - HEADING + 2, inner.width + 12, ROW)
        train_list.paint_heading(sheet, desk, row, f"TRAINS  {aside}")
        if not names:
            sheet.text("No train is on the line.", inner.left, y - HEADING - 8, theme.BODY, theme.MUTED)
        for index, name in enumerate(names[shown], 1):
            train_list.paint_row(
                sheet, desk, row._replace(bottom=y - HEADING - ROW * index), name, due.get(name, "")
            )
        return y - HEADING - rows * ROW - 6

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
        elif train and height > 80:
            area = Box(inner.left, y - height + 8, inner.width, height - 8)
            self._plot.paint(
                self.sheet, area, train, desk.history.readings[train["train"]], desk.history.time_s
            )
        return y - height

    def _turn_to(self, page: str) -> None:
        self._page, self._first["page"] = page, 0

    def _pages(self, y: float, pages: list[str]) -> None:
        desk, sheet, x = self._desk, self.sheet, self._inner.left
        page = self._page if self._page in pages else "log"
        sheet.box(Box(self.box.left, round(y), self.box.width, 1), theme.RULE)
        for name in pages:
            colour = theme.ACCENT if name == page else theme.MUTED
            width = sheet.text(name.upper(), x, y - 14, theme.HEADING, colour)
            sheet.box(Box(x, round(y) - 24, width, 2 if name == page else 0), colour)
            sheet.buttons.append(
                Button(name, Box(x - 4, y - HEADING, width + 8, HEADING), partial(self._turn_to, name))
            )
            x += width + (14 if self.box.width > 280 else 6)
        y -= HEADING + 4
        if page == "risk":
            self._risk(y, y - self.box.bottom - HEADING - 4)
        elif page == "faults":
            coming = [(when, words, False) for when, words in still_to_come(desk.setup, desk.history)]
            self._lines(y, coming, "No more faults are to come.")
        else:
            entries = desk.history.messages if page == "messages" else desk.history.entries
            self._lines(
                y, [(self._time(e.time_s), e.words, e.alarm) for e in reversed(entries)], "Nothing yet."
            )

    def _lines(self, y: float, entries: Sequence[tuple[str, str, bool]], empty: str) -> None:
        sheet, inner = self.sheet, self._inner
        if not entries:
            sheet.text(empty, inner.left, y - 8, theme.BODY, theme.RAIL)
        self._first["page"] = first = max(min(self._first["page"], len(entries) - 1), 0)
        for index, (when, words, alarm) in enumerate(entries[first:]):
            lines = sheet.screen.lettering.wrapped("⚠ " * alarm + words, theme.SMALL, inner.width - 64)
            fitting = int((y - self.box.bottom - 4) / LINE)
            if fitting < 1 or (fitting < len(lines) and index):
                break
            sheet.text(when or "–", inner.left, y - 7, theme.FIGURES, theme.MUTED)
            for line in lines[:fitting]:
                sheet.text(line, inner.left + 64, y - 7, theme.SMALL, theme.RED if alarm else theme.TEXT)
                y -= LINE
            y -= 4
