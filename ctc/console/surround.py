"""What surrounds the plan: the toolbar above; the legend, hints and attribution below."""

from functools import partial

from ctc.console.desk import Desk
from ctc.console.widgets import Sheet
from ctc.drawing import furniture, theme
from ctc.drawing.box import Box
from ctc.drawing.screen import Screen

TOOLBAR = 40
LINE = 14
ZOOM_STEP = 1.5


class Surround:
    def __init__(self, screen: Screen, desk: Desk) -> None:
        self.sheet, self._desk = Sheet(screen), desk
        self.frame = Box(0, 0, 1, 1)  # what is left for the plan
        self.bars: list[Box] = []

    def lay_out(self, area: Box) -> None:
        desk, sheet = self._desk, self.sheet
        if not sheet.renew(area, desk.following, desk.open, desk.legend_shown):
            return
        credit = sheet.screen.lettering.wrapped(desk.setup.road.attribution, theme.SMALL, area.width - 24)
        if len(credit) > 2:
            credit = (credit[0], " ".join(credit[1:]))
        for row, line in enumerate(reversed(credit)):
            sheet.text(
                line,
                area.left + 12,
                area.bottom + 11 + LINE * row,
                theme.SMALL,
                theme.MUTED,
                room=area.width - 24,
            )
        y = area.bottom + (LINE * len(credit) + 6 if credit else 0)
        if desk.legend_shown:
            height = furniture.legend_height(desk.plan, area.width)
            y = furniture.legend(sheet, desk.plan, Box(area.left, y, area.width, height)).top
        self.frame = Box(area.left, y + 1, area.width, max(area.top - TOOLBAR - y - 1, 1))
        self.bars = [
            Box(area.left, area.bottom, area.width, y + 1),
            Box(area.left, self.frame.top, area.width, TOOLBAR),
        ]
        for rule in (y, self.frame.top):
            sheet.box(Box(area.left, rule, area.width, 1), theme.RULE)
        self._toolbar(self.bars[1])

    def draw(self) -> None:
        """Into the screen's stored picture, and only if something has changed."""
        if self.sheet.drawn:
            return
        screen = self.sheet.screen
        for bar in self.bars:
            screen.clip(bar, theme.PANEL)
        screen.clip(screen.box)
        self.sheet.draw()

    def _toolbar(self, bar: Box) -> None:
        desk, sheet = self._desk, self.sheet
        buttons = (
            ("zoom out", "−", partial(desk.zoom, 1 / ZOOM_STEP), False),
            ("zoom in", "+", partial(desk.zoom, ZOOM_STEP), False),
            ("fit", "Fit", desk.fit, False),
            ("follow", "Following" if desk.following else "Follow", desk.toggle_follow, desk.following),
            ("stations", "Stations", partial(desk.toggle, "stations"), desk.open == "stations"),
            ("legend", "Legend", partial(desk.show_legend, not desk.legend_shown), desk.legend_shown),
            ("help", "F1 Help", partial(desk.toggle, "help"), desk.open == "help"),
        )
        x = bar.right - 4
        for name, words, action, lit in reversed(buttons):
            x -= sheet.button_width(words) + 4
            sheet.button(name, words, x, bar.bottom + 8, action, lit)
        left, y = bar.left + 12, bar.centre.imag
        aside = desk.setup.scenario.name if desk.send else "Watching only"
        for words, style, colour in (
            (desk.setup.road.name, theme.STRONG, theme.TEXT),
            (aside, theme.BODY, theme.MUTED),
        ):
            if x - left > 70:
                left += sheet.text(words, left, y, style, colour, room=x - left - 10) + 12
