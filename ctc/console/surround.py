"""What surrounds the railway: toolbars above; the legend and attribution below."""

from functools import partial

from ctc.console import forms, menus
from ctc.console.desk import Desk
from ctc.console.dialogs import Choice, Menu
from ctc.console.displays import TABS
from ctc.console.legend import schematic_entries
from ctc.console.widgets import Action, Sheet
from ctc.drawing import furniture, theme
from ctc.drawing.box import Box
from ctc.drawing.screen import Screen
from databases.commands import AutomaticArea, SetPace

TOOLBAR = 40
STRIP = 30
PACES = (0.5, 1, 2, 5, 10, 30)
LINE = 14
ZOOM_STEP = 1.5


class Surround:
    def __init__(self, screen: Screen, desk: Desk) -> None:
        self.sheet, self._desk = Sheet(screen), desk
        self.frame = Box(0, 0, 1, 1)  # what is left for the plan
        self.bars: list[Box] = []

    def lay_out(self, area: Box) -> None:
        desk, sheet = self._desk, self.sheet
        tab, instructing = desk.displays.tab, desk.instructor and desk.send is not None
        run = instructing and (desk.phase, desk.pace)
        if not sheet.renew(
            area, desk.following, desk.helping, desk.legend_shown, tab, desk.wayside["areas"], run
        ):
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
        if desk.legend_shown and tab != "graph":
            entries = furniture.plan_entries(sheet, desk.plan) if tab == "plan" else schematic_entries(sheet)
            height = furniture.legend_height(entries, area.width)
            y = furniture.legend(sheet, entries, Box(area.left, y, area.width, height)).top
        strips = [self._areas] * bool(desk.setup.network.switches) + [self._instructor] * instructing
        above = TOOLBAR + STRIP * len(strips)
        self.frame = Box(area.left, y + 1, area.width, max(area.top - above - y - 1, 1))
        self.bars = [
            Box(area.left, area.bottom, area.width, y + 1),
            Box(area.left, self.frame.top, area.width, above),
        ]
        for rule in (y, self.frame.top):
            sheet.box(Box(area.left, rule, area.width, 1), theme.RULE)
        self._toolbar(Box(area.left, area.top - TOOLBAR, area.width, TOOLBAR))
        for row, paint in enumerate(strips, 1):
            paint(Box(area.left + 12, area.top - TOOLBAR - STRIP * row + 7, area.width - 20, 24))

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
        desk, sheet, tab = self._desk, self.sheet, self._desk.displays.tab
        left, y = bar.left + 12, bar.bottom + 8
        for name in TABS:
            action = partial(desk.displays.turn_to, name)
            left = sheet.button(name, name.capitalize(), left, y, action, name == tab).right + 2
        stations = [Choice(name, partial(desk.jump_to, name)) for name in desk.setup.network.stations]
        buttons: list[tuple[str, str, Action, bool]] = [
            ("zoom out", "−", partial(desk.zoom, 1 / ZOOM_STEP), False),
            ("zoom in", "+", partial(desk.zoom, ZOOM_STEP), False),
            ("fit", "Fit", desk.fit, False),
            ("follow", "Following" if desk.following else "Follow", desk.toggle_follow, desk.following),
            (
                "stations",
                "Stations",
                partial(self._drop, Menu("Go to", complex(bar.right - 220, y), stations)),
                False,
            ),
        ]
        if tab == "graph":
            buttons = [("next line", "Next line", desk.displays.graph.next_corridor, False)]
        else:
            buttons.append(
                ("legend", "Legend", partial(desk.show_legend, not desk.legend_shown), desk.legend_shown)
            )
        x = bar.right - 4
        for name, words, act, lit in reversed(
            [*buttons, ("help", "F1 Help", desk.toggle_help, desk.helping)]
        ):
            if x - sheet.button_width(words) - 4 > left:
                x -= sheet.button_width(words) + 4
                sheet.button(name, words, x, y, act, lit)
        aside = desk.setup.road.name if desk.send else "Watching only"
        for words, style, colour in (
            (desk.setup.scenario.name, theme.STRONG, theme.TEXT),
            (aside, theme.BODY, theme.MUTED),
        ):
            if x - left > 80:
                left += sheet.text(words, left + 12, bar.centre.imag, style, colour, room=x - left - 22) + 12

    def _drop(self, menu: Menu) -> None:
        self._desk.menu = menu

    def _areas(self, strip: Box) -> None:
        """A button for each area, lit while its routes are set automatically."""
        desk, sheet = self._desk, self.sheet
        x = strip.left + 92
        sheet.text("ROUTES", strip.left, strip.centre.imag, theme.HEADING, theme.MUTED)
        names = desk.territory or desk.setup.areas.names
        labels = [f"{area}: {'auto' if desk.automatic(area) else 'by hand'}" for area in names]
        if x + sum(sheet.button_width(words) + 4 for words in labels) > strip.right:
            count = sum(map(desk.automatic, names))
            menu = Menu("Automatic route setting", complex(x, strip.bottom), list(menus.areas(desk)))
            words = f"Automatic in {count} of {len(names)} areas ▾"
            sheet.button("areas", words, x, strip.bottom, partial(self._drop, menu), bool(count))
            return
        for area, words in zip(names, labels, strict=True):
            on = desk.automatic(area)
            action = partial(desk.command, AutomaticArea(area=area, on=not on))
            x = sheet.button(f"area {area}", words, x, strip.bottom, action, on).right + 4

    def _instructor(self, strip: Box) -> None:
        desk, sheet, paused = self._desk, self.sheet, self._desk.phase == "paused"
        sheet.text("INSTRUCTOR", strip.left, strip.centre.imag, theme.HEADING, theme.ORANGE)
        buttons: list[tuple[str, str, Action, bool]] = [
            ("pause", "Resume" if paused else "Pause", desk.pause, paused),
            ("note", "Note…", partial(forms.note, desk), False),
            ("pace", "Speed…", partial(forms.pace, desk), False),
        ]
        for pace in PACES:
            action = partial(desk.command, SetPace(speed=pace))
            buttons.append((f"pace {pace:g}", f"×{pace:g}", action, desk.pace == pace))
        x = strip.left + 92
        for name, words, act, lit in buttons:
            if x + sheet.button_width(words) <= strip.right:
                x = sheet.button(name, words, x, strip.bottom, act, lit).right + 4
        if strip.right - x > 260:
            hint = "Right-click anything to inject or repair a fault"
            sheet.text(hint, strip.right, strip.centre.imag, theme.SMALL, theme.MUTED, 1, strip.right - x)
