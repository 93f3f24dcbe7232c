import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import footplate
from footplate import screenshots
from footplate.cli.app import app

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_examples_run_and_the_tables_have_the_columns_promised(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(screenshots, "cab_pictures", lambda *_: [b"picture"])
    command = re.search(r"```sh\nfootplate (.*)", PAGE)[1].replace("--runs 12", "--runs 2 --workers 1")
    assert CliRunner().invoke(app, shlex.split(command)).exit_code == 0
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), names)
    assert 100 < names["top_speed_kmh"].max() < 400
    assert names["shares"].sum().to_dict() == pytest.approx({"manual": 1, "full": 1})
    assert (tmp_path / "tables" / "states.csv").is_file()
    for name, columns in re.findall(r"^\| `(samples|events|commands|states)` \|(.*)", PAGE, re.MULTILINE):
        assert set(re.findall(r"`(\w+)`", columns)) <= set(getattr(names["run"], name))

    Path("table.csv").write_text("run,time_s,state\na,0,ok\na,20,crash\n")
    risk = footplate.analyse_risk([Path("table.csv")], failures="crash")
    promised = re.findall(r"^\| `(\w+)\(\)` \|.*\|(.*)\|$", PAGE, re.MULTILINE)
    assert len(promised) == 8
    for name, columns in promised:
        assert set(re.findall(r"`(\w+)`", columns)) <= set(getattr(risk, name)())
    assert list(risk.states().mttf_s) == pytest.approx([20])
    assert "only 1 failure" in risk.warnings[0]
    with pytest.raises(footplate.InputError, match="Give 'run'"):
        risk.exposure(by="train")
    with pytest.raises(footplate.InputError, match="stored model has no transitions"):
        footplate.analyse_risk("runs", model="demo").transitions()


def test_the_command_line_starts_without_the_api():
    code = "import sys, footplate.cli.app; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
