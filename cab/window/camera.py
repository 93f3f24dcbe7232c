"""The driver's eye."""

import math

import numpy as np

from cab.window.mesh import Array
from databases.network import Lie, Network, Place

EYE_HEIGHT_M = 2.9
WHEELBASE_M = 24.0  # pitch and bank are averaged over this, which rounds off changes of grade
HALF_WIDTH = math.tan(math.radians(30))
LEAST_HALF_HEIGHT = math.tan(math.radians(10))
NEAR_M, FAR_M = 1.5, 9000.0


class Camera:
    def __init__(self, network: Network, place: Place, lie: Lie, width: int, height: int) -> None:
        pose = network.pose(place)
        behind, ahead = (network.pose(network.advance(place, d * WHEELBASE_M / 2, lie)) for d in (-1, 1))
        pitch = math.atan2(ahead.z - behind.z, WHEELBASE_M)
        bank = (behind.bank + pose.bank + ahead.bank) / 3
        cos, sin = math.cos(pose.heading), math.sin(pose.heading)
        self.heading = pose.heading
        self.forward = np.array([cos * math.cos(pitch), sin * math.cos(pitch), math.sin(pitch)])
        level = np.array([sin, -cos, 0])
        upright = np.array([-cos * math.sin(pitch), -sin * math.sin(pitch), math.cos(pitch)])
        self.right = level * math.cos(bank) - upright * math.sin(bank)
        self.up = upright * math.cos(bank) + level * math.sin(bank)
        self.eye = np.array([pose.x, pose.y, (behind.z + 2 * pose.z + ahead.z) / 4]) + self.up * EYE_HEIGHT_M
        self.focal_px = min(width / 2 / HALF_WIDTH, height / 2 / LEAST_HALF_HEIGHT)
        self.half_width, self.half_height = width / 2 / self.focal_px, height / 2 / self.focal_px
        # Least sizes are given in the pixels of a window 1280 wide, and grow with a denser one.
        self.dot = max(self.focal_px * HALF_WIDTH / 640, 0.8) / self.focal_px

    @property
    def matrix(self) -> Array:
        """From offsets to the eye into clip space, by rows."""
        matrix = np.zeros((4, 4), np.float32)
        depth = (FAR_M + NEAR_M) / (FAR_M - NEAR_M)
        rows = [self.right / self.half_width, self.up / self.half_height, self.forward * depth, self.forward]
        matrix[:, :3] = rows
        matrix[2, 3] = -2 * FAR_M * NEAR_M / (FAR_M - NEAR_M)
        return matrix

    def sees(self, centres: Array, radii: Array | float, range_m: float, margin: float = 0) -> Array:
        """Which circles on the map reach into the view, widened by `margin` radians."""
        x, y = (centres[:, :2] - self.eye[:2]).T
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        ahead, aside = x * cos + y * sin, np.abs(x * sin - y * cos)
        half = math.atan(self.half_width) + 0.04 + margin
        return (aside * math.cos(half) - ahead * math.sin(half) < radii) & (np.hypot(x, y) - radii < range_m)

    def into_view(self, point: Array) -> Array:
        """The point itself or, if it lies outside the picture, the nearest one at its edge."""
        offset = point - self.eye
        ahead = max(offset @ self.forward, 6.0)
        wide, high = 0.94 * self.half_width * ahead, max(0.85 * self.half_height * ahead, 1.5)
        aside, above = np.clip(offset @ self.right, -wide, wide), np.clip(offset @ self.up, -high, high)
        return self.eye + self.forward * ahead + self.right * aside + self.up * above
