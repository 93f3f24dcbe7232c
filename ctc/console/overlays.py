"""What lies over the railway: the selected item's card, notices, menus, forms, help and hover details."""

from functools import partial

from ctc.console import dialogs
from ctc.console.desk import Desk
from ctc.console.details import describe
from ctc.console.widgets import Action, Sheet
from ctc.drawing import furniture, theme
from ctc.drawing.box import Box

HELP = (
    ("Click signal, then exit", "Set a route; its possible exits are marked"),
    ("Shift or Ctrl + exit", "Set it fleeted, or for calling-on"),
    ("Right-click anything", "All its commands: signal, switch, track, crossing, train"),
    ("Click a switch", "Throw it"),
    ("F5, F6", "Hold the selected signal at stop, release it"),
    ("F7, F8", "Cancel its route; fleet it, or stop fleeting"),
    ("F9", "Permit the approaching train to pass it at stop"),
    ("A, click an alarm", "Acknowledge the top alarm; go to the trouble"),
    ("F2, F3, F4", "Schematic, true plan, time-distance graph (C: next line)"),
    ("Drag, wheel, Home", "Pan, zoom, fit; also the arrow keys, + and −"),
    ("Tab, F", "Choose the next train; follow it"),
    ("S, L", "Jump to the next station; show or hide the legend"),
    ("Escape", "Close a menu or drop the selection; otherwise ask to quit"),
)
INSTRUCTOR_HELP = (("P", "Pause or resume. Faults are in the right-click menus"),)
HELP_NOTE = "Close up, the plan has two lines a track: each direction's aspect is on its trains' right."


def paint_cards(sheet: Sheet, desk: Desk) -> None:
    camera, tab = desk.plan.camera, desk.displays.tab
    frame = camera.frame
    lines = describe(desk, desk.selected) if desk.selected and tab != "graph" else []
    if not sheet.renew(frame, camera.scale, tab, lines, desk.notice):
        return
    if tab == "plan":
        sheet.covered.append(furniture.scale_and_north(sheet, camera))
    if lines:
        _selection(sheet, desk, lines)
    if desk.notice:
        most = min(frame.width - 16, 520)
        lines = [desk.notice[0], *sheet.screen.lettering.wrapped(desk.notice[1], theme.BODY, most - 21)[:4]]
        width, height = sheet.note_size(lines, most)
        box = Box(round(frame.centre.real - width / 2), frame.top - height - 8, width, height)
        sheet.note(box, lines, theme.ALARM, theme.RED)


def _selection(sheet: Sheet, desk: Desk, lines: list[str]) -> None:
    frame = desk.displays.frame
    buttons: list[tuple[str, str, Action]] = []
    if desk.send and desk.selected and desk.selected.kind == "signal":
        buttons += [(f"to {to.id}", f"→ {to.id}", partial(desk.set_route, to.id)) for to in desk.offered()]
        buttons += [
            ("hold", "F5 Hold", partial(desk.hold, True)),
            ("release", "F6 Release", partial(desk.hold, False)),
        ]
        if desk.route_from(desk.selected.id):
            buttons += [("cancel", "F7 Cancel", desk.cancel), ("fleet", "F8 Fleet", desk.fleet)]
    width, height = sheet.note_size(lines, frame.width - 200)
    width, x, row, places = max(width, 190), 10.0, 0, []
    for _, words, _ in buttons:
        if x > 10 and x + sheet.button_width(words) > width - 8:
            x, row = 10, row + 1
        places.append((x, row))
        x += sheet.button_width(words) + 5
    box = Box(frame.left + 8, frame.bottom + 8, width, height + (28 * row + 30) * bool(buttons))
    if desk.displays.tab == "schematic":  # which does not move aside for the card, so keep off the exits
        spots = [desk.displays.locate(item) for item in (desk.marked, *desk.offered()) if item]
        lefts, bottoms = (box.left, frame.right - width - 8), (box.bottom, frame.top - box.height - 8)
        corners = [box._replace(left=left, bottom=bottom) for bottom in bottoms for left in lefts]
        box = min(corners, key=lambda corner: sum(map(corner.grown(14).holds, spots)))
    sheet.note(box, lines, edge=theme.ACCENT)
    for (name, words, action), (x, down) in zip(buttons, places, strict=True):
        sheet.button(
            name, words, box.left + x, box.bottom + 9 + 28 * (row - down), action, name.startswith("to ")
        )


def paint_popup(sheet: Sheet, desk: Desk, hover: list[str]) -> None:
    pointer, frame = desk.pointer, desk.displays.frame
    if not sheet.renew(
        desk.helping, desk.menu, repr(desk.form), hover, (hover or desk.menu) and pointer, frame
    ):
        return
    if desk.form:
        dialogs.paint_form(sheet, desk.form, desk.submit, desk.back_out)
    elif desk.helping:
        _help(sheet, HELP + INSTRUCTOR_HELP * desk.instructor)
    elif desk.menu:
        dialogs.paint_menu(sheet, desk.menu, pointer)
    elif hover and pointer is not None:
        width, height = sheet.note_size(hover, 380)
        x = max(min(pointer.real + 16, frame.right - width - 4), 4)
        y = pointer.imag - height - 16
        sheet.note(
            Box(round(x), round(y if y > 4 else pointer.imag + 16), width, height), hover, theme.RAISED
        )


def _help(sheet: Sheet, rows: tuple[tuple[str, str], ...]) -> None:
    box = Box.around(sheet.screen.box.centre, 580, 20 * len(rows) + 76)
    box = box._replace(left=round(box.left), bottom=round(box.bottom))
    sheet.card(box, theme.PANEL, theme.ACCENT)
    sheet.text("Working the console", box.left + 20, box.top - 22, theme.STRONG)
    for row, (keys, words) in enumerate(rows):
        y = box.top - 48 - 20 * row
        sheet.text(keys, box.left + 20, y, colour=theme.ACCENT)
        sheet.text(words, box.left + 180, y)
    sheet.text(HELP_NOTE, box.left + 20, box.bottom + 20, theme.SMALL, theme.MUTED)
