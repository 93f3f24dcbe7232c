"""Signals, distance posts, speed boards and buffer stops."""

import math
from functools import lru_cache

import numpy as np

from cab.window.lettering import Lettering
from cab.window.mesh import Array, Mesh, box, disc, lamps, plate, wires
from cab.window.platforms import Platforms
from cab.window.wayside import BLACK, RED, STEEL, WHITE, Spot, beside, spot
from databases.network import Place
from databases.road import SIGN
from databases.scenery import Land, Site
from databases.units import KMH, MPH

LAMP_HEIGHT_M, LAMP_SPACING_M, LAMP_RADIUS_M = 4.5, 0.52, 0.16
POST_EVERY_M = 500
LAMPS = {"red": (1, 0.08, 0.05), "yellow": (1, 0.74, 0.04), "green": (0.05, 1, 0.5), "white": (1, 1, 0.95)}
REFLECTIVE = (*WHITE, 0.4)


class Signs:
    def __init__(self, land: Land, lettering: Lettering, platforms: Platforms, units: str) -> None:
        self._land, self._network, self._lettering = land, land.network, lettering
        self._per_kmh = KMH / MPH if units == "mph" else 1
        self._platforms = platforms
        self.signals = [signal.id for road in self._network.roads.values() for signal in road.signals]
        self.signal_middles = np.concatenate(
            [
                np.column_stack(self._network.alignments[name].poses([s.at_m for s in road.signals])[:2])
                for name, road in self._network.roads.items()
            ]
        )
        self.signal_spot = lru_cache(256)(self._signal_spot)

    def _signal_spot(self, signal: str) -> Spot:
        return spot(self._land, *self._network.signals[signal], 3.0, squeeze=True)

    def signals_near(self, points: Array, reach_m: float) -> list[Spot]:
        low, high = points[:, :2].min(0) - reach_m, points[:, :2].max(0) + reach_m
        near = ((self.signal_middles > low) & (self.signal_middles < high)).all(1)
        return [self.signal_spot(self.signals[index]) for index in np.flatnonzero(near)]

    def _lineside(self, place: Place, aside_m: float) -> Spot | None:
        """On the side wished for or the other; nowhere if both have a platform or another track."""
        poses = self._network.alignments[place.road].poses([place.position_m])
        for side in (place.direction, -place.direction):
            points = np.concatenate([beside(poses, side * aside_m * share, 0) for share in (1, 0.7)])
            own, halfway = self._land.clearance(points)
            if own > 2.9 and halfway > 1.9 and not self._platforms.covers(points[:1])[0]:
                return Spot(points[0], float(poses.heading[0]) + math.pi * (place.direction < 0))
        return None

    def build(self, mesh: Mesh, road: str, from_m: float, to_m: float) -> None:
        """Those from `from_m` up to, but not at, `to_m`."""
        record, length = self._network.roads[road], self._network.lengths[road]
        for signal in record.signals:
            if from_m <= signal.at_m < to_m:
                self._signal(mesh, signal.id)
        first = math.ceil((record.chainage_m + max(from_m, 0)) / POST_EVERY_M) * POST_EVERY_M
        for chainage in np.arange(first, record.chainage_m + min(to_m, length), POST_EVERY_M):
            self._post(mesh, road, chainage - record.chainage_m, chainage)
        for index, at in enumerate(self._network.boundaries[road]):
            if from_m <= at < to_m:
                for direction in SIGN.values():
                    self._speed_board(mesh, Place(road, at, direction), index - (direction < 0))
        for direction in SIGN.values():
            end, at = (road, direction), self._network.end_m(road, direction)
            if from_m <= at < to_m and end not in self._network.links and not self._network.is_entry(end):
                self._buffer_stop(mesh, Place(road, at, direction))

    def _signal(self, mesh: Mesh, name: str) -> None:
        where = self.signal_spot(name)
        mesh.put("mast", *where, wires((0, 0.2, -0.8), (0, 0.2, LAMP_HEIGHT_M - 0.9), 0.085, STEEL))
        mesh.put(
            "solid",
            *where,
            box((0.8, 0.3, 1.85), (0, 0.17, LAMP_HEIGHT_M - 0.925), BLACK),
            plate(0.9, 1.95, (0, 0.36, LAMP_HEIGHT_M), STEEL),
            plate(0.9, 0.4, (0, 0.05, 2.9), STEEL),
            plate(0.94, 1.99, (0, 0.15, LAMP_HEIGHT_M), WHITE),
            plate(0.9, 0.4, (0, 0, 2.9), REFLECTIVE),
            box((0.6, 0.6, 1.2), (0, 0.2, -0.8), (0.55, 0.56, 0.55)),
        )
        lenses = [disc(0.32, (0, -0.01, LAMP_HEIGHT_M + n * LAMP_SPACING_M), (0.13,) * 3) for n in (-1, 0, 1)]
        mesh.put("trim", *where, *lenses)
        mesh.put("text", *where, self._lettering.line(name, 0.3, 0.82, (0, -0.02, 2.9), BLACK))

    def _post(self, mesh: Mesh, road: str, position_m: float, chainage_m: float) -> None:
        bridged = self._land.on_bridge(road, np.array([position_m]))[0]
        if not (where := self._lineside(Place(road, position_m, 1), -3.3 if bridged else -5.3)):
            return
        at, heading = where
        mesh.put("wire", at, heading, wires((0, 0, -1.5), (0, 0, 1), 0.05, STEEL))
        mesh.put("solid", at, heading, box((1.5, 0.04, 0.85), (0, 0, 1), REFLECTIVE))
        text = self._lettering.line(f"{chainage_m / 1000:.1f}", 0.74, 1.38, (0, -0.04, 1.42), BLACK)
        for facing in (heading, heading + math.pi):
            mesh.put("text", at, facing, text)

    def _speed_board(self, mesh: Mesh, place: Place, index: int) -> None:
        """Where the segment with this index begins, if its limit differs from the one before."""
        roads, segments = self._network.roads, self._network.roads[place.road].segments
        if not 0 <= index < len(segments):
            return
        turnout = False
        if 0 <= index - place.direction < len(segments):
            before = [segments[index - place.direction]]
        else:
            links = self._network.links.get((place.road, -place.direction), [])
            before = [roads[link.road].segments[0 if link.direction > 0 else -1] for link in links]
            turnout = len(links) == 1 and links[0].switch is not None
        limit = segments[index].speed_kmh
        if all(segment.speed_kmh == limit for segment in before):
            return
        # A little before the spot, so that it is clear of the board that faces the other way.
        before_m = place.position_m - place.direction * (0.5 + 6 * (turnout and links[0].lie == "reverse"))
        arrow = self._arrow(place) if turnout else ""
        where = self._lineside(place._replace(position_m=before_m), -4.4 if arrow == "←" else 4.4)
        if not where:
            return
        mesh.put("wire", *where, wires((0, 0.1, -0.8), (0, 0.1, 2.1), 0.055, STEEL))
        rings = [(1.7, 0.06, STEEL), (1.7, 0, (*RED, 0.4)), (1.36, -0.05, REFLECTIVE)]
        mesh.put("solid", *where, *(disc(size, (0, y, 2.8), tint) for size, y, tint in rings))
        text = f"{math.floor(limit * self._per_kmh + 1e-6)}"
        mesh.put("text", *where, self._lettering.line(text, 0.76, 1.18, (0, -0.07, 2.8), BLACK))
        if arrow:
            mesh.put("solid", *where, box((1.1, 0.04, 0.7), (0, 0, 3.7), REFLECTIVE))
            mesh.put("text", *where, self._lettering.line(arrow, 0.9, 1, (0, -0.07, 4.07), BLACK))

    def _arrow(self, place: Place) -> str:
        """Which way this leg of a switch goes, for a board that the other leg's trains also pass."""
        network = self._network
        (toe,) = network.links[place.road, -place.direction]
        before = Place(toe.road, network.end_m(toe.road, -toe.direction), -toe.direction)
        site, switch = Site(*network.pose(before)[:4]), toe.switch or ""
        ends = [network.pose(network.advance(before, 50, {switch: lie})) for lie in ("normal", "reverse")]
        normal, reverse = site.local(np.array(ends))[1]
        return "↑" if toe.lie == "normal" else "→" if reverse > normal else "←"

    def _buffer_stop(self, mesh: Mesh, place: Place) -> None:
        pose = self._network.pose(place)
        where = (pose[:3], pose.heading)
        parts = [box((2.6, 0.3, 0.45), (0, 0.4, 0.8), RED), plate(0.9, 0.45, (0, 0.22, 1.025), REFLECTIVE)]
        parts += [disc(0.45, (x, 0, 1.03), BLACK) for x in (-0.87, 0.87)]
        mesh.put("solid", *where, *parts, box((3, 2, 1.5), (0, 3.6, -0.8), (0.55, 0.54, 0.5)))
        for x in (-0.75, 0.75):
            mesh.put("wire", *where, wires([(x, 0.6, 1.1)] * 2, [(x, 0.6, -0.2), (x, 3, 0)], 0.08, BLACK))
        mesh.put("lamp", *where, lamps((0, 0.3, 1.55), 0.11, 1.2, LAMPS["red"], 1))

    def lit(self, signal: str, colours: tuple[str, ...]) -> Array:
        """A signal's lamps, which stay apart as they are enlarged with distance."""
        at, parts = self.signal_spot(signal).at, []
        for index, colour in enumerate(colours):
            above = ((len(colours) - 1) / 2 - index) * (2 if len(colours) == 2 else 1)
            height = LAMP_HEIGHT_M + above * LAMP_SPACING_M
            parts.append(lamps(np.add(at, (0, 0, height)), LAMP_RADIUS_M, 2.2, LAMPS[colour], 0.9))
            parts[-1][:, 5] = (len(colours) - 1 - index) * 2.6
        return np.concatenate(parts)
