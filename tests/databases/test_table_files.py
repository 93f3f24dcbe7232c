import csv

import pandas as pd

from databases.table_files import write_csv


def test_text_never_becomes_a_formula_and_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", " @x", "Zoë\r=2"], "mixed": [-1, "-a", None], "m": [-1.5, 2, 3]})
    write_csv(frame, tmp_path / "new" / "table.csv")
    with (tmp_path / "new" / "table.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=name", "mixed", "m"],
            ["'=1+1", "-1", "-1.5"],
            ["' @x", "'-a", "2.0"],
            ["Zoë\r=2", "", "3.0"],
        ]
    assert frame["=name"][0] == "=1+1"
