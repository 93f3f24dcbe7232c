"""The panel at one size: its instruments, and the words laid over the view."""

from cab.panel import colours as c
from cab.panel import hints, notices
from cab.panel.canvas import Canvas
from cab.panel.gauges import Gauges
from cab.panel.instrument import Instrument, Moment
from cab.panel.journey import Journey
from cab.panel.lamps import Lamps
from cab.panel.layout import Layout, Rect
from cab.panel.messages import Message
from cab.panel.pen import Pen
from cab.panel.signals import Signals
from cab.panel.speedometer import Speedometer, Target
from cab.panel.traction import Lever, Motors
from databases.controls import Controls
from databases.setup import Setup
from databases.snapshots import TrainState

INSTRUMENTS: dict[str, type[Instrument]] = {
    "gauges": Gauges, "motors": Motors, "lever": Lever, "target": Target, "speed": Speedometer,
    "signals": Signals, "lamps": Lamps, "journey": Journey,
}  # fmt: skip


class Panel:
    def __init__(self, layout: Layout, setup: Setup, train: str, controls: Controls | None) -> None:
        """Without controls, no keys are shown."""
        self.layout, self._title = layout, setup.scenario.name
        self._keys = hints.usable_keys(controls, setup.scenario.cab) if controls else {}
        self._canvas = Canvas(1024 if layout.scale < 1.6 else 2048 if layout.scale < 3.2 else 4096)
        self._instruments = [
            INSTRUMENTS[name](self._canvas, rect, setup, train) for name, rect in layout.cards.items()
        ]
        if layout.panel:
            self._canvas.keep(layout.panel, self._faces)

    def draw(
        self,
        state: TrainState | None,
        moment: Moment,
        line: Message | None,
        banner: Message | None,
        briefing: str,
        helping: bool,
    ) -> None:
        layout = self.layout

        def compose() -> None:
            for instrument in self._instruments if state else ():
                assert state
                instrument.show(state, moment)
            if self._keys and not layout.panel:
                pen = self._pen(layout.keys)
                pen.box(0, 0, pen.width, pen.height, c.SHADE)
                hints.key_row(pen, self._keys)
            if line and (layout.panel or self._keys):
                notices.message_line(self._pen(layout.message), line)
            pen = self._pen(layout.window or layout.cards["speed"])
            top = notices.banner(pen, banner, 14) if banner else 14
            if helping:
                self._help()
            elif briefing:
                notices.briefing(pen, self._title, briefing, top)

        self._canvas.restore(layout.screen)
        self._canvas.paint(layout.screen, compose)

    def close(self) -> None:
        self._canvas.close()

    def _pen(self, rect: Rect) -> Pen:
        return Pen(self._canvas, rect, self.layout.scale)

    def _faces(self) -> None:
        if self.layout.window and self.layout.panel:
            desk = self._pen(self.layout.panel)
            desk.box(0, 0, desk.width, 30, c.CARD_TOP, 0, c.DESK)
            desk.box(0, 0, desk.width, 1.5, c.EDGE)
        for instrument in self._instruments:
            if instrument.FRAMED:
                instrument.pen.frame(0, 0, instrument.pen.width, instrument.pen.height, c.CARD_TOP, c.CARD)
            instrument.face()
        line = self._pen(self.layout.message)
        line.box(0, 0, line.width, line.height, c.WELL, 6)
        hints.key_row(self._pen(self.layout.keys), self._keys)

    def _help(self) -> None:
        area = self.layout.window or self.layout.screen
        scale = min(self.layout.scale, (area.height - 4) / hints.SHEET_SIZE[1])
        width, height = (round(side * scale) for side in hints.SHEET_SIZE)
        sheet = Rect((area.width - width) // 2, (area.height - height) // 2, width, height)
        hints.help_sheet(Pen(self._canvas, sheet, scale), self._keys)
