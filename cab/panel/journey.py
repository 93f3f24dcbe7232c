"""The clock, the next station and how far the train has come."""

from cab.panel import colours as c
from cab.panel.instrument import Instrument, Moment
from cab.panel.pen import RIGHT
from cab.panel.readings import NOTHING, lateness
from databases.snapshots import TrainState
from databases.units import clock

LATE_S = 60


class Journey(Instrument):
    WIDTH = 188

    def _rows(self) -> list[float]:
        return [self.pen.height - above for above in (90, 69, 38, 17)]

    def face(self) -> None:
        pen, rows = self.pen, self._rows()
        pen.text(self.train, pen.width - 10, 25, 11, c.GREY, RIGHT, room=pen.width - 142)
        for y in (48, (rows[1] + rows[2]) / 2):
            pen.box(10, y, pen.width - 20, 1, c.EDGE)
        for y, name in zip(rows[1:], ("RUNNING", "POST", "ODOMETER"), strict=True):
            pen.caption(name, 10, y)

    def show(self, state: TrainState, moment: Moment) -> None:
        pen, units, start_s = self.pen, self.units, self.setup.scenario.start_time
        room, dwelling, rows = pen.width - 20, state["status"] == "dwelling", self._rows()
        pen.text(clock(start_s + moment.time_s), 10, 25, 24, bold=True, room=120)
        pen.caption("AT STATION" if dwelling else "NEXT STATION", 10, 65)
        pen.text(state["next_station"] or "No further calls", 10, 87, 18, room=room)
        pen.text(units.stop_mark(state["stop_mark_m"]), 10, 118, 24, bold=True, room=room)
        pen.caption("DEPART" if dwelling else "DUE", 10, rows[0])
        due_s, late_s = state["due_s"], state["lateness_s"]
        figures = (
            (NOTHING if due_s is None else clock(start_s + due_s), c.WHITE),
            (lateness(late_s), c.ORANGE if (late_s or 0) >= LATE_S else c.WHITE),
            (f"{state['chainage_m'] / units.long_m:.2f} {units.long_name}", c.WHITE),
            (f"{state['odometer_m'] / units.long_m:.2f} {units.long_name}", c.WHITE),
        )
        for y, (figure, colour) in zip(rows, figures, strict=True):
            pen.text(figure, pen.width - 10, y, 14, colour, RIGHT, room=pen.width - 90)
