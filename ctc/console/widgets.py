"""Buttons and cards."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.features import Item
from ctc.drawing.layer import Layer
from ctc.drawing.theme import Colour

Action = Callable[[], object]
LINE = 17


class Button(NamedTuple):
    name: str
    box: Box
    action: Action
    item: Item | None = None  # whose menu a right click opens


class Sheet(Layer):
    """A layer with places to click."""

    def clear(self) -> None:
        super().clear()
        self.buttons: list[Button] = []
        self.covered: list[Box] = []  # where it hides the plan

    def button_width(self, words: str) -> float:
        return max(round(self.screen.lettering.width(words)) + 16, 26)

    def button(self, name: str, words: str, x: float, y: float, action: Action, lit: bool = False) -> Box:
        box = Box(x, y, self.button_width(words), 24)
        self.card(box, theme.RAISED, theme.ACCENT if lit else theme.RULE)
        self.text(
            words, box.centre.real, box.centre.imag, colour=theme.ACCENT if lit else theme.TEXT, align=0.5
        )
        self.buttons.append(Button(name, box, action))
        return box

    def button_at(self, point: complex) -> Button | None:
        return next((button for button in self.buttons if button.box.holds(point)), None)

    def note_size(self, lines: Sequence[str], most: float) -> tuple[float, float]:
        lettering = self.screen.lettering
        width = max(
            lettering.width(line, theme.BODY if row else theme.STRONG) for row, line in enumerate(lines)
        )
        return min(round(width) + 21, most), LINE * len(lines) + 14

    def note(
        self, box: Box, lines: Sequence[str], fill: Colour = theme.PANEL, edge: Colour = theme.RULE
    ) -> None:
        """A card whose first line is its title."""
        self.card(box, fill, edge)
        self.covered.append(box)
        for row, line in enumerate(lines):
            style = theme.BODY if row else theme.STRONG
            self.text(line, box.left + 10, box.top - 7 - LINE * (row + 0.5), style, room=box.width - 20)
