"""Every reader of files gives a result, or an InputError that names the file."""

import copy
import csv
import io
import json
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from ruamel.yaml import YAML

from databases import files
from databases.errors import InputError
from databases.rams.rates_log import read_log
from footplate.checking import check_path
from footplate.checking.kinds import kind_of
from tests.fuzz.campaign import failures, telling
from tests.fuzz.mutations import damaged, mutated, retyped, toml
from tests.fuzz.targets import TARGETS, in_scenario, lay_out

CELL = {".csv": r"[^,\n]+", ".xml": r'(?<==")[^"]*|(?<=<)[\w-]+(?=[^>]*/>)', ".osm": r'(?<==")[^"]*'}
NUMBER = re.compile(r"(?<![\w.:-])-?\d[\d.]*(e-?\d+)?(?![\w:-])")
EXTREMES = ("0", "5e-324", "1e-200", "1e-7", "100000000", "1e200", "1.7e308", "-1.7e308")


def structure(path):
    """With every key that the format has, where those are all plain values."""
    if path.suffix in (".json", ".yaml"):
        return YAML(typ="safe").load(path)
    data = files.read_toml(path)
    if path.name in ("batch.toml", "rams.toml", "level-crossing.toml", "controls.toml", "study.toml"):
        return data
    named = copy.deepcopy(data.pop("interview", None))
    data = kind_of(data).model_validate(data).model_dump(mode="json")
    return data | ({"interview": named} if named else {})


def written(path, data):
    return json.dumps(data, indent=0) if path.suffix in (".json", ".yaml") else toml(data)


def changed(path, data, random):
    if random.random() < 0.15:
        return damaged(path.read_bytes(), random)
    if path.suffix in CELL:
        return retyped(path.read_text("utf-8"), random, CELL[path.suffix]).encode()
    return written(path, mutated(data, random)).encode()


def try_out(name, content, folder):
    path, use = lay_out(folder) / name, TARGETS[name][0]
    path.write_bytes(content)
    try:
        use(path)
    except InputError as error:
        assert str(folder) in str(error), str(error)
    for checked in {path, folder / "scenario.toml" if use is in_scenario else path}:
        check_path(checked)


@pytest.mark.parametrize("name", TARGETS)
def test_a_changed_file_is_used_or_refused_by_name(name, tmp_path):
    path = lay_out(tmp_path / "sound") / name
    data = None if path.suffix in CELL else structure(path)
    TARGETS[name][0](path)

    def case(random, folder):
        try_out(name, changed(path, data, random), folder)

    assert not (found := failures(name, 1, tmp_path, case)), found


@pytest.mark.parametrize("name", TARGETS)
def test_each_number_in_turn_may_be_extreme(name, tmp_path):
    path = lay_out(tmp_path / "sound") / name
    text = path.read_text("utf-8") if path.suffix in CELL else written(path, structure(path))
    waiting = [(found.span(), extreme) for found in NUMBER.finditer(text) for extreme in EXTREMES]

    def case(random, folder):
        (start, end), extreme = waiting.pop(random.randrange(len(waiting)))
        with telling(text[max(start - 40, 0) : start] + extreme):
            try_out(name, (text[:start] + extreme + text[end:]).encode(), folder)

    assert not (found := failures(name, 1, tmp_path, case, most=len(waiting))), found


def as_workbook(table, random):
    """With one of the XML files inside it changed."""
    book, whole, spoilt = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in csv.reader(table.read_text("utf-8").splitlines()):
        book.active.append([float(cell) if NUMBER.fullmatch(cell) else cell or None for cell in row])
    book.save(whole)
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(spoilt, "w") as new:
        chosen = random.choice(old.namelist() + ["xl/worksheets/sheet1.xml"] * 20)
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, retyped(text, random, r'(?<==")[^"]*|(?<=>)[^<]+') if name == chosen else text)
    return damaged(spoilt.getvalue(), random) if random.random() < 0.2 else spoilt.getvalue()


def as_parquet(table, random):
    return damaged(pd.read_csv(table).to_parquet(), random)


@pytest.mark.parametrize("name", ["line.xlsx", "log.xlsx", "trajectories.parquet", "telemetry.parquet"])
def test_a_damaged_workbook_or_parquet_file_is_used_or_refused_by_name(name, tmp_path):
    def case(random, folder):
        path = lay_out(folder) / name
        table = path.with_suffix(".csv")
        path.write_bytes((as_workbook if path.suffix == ".xlsx" else as_parquet)(table, random))
        try:
            read_log(path, {}, None) if path.stem == "log" else TARGETS[table.name][0](path)
        except InputError as error:
            assert name in str(error), str(error)

    assert not (found := failures(name, 1, tmp_path, case)), found
