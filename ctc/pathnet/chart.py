"""The console's plan of the line under edit, and what lies under the pointer on it."""

from typing import Any

import numpy as np

from ctc.drawing import theme
from ctc.drawing.box import Box
from ctc.drawing.camera import Camera
from ctc.drawing.features import Item
from ctc.drawing.labels import Label, Labels
from ctc.drawing.plan import Plan
from ctc.drawing.screen import Screen
from ctc.pathnet.line import Line, axis_of, empty, point_of
from databases.aspects import AspectTable
from databases.network import Network, Place
from databases.sections import Sections

REACH = 12  # points within which the pointer takes hold
FIRST_SCALE = 0.2
MOST_NAMED, NAMED_SCALE = 30, 0.05  # landmarks


class Chart:
    def __init__(self, screen: Screen, aspects: AspectTable) -> None:
        self._screen, self._aspects = screen, aspects
        self.camera = Camera()
        self.camera.scale = FIRST_SCALE
        self.labels = Labels(screen)
        self.network = Network(empty("none"))
        self.plan: Plan | None = None  # a line without track has none
        self.landmarks: Any = np.zeros(0, complex)
        self._models: list[str] = []
        self._builds = 0

    def show(self, line: Line) -> None:
        self.landmarks = np.array([complex(o.x_m, o.y_m) for o in line.objects.objects], complex)
        self._models = [landmark.model for landmark in line.objects.objects]
        if line.road is self.network.database:
            return
        self.network = network = Network(line.road)
        if self.plan:
            self.plan.close()
        self.plan = None
        if line.road.roads:
            self.plan = Plan(self._screen, network, Sections(network), self._aspects, bare=True)
            self._builds += 1
            self.plan.camera, self.plan.revision = self.camera, self._builds

    def fit(self) -> None:
        if self.plan:
            self.camera.fit(self.plan.track.extent.grown(100))

    def at(self, place: Place) -> tuple[complex, complex]:
        """On the screen, with the way it faces."""
        pose = self.network.pose(place)
        return self.camera.to_screen(point_of(pose)), axis_of(pose)

    def place_at(self, point: complex, reach: float = REACH) -> Place | None:
        """On the nearest track, facing so that the pointer is on its right."""
        world, scale = self.camera.to_world(point), self.camera.scale
        found = self.plan.track.nearest(world, reach / scale, scale) if self.plan else None
        if not (self.plan and found):
            return None
        place = Place(self.plan.track.spans[found[0]].road, found[1], 1)
        pose = self.network.pose(place)
        local = (world - point_of(pose)) / axis_of(pose)
        position_m = min(max(round(place.position_m + local.real), 0), self.network.lengths[place.road])
        return Place(place.road, position_m, -1 if local.imag * scale > 1.5 else 1)

    def end_at(self, point: complex) -> Place | None:
        """A free end, facing out."""
        seen = self.plan.features.seen(self.camera) if self.plan else []
        ends = [(abs(self.camera.to_screen(f.point) - point), f.place) for f in seen if f.item.kind == "end"]
        distance, place = min(ends, default=(REACH, None))
        return place if distance < REACH else None

    def pick(self, point: complex) -> Item | None:
        if len(self.landmarks):
            apart = abs(self.camera.to_screen(self.landmarks) - point)
            if apart.min() < REACH:
                return Item("scenery", str(apart.argmin()))
        if not self.plan:
            return None
        plan = self.plan
        platforms = [
            (abs(plan.position(f) - point), f.item) for f in plan.visible() if f.item.kind == "platform"
        ]
        distance, platform = min(platforms, default=(REACH, None))
        item = plan.pick(point)
        if item and distance > abs(plan.position(plan.features.all[item]) - point):
            return item
        return platform if distance < REACH else item or self.labels.pick(point)

    def draw(self, reserved: list[Box], chosen: Item | None) -> None:
        if self.plan:
            self.plan.draw()
            self.labels.draw(self.plan, [], reserved, chosen, self._landmark_labels())

    def _landmark_labels(self) -> list[Label]:
        points = self.camera.to_screen(self.landmarks)
        seen = np.flatnonzero(self.camera.frame.holds(points)).tolist()
        if len(seen) > MOST_NAMED or self.camera.scale < NAMED_SCALE:
            return []
        return [
            Label(
                Item("scenery", str(n)), complex(points[n]), 1, ((self._models[n], theme.SMALL, theme.GREEN),)
            )
            for n in seen
        ]

    def close(self) -> None:
        self.labels.layer.close()
        if self.plan:
            self.plan.close()
