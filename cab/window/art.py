"""Textures and the sky dome, all computed."""

import numpy as np

from cab.window.mesh import FLOATS, POSITION, Array, Mesh, lattice

BED_WIDTH_M, BED_REPEAT_M = 6.0, 2.5  # four sleepers
PLANT_CELLS = 8  # side by side in their texture, in the order of `databases.scenery_cover.PLANTS`


def noise(shape: tuple[int, int], slope: float, seed: int, lowest: float = 1) -> Array:
    """Seamless noise of unit spread. A steeper `slope` is smoother."""
    rows, columns = np.fft.fftfreq(shape[0], 1 / shape[0]), np.fft.rfftfreq(shape[1], 1 / shape[1])
    weight = np.maximum(np.hypot(rows[:, None], columns), lowest) ** -slope
    weight[0, 0] = 0
    white = np.random.default_rng(seed).standard_normal((2, *weight.shape), np.float32)
    field = np.fft.irfft2((white[0] + 1j * white[1]) * weight.astype(np.float32), shape)
    return field / field.std()


def grass() -> Array:
    return (0.5 + 0.1 * noise((512, 512), 0.85, 1, 2))[..., None]


def clouds() -> Array:
    """Cover, and brightness."""
    depth = noise((512, 512), 1.85, 2, 5)
    cover = np.clip((depth - 0.15) / 1.0, 0, 1)
    lit = 1 - 0.16 * np.clip(depth - 0.9, 0, 1.4) + 0.05 * (depth - np.roll(depth, 4, 0))
    return np.stack([cover * cover * (3 - 2 * cover) * 0.95, lit], -1)


def track_bed() -> Array:
    """Ballast and sleepers."""
    shape = (128, 512)
    aside = np.abs(np.linspace(-0.5, 0.5, shape[1]) * BED_WIDTH_M)[None, :]
    along = (np.arange(shape[0]) / shape[0] * 4 % 1)[:, None]
    stones = noise(shape, 1.6, 3, 42)
    image = (1 + 0.2 * stones + 0.05 * noise(shape, 1, 4))[..., None] * np.array([0.46, 0.44, 0.41])
    sleeper = (aside < 1.28) & (np.abs(along - 0.5) < 0.2)
    image[(aside < 1.32) & (np.abs(along - 0.5) < 0.28)] *= 0.6
    image[sleeper] = ((1 + 0.03 * stones)[..., None] * (0.66, 0.64, 0.6))[sleeper]
    image[(np.abs(aside - 0.75) < 0.16) & (np.abs(along - 0.5) < 0.11)] = (0.2, 0.17, 0.15)
    image *= 1 - np.exp(-(((aside - 0.75) / 0.27) ** 2))[..., None] * (0.2, 0.28, 0.35)  # rust
    image *= 1 - 0.14 * np.exp(-((aside / 0.3) ** 2))[..., None]  # oil
    image *= 1 - 0.14 * np.clip((aside[..., None] - 1.8) * 6, 0, 1)  # the shoulder slopes out of the light
    weeds = np.clip((aside - 2.65) * 4 + 0.45 * noise(shape, 1.2, 5, 3), 0, 1)[..., None]
    image += weeds * ((0.36, 0.42, 0.2) - image)
    return image


def plants() -> Array:
    """Trees and bushes, each heaped up from small tufts of leaves, lit from the upper left."""
    size, rng = 128, np.random.default_rng(6)
    y, x = np.mgrid[0 : 1 : size * 1j, -0.5 : 0.5 : size * 1j].astype(np.float32)
    leaves, cells = noise((size, size), 1.3, 7, 22), []
    greens = [(0.25, 0.37, 0.14), (0.32, 0.42, 0.16), (0.27, 0.39, 0.18), (0.13, 0.26, 0.16)]
    greens += [(0.28, 0.38, 0.15), (0.21, 0.33, 0.14), (0.14, 0.26, 0.16), (0.23, 0.34, 0.14)]
    # The crowns of each cell: middle, height of the middle, half width, half height.
    row = [(at, 0.4 + 0.08 * rng.random(), 0.15, 0.4) for at in (-0.32, 0.32, -0.16, 0.17, 0)]
    shapes: list[list[tuple[float, float, float, float]]] = [
        [(0, 0.56, 0.42, 0.37)],
        [(0, 0.64, 0.3, 0.3), (0, 0.42, 0.42, 0.22)],
        [(0, 0.53, 0.36, 0.42)],
    ]
    shapes += [[(0, 0.52, 0.44, 0.45)], [(0, 0.36, 0.42, 0.5)], row, row, row]
    for index, (green, crowns) in enumerate(zip(greens, shapes, strict=True)):
        light = np.zeros((size, size))
        for middle, level, wide, high in crowns:
            u, v = (x - middle) / wide, (y - level) / high
            if index in (3, 6):
                tier = v * 4.5 % 1
                inside = (np.abs(u) < (1 - v) / 2 * (1.05 - 0.3 * tier) + 0.04 * leaves) & (v < 1)
                inside &= v > -1 + 0.12 * np.abs(u) + 0.03 * leaves
                light = np.where(inside, 1.1 - 0.5 * u - 0.3 * tier + 0.15 * v, light)
                continue
            for spread in np.linspace(0.86, 0.1, 36 // len(crowns) + 4) ** 0.8:
                angle, radius = rng.uniform(0, 6.3), rng.uniform(0.22, 0.34) * (1 + 0.1 * len(crowns))
                a, b = 0.9 * spread * np.cos(angle), 0.9 * spread * np.sin(angle)
                du, dv = (u - a) / radius, (v - b) / radius
                tuft = du * du + dv * dv < 0.9 + 0.28 * leaves
                light[tuft] = 0.98 + 0.28 * b - 0.16 * a + 0.2 * dv[tuft] - 0.09 * du[tuft]
        cell = np.dstack([np.where(light > 0, light + 0.11 * leaves, 0.85)[..., None] * green, light > 0])
        if index < 4:
            cell[(light <= 0) & (np.abs(x) < 0.034 - 0.03 * y) & (y < 0.5)] = (0.2, 0.16, 0.12, 1)
        # Empty margins cost as much to draw as leaves do.
        rows, columns = (np.flatnonzero(cell[..., 3].any(axis)) for axis in (1, 0))
        cell = cell[np.linspace(0, rows[-1], size).astype(int)]
        cell = cell[:, np.linspace(columns[0], columns[-1], size).astype(int)]
        cell[-2:, :, 3] = cell[0, :, 3] = cell[:, [0, -1], 3] = 0
        cells.append(cell)
    return np.concatenate(cells, 1)


def sky(seed: int) -> Mesh:
    """A dome around the eye, whose lowest rings are two ranges of far hills. Below them is bare haze."""
    angle = np.linspace(0, 2 * np.pi, 121)
    near, far = (np.resize(noise((2, 120), 1.6, seed % 2**32 + n, 4)[0], 121) for n in (0, 1))
    near = np.clip(0.017 + 0.005 * near, 0.005, 0.03)
    far = np.maximum(np.clip(0.025 + 0.007 * far, 0, 0.045), near + 0.001)
    hills = [(near, 1), (near + 0.001, 0.6), (far, 0.6), (far + 0.001, 0), (0.05, 0)]
    dome = [(height, 0) for height in (0.048, 0.08, 0.12, 0.18, 0.27, 0.4, 0.7, 9)]
    mesh = Mesh((0, 0, 0))
    for rings, step in ((hills, 1), (dome, 4)):
        grid = np.zeros((len(rings), len(angle), FLOATS))
        for ring, (height, haze) in zip(grid, rings, strict=True):
            ring[:, POSITION] = np.column_stack([np.cos(angle), np.sin(angle), height + 0 * angle])
            ring[:, 8] = haze
        mesh.add("sky", lattice(grid[:, ::step]).reshape(-1, FLOATS))
    skirt = np.zeros((2, 13, FLOATS))
    skirt[..., :2] = np.column_stack([np.cos(angle[::10]), np.sin(angle[::10])])
    skirt[0, :, 2], skirt[1, :, 2] = -9, 0.031
    mesh.add("haze", lattice(skirt).reshape(-1, FLOATS))
    return mesh
