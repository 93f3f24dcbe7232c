import json
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from databases import library
from databases.assemble import assemble
from databases.errors import InputError
from databases.toml_text import toml_text
from footplate.cli.app import app
from footplate.importing import import_file

EXAMPLE = Path(__file__).parents[2] / "examples/valley-line.csv"
PATH = """schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2022.05"
paths: [{id: a, characteristic_sections: [[0, 160, 0], [7000.5, 120, 3.3], [20000, 120, 0]]}]
"""
TRACK = {
    "stops": {"unit": "m", "values": [0, 9000]},
    "speed limits": {"units": {"position": "m", "velocity": "m/s"}, "values": [[0, 31]]},
}


def command(*words):
    return json.loads(CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False).stdout)


def test_an_imported_table_is_driven_to_its_end(tmp_path):
    summary = command("import", EXAMPLE, "--out", tmp_path)
    assert (summary["track_km"], summary["switches"], summary["crossings"]) == (15.3, 0, 2)
    assert summary["warnings"] == summary["errors"] == []
    run = command("run", tmp_path / "scenario.toml", "--headless", "--out", tmp_path / "a.run")
    assert (run["trains_completed"], run["signals_passed_at_danger"]) == (1, 0)


@pytest.mark.parametrize("text", [EXAMPLE.read_text("utf-8"), PATH, json.dumps(TRACK)], ids=len)
def test_importing_changes_nothing(tmp_path, text):
    (tmp_path / "source").write_text(text, "utf-8")
    import_file(tmp_path / "source", tmp_path / "out")
    setup = assemble(tmp_path / "out/scenario.toml")
    assert (setup.road, setup.objects) == library.load_line(tmp_path / "source")


def test_blocks_suit_the_train_which_is_copied(tmp_path):
    train = library.load_train("regional")
    weak = train.model_copy(update={"brakes": train.brakes.model_copy(update={"service_mps2": 0.3})})
    (tmp_path / "weak.toml").write_text(toml_text(weak), "utf-8")
    (tmp_path / "a.yaml").write_text(PATH)
    usual = import_file(tmp_path / "a.yaml", tmp_path / "usual")
    summary = import_file(tmp_path / "a.yaml", tmp_path / "out", str(tmp_path / "weak.toml"))
    assert summary["signals"] < usual["signals"] and not summary["warnings"]
    assert list(assemble(tmp_path / "out/scenario.toml").trains.values()) == [weak]


def test_nothing_is_overwritten_without_force(tmp_path):
    (tmp_path / "scenario.toml").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        import_file(EXAMPLE, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert "scenario.toml" in import_file(EXAMPLE, tmp_path, force=True)["files"]


def test_a_map_says_what_it_needs(tmp_path, monkeypatch):
    (tmp_path / "a.osm").write_text('<osm version="0.6"></osm>')
    with pytest.raises(InputError, match="footplate import"):
        library.load_line(tmp_path / "a.osm")
    for name in [name for name in sys.modules if name.startswith("databases.importers.osm")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match=r"footplate\[osm\]"):
        import_file(tmp_path / "a.osm", tmp_path / "out")
