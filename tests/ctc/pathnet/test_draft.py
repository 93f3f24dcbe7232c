import shutil

import pytest

from ctc.pathnet import fixtures, grading, laying, roads, scenery
from ctc.pathnet.draft import Draft
from databases import library
from databases.errors import InputError
from databases.importers.osm import read_osm
from databases.network import Leg, Network, Place
from tests.ctc.pathnet.building import furnished


def copy_of(name, tmp_path):
    return shutil.copytree(library.BUNDLED / "lines" / name, tmp_path / name)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def edit(draft, **parts):
    draft.change("edit", draft.line._replace(**parts))


@pytest.mark.parametrize("name", ["wexmoor", "kelder"])
def test_saving_an_untouched_or_undone_line_changes_no_byte(name, tmp_path):
    folder = copy_of(name, tmp_path)
    before, draft = contents(folder), Draft(folder)
    draft.save()
    edit(draft, road=fixtures.without(draft.line.road, "crossings", "X1"))
    assert draft.unsaved and draft.undo() and not draft.unsaved
    draft.save()
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["wexmoor", "kelder"])
def test_comments_outlive_edits(name, tmp_path):
    folder = copy_of(name, tmp_path)
    draft, before = Draft(folder), (folder / "road.toml").read_text().splitlines()
    road = draft.line.road
    longest = max(road.roads, key=lambda each: each.length_m).id
    road = grading.set_limit(road, [Leg(longest, 1, 1500, 1700)], 40)
    road = laying.lay(road, laying.loop_sketch(Network(road), Place(longest, 2500, 1), 600))
    edit(draft, road=roads.split(road, longest, 1600), objects=scenery.add(draft.line.objects, "mill", 50j))
    assert draft.save() == []
    assert library.load_line(folder) == draft.line
    after = (folder / "road.toml").read_text().splitlines()
    assert after[:3] == before[:3] and before[0].startswith("#")


def test_a_file_changed_by_another_program_is_kept(tmp_path):
    draft = Draft(copy_of("kelder", tmp_path))
    (draft.folder / "road.toml").write_text("# mine")
    edit(draft, road=furnished())
    (copy,) = draft.save()
    assert copy.read_text() == "# mine" and library.load_line(draft.folder) == draft.line


def test_rescued_work_is_offered_until_it_is_saved(tmp_path):
    draft = Draft(tmp_path / "new")
    assert draft.rescue() is None
    edit(draft, road=furnished())
    copy, again = draft.rescue(), Draft(tmp_path / "new")
    again.restore(again.recovery())
    assert again.line == draft.line and again.unsaved and copy.exists()
    again.save()
    assert again.recovery() is None and library.load_line(again.folder) == draft.line


def test_a_line_is_never_replaced_by_a_copy_or_by_nothing(tmp_path):
    folder = copy_of("kelder", tmp_path)
    with pytest.raises(InputError, match="already holds a line"):
        Draft(folder, "wexmoor")
    draft = Draft(folder)
    edit(draft, road=roads.delete_roads(draft.line.road, [road.id for road in draft.line.road.roads]))
    with pytest.raises(InputError, match="needs some track"):
        draft.save()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_comments_outlive_an_edit_of_a_file_saved_on_windows(encoding, tmp_path):
    path = copy_of("wexmoor", tmp_path) / "road.toml"
    text = path.read_text()
    path.write_text(text, encoding=encoding, newline="\r\n")
    draft = Draft(path)
    edit(draft, road=fixtures.put_signal(draft.line.road, Place(draft.line.road.roads[0].id, 777, 1)))
    assert draft.save() == [] and library.load_line(path) == draft.line
    assert path.read_text().count("#") == text.count("#")


def test_an_imported_map_is_loaded_and_saved_unchanged(shared_data, tmp_path):
    imported = read_osm(shared_data / "osm" / "bad_hersfeld_rail.osm")
    library.save_line(imported.road, imported.objects, tmp_path)
    before, draft = contents(tmp_path), Draft(tmp_path)
    original = draft.line
    assert original == (imported.road, imported.objects)
    assert draft.save() == [] and contents(tmp_path) == before
    # An untouched file is not written at all, so have both written anew.
    edit(
        draft,
        road=fixtures.without(original.road, "signals", "S1"),
        objects=scenery.add(original.objects, "mill", 50j),
    )
    assert draft.save() == [] and not contents(tmp_path).items() & before.items()
    assert draft.undo() and draft.save() == []
    assert contents(tmp_path) == before
