import pytest

from databases.errors import InputError
from databases.tables import read_table

COLUMNS = {"station": (), "time_s": ("time",)}


def table_of(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, COLUMNS, {"remark": ()})


@pytest.mark.parametrize(
    "content",
    [
        "station,time_s\nKöln,1.5\nUlm,1200\n",
        "Station;Time (s)\r\nKöln;1,5\r\nUlm;1.200\r\n".encode("cp1252"),
        "STATION\tTIME\nKöln\t1,5\nUlm\t1 200\n".encode("utf-16"),
        'Station and time log\n\n,time_s,station,\n,"1,5", Köln ,\n,,,\n,time_s,station,\n,12e2,Ulm',
        'sep=|\nstation|time_s|other\n# a remark\nKöln|1.5|"two\nlines"\nUlm|1,200.0\n',
        "station   time_s\nKöln   1.5\nUlm    1200\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, content):
    table = table_of(tmp_path, content)
    assert (table.texts("station"), table.numbers("time_s")) == (["Köln", "Ulm"], [1.5, 1200])
    assert "remark" not in table.cells


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("station,time_s\n", "no rows"),
        ("title\nstation,minutes\na,1\n", "line 2: the header has no column time_s"),
        ("a,1\nb,2\n", "no header row"),
        ("station,time_s,Time_S\na,1,2\n", "two columns"),
        ("station,time_s\na,1,5\n", "line 2: this row has more cells"),
        ('station,time_s\n"a\nb",1\n\nc,soon\n', "line 5: time_s is 'soon'"),
        ("station,time_s\na,nan\n", "not a number"),
        ("station,time_s\na\n", "line 2: time_s is empty"),
        ('station,time_s\na,"1,234"\n', "decimal or a thousands"),
        ("station;time_s\na;1.234\n", "decimal or a thousands"),
        ("station;time_s\na;1.5\nb;2,5\n", "line 3: time_s mixes"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table_of(tmp_path, content).numbers("time_s")


def test_empty_cells_can_have_a_default(tmp_path):
    assert table_of(tmp_path, "station;time_s\na;\nb;−2,5\n").numbers("time_s", blank=0) == [0, -2.5]
