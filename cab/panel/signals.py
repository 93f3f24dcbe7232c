"""The cab signals: this block and the next."""

from cab.cab_signal import ON_SIGHT_MPS
from cab.panel import colours as c
from cab.panel.instrument import Instrument, Moment
from cab.panel.pen import CENTRE, RIGHT
from databases.aspects import Aspect
from databases.snapshots import TrainState
from databases.units import KMH

ON_SIGHT = Aspect(name="On sight", speed_kmh=ON_SIGHT_MPS / KMH, lamps=("white",))


class Signals(Instrument):
    WIDTH = 184

    def _lamps(self, top: float) -> list[float]:
        count = max(2, *(len(aspect.lamps) for aspect in self.setup.aspects.aspects))
        return [top + 70 + (index - (count - 1) / 2) * (32 if count == 2 else 25) for index in range(count)]

    def face(self) -> None:
        pen = self.pen
        pen.box(10, pen.height / 2, pen.width - 20, 1, c.EDGE)
        for top, name in ((0, "NEXT SIGNAL"), (pen.height / 2, "THIS BLOCK")):
            pen.caption(name, 10, top + 15)
            pen.box(10, top + 30, 40, 80, c.EDGE, 20)
            pen.box(11, top + 31, 38, 78, c.WELL, 19)
            for y in self._lamps(top):
                pen.disc(30, y, 11, c.CARD_TOP)

    def show(self, state: TrainState, moment: Moment) -> None:
        pen, aspects, lower = self.pen, self.setup.aspects.aspects, self.pen.height / 2
        room = pen.width - 68
        if state["next_aspect"] is None:
            pen.text("None ahead", 60, 70, 14, c.GREY)
        else:
            self._aspect(aspects[state["next_aspect"]], 0, moment.dark)
            pen.text(state["next_signal"] or "", pen.width - 10, 15, 11, c.GREY, RIGHT, room=pen.width - 106)
            pen.text(f"in {self.units.distance(state['next_signal_m'])}", 60, 99, 16, room=room)
        here = aspects[state["aspect"]]
        self._aspect(ON_SIGHT if state["on_sight"] else here, lower)
        pen.text(f"Line limit {self.units.speed(state['limit_mps'])}", 60, lower + 99, 14, room=room)

    def _aspect(self, aspect: Aspect, top: float, dark: bool = False) -> None:
        pen, room = self.pen, self.pen.width - 68
        for y, lamp in zip(self._lamps(top), () if dark else aspect.lamps, strict=False):
            pen.disc(30, y, 14, c.faint(c.LAMPS[lamp], 60))
            pen.disc(30, y, 11, c.LAMPS[lamp])
            pen.text(lamp[0].upper(), 30, y, 11, c.WELL, CENTRE, bold=True)
        pen.text("Dark: stop" if dark else aspect.name, 60, top + 41, 15, c.LAMPS[aspect.lamps[0]], room=room)
        if aspect.speed_kmh is None:
            pen.text("Line speed", 60, top + 69, 18, bold=True, room=room)
            return
        speed = self.units.speed(aspect.speed_kmh * KMH)
        pen.text(speed, 60, top + 69, 27, bold=True)
        pen.text(self.units.speed_name, 65 + pen.measure(speed, 27, True), top + 75, 11, c.GREY)
