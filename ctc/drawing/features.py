"""The things on a plan that can be named and pointed at."""

from typing import Any, NamedTuple

import numpy as np

from ctc.drawing.camera import Camera
from ctc.drawing.track import Track
from databases.network import Place, parse_end


class Item(NamedTuple):
    kind: str  # signal, switch, crossing, station, platform, end, section, restriction or train
    id: str


class Feature(NamedTuple):
    item: Item
    place: Place
    point: complex  # in the world
    axis: complex  # the way it faces


class Features:
    def __init__(self, track: Track) -> None:
        self._track, network = track, track.network
        self._sides: dict[Item, complex] = {}
        places: dict[Item, Place] = {}
        self.platforms = {}
        self._fellows: dict[Item, list[Item]] = {}  # a platform's station's platforms
        for name, station in network.stations.items():
            fellows: list[Item] = []
            for platform in station.platforms:
                middle = (platform.from_m + platform.to_m) / 2
                # It faces so that the platform is on its right.
                place = Place(platform.road, middle, 1 if platform.side == "right" else -1)
                item = Item("platform", f"{name} {platform.id}")
                places.setdefault(Item("station", name), place)
                places[item], self._fellows[item] = place, fellows
                fellows.append(item)
                self.platforms[item.id] = platform
        for name, switch in network.switches.items():
            road, direction = parse_end(switch.ends[0])
            places[Item("switch", name)] = Place(road, network.end_m(road, direction), direction)
        places |= {Item("crossing", name): found[0] for name, found in network.crossings.items()}
        places |= {Item("signal", name): place for name, place in network.signals.items()}
        for end in ((road, direction) for road in network.roads for direction in (1, -1)):
            place = Place(end[0], network.end_m(*end), end[1])
            if end not in network.links:
                places[Item("end", network.end_name(end))] = place
        self.all = {item: Feature(item, place, *track.at(place)) for item, place in places.items()}
        self._listed = list(self.all.values())
        self._points: Any = np.array([feature.point for feature in self._listed], complex)

    def side(self, feature: Feature) -> complex:
        """Towards its right, unless it is a signal with another track there."""
        if feature.item not in self._sides:
            side = -1j * feature.axis
            if feature.item.kind == "signal" and self._track.nearest(feature.point + 5 * side, 2, scale=1):
                side = -side
            self._sides[feature.item] = side
        return self._sides[feature.item]

    def outward(self, platform: Feature) -> complex:
        """Away from the middle of its station, so that its label's leader crosses the fewest tracks."""
        fellows = self._fellows[platform.item]
        left_m = sum(((self.all[item].point - platform.point) / platform.axis).imag for item in fellows)
        return (1j if left_m < -1 else -1j) * platform.axis

    def seen(self, camera: Camera, margin: float = 0, without: tuple[str, ...] = ()) -> list[Feature]:
        inside = np.flatnonzero(camera.frame.grown(margin).holds(camera.to_screen(self._points)))
        return [
            self._listed[index] for index in inside.tolist() if self._listed[index].item.kind not in without
        ]
