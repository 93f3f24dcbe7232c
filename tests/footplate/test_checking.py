import json
import shutil
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from typer.testing import CliRunner

from databases import files
from databases.assemble import assemble
from databases.errors import InputError
from databases.library import BUNDLED
from footplate.checking import check_path
from footplate.checking.kinds import formats, kind_of
from footplate.checking.lines import key_lines
from footplate.checking.schemas import schema_of, write_schemas
from footplate.cli.app import app

ROOT = Path(__file__).parents[2]
EVERY_FILE = sorted(BUNDLED.rglob("*.toml"))


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, *lines):
        Path(name).write_text("\n".join(lines), encoding="utf-8")
        return name

    return write


def places(result):
    return [(Path(p["file"]).name, p["line"], p["key"]) for p in result["problems"]]


@pytest.mark.parametrize("path", EVERY_FILE, ids=lambda path: str(path.relative_to(BUNDLED)))
def test_a_bundled_file_passes_fits_its_schema_and_is_known_by_its_keys(path):
    assert check_path(path)["problems"] == []
    data = files.read_toml(path)
    kind = formats()[data["format"]]
    Draft7Validator(schema_of(kind)).validate(data)
    assert kind_of({key: value for key, value in data.items() if key != "format"}) is kind


def test_every_problem_of_every_file_is_listed_with_its_place(write):
    write("t.toml", (BUNDLED / "trains/regional.toml").read_text().replace("mass_t = 175", "mas_t = 175"))
    write(
        "times.toml",
        "[[services]]",
        'id = "lost"',
        "[[services]]",
        'id = "2"',
        'calls = [{ station = "Wexmoor", depart = "08:05" },',
        '  { station = "Aldercombe", arrive = "08:06", depart = "08:04" }]',
        "[[services]]",
        'id = "3"',
        'calls = [{ station = "Wexmoor" }, { station = "Saltmear" }]',
    )
    scenario = write(
        "s.toml",
        'name = "x"',
        'train = "t.toml"',
        'timetable = "times.toml"',
        'driver = "atentive"',
        "seed = -1",
        "[enviroment]",
        'weather = "rian"',
        "[[obstructions]]",
        'crossing = "X1"',
        'at_s = "soon"',
        "[[obstructions]]",
        'crossing = "X22"',
        "at_s = 5",
    )
    result = check_path(scenario)
    assert places(result) == [
        ("s.toml", 4, "driver"),
        ("s.toml", 5, "seed"),
        ("s.toml", 6, "enviroment"),
        ("s.toml", 7, "enviroment.weather"),
        ("s.toml", 10, "obstructions[1].at_s"),
        ("s.toml", 12, "obstructions[2].crossing"),
        ("t.toml", 7, "mas_t"),
        ("times.toml", 2, "services[1].id"),
        ("times.toml", 6, "services[2].calls[2].depart"),
        ("times.toml", 9, "services[3].calls[2].station"),
        ("times.toml", 6, "services[2].calls[2].arrive"),
    ]
    for meant in ("attentive", "environment", "rain", "X2", "mass_t", "Saltmere"):
        assert f"you mean {meant!r}?" in " ".join(result["errors"])
    assert "s late" in result["warnings"][0]


def test_dangling_links_are_placed_one_by_one(write):
    road = write(
        "road.toml",
        'name = "x"',
        'roads = [{ id = "main", segments = [{ length_m = 900, speed_kmh = 90 }] }]',
        'connections = [{ id = "E", kind = "entry", ends = ["mian.start"] }]',
        'stations = [{ name = "A", platforms = [{ id = 1, road = "mane", from_m = 0, to_m = 9 }] }]',
    )
    link, platform = check_path(road)["errors"]
    assert link.startswith("road.toml:3: connections[1].ends[1]") and link.endswith("mean 'main.start'?")
    assert platform.startswith("road.toml:4: stations[1].platforms[1].road")


def test_a_study_is_followed_to_its_scenario_and_timetable(tmp_path):
    folder = shutil.copytree(BUNDLED / "starter", tmp_path / "study")
    for name, old, new in (
        ("timetable.toml", '"Saltmere"', '"Saltmer"'),
        ("study.toml", "nasa-tlx", "nasa-txl"),
    ):
        (folder / name).write_text((folder / name).read_text().replace(old, new))
    assert {file for file, *_ in places(check_path(folder))} == {"timetable.toml", "study.toml"}


def test_a_batch_plans_settings_and_drivers_are_tried(write):
    plan = write(
        "b.toml", 'grid = { "cab.aid" = ["basic"] }', 'populations = [{ name = "p", speed_share = [0, 1] }]'
    )
    assert places(check_path(plan)) == [("b.toml", 1, "grid"), ("b.toml", 2, "populations[1]")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it is empty"),
        ('name = "x"\nseed = = 1', "f.toml:2: it is not valid TOML"),
        ("colour = 1", "fit no Footplate format"),
        ('format = "footplate-scenaro"\nname = "x"', "should be 'footplate-scenario'"),
        ("a" + ".a" * 100_000 + " = 1", "the limit is 32 levels"),
        ("a = " + "[" * 40 + "]" * 40, "the limit is 32 levels"),
        ("a = [" + "1," * 10_000_001 + "]", "limit of 10,000,000"),
        ("seed = " + "9" * 5000, "not valid TOML"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_read(write, text, words):
    [error] = check_path(write("f.toml", text))["errors"]
    assert words in error


def test_key_lines():
    text = 'a = """\n[x]\n"""\n[[r]] # [y]\n[[r]]\n'
    text += "\"k.k\".b = [\n [1.5, 2], # ,\n {c = {}, d = '#'},\n]\n[[r.s]]\ne = 1"
    assert tomllib.loads(text)["r"][1]["k.k"]["b"][1]["d"] == "#"
    lines = key_lines(text)
    assert [lines["r", 1, "k.k", "b", *key] for key in ((), (0, 1), (1, "d"))] == [6, 7, 8]
    assert lines["r", 1, "s", 0, "e"] == 11 and ("x",) not in lines


def test_errors_exit_2_and_warnings_0(write):
    late = write("late.toml", 'name = "x"', 'failures = [{ kind = "motor", at_km = 900 }]')
    for name, code in ((late, 0), (write("bad.toml", 'name = "x"', "sed = 1"), 2)):
        result = CliRunner().invoke(app, ["check", name, "--json"])
        data = json.loads(result.stdout)
        assert (result.exit_code, data["switches"]) == (code, 2)
        assert (len(data["errors"]), len(data["warnings"])) == ((1, 0) if code else (0, 1))


@pytest.mark.parametrize("kind", ["scenario", "train", "timetable", "driver"])
def test_a_new_file_passes_and_never_replaces_one(tmp_path, kind):
    path = tmp_path / "new" / "mine.toml"
    assert CliRunner().invoke(app, ["new", kind, str(path)]).exit_code == 0
    assert check_path(path, line="wexmoor")["problems"] == []
    path.write_text("mine")
    assert "already exists" in str(CliRunner().invoke(app, ["new", kind, str(path)]).exception)
    assert path.read_text() == "mine"


def test_an_interview_names_questionnaires_by_path_and_must_fit_the_railway(write):
    write("q.toml", 'id = "mood"', 'title = "Mood"', 'questions = [{ id = "a", text = "Well?" }]')
    start = ('name = "x"', "[interview]", 'after = ["q.toml", "nasa-tlx"]')
    assert assemble(write("s.toml", *start)).scenario.interview.after[0].id == "mood"
    question = '{ id = "n", text = "Next?", truth = "next_station", choices = ["wexmoor", "Saltmear"] }'
    write("s.toml", *start, 'train = "1A02"', f"probes = [{{ at_s = 5, questions = [{question}] }}]")
    with pytest.raises(
        InputError, match=r"(?s)no train '1A02'.*choices\[2\]: there is no station 'Saltmear'"
    ):
        assemble("s.toml")


def test_the_published_schemas_are_current(tmp_path):
    fresh = {path.name: path.read_text() for path in write_schemas(tmp_path)}
    published = {path.name: path.read_text() for path in (ROOT / "schemas").glob("*.json")}
    assert [name for name in fresh | published if fresh.get(name) != published.get(name)] == [], (
        "run footplate schemas"
    )
    for text in fresh.values():
        Draft7Validator.check_schema(json.loads(text))


@pytest.mark.parametrize(
    ("data", "good"),
    [
        ({"start_time": "8:05", "environment": {"weather": " Rain"}, "seed": "4", "line": 7}, True),
        ({"start_time": 60, "cab": {"atp": "no", "units": "KM/H"}}, True),
        ({"start_time": "noon"}, False),
        ({"environment": {"weather": "hail"}}, False),
        ({"seed": -1}, False),
        ({"sed": 1}, False),
    ],
)
def test_the_schema_agrees_with_the_loader(write, data, good):
    import tomlkit

    data = {"name": "x"} | data
    assert Draft7Validator(schema_of(formats()["footplate-scenario"])).is_valid(data) == good
    problems = check_path(write("s.toml", tomlkit.dumps(data)), line="wexmoor")["problems"]
    assert (not problems) == good


def test_the_index_lists_every_format_with_its_version():
    index = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    assert [name for name, kind in formats().items() if f"| `{name}` | {kind.VERSION} |" not in index] == []
