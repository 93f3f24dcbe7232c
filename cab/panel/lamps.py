"""Mode and warning lamps. A lit lamp is filled and its lettering turns dark, whatever its colour."""

from functools import cached_property

from cab.panel import colours as c
from cab.panel.instrument import Instrument, Moment
from cab.panel.layout import Rect
from cab.panel.pen import CENTRE
from databases.snapshots import TrainState

MODES = {"manual": "MANUAL", "cruise": "CRUISE", "programmed_stop": "PROG. STOP", "autopilot": "AUTOPILOT"}
WARNINGS = {
    "emergency": "EMERGENCY", "atp": "ATP", "alerter": "ALERTER",
    "brake": "BRAKE", "doors": "DOORS", "slip": "WHEEL SLIP",
}  # fmt: skip
GAP = 3


def lit_lamps(state: TrainState, blink: bool) -> dict[str, tuple[str, c.Colour]]:
    """A warning flashes; a penalty is steady."""
    lit = {state["mode"]: (MODES[state["mode"]], c.WHITE if state["mode"] == "manual" else c.CYAN)}
    for name, word, stage in (("atp", "ATP", state["atp"]), ("alerter", "ALERTER", state["alerter"])):
        if stage == "warning":
            lit[name] = (
                "ATP WARNING" if name == "atp" else word,
                c.ORANGE if blink else c.faint(c.ORANGE, 130),
            )
        elif stage == "penalty":
            lit[name] = f"{word} BRAKE", c.RED
    for name, on, words, colour in (
        ("emergency", state["emergency_brake"], "EMERGENCY", c.RED),
        ("brake", state["service_brake"], "BRAKE ON", c.ORANGE),
        ("doors", state["doors_open"], "DOORS OPEN", c.YELLOW),
        ("slip", state["slipping"], "WHEEL SLIP", c.YELLOW),
    ):
        if on:
            lit[name] = words, colour
    return lit


class Lamps(Instrument):
    """In one column, or in three rows where there is more width than height."""

    FRAMED = False

    def least_size(self, rect: Rect) -> tuple[float, float]:
        return (380, 84) if rect.width > rect.height else (116, self.HEIGHT)

    @cached_property
    def _places(self) -> dict[str, tuple[float, float, float, float]]:
        pen, warnings = self.pen, list(WARNINGS)
        wide = pen.width > pen.height
        rows = [list(MODES), warnings[:3], warnings[3:]] if wide else [[name] for name in MODES | WARNINGS]
        pitch, places = (pen.height + GAP - 5) / len(rows), {}
        for row, names in enumerate(rows):
            step = (pen.width + GAP) / len(names)
            for column, name in enumerate(names):
                places[name] = column * step, row * pitch + 5 * (name in WARNINGS), step - GAP, pitch - GAP
        return places

    def face(self) -> None:
        cab = self.setup.scenario.cab
        absent = {mode for mode in MODES if mode != "manual" and mode not in cab.modes}
        absent |= {name for name, fitted in (("atp", cab.atp), ("alerter", cab.alerter_s)) if not fitted}
        for name, (x, y, width, height) in self._places.items():
            self.pen.frame(x, y, width, height, c.CARD, c.CARD)
            words = (MODES | WARNINGS)[name] + " OFF" * (name in absent)
            self.pen.text(words, x + width / 2, y + height / 2, 11, c.DIM, CENTRE, room=width - 6)

    def show(self, state: TrainState, moment: Moment) -> None:
        for name, (words, colour) in lit_lamps(state, moment.blink).items():
            x, y, width, height = self._places[name]
            if colour[3] < 255:
                self.pen.box(x, y, width, height, c.CARD, 5)
            self.pen.box(x, y, width, height, colour, 5)
            self.pen.text(words, x + width / 2, y + height / 2, 12, c.WELL, CENTRE, True, width - 6)
