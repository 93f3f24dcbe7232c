"""Round the plan: commands above, tools on the left, the selection and problems on the right, hints below."""

from functools import partial

from ctc.console.widgets import Action, Button, Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from ctc.pathnet import forms, inspector
from ctc.pathnet.editor import Editor
from ctc.pathnet.marks import SEVERITY
from ctc.pathnet.tools import TOOLS
from ctc.pathnet.workshop import Finding

TOP, BOTTOM, LEFT = 40, 26, 116
HELP = (
    ("S, C, then click", "Lay straights and curves. Each piece carries on from the last"),
    ("Start on a road's side", "Branch off it with a switch"),
    ("End on a road or its end", "Join it exactly, with a switch or plain track"),
    ("L, P, G, X, E, O, K", "Loop, station, signal, crossing, entry, scenery, split or join"),
    ("V, click, drag", "Select; move a switch, signal, station, crossing or landmark"),
    ("Right-click", "Everything that can be done to it"),
    ("Del, F2, T", "Delete, rename or turn the selection"),
    ("Drag in the profile, Enter", "Choose a range; set its limit, grade and cant"),
    ("B", "Generate blocks for a train"),
    ("W, R", "Show the cab's view at the pointer; face the other way"),
    ("D", "Drive from the pointer, unsaved work included"),
    ("Drag, wheel, Home", "Pan, zoom, fit; also the arrow keys, + and −"),
    ("Ctrl+Z, Ctrl+Y, Ctrl+S", "Undo, redo, save"),
    ("Escape", "Stop laying, drop the selection; otherwise ask to close"),
)


def paint_help(sheet: Sheet) -> None:
    box = Box.around(sheet.screen.box.centre, 620, 20 * len(HELP) + 56)
    box = box._replace(left=round(box.left), bottom=round(box.bottom))
    sheet.card(box, theme.PANEL, theme.ACCENT)
    sheet.text("Building a line", box.left + 20, box.top - 22, theme.STRONG)
    for index, (keys, words) in enumerate(HELP):
        sheet.text(keys, box.left + 20, box.top - 48 - 20 * index, colour=theme.ACCENT)
        sheet.text(words, box.left + 196, box.top - 48 - 20 * index)


class Panels:
    def __init__(self, screen: Screen, editor: Editor) -> None:
        self.sheet, self._editor = Sheet(screen), editor
        self.side = Box(0, 0, 1, 1)
        self._first = 0  # of the problems shown

    def lay_out(self) -> Box:
        """Returns the room that is left."""
        box = self.sheet.screen.box
        width, height = round(min(max(box.width * 0.21, 200), 340)), box.height - TOP - BOTTOM
        self.side = Box(box.right - width, BOTTOM, width, height)
        return Box(LEFT, BOTTOM, self.side.left - LEFT, height)

    def scroll(self, rows: int) -> None:
        self._first = max(min(self._first + rows, len(self._editor.checker.findings) - 1), 0)

    def draw(self) -> None:
        editor, sheet = self._editor, self.sheet
        self.scroll(0)
        chosen = (
            editor.tool,
            editor.selected,
            editor.range,
            editor.spot,
            repr(editor.settings),
            editor.previewing,
        )
        checked = editor.checker.findings, self._first, editor.train_name
        if sheet.renew(editor.draft.revision, editor.draft.unsaved, editor.notice, chosen, checked):
            self._commands()
            self._tools()
            sheet.box(self.side, theme.PANEL)
            sheet.box(self.side._replace(width=1), theme.RULE)
            self._problems(self._card())
            width = sheet.screen.box.width
            sheet.box(Box(0, 0, width, BOTTOM), theme.RAISED)
            words, colour = editor.notice if editor.notice[0] else (TOOLS[editor.tool].hint, theme.MUTED)
            sheet.text(" ".join(words.split()), 12, BOTTOM / 2, colour=colour, room=width - 24)
        sheet.draw()

    def _commands(self) -> None:
        editor, sheet, box = self._editor, self.sheet, self.sheet.screen.box
        sheet.box(Box(0, box.top - TOP, box.width, TOP), theme.PANEL)
        sheet.box(Box(0, box.top - TOP, box.width, 1), theme.RULE)
        commands: list[tuple[str, Action, bool]] = [
            ("Save", editor.save, editor.draft.unsaved),
            ("Undo", partial(editor.step, True), False),
            ("Redo", partial(editor.step, False), False),
            ("Fit", editor.chart.fit, False),
            ("Blocks…", partial(forms.blocks, editor), False),
            ("Cab view", partial(setattr, editor, "previewing", not editor.previewing), editor.previewing),
            ("Drive", lambda: editor.drive(editor.spot or editor.viewpoint()), False),
            ("Help", partial(setattr, editor, "helping", True), False),
        ]
        x, y = box.right - 6, box.top - TOP / 2
        for words, action, lit in reversed(commands):
            x -= sheet.button_width(words) + 6
            sheet.button(words, words, x, y - 12, action, lit)
        sheet.text("Pathnet", 14, y, theme.STRONG, theme.ACCENT)
        left = LEFT + 10 + sheet.text(editor.road.name, LEFT, y, theme.STRONG, room=max(x - LEFT - 70, 20))
        if editor.draft.unsaved:
            sheet.text("unsaved", left, y, theme.SMALL, theme.ORANGE)

    def _tools(self) -> None:
        editor, sheet, side = self._editor, self.sheet, self.side
        sheet.box(Box(0, side.bottom, LEFT, side.height), theme.PANEL)
        sheet.box(Box(LEFT - 1, side.bottom, 1, side.height), theme.RULE)
        pitch = min(32, int((side.height - 8) / len(TOOLS)))
        for index, (name, tool) in enumerate(TOOLS.items()):
            cell, lit = Box(6, side.top - 4 - pitch * (index + 1), LEFT - 13, pitch - 4), name == editor.tool
            if lit:
                sheet.card(cell, theme.RAISED, theme.ACCENT)
            sheet.text(tool.words, 14, cell.centre.imag, colour=theme.ACCENT if lit else theme.TEXT)
            sheet.text(tool.key, cell.right - 12, cell.centre.imag, theme.SMALL, theme.MUTED, align=0.5)
            sheet.buttons.append(Button(name, cell, partial(editor.take, name)))

    def _card(self) -> float:
        """Returns where it ends."""
        sheet, side, card = self.sheet, self.side, inspector.card(self._editor)
        left, room, y = side.left + 14, side.width - 28, side.top - 20
        sheet.text(card.title, left, y, theme.STRONG, room=room)
        for fact in card.facts:
            y -= 19
            sheet.text(fact, left, y - 3, colour=theme.MUTED, room=room)
        x, y = left, y - 44
        for choice in card.choices:
            words = sheet.screen.lettering.clipped(choice.words, theme.BODY, room - 16)
            if x > left and x + sheet.button_width(words) > left + room:
                x, y = left, y - 29
            x = (
                sheet.button(choice.words, words, x, y, choice.action, choice.colour == theme.ACCENT).right
                + 5
            )
        return y - 14

    def _problems(self, y: float) -> None:
        editor, sheet, side = self._editor, self.sheet, self.side
        findings, left = editor.checker.findings, side.left + 14
        if y < side.bottom + 50:
            return
        sheet.box(Box(side.left, y, side.width, 1), theme.RULE)
        width = sheet.text(f"PROBLEMS ({len(findings)})", left, y - 18, theme.HEADING, theme.MUTED)
        train = f"for {editor.train_name}"
        sheet.text(
            train, side.right - 14, y - 18, theme.SMALL, theme.MUTED, align=1, room=side.width - width - 36
        )
        y -= 34
        if editor.road.roads and not findings:
            sheet.text("None found", left, y - 8, colour=theme.GREEN)
        for index, finding in enumerate(findings[self._first :], self._first):
            lines = sheet.screen.lettering.wrapped(finding.message, theme.SMALL, side.width - 44)[:8]
            cell = Box(side.left + 6, y - 15 * len(lines) - 8, side.width - 12, 15 * len(lines) + 8)
            if cell.bottom < side.bottom + 20:
                if y > side.bottom + 16:
                    more = f"{len(findings) - index} more: scroll"
                    sheet.text(more, left + 14, side.bottom + 11, theme.SMALL, theme.MUTED)
                break
            colour = SEVERITY.get(finding.severity, theme.YELLOW)
            sheet.disc(complex(left + 3, y - 8), 4, colour, outline=0 if finding.severity == "error" else 1.5)
            for row, line in enumerate(lines):
                sheet.text(line, left + 14, y - 8 - 15 * row, theme.SMALL)
            sheet.buttons.append(Button(f"problem {index + 1}", cell, partial(self._visit, finding)))
            y = cell.bottom

    def _visit(self, finding: Finding) -> None:
        self._editor.go_to(finding.road, finding.position_m)
        self._editor.tell(finding.message, SEVERITY.get(finding.severity, theme.YELLOW))
