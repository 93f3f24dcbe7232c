import pytest

from databases import library
from databases.objects import ObjectDatabase


@pytest.mark.parametrize("name", library.bundled_names("lines"))
def test_loading_and_saving_changes_nothing(name, tmp_path):
    line = library.load_line(name)
    library.save_line(*line, tmp_path / "a")
    assert library.load_line(tmp_path / "a") == line
    library.save_line(*library.load_line(tmp_path / "a"), tmp_path / "b")
    text = (tmp_path / "a/road.toml").read_text("utf-8")
    assert text == (tmp_path / "b/road.toml").read_text("utf-8")
    assert text.count("\n  { length_m") == sum(len(road.segments) for road in line[0].roads)


def test_awkward_text_and_every_kind_of_object_survive(tmp_path):
    name = 'a "b".\\\n\x7f\x00 é🚆'
    face = {"corners_m": [[0, 0, 0], [1e-7, 0, 0], [0, 0.1 + 0.2, 0]], "colour": "#000000"}
    objects = ObjectDatabase(
        countryside=False,
        terrain={"x_m": 0, "y_m": 0, "spacing_m": 5, "heights_m": [[1, 2], [3, 4]]},
        models={name: {"faces": [face]}, "empty": {}},
        objects=[{"model": name, "x_m": 1, "y_m": 2}],
    )
    road = library.load_line("wexmoor")[0].model_copy(update={"name": name})
    library.save_line(road, objects, tmp_path)
    assert library.load_line(tmp_path) == (road, objects)
