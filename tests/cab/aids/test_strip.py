import io

import numpy as np
import pytest
from PIL import Image

from cab.aids.outlook import Outlook
from cab.panel.colours import YELLOW
from cab.panel.layout import lay_out
from footplate.graphics import capture
from tests.railways import TRAIN, Drive, plain_line, segment


def moving(aids):
    drive = Drive(plain_line(segment(9000, 200), signals=(3000,), crossings=(2500,)), cab={"aids": aids})
    drive.accelerate_to(120)
    return drive


def first_frame(window, setup, snapshot):
    from cab.aids.strip import Strip  # needs the window first

    layout = lay_out(1280, 720, "cab", aids=True)
    strip = Strip(layout, setup, TRAIN, Outlook(setup, TRAIN))
    strip.draw(snapshot, 4000)
    picture = np.array(Image.open(io.BytesIO(capture(window))).convert("RGB"))
    strip.close()
    return picture[layout.aids.y : layout.aids.y + layout.aids.height, 10:1000]


@pytest.mark.parametrize(("aids", "layers"), [("preview", 1), ("predictor", 2), ("advisor", 3)])
def test_each_level_adds_its_curves_from_the_first_frame(offscreen, aids, layers):
    world = moving(aids).world
    picture = first_frame(offscreen(), world.setup, world.snapshot())
    from cab.aids.strip import ADVISED, VIOLET

    shown = [(picture == colour[:3]).all(axis=2).any() for colour in (YELLOW, VIOLET, ADVISED)]
    assert shown == [True] * layers + [False] * (3 - layers)


def test_an_obstruction_changes_nothing(offscreen):
    world, window = moving("advisor").world, offscreen()
    snapshot = world.snapshot()
    clear = first_frame(window, world.setup, snapshot)
    snapshot["wayside"]["crossings"]["X1"] = {"closed": True, "since_s": 0, "obstructed": True}
    snapshot["trains"][TRAIN] |= {"obstruction_m": 800, "crossing_obstructed": True}
    assert (first_frame(window, world.setup, snapshot) == clear).all()
