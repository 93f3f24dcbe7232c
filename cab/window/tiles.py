"""Meshes of the land, with everything that stands on it."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cab.window import art, models
from cab.window.mesh import CORNERS, EXTRA, FLOATS, POSITION, RGB, UV, Array, Mesh, moved
from cab.window.stretches import Stretches
from databases.objects import Placement
from databases.scenery import Land, ease
from databases.scenery_cover import BUILDINGS, BUSH, FIELDS, PATTERN_M, Cover, fields, footprints
from databases.scenery_surface import TILE_M, Surface, scatter

TILE_RADIUS_M = TILE_M * 0.71
# Plants dwindle one by one with distance, and all of a layer are gone by this range.
PLANT_RANGES_M = {"bush": 500.0, "tree": 1100.0, "wood": 2700.0}
_CROPS = {
    "pasture": (0.33, 0.47, 0.19),
    "meadow": (0.42, 0.52, 0.22),
    "wheat": (0.72, 0.62, 0.33),
    "barley": (0.56, 0.58, 0.28),
    "rapeseed": (0.76, 0.72, 0.18),
    "ploughed": (0.43, 0.34, 0.24),
    "wood": (0.2, 0.29, 0.13),
}


def field_map(land: Land) -> Array:
    """One repeat of the pattern of fields, seen from above."""
    size = 512
    mottle = 0.035 * art.noise((size, size), 1.1, 8, 12)
    if not land.objects.countryside:
        return (1 + mottle)[..., None] * _CROPS["pasture"]
    at = (np.arange(size, dtype=np.float32) + 0.5) * PATTERN_M / size
    kind, own, edge = fields(land.seed, at[None, :], at[:, None])
    shade = (0.9 + 0.2 * own + mottle) * (0.72 + 0.28 * ease(edge, 1, 7))
    return np.array([_CROPS[name] for name in FIELDS])[kind] * shade[..., None]


class Tiles:
    def __init__(self, land: Land, stretches: Stretches) -> None:
        self._land, self._stretches = land, stretches
        self._taken = footprints(land.objects)
        self._models = {name: models.listed(model) for name, model in land.objects.models.items()}
        self._listed: dict[tuple[int, int], list[Placement]] = defaultdict(list)
        self._radii: dict[tuple[int, int], float] = {}
        for placement, (x, y, radius) in zip(land.objects.objects, self._taken, strict=True):
            key = (int(x // TILE_M), int(y // TILE_M))
            self._listed[key].append(placement)
            self._radii[key] = max(self._radii.get(key, 0), radius)

    def around(self, eye: Array, range_m: float) -> tuple[list[tuple[int, int]], Array, Array]:
        """The tiles within range, and the middle and radius of each."""
        column, row, reach = int(eye[0] // TILE_M), int(eye[1] // TILE_M), math.ceil(range_m / TILE_M) + 1
        steps = range(-reach, reach + 1)
        keys = [(column + i, row + j) for i in steps for j in steps]
        overhang = np.array([max(self._radii.get(key, 0), 60) for key in keys])
        return keys, (np.array(keys) + 0.5) * TILE_M, TILE_RADIUS_M + overhang

    def build(self, key: tuple[int, int]) -> Iterator[Mesh | None]:
        """Yields None at each place where the work may pause, and at last the mesh."""
        points = scatter(self._land, *key)
        yield None
        surface = Surface(self._land, key, points)
        yield None
        mesh = Mesh((*surface.corner, 0))
        self._ground(mesh, surface)
        for count, placement in enumerate(self._listed.get(key, ()), 1):
            if count % 20 == 0:
                yield None
            spot = np.array([[placement.x_m, placement.y_m]])
            at = (*spot[0], surface.height(spot)[0] if placement.z_m is None else placement.z_m)
            heading = math.radians(90 - placement.bearing_deg)
            mesh.add("solid", moved(self._models[placement.model], at, heading, placement.scale))
        if self._land.objects.countryside:
            yield None
            bridged = self._stretches.taken(surface.corner + TILE_M / 2, TILE_M / 2)
            cover = Cover(surface, np.concatenate([self._taken, bridged]))
            for x, y, z, heading, kind, variety in cover.buildings():
                shell, trim = models.building(BUILDINGS[int(kind)], int(variety * 6))
                mesh.put("solid", (x, y, z), heading, shell)
                mesh.put("trim", (x, y, z), heading, trim)
            yield None
            plants = cover.plants()
            # Those nearest the track come first, as they mostly hide the others.
            plants = plants[np.argsort(self._land.clearance(plants))]
            far_seen = (plants[:, 5] > BUSH) | (plants[:, 6] * 7 % 1 < 0.2)
            layers = np.where(plants[:, 5] == BUSH, "bush", np.where(far_seen, "wood", "tree"))
            for layer, range_m in PLANT_RANGES_M.items():
                mesh.add(layer, _sprites(plants[layers == layer], range_m))
        yield mesh

    def _ground(self, mesh: Mesh, surface: Surface) -> None:
        vertices = np.zeros((len(surface.points), FLOATS))
        vertices[:, POSITION] = surface.points
        vertices[:, EXTRA] = surface.normals()
        vertices[:, UV] = (surface.points[:, :2] - surface.corner + surface.corner % PATTERN_M) / PATTERN_M
        clearance = self._land.clearance(surface.points)
        vertices[:, 8] = clearance < 14  # rough grass in place of crops
        for site in self._land.stations:
            if math.dist(site[:2], surface.corner) < 3 * TILE_M:
                along, aside = site.local(surface.points)
                vertices[np.hypot(along / 2, aside) < 220, 8] = 1
        # Only land near the track shows its grain, and the verge needs nothing else.
        corners = clearance[surface.triangles]
        layers = np.where(corners.max(1) < 14, "verge", np.where(corners.min(1) < 30, "margin", "field"))
        for layer in ("verge", "margin", "field"):
            mesh.add(layer, vertices[surface.triangles[layers == layer].ravel()])


def _sprites(plants: Array, range_m: float) -> Array:
    """Pictures that turn to face the eye."""
    width, height, kind, variety = plants[:, 3:].T[..., None]
    across, upward = CORNERS[:, 0] / 2, (CORNERS[:, 1] + 1) / 2
    vertices = np.zeros((len(plants), 6, FLOATS))
    vertices[..., POSITION] = plants[:, None, :3]
    vertices[..., 3] = across * width
    vertices[..., 4] = (upward - 0.04) * height
    vertices[..., 5] = range_m * (1 - 0.45 * (variety * 31 % 1))
    vertices[..., 6] = (kind + 0.5 + across) / art.PLANT_CELLS
    vertices[..., 7] = 0.004 + upward * 0.98
    vertices[..., RGB] = (0.85 + 0.3 * variety * np.array([1.3, 1, 0.7]))[:, None]
    return vertices.reshape(-1, FLOATS)
