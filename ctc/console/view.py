"""The CTC console, for a dispatcher or an instructor: it lays out its parts and draws them."""

from collections.abc import Callable, Sequence
from typing import Any

from ctc.console import overlays, wording
from ctc.console.controls import Controls
from ctc.console.desk import Desk
from ctc.console.details import describe, describe_track
from ctc.console.displays import Displays
from ctc.console.side_panel import SidePanel
from ctc.console.surround import Surround
from ctc.console.widgets import Sheet
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.features import Item
from ctc.drawing.screen import Screen
from databases.commands import Command
from databases.events import Event
from databases.setup import Setup
from databases.snapshots import Snapshot


class ConsoleView(Controls):
    def __init__(
        self,
        window: Any,
        setup: Setup,
        send: Callable[[Command], object] | None,
        areas: Sequence[str] | None = None,
        instructor: bool = False,
    ) -> None:
        screen = Screen(window)
        self.displays = Displays(screen, setup)
        self.plan = self.displays.plan
        desk = Desk(setup, self.displays, send, areas or (), instructor)
        if desk.territory:
            self.plan.dim(
                {name for name in setup.sections.spans if setup.areas.of_section(name) not in desk.territory}
            )
        self._surround = Surround(screen, desk)
        super().__init__(desk, SidePanel(screen, desk), Sheet(screen), Sheet(screen), self._surround.sheet)
        self._lay_out()

    def draw(self, snapshot: Snapshot, now_s: float) -> None:
        screen, desk, displays = self.screen, self.desk, self.displays
        desk.take(snapshot, now_s)
        panel = self._lay_out()
        screen.begin()
        with screen.storing():
            self._panel.draw(panel)
            self._surround.draw()
        screen.clip(screen.box, theme.GROUND)
        # The plan's labels make way for the cards, whereas the cards make way for the schematic.
        if displays.tab == "plan":
            overlays.paint_cards(self._cards, desk)
        screen.clip(displays.frame)
        displays.draw(desk.marked, desk.offered(), desk.train, desk.territory, self._cards.covered)
        overlays.paint_cards(self._cards, desk)
        screen.clip(displays.frame)
        self._cards.draw()
        screen.recall([panel, *self._surround.bars])
        overlays.paint_popup(self._popup, desk, self._hover())
        self._popup.draw()
        screen.end()

    def remember(self, snapshot: Snapshot) -> None:
        """Add an earlier moment to the plots, without drawing it."""
        self.desk.take(snapshot, snapshot["time_s"])

    def notify(self, event: Event) -> None:
        kind, history = event["kind"], self.desk.history
        history.witness(event)
        if words := wording.event_words(event):
            history.note(event["time_s"], words, kind in wording.ALARMS, message=kind == "message")

    def refused(self, command: Command, reason: str) -> None:
        title = f"Cannot {wording.command_words(command)}"
        self.desk.tell(title, reason)
        self.desk.history.note(self.desk.history.time_s, f"{title}: {reason}")

    def close(self) -> None:
        if self.screen.window.context:  # a closed window has taken everything with it
            self.screen.window.switch_to()
            for part in (*self._sheets, self.displays, self.screen):
                part.close()

    def locate(self, kind: str, id: str) -> tuple[float, float]:
        """Where to click, in window coordinates: on an item of the railway, or on a "button" by its name."""
        if kind != "button":
            return self.screen.to_window(self.displays.locate(Item(kind, id)))
        boxes = {button.name: button.box for sheet in reversed(self._sheets) for button in sheet.buttons}
        return self.screen.to_window(boxes[id].centre)

    def written(self) -> list[tuple[str, Box]]:
        """Every line of text in the last frame, and where it stands."""
        return [*self.displays.written(), *(line for sheet in self._sheets for line in sheet.written)]

    def _lay_out(self) -> Box:
        """Returns the side panel's place."""
        self.screen.measure()
        box = self.screen.box
        left = max(round(box.width - min(max(box.width / 4, 224), 400)), 1)
        self._surround.lay_out(box._replace(width=left))
        self.plan.camera.frame = self._surround.frame
        self.desk.aim()
        return Box(left, 0, box.width - left, box.height)

    def _hover(self) -> list[str]:
        desk, point = self.desk, self.desk.pointer
        if point is None or not self._on_railway(point):
            return []
        item = self.displays.pick(point)
        if item is None or item == desk.selected:
            return []
        if desk.selected and item in desk.offered():
            return [f"Set route {desk.selected.id}→{item.id}", "Shift: fleeted. Ctrl: calling-on."]
        found = self.displays.track_at(point) if item.kind == "section" else None
        return describe_track(desk, *found) if found else describe(desk, item)
