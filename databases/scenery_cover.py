"""What grows and stands on generated countryside: fields, hedges, woods, farms and towns."""

import math

import numpy as np

from databases.objects import ObjectDatabase
from databases.scenery import HIGHWAY_M, RIVER_M, Array, chance
from databases.scenery_surface import TILE_M, Surface

PATTERN_M = 3200.0  # the fields repeat after this
FIELD_M = 160.0
FIELDS = ("pasture", "meadow", "wheat", "barley", "rapeseed", "ploughed", "wood")
_FIELD_SHARES = np.cumsum([0.28, 0.2, 0.15, 0.12, 0.04, 0.07])
# name: (width, height) in metres
PLANTS = {
    "oak": (11, 11.5),
    "ash": (9, 12.5),
    "poplar": (4.5, 17),
    "spruce": (6.5, 14),
    "bush": (3.8, 2.3),
    "copse": (40, 15),
    "plantation": (33, 16),
    "thicket": (27, 8),
}
BUILDINGS = ("house", "cottage", "terrace", "barn", "flats", "church")
OAK, ASH, POPLAR, SPRUCE, BUSH, COPSE, PLANTATION, THICKET = range(len(PLANTS))
TRACK_MARGIN_M = 6.5  # kept free of leaves


def _wobble(value: Array) -> Array:
    turn = value * (math.tau / PATTERN_M)
    return 70 * np.sin(2 * turn) + 22 * np.sin(7 * turn + 1)


def _to_map(u: Array, v: Array) -> Array:
    """From the grid of fields, which is bent so that hedges wander."""
    y = v - _wobble(u)
    return np.column_stack([u - _wobble(y + 900), y])


def fields(seed: int, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """At each point: the index into FIELDS, a number that is that field's own, and the way to its edge."""
    u = x + _wobble(y + 900)
    v = y + _wobble(u)
    count = round(PATTERN_M / FIELD_M)
    own = chance(seed, *np.indices((count, count)))[
        (u // FIELD_M).astype(int) % count, (v // FIELD_M).astype(int) % count
    ]
    edge = FIELD_M / 2 - np.maximum(np.abs(u % FIELD_M - FIELD_M / 2), np.abs(v % FIELD_M - FIELD_M / 2))
    return np.searchsorted(_FIELD_SHARES, own), own * 97 % 1, edge


def footprints(objects: ObjectDatabase) -> Array:
    """A circle (x, y, radius) round each listed object."""
    radii = {
        name: max(
            [math.hypot(*p.at_m[:2]) + math.hypot(*p.size_m[:2]) / 2 for p in model.primitives]
            + [math.hypot(*corner[:2]) for face in model.faces for corner in face.corners_m],
            default=0,
        )
        for name, model in objects.models.items()
    }
    return np.array([(o.x_m, o.y_m, radii[o.model] * o.scale) for o in objects.objects]).reshape(-1, 3)


class Cover:
    """One tile's share. `taken` holds circles (x, y, radius) on which nothing may stand."""

    def __init__(self, surface: Surface, taken: Array) -> None:
        self._surface, self._land = surface, surface.land
        self._middle = surface.corner + TILE_M / 2
        self._taken = taken[np.hypot(*(taken[:, :2] - self._middle).T) < TILE_M + taken[:, 2]]
        self._rng = np.random.default_rng([number % 2**32 for number in (self._land.seed, *surface.key)])
        track = self._land.track
        self._track = track[(np.abs(track[:, :2] - self._middle) < TILE_M / 2 + 30).all(1)]

    def buildings(self) -> Array:
        """Rows of x, y, z, heading, index into BUILDINGS, and a number from 0 to 1 for variety."""
        rng, lots = self._rng, [np.empty((0, 4))]
        for site in self._land.stations:
            if math.dist(site[:2], self._middle) < TILE_M + 300:
                along, aside = np.mgrid[-480:481:32, -135:136:30].reshape(2, -1)
                built = rng.random(len(along)) < 0.8 - np.abs(along) / 800 - np.abs(aside) / 300
                kinds = rng.choice(5, len(along), p=[0.42, 0.27, 0.22, 0.03, 0.06])
                church = (along == 160) & (aside == 75)
                kinds[church], built[church] = BUILDINGS.index("church"), True
                spots = site.world(along, aside + np.sign(aside) * 14)
                lots.append(np.column_stack([spots, np.full(len(along), site.heading), kinds])[built])
        for highway in self._land.highways.values():
            if math.dist(highway.site[:2], self._middle) < TILE_M:
                spots = highway.site.world(rng.choice([-18, 18], 6), rng.uniform(-HIGHWAY_M, HIGHWAY_M, 6))
                lots.append(np.column_stack([spots, [highway.site.heading] * 6, rng.integers(0, 2, 6)]))
        for farm in self._scatter(2):
            kinds = np.array([0, 3, 3, 1, 1])[: rng.integers(2, 6)]
            spots = farm + rng.uniform(-45, 45, (len(kinds), 2))
            lots.append(np.column_stack([spots, [rng.uniform(0, math.pi)] * len(kinds), kinds]))
        rows = np.concatenate(lots)
        rows = rows[self._free(rows, np.full(len(rows), 13.0))]
        gaps = np.hypot(rows[:, :1] - rows[:, 0], rows[:, 1:2] - rows[:, 1])
        rows = rows[~np.tril(gaps < 24, -1).any(1)]
        self._taken = np.concatenate([self._taken, np.column_stack([rows[:, :2], np.full(len(rows), 9)])])
        return np.column_stack([rows[:, :2], self._surface.height(rows), rows[:, 2:], rng.random(len(rows))])

    def plants(self) -> Array:
        """Rows of x, y, z, width, height, index into PLANTS, and a number from 0 to 1 for variety."""
        rows = np.concatenate([self._woods(), self._hedgerows(), self._lineside()])
        size = np.array(list(PLANTS.values()))[rows[:, 2].astype(int)]
        size = size * self._rng.uniform(0.65, 1.25, (len(rows), 1))
        free = self._free(rows, size[:, 0] / 2)
        rows, size = rows[free], size[free]
        ground = self._surface.height(rows)
        return np.column_stack([rows[:, :2], ground, size, rows[:, 2], self._rng.random(len(rows))])

    def _scatter(self, count: int) -> Array:
        return self._surface.corner + self._rng.random((count, 2)) * TILE_M

    def _woods(self) -> Array:
        """Single trees near the line; further off, one picture stands for several."""
        points = self._scatter(1100 if len(self._track) else 330)
        kind, own, _ = fields(self._land.seed, *points.T)
        points, conifer = points[kind == FIELDS.index("wood")], own[kind == FIELDS.index("wood")] < 0.3
        near = self._land.clearance(points) < 110
        single = np.where(conifer, SPRUCE, self._rng.integers(OAK, ASH + 1, len(points)))
        rows = np.column_stack([points, np.where(near, single, np.where(conifer, PLANTATION, COPSE))])
        return rows[near | (self._rng.random(len(rows)) < (0.3 if len(self._track) else 1))]

    def _hedgerows(self) -> Array:
        rng, count = self._rng, 420
        u, v = (self._middle + rng.uniform(-1, 1, (count, 2)) * (TILE_M / 2 + 95)).T
        northward = rng.random(count) < 0.5
        u = np.where(northward, np.round(u / FIELD_M) * FIELD_M, u)
        v = np.where(northward, v, np.round(v / FIELD_M) * FIELD_M)
        points = _to_map(u, v)
        distance = self._land.clearance(points)
        kinds = rng.choice([OAK, ASH, POPLAR, THICKET], count, p=[0.36, 0.24, 0.06, 0.34])
        kinds[(kinds == THICKET) & (distance < 120)] = BUSH
        return np.column_stack([points, kinds])[rng.random(count) < np.where(distance < 400, 0.6, 0.2)]

    def _lineside(self) -> Array:
        x, y, _, heading = np.repeat(self._track[:, :4], 2, 0).T
        rng, side = self._rng, np.resize([1, -1], len(x))
        lush = chance(self._land.seed, x // 260, y // 260, side) ** 2
        tree = rng.random(len(x)) < 0.55 * lush
        aside = side * np.where(tree, rng.uniform(15, 34, len(x)), rng.uniform(9, 17, len(x)))
        kinds = np.where(tree, rng.choice([OAK, ASH, POPLAR, SPRUCE], len(x), p=[0.4, 0.4, 0.1, 0.1]), BUSH)
        rows = np.column_stack([x + aside * np.sin(heading), y - aside * np.cos(heading), kinds])
        rows[:, :2] += rng.uniform(-3, 3, (len(x), 2))
        return rows[rng.random(len(x)) < 0.14 + 0.45 * lush]

    def _free(self, points: Array, radius: Array) -> Array:
        land, clearance = self._land, self._land.clearance(points)
        free = self._surface.holds(points) & (clearance > radius + TRACK_MARGIN_M)
        x, y, reach = self._taken.T
        free &= (np.hypot(points[:, :1] - x, points[:, 1:2] - y) > reach + radius[:, None] * 0.6).all(1)
        for site in land.stations:
            if math.dist(site[:2], self._middle) < TILE_M + 300:
                free &= (np.abs(site.local(points)[0]) > 240) | (clearance > radius + 13)
        for highway in land.highways.values():
            if math.dist(highway.site[:2], self._middle) < TILE_M + HIGHWAY_M:
                along, aside = np.abs(highway.site.local(points))
                # Road users and the driver need to see each other.
                free &= (along > radius + 4 + np.maximum(90 - 2 * aside, 0)) | (aside > HIGHWAY_M)
        for bridge in land.bridges_near(self._middle + np.array([[-1, -1], [1, 1]]) * TILE_M / 2):
            along, aside = np.abs(bridge.site.local(points))
            free &= (along > radius + bridge.river_m / 2) | (aside > RIVER_M)
        return free
