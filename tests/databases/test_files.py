import pytest

from databases.errors import InputError
from databases.files import load, save
from databases.library import load_line
from databases.road import RoadDatabase
from databases.text import read_text

ROAD = """name = "Zürich"
[[roads]]
id = "a"
segments = [{ length_m = 900, speed_kmh = 80 }]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_reads_alike_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "road.toml"
    path.write_bytes(ROAD.replace("\n", newline).encode(encoding))
    assert read_text(path) == ROAD


@pytest.mark.parametrize(
    "name", ["Тверь".encode("cp1251"), "北京南站".encode("gbk"), "Zürich".encode() + b"\xe9"]
)
def test_an_encoding_is_not_guessed_from_one_word(tmp_path, name):
    (tmp_path / "road.toml").write_bytes(b"version = 1\nname = '" + name + b"'\n")
    with pytest.raises(InputError, match=r"line 2: .* save the file as UTF-8"):
        read_text(tmp_path / "road.toml")


def test_a_page_of_text_shows_its_code_page(tmp_path):
    text = "Поезд следует до конечной станции со всеми остановками.\n" * 10
    (tmp_path / "briefing.txt").write_bytes(text.encode("cp1251"))
    assert read_text(tmp_path / "briefing.txt") == text


def test_binary_oversized_and_absent_files_are_refused(tmp_path):
    path = tmp_path / "blob"
    path.write_bytes(bytes(range(256)) * 8192)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(path, max_bytes=2**20)
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_text(path)
    with pytest.raises(InputError, match="Check the path"):
        read_text(tmp_path / "absent")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "80 }",
            "80, radus_m = 500 }",
            "roads[1].segments[1].radus_m: unknown key; did you mean 'radius_m'?",
        ),
        (", speed_kmh = 80", "", "roads[1].segments[1].speed_kmh: this key is missing"),
        ("900", "-1", "roads[1].segments[1].length_m: it should be greater than 0, not -1"),
        ("900", "nan", "roads[1].segments[1].length_m: it should be a finite number"),
        ("[{ length_m = 900, speed_kmh = 80 }]", "[]", "roads[1].segments: it should have at least 1 item"),
        ("{ length_m = 900, speed_kmh = 80 }", "900", "roads[1].segments[1]: it should be a table of keys"),
        (
            '"a"',
            '"a"\ncrossings = [{ id = "X", at_m = 950 }]',
            "roads[1]: 'X' is at 950 m, but road 'a' is 900",
        ),
        ("name", "version = 2\nname", "it has format version 2"),
        ("name", 'format = "footplate-train"\nname', "this is a 'footplate-train' file"),
    ],
)
def test_one_mistake_gets_one_message_with_file_and_place(tmp_path, old, new, message):
    path = tmp_path / "road.toml"
    path.write_text(ROAD.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load(RoadDatabase, path)
    assert str(caught.value).startswith(f"{path}: {message}")


def test_broken_toml_names_the_line(tmp_path):
    path = tmp_path / "road.toml"
    path.write_text(ROAD.replace('"a"', "a"), encoding="utf-8")
    with pytest.raises(InputError, match="line 3"):
        load(RoadDatabase, path)
    path.write_text(ROAD.replace("id = ", "id =\xa0"), encoding="utf-8")
    with pytest.raises(InputError, match="Line 3 has a no-break space"):
        load(RoadDatabase, path)


def test_a_saved_document_loads_unchanged_and_leaves_no_draft(tmp_path):
    road, _ = load_line("wexmoor")
    path = tmp_path / "new" / "road.toml"
    save(road, path)
    assert load(RoadDatabase, path) == road
    assert list(path.parent.iterdir()) == [path]
    with pytest.raises(InputError, match="Cannot write"):
        save(road, path / "below_a_file.toml")
