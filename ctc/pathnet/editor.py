"""The editor's state, and the commands that act on the whole line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ctc.console.dialogs import Choice, Form, Menu
from ctc.drawing import theme
from ctc.drawing.features import Item
from ctc.drawing.screen import Screen
from ctc.pathnet.chart import Chart
from ctc.pathnet.draft import Draft
from ctc.pathnet.laying import Anchor
from ctc.pathnet.way import Way
from ctc.pathnet.workshop import Checker, Workshop
from databases import library
from databases.errors import InputError
from databases.network import Network, Place
from databases.objects import ObjectDatabase
from databases.road import RoadDatabase

CLOSE_SCALE = 0.5


@dataclass
class Settings:
    """What the tools lay."""

    speed_kmh: float = 160
    loop_m: float = 900
    platform_m: float = 250
    model: str = "water tower"


class Editor:
    def __init__(self, screen: Screen, draft: Draft, workshop: Workshop, train: str) -> None:
        self.screen, self.draft, self.workshop = screen, draft, workshop
        self.train_name, self.train = train, library.load_train(train)
        self.chart, self.checker, self.settings = (
            Chart(screen, workshop.aspects),
            Checker(workshop),
            Settings(),
        )
        self.tool = "select" if draft.line.road.roads else "straight"
        self.anchor: Anchor | None = None  # where the next piece of track starts
        self.pointer: complex | None = None
        self.carried: Item | None = None
        self.selected: Item | None = None
        self.cursor: Place | None = None  # the last place pointed at
        self.spot: Place | None = None  # the last place clicked
        self.facing = 1
        self.way: Way | None = None
        self.range: tuple[float, float] | None = None  # along the way
        self.form: Form | None = None
        self.menu: Menu | None = None
        self.helping = self.previewing = self.finished = False
        self.notice = ("", theme.TEXT)
        self._way_road = ""
        self.refresh()

    @property
    def road(self) -> RoadDatabase:
        return self.draft.line.road

    @property
    def network(self) -> Network:
        return self.chart.network

    @property
    def modal(self) -> bool:
        return bool(self.form or self.menu or self.helping)

    def tell(self, words: str, colour: theme.Colour = theme.TEXT) -> None:
        self.notice = words, colour

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A refusal is shown, and changes nothing."""
        try:
            yield
        except InputError as refusal:
            if self.form:
                self.form.problem = str(refusal).removeprefix("Not possible: ")
            else:
                self.tell(str(refusal), theme.ORANGE)

    def apply(self, words: str, database: RoadDatabase | ObjectDatabase) -> None:
        part: dict[str, Any] = {"road" if isinstance(database, RoadDatabase) else "objects": database}
        self.draft.change(words, self.draft.line._replace(**part))
        self.tell("")
        self.refresh()

    def refresh(self) -> None:
        """Let go of whatever the line no longer has."""
        self.chart.show(self.draft.line)
        lengths = self.network.lengths
        self.cursor, self.spot = (
            place if place and place.position_m <= lengths.get(place.road, -1) else None
            for place in (self.cursor, self.spot)
        )
        self.anchor = None
        if self.selected and not self._exists(self.selected):
            self.selected = None
        self.follow(self._way_road if self._way_road in lengths else self._main_road())
        if self.range and not (self.way and self.way.legs(*self.range)):
            self.range = None

    def _main_road(self) -> str:
        worth = {r.id: sum(s.length_m * s.speed_kmh**2 for s in r.segments) for r in self.road.roads}
        return max(worth, key=worth.__getitem__, default="")

    def _exists(self, item: Item) -> bool:
        if item.kind == "scenery":
            return int(item.id) < len(self.chart.landmarks)
        if item.kind == "road":
            return item.id in self.network.roads
        return self.chart.plan is not None and item in self.chart.plan.features.all

    def follow(self, road: str) -> None:
        """Show the way through that road in the profile."""
        self._way_road, self.way = road, Way(self.network, road) if road else None

    def select(self, item: Item | None) -> None:
        self.selected, self.range = item, None

    def select_track(self, place: Place) -> None:
        """With its segment as the range."""
        self.select(Item("road", place.road))
        self.spot = self.cursor = place
        self.follow(place.road)
        edges, posts_m = self.network.boundaries[place.road], self.network.roads[place.road].chainage_m
        index = max(sum(edge < place.position_m for edge in edges), 1)
        self.range = posts_m + edges[index - 1], posts_m + edges[index]

    def go_to(self, road: str | None, position_m: float | None) -> None:
        if road in self.network.roads:
            assert road
            length_m, camera = self.network.lengths[road], self.chart.camera
            place = Place(road, length_m / 2 if position_m is None else min(max(position_m, 0), length_m), 1)
            self.select_track(place)
            camera.centre, camera.scale = (
                camera.to_world(self.chart.at(place)[0]),
                max(camera.scale, CLOSE_SCALE),
            )

    def take(self, tool: str) -> None:
        if {tool, self.tool} != {"straight", "curve"}:
            self.anchor = None
        self.tool = tool
        self.select(None)
        self.tell("")

    def step(self, back: bool) -> None:
        words = self.draft.undo() if back else self.draft.redo()
        self.select(None)
        self.refresh()
        verb = "undo" if back else "redo"
        self.tell(f"{verb.capitalize()}: {words}." if words else f"There is nothing to {verb}.")

    def save(self) -> None:
        copies = "".join(f" The file that was there is kept as {path.name}." for path in self.draft.save())
        self.tell(f"Saved in {self.draft.folder}.{copies}", theme.GREEN)

    def viewpoint(self) -> Place | None:
        """Where the cab's view is taken, and a drive starts."""
        place = self.cursor or (self.way.place(self.way.from_m) if self.way else None)
        return place._replace(direction=self.facing) if place else None

    def drive(self, place: Place | None) -> None:
        if place is None:
            raise InputError("Lay some track first.")
        self.workshop.drive(self.draft.line, place._replace(direction=self.facing), self.train_name)
        self.tell("The cab is opening in a window of its own.", theme.GREEN)

    def ask(self, title: str, fields: dict[str, str], verb: str, submit: Callable[..., object]) -> None:
        self.form = Form(title, fields, verb, submit)

    def submit(self) -> None:
        if self.form and self.form.accepted():
            self.form = None

    def choose(self, title: str, choices: list[Choice], at: complex | None = None) -> None:
        self.form, self.helping = None, False
        self.menu = Menu(title, self.screen.box.centre + complex(-130, 60) if at is None else at, choices)

    def back_out(self) -> None:
        """One step for each Escape; the last leaves."""
        if self.modal:
            self.form, self.menu, self.helping = None, None, False
        elif self.anchor is not None or self.carried:
            self.anchor = self.carried = None
        elif self.selected or self.range or self.tool != "select":
            self.take("select")
        else:
            self.leave(sure=False)

    def leave(self, sure: bool = True) -> None:
        stay = Choice("Carry on", self.tell_nothing, "Esc")
        if self.draft.unsaved:
            save = Choice("Save and close", partial(self._finish, save=True))
            discard = Choice("Discard the changes", self._finish, colour=theme.RED)
            self.choose("The line has unsaved changes", [save, discard, stay])
        elif sure:
            self._finish()
        else:
            self.choose("Close Pathnet?", [Choice("Close it", self._finish), stay])

    def tell_nothing(self) -> None:
        self.tell("")

    def _finish(self, save: bool = False) -> None:
        if save:
            self.save()
        self.finished = True

    def offer_recovery(self) -> None:
        if path := self.draft.recovery():

            def restore() -> None:
                self.draft.restore(path)
                self.refresh()
                self.take("select")
                self.chart.fit()

            delete = Choice("Delete it", partial(self.draft.discard, path), colour=theme.RED)
            choices = [
                Choice("Restore it", restore),
                Choice("Leave it for now", self.tell_nothing, "Esc"),
                delete,
            ]
            self.choose(f"Unsaved work was left in {path.name}", choices)
