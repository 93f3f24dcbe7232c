"""What lies over the plan: the selected signal's card, notices, the station list, help and hover details."""

from functools import partial

from ctc.console.desk import Desk
from ctc.console.details import describe
from ctc.console.widgets import Button, Sheet
from ctc.drawing import furniture, theme
from ctc.drawing.box import Box

HELP = (
    ("Drag, arrow keys", "Pan"),
    ("Wheel, + and −", "Zoom; signals and block details appear close up"),
    ("Home or 0", "Fit the whole network"),
    ("Click a train, F", "Follow it; F again stops following"),
    ("Tab, Shift+Tab", "Choose the next or previous train"),
    ("S, Shift+S", "Jump to the next or previous station"),
    ("Click a switch", "Throw it"),
    ("Click a signal", "Select it"),
    ("F5, F6", "Hold the selected signal at stop, release it"),
    ("Right-click a signal", "Hold or release it at once"),
    ("Point at anything", "Show its details"),
    ("L", "Show or hide the legend"),
    ("F1", "Show or hide this help"),
)
HELP_NOTE = "Close up, a track has two lines: each direction's aspect is on its trains' right."


def paint_cards(sheet: Sheet, desk: Desk) -> None:
    camera = desk.plan.camera
    frame = camera.frame
    lines = describe(desk, desk.selected) if desk.selected else []
    if not sheet.renew(frame, camera.scale, lines, desk.notice):
        return
    sheet.covered.append(furniture.scale_and_north(sheet, camera))
    if lines:
        width, height = sheet.note_size(lines, frame.width - 200)
        box = Box(frame.left + 8, frame.bottom + 8, max(width, 190), height + 30 * bool(desk.send))
        sheet.note(box, lines, edge=theme.ACCENT)
        if desk.send:
            hold = sheet.button("hold", "F5 Hold", box.left + 10, box.bottom + 9, partial(desk.hold, True))
            sheet.button("release", "F6 Release", hold.right + 6, hold.bottom, partial(desk.hold, False))
    if desk.notice:
        most = min(frame.width - 16, 520)
        lines = [desk.notice[0], *sheet.screen.lettering.wrapped(desk.notice[1], theme.BODY, most - 21)[:4]]
        width, height = sheet.note_size(lines, most)
        box = Box(round(frame.centre.real - width / 2), frame.top - height - 8, width, height)
        sheet.note(box, lines, theme.ALARM, theme.RED)


def paint_popup(sheet: Sheet, desk: Desk, hover: list[str]) -> None:
    if not sheet.renew(desk.open, hover, hover and desk.pointer, desk.plan.camera.frame):
        return
    if desk.open == "help":
        _help(sheet)
    elif desk.open == "stations":
        _stations(sheet, desk)
    elif hover and desk.pointer is not None:
        frame = desk.plan.camera.frame
        width, height = sheet.note_size(hover, 380)
        x = max(min(desk.pointer.real + 16, frame.right - width - 4), 4)
        y = desk.pointer.imag - height - 16
        sheet.note(
            Box(round(x), round(y if y > 4 else desk.pointer.imag + 16), width, height), hover, theme.RAISED
        )


def _help(sheet: Sheet) -> None:
    box = Box.around(sheet.screen.box.centre, 540, 20 * len(HELP) + 76)
    box = box._replace(left=round(box.left), bottom=round(box.bottom))
    sheet.card(box, theme.PANEL, theme.ACCENT)
    sheet.text("Working the console", box.left + 20, box.top - 22, theme.STRONG)
    for row, (keys, words) in enumerate(HELP):
        y = box.top - 48 - 20 * row
        sheet.text(keys, box.left + 20, y, colour=theme.ACCENT)
        sheet.text(words, box.left + 180, y)
    sheet.text(HELP_NOTE, box.left + 20, box.bottom + 20, theme.SMALL, theme.MUTED)


def _stations(sheet: Sheet, desk: Desk) -> None:
    frame, names = desk.plan.camera.frame, list(desk.setup.network.stations)
    if not names:
        sheet.note(Box(frame.right - 224, frame.top - 35, 220, 31), ["This line has no stations"])
        return
    rows = min(len(names), int((frame.top - 16) / 22))
    columns = -(-len(names) // rows)
    width = min(190, (sheet.screen.box.width - 20) // columns)
    box = Box(
        max(frame.right - columns * width - 16, 4),
        frame.top - 22 * rows - 16,
        columns * width + 12,
        22 * rows + 12,
    )
    sheet.card(box, theme.PANEL, theme.ACCENT)
    for index, name in enumerate(names):
        cell = Box(box.left + 6 + index // rows * width, box.top - 28 - index % rows * 22, width, 22)
        sheet.text(name, cell.left + 6, cell.centre.imag, room=width - 10)
        sheet.buttons.append(Button(f"jump to {name}", cell, partial(desk.jump_to, name)))
