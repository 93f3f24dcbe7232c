import shutil

import pytest

from databases.errors import InputError
from databases.library import bundled_names, find, load_line, load_train
from databases.objects import ObjectDatabase


def test_a_miss_lists_the_bundled_names():
    assert {"hst300", "regional"} <= set(bundled_names("trains"))
    for name in ("hst3000", "", "x" * 5000, "~nobody-at-all/train"):
        with pytest.raises(InputError, match=r"hst300, .*regional"):
            find("trains", name)


def test_a_path_wins_over_a_bundled_name_but_a_stray_folder_does_not(tmp_path, monkeypatch):
    bundled = find("trains", "regional")
    shutil.copy(bundled, tmp_path / "hst300")
    (tmp_path / "regional").mkdir()
    assert load_train("hst300", tmp_path).max_speed_kmh == 160
    monkeypatch.chdir(tmp_path)
    assert load_train("hst300").max_speed_kmh == 160
    assert load_train("hst300", tmp_path / "regional").max_speed_kmh == 300
    assert find("trains", "regional") == bundled


def test_objects_come_with_their_folder(tmp_path):
    shutil.copy(find("lines", "wexmoor") / "road.toml", tmp_path)
    assert load_line(tmp_path)[1] == ObjectDatabase()
    (tmp_path / "objects.toml").write_text("seed = 7")
    assert load_line(tmp_path)[1].seed == load_line(tmp_path / "road.toml")[1].seed == 7
    shutil.copy(tmp_path / "road.toml", tmp_path / "other#1.toml")
    assert load_line("other#1.toml", tmp_path)[1] == ObjectDatabase()


def test_formats_are_told_by_content(tmp_path, shared_data):
    for source in ("railtoolkit/paths/const.yaml", "ttobench/CH_Fribourg_Bern.json"):
        for name in ("line", "line.toml"):
            shutil.copy(shared_data / source, tmp_path / name)
            assert load_line(name, tmp_path)[0].roads == load_line(source, shared_data)[0].roads


def test_a_train_given_as_a_line_says_so_and_the_reverse(shared_data):
    for train in (
        find("trains", "hst300"),
        "railtoolkit/trains/local.yaml",
        "ttobench/NL_Intercity_VIRM6.json",
    ):
        with pytest.raises(InputError, match="holds a train, but a line is needed"):
            load_line(train, shared_data)
    for line in (find("lines", "wexmoor"), "railtoolkit/paths/const.yaml", "ttobench/CH_Fribourg_Bern.json"):
        with pytest.raises(InputError, match="holds a line, but a train is needed"):
            load_train(line, shared_data)
    with pytest.raises(InputError, match="'hst300' is a bundled train, but a line is needed"):
        load_line("hst300")


def laughs(level):
    return f"{laughs(level - 1)}\na{level}: &a{level} [{f'*a{level - 1}, ' * 9}]" if level else "a0: &a0 [x]"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.yaml", "# nothing\n", "is empty"),
        ("a.csv", "km,speed\n0,80\n", "line 2: 'speed' has no unit"),
        ("a.txt", "a,b\n0,80\n", "not a line in a format that Footplate reads"),
        ("a.yaml", "paths:\n  - [1, 2\nid: x\n", "not valid YAML at line 3"),
        ("a.yaml", "%YAML 1.7\n---\npaths: []", "not valid YAML"),
        ("a.yaml", "paths: !!python/name:print", "not valid YAML"),
        ("a.yaml", laughs(12), "aliases that expand past the limit"),
        ("a.yaml", "paths: &a [*a, *a]", "aliases that expand past the limit"),
        ("a.yaml", "paths: " + "[" * 2000, "too deeply"),
        ("a.yaml", "paths: x\n" + "#" * 5 * 2**20, "limit of 4 MB"),
        ("a.json", '{"stops": 1,\n}', "not valid JSON.*line"),
        ("a.json", '{"stops": 1, "stops": 2}', "'stops' twice"),
        ("a.json", "[" * 100_000, "too deeply"),
        ("a.toml", "name Wexmoor", "not valid TOML.*line 1"),
    ],
    ids=lambda value: value[:20],
)
def test_unreadable_files_get_a_reason(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_line(name, tmp_path)
