import pytest

from databases.errors import InputError
from databases.files import load, save
from databases.library import load_line
from databases.network import Network
from databases.objects import ObjectDatabase
from databases.scenery import Land
from databases.scenery_cover import footprints

HUT = '[models.hut]\nprimitives = [{{ shape = "{}", size_m = [{}, 4, 3], colour = "{}" }}]'


def read(tmp_path, text):
    (tmp_path / "objects.toml").write_text(text)
    return load(ObjectDatabase, tmp_path / "objects.toml")


def test_wexmoors_landmarks_stand_in_sight_of_the_line_and_clear_of_it():
    road, objects = load_line("wexmoor")
    circles = footprints(objects)
    distance = Land(Network(road), objects).clearance(circles)
    assert len(circles) >= 10
    assert (distance - circles[:, 2] > 20).all() and (distance < 400).all()


def test_it_survives_saving(tmp_path):
    _, objects = load_line("wexmoor")
    save(objects, tmp_path / "copy.toml")
    assert load(ObjectDatabase, tmp_path / "copy.toml") == objects


def test_shapes_and_colours_may_be_in_any_case(tmp_path):
    assert read(tmp_path, HUT.format("Box", 4, "B04A32")) == read(tmp_path, HUT.format("box", 4, "#b04a32"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HUT.format("box", 4, "red"), r"primitives\[1\].colour: 'red' is not a colour"),
        (HUT.format("ball", 4, "#000000"), "'box', 'pyramid' or 'column'"),
        (HUT.format("box", 1e9, "#000000"), "less than or equal to 2000"),
        ('objects = [{ model = "hut", x_m = 0, y_m = 0 }]', "not defined: hut"),
        ("terrain = { x_m = 0, y_m = 0, spacing_m = 9, heights_m = [[1, 2], [3]] }", "the same number"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
