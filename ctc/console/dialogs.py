"""Menus and small forms: what they hold, and how they are painted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ctc.console.widgets import Action, Button, Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box

ROW = 22
MOST_TEXT = 1000


class Choice(NamedTuple):
    words: str
    action: Action
    key: str = ""
    colour: theme.Colour = theme.TEXT


class Menu(NamedTuple):
    title: str
    at: complex  # its top left corner, if there is room
    choices: Sequence[Choice]


@dataclass
class Form:
    """`submit` takes the fields' texts, and raises ValueError with words for the operator."""

    title: str
    fields: dict[str, str]
    verb: str
    submit: Callable[..., object]
    focus: int = 0
    fresh: bool = True  # typing replaces what the field offers
    problem: str = ""

    def accepted(self) -> bool:
        """Submit it, or else keep the problem to show."""
        try:
            self.submit(*self.fields.values())
        except ValueError as problem:
            self.problem = str(problem)
            return False
        return True

    def move_to(self, index: int) -> None:
        self.focus, self.fresh = index % len(self.fields), True

    def write(self, text: str) -> None:
        name = list(self.fields)[self.focus]
        self.fields[name] = (("" if self.fresh else self.fields[name]) + text)[:MOST_TEXT]
        self.fresh = False

    def erase(self) -> None:
        name = list(self.fields)[self.focus]
        self.fields[name], self.fresh = "" if self.fresh else self.fields[name][:-1], False


def number(text: str, what: str, least: float, most: float) -> float:
    try:
        if least <= (value := float(text.replace(",", "."))) <= most:
            return value
    except ValueError:
        pass
    raise ValueError(f"{what} must be a number from {least:g} to {most:g}.")


def paint_menu(sheet: Sheet, menu: Menu, pointer: complex | None) -> None:
    screen, lettering = sheet.screen.box, sheet.screen.lettering
    rows = max(min(len(menu.choices), int((screen.height - 48) / ROW)), 1)
    columns = max(-(-len(menu.choices) // rows), 1)
    widths = [lettering.width(choice.words) + 34 * bool(choice.key) for choice in menu.choices]
    widest = round(max([lettering.width(menu.title, theme.STRONG), *widths])) + 22
    width, height = min(widest, (screen.width - 16) // columns), ROW * rows + 36
    left = round(max(min(menu.at.real, screen.right - columns * width - 12), 4))
    box = Box(left, round(max(menu.at.imag - height, 4)), columns * width + 8, height)
    sheet.card(box, theme.PANEL, theme.ACCENT)
    sheet.covered.append(box)
    sheet.text(menu.title, left + 12, box.top - 15, theme.STRONG, room=box.width - 20)
    sheet.box(Box(left + 1, box.top - 29, box.width - 2, 1), theme.RULE)
    for index, choice in enumerate(menu.choices):
        cell = Box(left + 4 + index // rows * width, box.top - 32 - ROW * (index % rows + 1), width, ROW - 1)
        if pointer is not None and cell.holds(pointer):
            sheet.box(cell, theme.RULE, 3)
        y = cell.centre.imag
        room = width - 16 - sheet.text(choice.key, cell.right - 8, y, theme.SMALL, theme.MUTED, align=1)
        sheet.text(choice.words, cell.left + 8, y, colour=choice.colour, room=room)
        sheet.buttons.append(Button(choice.words, cell, choice.action))


def paint_form(sheet: Sheet, form: Form, submit: Action, dismiss: Action) -> None:
    box = Box.around(sheet.screen.box.centre, 460, 32 * len(form.fields) + 108)
    box = box._replace(left=round(box.left), bottom=round(box.bottom))
    lettering = sheet.screen.lettering
    sheet.card(box, theme.PANEL, theme.ACCENT)
    sheet.covered.append(box)
    sheet.text(form.title, box.left + 16, box.top - 22, theme.STRONG, room=box.width - 32)
    indent = round(max(map(lettering.width, form.fields))) + 28
    for index, (name, text) in enumerate(form.fields.items()):
        field = Box(box.left + indent, box.top - 68 - 32 * index, box.width - indent - 16, 26)
        y, focused = field.centre.imag, index == form.focus
        sheet.text(name, box.left + 16, y, colour=theme.MUTED)
        sheet.card(field, theme.GROUND, theme.ACCENT if focused else theme.RULE)
        text = lettering.clipped(text[::-1], theme.BODY, field.width - 18)[::-1]  # its end stays in sight
        width = sheet.text(text, field.left + 7, y)
        if focused and form.fresh and text:
            sheet.box(Box(field.left + 5, y - 9, width + 4, 18), theme.ROUTE)
        elif focused:
            sheet.box(Box(round(field.left + 8 + width), y - 8, 1, 16), theme.TEXT)
        sheet.buttons.append(Button(name, field, partial(form.move_to, index)))
    sheet.text(form.problem, box.left + 16, box.bottom + 54, colour=theme.RED, room=box.width - 32)
    x = box.right - 16 - sheet.button_width(form.verb)
    sheet.button("submit", form.verb, x, box.bottom + 14, submit, lit=True)
    sheet.button("dismiss", "Cancel", x - 8 - sheet.button_width("Cancel"), box.bottom + 14, dismiss)
