from itertools import combinations

import pytest

from footplate.graphics import MIN_SIZE, tile
from footplate.launcher import place


@pytest.mark.parametrize("screen", [(1280, 800), (1440, 900), (1920, 1080), (3840, 2160)])
@pytest.mark.parametrize(
    "seats", ["cab experimenter", "dashboard window", "dashboard window experimenter", "cab ctc experimenter"]
)
def test_no_window_hides_another_or_leaves_the_screen(seats, screen):
    tiles = [tile(place(kind, seats.split()), (1280, 720), screen) for kind in seats.split()]
    for x, y, width, height in tiles:
        assert 0 <= x <= screen[0] - width and 0 <= y <= screen[1] - height
        assert width >= MIN_SIZE[0] and height >= MIN_SIZE[1]
    for a, b in combinations(tiles, 2):
        assert any(a[n] + a[n + 2] <= b[n] or b[n] + b[n + 2] <= a[n] for n in (0, 1))
