"""The three pictures of the railway that share the console's frame, and moving about in whichever shows."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from ctc.console.trains import paint_train
from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.features import Item
from ctc.drawing.labels import Labels
from ctc.drawing.layer import Layer
from ctc.drawing.plan import PICK, SIGNAL_SCALE, Plan
from ctc.drawing.screen import Screen
from ctc.drawing.track import extent_of
from ctc.graph import TimeDistanceGraph
from ctc.schematic import Schematic
from databases.network import Place
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState, front_of

TABS = ("schematic", "plan", "graph")
STATION_SURROUND_M = 250


class Displays:
    def __init__(self, screen: Screen, setup: Setup) -> None:
        self._screen, self._setup = screen, setup
        self.plan = Plan(screen, setup.network, setup.sections, setup.aspects, setup.stretches)
        self.graph = TimeDistanceGraph(screen, setup)
        self.labels, self._trains = Labels(screen), Layer(screen)
        self.tab = "schematic" if setup.network.switches and len(setup.train_types) > 1 else "plan"
        self._fitted = True  # until the plan's camera is moved, it keeps the whole network in the frame

    @cached_property
    def schematic(self) -> Schematic:
        return Schematic(self._screen, self._setup, self.frame)

    @property
    def frame(self) -> Box:
        return self.plan.camera.frame

    def turn_to(self, tab: str) -> None:
        self.tab = tab

    def take(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.plan.show(snapshot["wayside"], snapshot["time_s"])
        self.graph.take(snapshot)

    def aim(self, followed: TrainState | None) -> None:
        camera = self.plan.camera
        if followed and self.tab == "schematic":
            self.schematic.centre_on(Item("train", followed["train"]))
        elif followed:
            # In whole points, so that labels stay crisp and are laid out only when the picture moves.
            off = self._front(followed) - camera.frame.centre
            camera.pan(-complex(round(off.real), round(off.imag)))
            self._fitted = False
        elif self._fitted:
            camera.fit(self.plan.track.extent)

    def pan(self, by: complex) -> None:
        if self.tab == "schematic":
            self.schematic.pan(by)
        elif self.tab == "plan":
            self._fitted = False
            self.plan.camera.pan(by)

    def zoom(self, factor: float, about: complex | None) -> None:
        if self.tab == "schematic":
            self.schematic.zoom(factor, self.frame.centre if about is None else about)
        elif self.tab == "plan":
            self._fitted = False
            self.plan.camera.zoom(factor, about)

    def fit(self) -> None:
        if self.tab == "schematic":
            self.schematic.fit()
        else:
            self._fitted = True
            self.aim(None)

    def close_in(self) -> None:
        if self.tab == "plan":
            self._fitted = False
            self.plan.camera.scale = max(self.plan.camera.scale, 1.6 * SIGNAL_SCALE)

    def go_to(self, item: Item) -> None:
        if self.tab == "schematic":
            self.schematic.centre_on(item)
            return
        self.tab, camera = "plan", self.plan.camera
        self.close_in()
        if item.kind == "station":
            platforms = self._setup.network.stations[item.id].platforms
            extent = extent_of(
                np.concatenate([self.plan.track.path(p.road, p.from_m, p.to_m) for p in platforms])
            )
            size = max(extent.width, extent.height)
            camera.fit(extent, share=size / (size + 2 * STATION_SURROUND_M))
        else:
            camera.centre = camera.to_world(self._on_plan(item))

    def locate(self, item: Item) -> complex:
        if self.tab == "schematic":
            return self.schematic.locate(item)
        return self.labels.boxes[item].centre if item in self.labels.boxes else self._on_plan(item)

    def pick(self, point: complex) -> Item | None:
        if self.tab != "plan":
            return self.schematic.pick(point) if self.tab == "schematic" else None
        # A train comes before a symbol, so that a click meant for it never throws the switch beneath.
        # A crossing is safe to click, and is most wanted with a train before it: there the nearer wins.
        trains, symbol = self._snapshot["trains"], self.plan.pick(point)
        reach = abs(self._on_plan(symbol) - point) if symbol and symbol.kind == "crossing" else PICK
        near = (Item("train", name) for name in trains if abs(self._front(trains[name]) - point) < reach)
        if item := self.labels.pick(point) or next(near, None) or symbol:
            return item
        found = self.track_at(point)
        return Item("section", self.plan.track.section_of[found[0]]) if found else None

    def track_at(self, point: complex) -> tuple[int, float] | None:
        camera = self.plan.camera
        if self.tab != "plan":
            return None
        return self.plan.track.nearest(camera.to_world(point), 6 / camera.scale, camera.scale)

    def draw(
        self, selected: Item | None, offered: list[Item], train: str | None,
        territory: Collection[str] | None, covered: list[Box],
    ) -> None:  # fmt: skip
        if self.tab == "schematic":
            self.schematic.draw(self.frame, self._snapshot, selected, offered, territory)
        elif self.tab == "graph":
            self.graph.draw(self.frame, train)
        else:
            self._draw_plan(selected, offered, covered)

    def written(self) -> list[tuple[str, Box]]:
        if self.tab == "plan":
            return self.labels.layer.written
        return list((self.schematic if self.tab == "schematic" else self.graph).written)

    def close(self) -> None:
        for part in (self._trains, self.labels.layer, self.plan, self.graph, vars(self).get("schematic")):
            if part:
                part.close()

    def _draw_plan(self, selected: Item | None, offered: list[Item], covered: list[Box]) -> None:
        plan, layer = self.plan, self._trains
        plan.offer([selected, *offered] if selected in plan.features.all and selected else [])
        layer.clear()
        labels = [
            paint_train(layer, plan, train, self._setup.train_types[name].length_m)
            for name, train in self._snapshot["trains"].items()
        ]
        if selected and selected.kind != "train":
            layer.disc(self._on_plan(selected), 11, theme.ACCENT, outline=1.5)
        for item in offered:
            layer.disc(self._on_plan(item), 11, theme.TEXT, outline=2)
        plan.draw()
        layer.draw()
        self.labels.draw(plan, list(filter(None, labels)), covered, selected)

    def _on_plan(self, item: Item) -> complex:
        plan = self.plan
        if item.kind == "train":
            return self._front(self._snapshot["trains"][item.id])
        if item.kind == "section":
            road, from_m, to_m = self._setup.sections.spans[item.id][0]
            return complex(plan.camera.to_screen(plan.track.at(Place(road, (from_m + to_m) / 2, 1))[0]))
        return plan.position(plan.features.all[item])

    def _front(self, train: TrainState) -> complex:
        return complex(self.plan.camera.to_screen(self.plan.track.at(front_of(train))[0]))
