"""What the editor needs from the rest of Footplate, which the front door hands in."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ctc.pathnet.line import Line
from databases.aspects import AspectTable
from databases.network import Place
from databases.road import RoadDatabase
from databases.train import TrainType


class Finding(NamedTuple):
    message: str
    severity: str
    road: str | None = None
    position_m: float | None = None


class Workshop(NamedTuple):
    aspects: AspectTable
    check: Callable[[RoadDatabase, TrainType], Sequence[Finding]]
    scene: Callable[[Line], Any]  # the cab's view, with draw_from and close
    drive: Callable[[Line, Place, str], None]  # with the train of that name
    news: Callable[[], str | None]  # of a drive that has ended


class Checker:
    """Checks the newest line on a thread of its own, because a large one takes seconds."""

    def __init__(self, workshop: Workshop) -> None:
        self._check = workshop.check
        self._thread = threading.Thread()
        self._checked: tuple[object, object] = (None, None)
        self.findings: Sequence[Finding] = ()

    @property
    def busy(self) -> bool:
        return self._thread.is_alive()

    def follow(self, road: RoadDatabase, train: TrainType) -> None:
        if not self.busy and not (road is self._checked[0] and train is self._checked[1]):
            self._checked = road, train
            self._thread = threading.Thread(target=self._run, args=(road, train), daemon=True)
            self._thread.start()

    def _run(self, road: RoadDatabase, train: TrainType) -> None:
        try:
            self.findings = self._check(road, train) if road.roads else ()
        except Exception as error:  # stale findings would pass for this line's
            self.findings = [Finding(f"The line could not be checked: {error}", "error")]
