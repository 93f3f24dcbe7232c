"""The panel at one size: its instruments, and the words laid over the view."""

from cab.panel import colours as c
from cab.panel import hints, notices, risk
from cab.panel.canvas import Canvas
from cab.panel.gauges import Gauges
from cab.panel.instrument import Instrument, Moment
from cab.panel.journey import Journey
from cab.panel.lamps import Lamps
from cab.panel.layout import Layout, Rect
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
        self.covers_aids = False  # with the help sheet or a long text, as last drawn
        self._canvas = Canvas(1024 if layout.scale < 1.6 else 2048 if layout.scale < 3.2 else 4096)
        self._instruments = [
            INSTRUMENTS[name](self._canvas, rect, setup, train) for name, rect in layout.cards.items()
        ]
        if layout.panel:
            self._canvas.keep(layout.panel, self._faces)

    def draw(self, state: TrainState | None, moment: Moment, words: notices.Notices, helping: bool) -> None:
        layout = self.layout

        def compose() -> None:
            for instrument in self._instruments if state else ():
                assert state
                instrument.show(state, moment)
            if self._keys and not layout.panel:
                pen = self._pen(layout.keys)
                pen.box(0, 0, pen.width, pen.height, c.SHADE)
                hints.key_row(pen, self._keys)
            seated = layout.panel or self._keys  # or else it is only a picture of the line
            if seated:
                notices.tags(self._pen(layout.tags), words.tags, risk.WIDTH if words.risk else 0)
                if words.risk and state:
                    risk.meter(self._pen(layout.tags), state, words.risk)
                if words.line:
                    notices.message_line(self._pen(layout.message), words.line)
            shown = words._replace(
                call=words.call if seated else None, briefing="" if helping else words.briefing
            )
            if layout.window:
                notices.over_window(self._pen(layout.notices), self._title, shown)
            else:
                foot = (
                    layout.notices.y
                    + notices.in_band(self._pen(layout.notices), self._title, shown) * layout.scale
                )
                self.covers_aids = helping or bool(layout.aids and foot > layout.aids.y)
            if helping:
                self._help()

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
        if not self.layout.window:
            radio, tags = self._pen(self.layout.notices), self._pen(self.layout.tags)
            radio.frame(0, 0, radio.width, radio.height, c.CARD_TOP, c.CARD)
            radio.caption("RADIO", 18, 16)
            radio.text("No messages", 18, 40, 15, c.DIM)
            tags.box(0, 0, tags.width, tags.height, c.WELL, 5)
        line = self._pen(self.layout.message)
        line.box(0, 0, line.width, line.height, c.WELL, 6)
        hints.key_row(self._pen(self.layout.keys), self._keys)

    def _help(self) -> None:
        area = self.layout.window or self.layout.screen
        scale = min(self.layout.scale, (area.height - 4) / hints.SHEET_SIZE[1])
        width, height = (round(side * scale) for side in hints.SHEET_SIZE)
        sheet = Rect((area.width - width) // 2, (area.height - height) // 2, width, height)
        hints.help_sheet(Pen(self._canvas, sheet, scale), self._keys)
