"""The schematic panel: a widget that draws a railway's state, and says what lies under a point."""

from collections.abc import Collection
from typing import Any

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.features import Item
from ctc.drawing.layer import Layer
from ctc.drawing.screen import Screen
from ctc.schematic import symbols
from ctc.schematic.fixtures import paint_fixtures
from ctc.schematic.indications import notes, paint_veil, paint_wayside
from ctc.schematic.lanes import assign_lanes
from ctc.schematic.page import Page
from ctc.schematic.room import SYMBOL, Room
from ctc.schematic.scene import Scene, item_of, spans_of, target
from ctc.schematic.strips import unroll
from ctc.schematic.tags import TRAIN_FILL, Tags, train_words
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState, front_of

LEAST_SCALE, MOST_SCALE = 0.3, 4.0
SHOWN = ("signals", "switches", "sections", "crossings", "routes", "stretches", "restrictions")


class Schematic:
    def __init__(self, screen: Screen, setup: Setup, frame: Box | None = None) -> None:
        self._screen, self._setup = screen, setup
        self._strips = unroll(setup)
        for strip in self._strips:
            assign_lanes(strip, setup.network)
        self._layers = self._fixtures, self._wayside, self._veil, self._live = [
            Layer(screen) for _ in range(4)
        ]
        self._tags = Tags(self._live)
        self._trains: dict[str, TrainState] = {}
        self._labels: dict[str, Box] = {}
        self._fitted = True
        self._frame = Box(0, 0, 0, 0)
        self._lay_out(frame or screen.box)
        self._room = Room(self._frame)

    @property
    def written(self) -> list[tuple[str, Box]]:
        return self._fixtures.written + self._live.written

    def draw(
        self, frame: Box, snapshot: Snapshot, selected: Item | None = None, offered: Collection[Item] = (),
        territory: Collection[str] | None = None,
    ) -> None:  # fmt: skip
        self._lay_out(frame)
        scene, setup = self._scene, self._setup
        wayside: Any = snapshot["wayside"]
        if self._fixtures.renew(scene):
            self._room = paint_fixtures(self._fixtures, scene, setup)
        if self._wayside.renew(scene, [dict(wayside[kind]) for kind in SHOWN]):
            paint_wayside(self._wayside, scene, setup, wayside)
        if (
            self._veil.renew(scene, territory if territory is None else set(territory))
            and territory is not None
        ):
            paint_veil(self._veil, scene, setup, territory)
        self._trains = {
            name: train for name, train in snapshot["trains"].items() if train["status"] != "finished"
        }
        self._paint_live(snapshot, selected, offered)
        self._screen.clip(frame, theme.GROUND)
        for layer in self._layers:
            layer.draw()

    def pick(self, point: complex) -> Item | None:
        if not self._frame.holds(point):
            return None
        for name, box in self._labels.items():
            if box.holds(point):
                return Item("train", name)
        symbol, (off_track, section) = self._scene.symbol_at(point), self._scene.section_at(point)
        # A train comes before a symbol, so that a click meant for it never throws the switch beneath.
        if not (symbol and symbol.kind in ("end", "crossing") and abs(self.locate(symbol) - point) < 4):
            for name in self._trains:
                if abs(self._nose(name) - point) < 6:
                    return Item("train", name)
        if symbol and section and off_track < 3 and abs(self.locate(section) - point) < 4:
            # The middle of a short section is its own, however near a symbol stands.
            return section if section.id not in self._setup.network.switches else symbol
        return symbol or section

    def locate(self, item: Item) -> complex:
        """Where to click on it, which is outside the frame if it is not in view."""
        if item.kind == "train":
            return self._labels[item.id].centre if item.id in self._labels else self._nose(item.id)
        if item.kind == "section" and item.id not in self._setup.network.switches:
            return self._scene.to_screen(self._middles[item.id])
        symbol = self._symbols[Item("switch", item.id) if item.kind == "section" else item]
        return target(symbol._replace(point=self._scene.to_screen(symbol.point)), self._scene.size)

    def pan(self, delta: complex) -> None:
        self._look(self._scene.origin + delta, self._scene.scale)

    def zoom(self, factor: float, about: complex | None = None) -> None:
        scene, frame, page = self._scene, self._frame, self._page
        about = frame.centre if about is None else about
        least = min(max(frame.height / page.height, LEAST_SCALE), page.scale, frame.width / page.width)
        scale = min(max(scene.scale * factor, least, LEAST_SCALE), MOST_SCALE)
        self._look(about + (scene.origin - about) * scale / scene.scale, scale)

    def fit(self) -> None:
        """The whole panel; of one that is too long for that, the top."""
        self._look(complex(self._frame.left, self._frame.top), self._page.scale)
        self._fitted = True

    def centre_on(self, item: Item) -> None:
        """As nearly as the panel's edges allow."""
        if item.kind != "train":
            self.pan(self._frame.centre - self.locate(item))
        elif item.id in self._trains:
            self.pan(self._frame.centre - self._nose(item.id))

    def close(self) -> None:
        for layer in self._layers:
            layer.close()

    def _lay_out(self, frame: Box) -> None:
        if frame == self._frame:
            return
        before, self._frame = self._frame, frame
        if frame[2:] != before[2:]:
            lettering = self._screen.lettering
            self._page = Page(
                self._setup,
                self._strips,
                *frame[2:],
                lambda text: min(lettering.width(text, symbols.NAME), 220),
            )
            self._spans = spans_of(self._page, self._setup)
            self._middles = {span.section: span.spot for span in self._spans}
            self._symbols = {item_of(symbol): symbol for symbol in self._page.symbols}
        if self._fitted:
            self._scene = Scene(self._page, [], frame, 0j, 0.0)
            self.fit()
        else:
            self._scene = Scene(self._page, self._spans, frame, self._scene.origin, self._scene.scale)
            self.pan(0)

    def _look(self, origin: complex, scale: float) -> None:
        """The page stays over the frame, or in its middle if it is the smaller."""
        frame, page = self._frame, self._page
        spare_x, spare_y = frame.width - page.width * scale, frame.height - page.height * scale
        x = spare_x / 2 if spare_x > 0 else min(max(origin.real - frame.left, spare_x), 0)
        y = -spare_y / 2 if spare_y > 0 else min(max(origin.imag - frame.top, 0), -spare_y)
        origin = complex(round(frame.left + x), round(frame.top + y))
        if (origin, scale) != (self._scene.origin, self._scene.scale):
            self._scene = Scene(page, self._spans, frame, origin, scale)
            self._fitted = False

    def _nose(self, train: str) -> complex:
        point, way = self._scene.at(front_of(self._trains[train]))
        return point - 5 * way * self._scene.size

    def _paint_live(self, snapshot: Snapshot, selected: Item | None, offered: Collection[Item]) -> None:
        layer, scene = self._live, self._scene
        trains = [
            (name, nose, scene.at(front_of(train))[1], train_words(train))
            for name, train in self._trains.items()
            if self._frame.holds(nose := self._nose(name))
        ]
        noted = notes(self._setup, snapshot["wayside"], snapshot["time_s"])
        if not layer.renew(scene, trains, noted, selected, set(offered)):
            return
        room, size = self._room.copy(), max(scene.size, 0.7)
        self._paint_choice(room, selected, offered)
        for _, nose, way, _ in trains:
            symbols.train(layer, nose, way, size)
            room.take(Box.around(nose, 14, 12), SYMBOL)
        self._labels = {}
        for name, nose, way, words in trains:
            item, side = Item("train", name), scene.berth_side(nose)
            if box := self._tags.paint(room, item, nose, way, words, theme.ACCENT, TRAIN_FILL, side):
                self._labels[name] = box
                if item == selected:
                    layer.box(box.grown(2), theme.TEXT, 3, outline=2)
        for key, place, text in noted:
            point, way = scene.at(place)
            if self._frame.holds(point):
                words = [(text, symbols.NAME, theme.YELLOW)]
                self._tags.paint(room, key, point, -way, words, theme.YELLOW, theme.GROUND)
        self._paint_scroll_bars()

    def _paint_choice(self, room: Room, selected: Item | None, offered: Collection[Item]) -> None:
        """A ring round what is selected, and a diamond round each exit on offer."""
        layer, size = self._live, max(self._scene.size, 0.7)
        for item in offered:
            if item in self._symbols:
                at = self.locate(item)
                layer.bar(at, symbols.DIAGONAL, 19 * size, 19 * size, (*theme.ACCENT[:3], 0.22), 2)
                layer.bar(at, symbols.DIAGONAL, 19 * size, 19 * size, theme.ACCENT, 2, outline=1.8)
                room.take(Box.around(at, 24 * size, 24 * size), SYMBOL)
        if selected and selected.kind == "section":
            for span in self._scene.spans:
                if span.section == selected.id:
                    symbols.track(layer, span.path, symbols.Stroke((*theme.ACCENT[:3], 0.4), 15), size)
        elif selected and selected.kind != "station" and selected in self._symbols:
            layer.disc(self.locate(selected), 11.5 * size, theme.TEXT, outline=2)

    def _paint_scroll_bars(self) -> None:
        frame, scene, page = self._frame, self._scene, self._page
        across, down = frame.width / (page.width * scene.scale), frame.height / (page.height * scene.scale)
        if across < 0.99:
            left = frame.left + (frame.left - scene.origin.real) * across
            self._live.box(Box(left, frame.bottom + 2, frame.width * across, 3), theme.RAIL, 1.5)
        if down < 0.99:
            top = frame.top - (scene.origin.imag - frame.top) * down
            self._live.box(
                Box(frame.right - 5, top - frame.height * down, 3, frame.height * down), theme.RAIL, 1.5
            )
