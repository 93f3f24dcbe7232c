"""The rows of the side panel's train list."""

from functools import partial

from ctc.console import wording
from ctc.console.desk import Desk
from ctc.console.widgets import Button, Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.features import Item
from databases.snapshots import TrainState

LATE_S = 30
HIGH_P_HORIZON = 0.05
_PAD = 6


def _columns(desk: Desk, row: Box) -> tuple[float, float, float]:
    """The right edges of speed, lateness and risk."""
    late = row.right - _PAD - 54 * bool(desk.setup.risk_model)
    return late - 32, late, row.right - _PAD


def paint_heading(sheet: Sheet, desk: Desk, row: Box, words: str) -> None:
    model, columns, left = desk.setup.risk_model, _columns(desk, row), row.left + _PAD
    sheet.text(words, left, row.centre.imag, theme.HEADING, theme.MUTED, room=columns[0] - 34 - left)
    risk = "" if model is None else "sim. risk" if model.simulated else "risk"
    for title, x in zip(("km/h", "late", risk), columns, strict=True):
        sheet.text(title, x, row.centre.imag, theme.SMALL, theme.MUTED, align=1)


def paint_row(sheet: Sheet, desk: Desk, row: Box, name: str, due: str = "") -> None:
    """`due` says when and where a train that is not yet on the line will enter."""
    item, train, left, y = Item("train", name), desk.trains.get(name), row.left + _PAD, row.centre.imag
    if name == desk.train:
        sheet.box(row, theme.RAISED, 4)
        sheet.box(Box(row.left, row.bottom + 3, 2, row.height - 6), theme.ACCENT)
    sheet.buttons.append(Button(f"train {name}", row, partial(desk.choose, name, seek=True), item))
    words, colour, right = due, theme.RAIL, row.right - _PAD
    if train:
        words = wording.doing(train, desk.bookings.heading_for(train))
        colour = theme.RED if wording.in_trouble(train) else theme.MUTED
        right = _figures(sheet, desk, row, train)
    ink = theme.TEXT if train else theme.RAIL
    left += max(sheet.text(name, left, y, theme.HEADING, ink, room=right - left), 34) + 7
    if working := desk.wayside["workings"].get(name):
        words = f"[{'A' if working['automatic'] else 'M'}] {words}"
    if right - left > 30:
        sheet.text(words, left, y, theme.SMALL, colour, room=right - left)


def _figures(sheet: Sheet, desk: Desk, row: Box, train: TrainState) -> float:
    """Returns where they begin."""
    (speed, late, risk), y, late_s = _columns(desk, row), row.centre.imag, train["lateness_s"] or 0
    sheet.text(wording.speed(train).split()[0], speed, y, theme.FIGURES, align=1)
    words, colour = (f"+{int(late_s / 60 + 0.5)}′", theme.YELLOW) if late_s >= LATE_S else ("–", theme.RAIL)
    sheet.text(words, late, y, theme.FIGURES, colour, align=1)
    if desk.setup.risk_model:
        colour = theme.ORANGE if (train["p_horizon"] or 0) >= HIGH_P_HORIZON else theme.MUTED
        sheet.text(wording.probability(train["risk"]), risk, y, theme.FIGURES, colour, align=1)
    return speed - 26
