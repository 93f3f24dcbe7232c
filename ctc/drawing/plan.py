"""The geometrically true plan: track and symbols, with the state of the wayside if there is one."""

from typing import Any, cast

import numpy as np

from ctc.drawing import symbols, theme
from ctc.drawing.blocks import Blocks
from ctc.drawing.camera import Camera
from ctc.drawing.features import Feature, Features, Item
from ctc.drawing.layer import Layer
from ctc.drawing.placement import CELL
from ctc.drawing.screen import Screen
from ctc.drawing.track import Track
from ctc.drawing.working import BANDS, band_of, route_notes
from databases.aspects import AspectTable
from databases.network import Network, Place
from databases.sections import Sections
from databases.snapshots import Wayside
from databases.stretches import Stretches

# Points per metre from which more is shown.
REGION_SCALE = 0.004  # crossings and switches
SIGNAL_SCALE = 0.07  # signals, and a line for each direction
DETAIL_SCALE = 0.3  # block details and platform numbers
MARGIN = 160  # points drawn beyond the frame, so that a small pan only shifts what the GPU holds
PICK = 10
RING = 10  # switches nearer together than this are drawn as dots


class Plan:
    """Coordinates are made relative to the camera in double precision before they reach the GPU."""

    def __init__(
        self,
        screen: Screen,
        network: Network,
        sections: Sections,
        aspects: AspectTable,
        stretches: Stretches | None = None,
        bare: bool = False,
    ) -> None:
        self._bare = bare  # no aspects will be shown, so each track is one bright line
        self._stretches = stretches
        self.offered: list[Item] = []  # shown at any zoom: a route's entrance and exits
        self.notes: dict[str, str] = {}
        self.screen = screen
        self.camera = Camera()
        self.aspects = aspects.aspects
        self.track = Track(network, sections)
        self.features = Features(self.track)
        self.blocks = Blocks(self.track, {})
        self.wayside = cast(Wayside, {kind: {} for kind in Wayside.__annotations__})
        self.revision = 0  # counts changes of the wayside
        self.track_points: Any = np.zeros(0, complex)  # in the world, close enough for labels to avoid
        self._layer = Layer(screen)
        self._anchor = self._drawn_at = 0j
        count = len(self.aspects)
        # The last stroke is for track that no signal governs.
        rail = theme.OCCUPIED if bare else theme.RAIL
        self.strokes = [*(theme.aspect_stroke(aspect, count) for aspect in range(count)), (rail, 0.0)]
        self._colours, self._dashes = (np.array(column) for column in zip(*self.strokes, strict=True))
        self._dimmed = np.zeros(len(self.track.spans), bool)
        self._colour_spans()

    def dim(self, sections: set[str]) -> None:
        """Those of another dispatcher."""
        self._dimmed = np.array([name in sections for name in self.track.section_of])
        self.revision += 1

    def offer(self, items: list[Item]) -> None:
        if items != self.offered:
            self.offered = items
            self.revision += 1

    def locked_direction(self, section: str) -> int:
        """Along the section's road, or 0."""
        stretch, sign = self._stretches.of.get(section, ("", 0)) if self._stretches else ("", 0)
        state = self.wayside["stretches"].get(stretch)
        return sign * state["direction"] if state else 0

    def show(self, wayside: Wayside, time_s: float = 0) -> None:
        self.notes = route_notes(wayside, time_s)
        if wayside == self.wayside:
            return
        self.wayside = {kind: dict(states) for kind, states in wayside.items()}  # type: ignore[assignment, call-overload]
        lie = {name: state["lie"] for name, state in wayside["switches"].items()}
        if lie != self.blocks.lie:
            self.blocks = Blocks(self.track, lie)
        self._colour_spans()
        self.revision += 1

    def _colour_spans(self) -> None:
        signals, sections = self.wayside["signals"], self.wayside["sections"]
        self.shown = {side: np.full(len(self.track.spans), len(self.aspects)) for side in (1, -1)}
        for direction, governing in self.blocks.governing.items() if signals else ():
            self.shown[direction][list(governing)] = [signals[name]["aspect"] for name in governing.values()]
        self.occupied = np.array([n in sections and sections[n]["occupied"] for n in self.track.section_of])
        self._aside = np.array([span.road in self.blocks.aside for span in self.track.spans])
        self.urgent = [
            *(
                Item("crossing", n)
                for n, state in self.wayside["crossings"].items()
                if state["obstructed"] or state["equipment"] in ("fail_safe", "non_critical")
            ),
            *(
                Item("switch", n)
                for n, state in self.wayside["switches"].items()
                if not state["detected"] or state["locked"]
            ),
            *(
                Item("signal", n)
                for n, state in signals.items()
                if state["held"] or state["dark"] or state["calling_on"] or state["permit"] or n in self.notes
            ),
        ]

    def visible(self, margin: float = 0) -> list[Feature]:
        """The features that this zoom shows; an urgent one is shown at any zoom, and comes first."""
        camera = self.camera
        least = {
            "signal": SIGNAL_SCALE,
            "platform": SIGNAL_SCALE,
            "switch": REGION_SCALE,
            "crossing": REGION_SCALE,
        }
        hidden = tuple(kind for kind, scale in least.items() if camera.scale < scale)
        frame = camera.frame.grown(margin)
        urgent = [self.features.all[item] for item in (*self.offered, *self.urgent)]
        urgent = [feature for feature in urgent if frame.holds(camera.to_screen(feature.point))]
        return list(dict.fromkeys(urgent + self.features.seen(camera, margin, hidden)))

    def position(self, feature: Feature) -> complex:
        """Where its symbol is on the screen."""
        aside = {"signal": 11, "platform": self._platform_offset()}.get(feature.item.kind, 0)
        side = self.features.side(feature) if self.camera.scale >= SIGNAL_SCALE else -1j * feature.axis
        return complex(self.camera.to_screen(feature.point) + side * aside)

    def pick(self, point: complex) -> Item | None:
        """The nearest symbol. A signal can be picked by its block boundary before its symbol shows."""
        hidden = ("signal", "switch", "crossing") if self.camera.scale < REGION_SCALE else ()
        found = self.features.seen(self.camera, without=(*hidden, "platform"))
        found += [self.features.all[item] for item in (*self.offered, *self.urgent)]
        # Far out, signals stand on top of each other, and the one on offer is the one meant.
        near = ((abs(self.position(f) - point) - PICK / 3 * (f.item in self.offered), f.item) for f in found)
        distance, item = min(near, default=(PICK, None))
        return item if distance < PICK else None

    def draw(self) -> None:
        camera = self.camera
        shift = (self._anchor - camera.centre) * camera.scale
        if max(abs(shift.real), abs(shift.imag)) > MARGIN - 20:
            self._anchor = camera.centre
        if self._layer.renew(camera.frame, camera.scale, self._anchor, self.revision):
            self._drawn_at = camera.centre
            self._paint()
        self._layer.draw((self._drawn_at - camera.centre) * camera.scale)

    def close(self) -> None:
        self._layer.close()

    def _paint(self) -> None:
        seen = self.visible(2 * MARGIN)
        self.track_points = np.zeros(0, complex)
        if self.camera.scale >= SIGNAL_SCALE:
            self._paint_platforms()
        self._paint_track()
        self._paint_restrictions()
        crowded = self._crowded(seen)
        for feature in filter(crowded.__contains__, seen):
            symbols.far_switch(self._layer, self.position(feature))
        for feature in sorted(seen, key=lambda feature: feature.item.kind != "station"):
            if feature not in crowded:
                self._paint_symbol(feature)

    def _crowded(self, seen: list[Feature]) -> set[Feature]:
        """Switches whose rings would lie on one another. One that needs attention keeps its ring."""
        switches = [feature for feature in seen if feature.item.kind == "switch"]
        if self.camera.scale >= DETAIL_SCALE or len(switches) < 2:
            return set()
        points = np.array([(feature.point.real, feature.point.imag) for feature in switches])
        apart = _to_neighbour(points) * self.camera.scale
        pressing = {*self.urgent, *self.offered}
        return {f for f, gap in zip(switches, apart, strict=True) if gap < RING and f.item not in pressing}

    def _platform_offset(self) -> float:
        return max(1.7 * self.camera.scale, 7) + max(3 * self.camera.scale, 5) / 2

    def _paint_platforms(self) -> None:
        camera = self.camera
        frame = camera.frame.grown(2 * MARGIN)
        for name, platform in self.features.platforms.items():
            feature = self.features.all[Item("platform", name)]
            middle = camera.to_screen(feature.point)
            if frame.grown((platform.to_m - platform.from_m) * camera.scale).holds(middle):
                path = camera.to_screen(self.track.path(platform.road, platform.from_m, platform.to_m))
                aside = -1j * feature.place.direction * self._platform_offset()
                path = path[np.append(True, abs(np.diff(path)) > 0)]
                path += aside * np.exp(1j * np.angle(np.gradient(path)))
                self._layer.lines(path[:-1], path[1:], max(3 * camera.scale, 5), theme.PLATFORM)
                path = camera.to_world(path)
                self.track_points = np.append(
                    self.track_points, _dotted(path[:-1], path[1:], CELL / camera.scale)
                )

    def _paint_track(self) -> None:
        camera, layer = self.camera, self._layer
        reach = complex(camera.frame.width + 4 * MARGIN, camera.frame.height + 4 * MARGIN) / 2 / camera.scale
        chords = self.track.chords(camera.centre, reach, camera.scale)
        # Where tracks merge on the screen, the one that the switches lead to is on top.
        order = np.argsort(~self._aside[chords.spans], kind="stable")
        starts, ends, spans, along_m = (column[order] for column in chords)
        self.track_points = np.append(self.track_points, _dotted(starts, ends, CELL / camera.scale))
        starts, ends = camera.to_screen(starts), camera.to_screen(ends)
        right = -1j * np.exp(1j * np.angle(ends - starts))
        both = camera.scale >= SIGNAL_SCALE and not self._bare
        bands = np.array([band_of(self.wayside, self.track.section_of[span]) for span in spans.tolist()], str)
        for name, (colour, dash) in BANDS.items():
            part = bands == name
            layer.lines(
                starts[part],
                ends[part],
                14 if both else 10,
                self._shade(colour, spans[part]),
                dash,
                along_m[part] * camera.scale,
            )
        for part in (self._aside[spans], ~self._aside[spans]):
            a, b, span = starts[part], ends[part], spans[part]
            up, down, phase = self.shown[1][span], self.shown[-1][span], along_m[part] * camera.scale
            if camera.scale >= REGION_SCALE and not self._bare:
                layer.lines(a, b, 8.5 if both else 5, theme.GROUND)
            lines = ((up, 2.2), (down, -2.2)) if both else ((np.minimum(up, down), 0),)
            for shown, offset in lines:
                aside = right[part] * offset
                layer.lines(
                    a + aside,
                    b + aside,
                    2 if self._bare else 2.6 if both else 3.2,
                    self._shade(self._colours[shown], span),
                    self._dashes[shown],
                    phase,
                )
        self._paint_directions(spans)
        if camera.scale >= REGION_SCALE:
            for feature in self.features.seen(camera, 2 * MARGIN):
                if feature.item.kind == "signal":
                    symbols.boundary(layer, camera.to_screen(feature.point), feature.axis, both)

    def _shade(self, colour: Any, spans: Any) -> Any:
        return np.where(
            self._dimmed[spans, None], 0.35 * np.array(colour) + 0.65 * np.array(theme.GROUND), colour
        )

    def _paint_directions(self, spans: Any) -> None:
        """An arrow on each section that is locked one way, and long enough to carry one."""
        for span in np.unique(spans).tolist():
            road, from_m, to_m = self.track.spans[span]
            if (to_m - from_m) * self.camera.scale > 24 and (
                way := self.locked_direction(self.track.section_of[span])
            ):
                point, axis = self.track.at(Place(road, (from_m + to_m) / 2, way))
                at = self.camera.to_screen(point)
                self._layer.arrow(at + axis, axis, 13, 13, theme.GROUND)
                self._layer.arrow(at, axis, 8, 8, theme.RAIL if self._dimmed[span] else theme.TEXT)

    def _paint_restrictions(self) -> None:
        for over in self.wayside["restrictions"].values():
            path = self.camera.to_screen(self.track.path(over["road"], over["from_m"], over["to_m"]))
            for side in (9.5j, -9.5j):
                aside = side * np.exp(1j * np.angle(np.diff(path)))
                self._layer.lines(path[:-1] + aside, path[1:] + aside, 2.5, theme.YELLOW)

    def _paint_symbol(self, feature: Feature) -> None:
        layer, at, axis = self._layer, self.position(feature), feature.axis
        kind, name = feature.item
        if kind == "signal":
            state = self.wayside["signals"].get(name)
            colour = self.strokes[state["aspect"] if state else -1][0]
            symbols.signal(
                layer,
                at,
                axis,
                colour,
                *(
                    (state["held"], state["dark"], bool(state["calling_on"] or state["permit"]))
                    if state
                    else ()
                ),
            )
        elif kind == "switch":
            switch = self.wayside["switches"].get(name, {"lie": "normal", "detected": True})
            symbols.switch(
                layer,
                at,
                axis,
                switch["lie"] == "reverse",
                bool(switch["detected"]),
                bool(switch.get("locked")),
            )
        elif kind == "crossing":
            crossing = self.wayside["crossings"].get(name)
            closed, obstructed = (crossing["closed"], crossing["obstructed"]) if crossing else (False, False)
            symbols.crossing(layer, at, axis, closed, obstructed)
        elif kind == "station" and self.camera.scale < SIGNAL_SCALE:
            symbols.station(layer, at, axis)
        elif kind == "end" and self.track.network.is_entry((feature.place.road, feature.place.direction)):
            layer.arrow(at + 6 * axis, axis, 9, 10, theme.RAIL)
        elif kind == "end":
            layer.bar(at, axis, 3, 14, theme.MUTED)


def _dotted(starts: Any, ends: Any, step: float) -> Any:
    """Points along the lines, no more than `step` apart."""
    counts = (abs(ends - starts) / step).astype(int) + 1
    line = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / counts[line]
    return starts[line] + share * (ends - starts)[line]


def _to_neighbour(points: np.ndarray) -> np.ndarray:
    """From each point to the nearest other."""
    if len(points) <= 200:  # importing scipy would hold up the first frame
        return np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1]
    from scipy.spatial import KDTree

    return KDTree(points).query(points, [2])[0][:, 0]
