import json
import os
import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest
from typer.testing import CliRunner

from databases.errors import InputError
from footplate.cli.app import app
from tests.conftest import need

SECTIONS = ["findings", "transitions", "states", "runs", "near", "failures", "paths", "validation", "method"]
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --enable-logging=stderr --dump-dom"
)
NEXT = {"clear": ["=warn"], "=warn": ["clear"] * 3 + ["<b>$x$"], "<b>$x$": ["clear", "crash", "derail"]}


def risk(*arguments):
    words = ["risk", *map(str, arguments), "--failure", "crash", "--failure", "derail", "--json"]
    return json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, dice, rows = tmp_path_factory.mktemp("report"), random.Random(1), ["run,time_s,state"]
    for run in range(40):
        state, time_s = "clear", 0
        while state in NEXT and time_s < 3000:
            rows.append(f"@{run},{time_s:.1f},{state}")
            time_s += dice.expovariate(1 / (400 if state == "clear" else 8))
            state = dice.choice(NEXT[state]) if time_s < 3000 else state
        rows.append(f"@{run},{min(time_s, 3000):.1f},{state}")
    (folder / "runs.csv").write_text("\n".join(rows))
    exports = ["--figures", folder / "figures", "--tables", folder / "tables"]
    risk("report", folder / "runs.csv", "--out", folder / "page.html", "--seed", 3, *exports)
    return folder


def browse(page, profile):
    """The document as Chromium built it, its console's lines, and the requests that the page made."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    need(chromium, "Chromium")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    files = [f"--user-data-dir={profile}", f"--log-net-log={profile / 'net.json'}"]
    command = [chromium, *FLAGS.split(), *as_root, *files, page.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    events = (profile / "net.json").read_text(encoding="utf-8").splitlines()
    requests = [line for line in events if '"url":"http' in line and "file://" in line]
    return done.stdout, [line for line in done.stderr.splitlines() if ":CONSOLE" in line], requests


def test_the_page_loads_whole_and_offline_in_a_browser(folder, tmp_path):
    document, console, requests = browse(folder / "page.html", tmp_path)
    assert (console, requests) == ([], [])
    headings = re.findall(r'<h2 id="([^"]+)"', document)
    assert [name for name in headings if not name.startswith("run-")] == SECTIONS
    assert set(re.findall(r'<a href="#([^"]+)"', document)) <= set(headings)
    for words in (
        "Brier score",
        "Reliability of",
        "Settling",
        "Holding times",
        "Comes first",
        "95% intervals",
    ):
        assert words in document
    assert "<b>$x$" not in document
    assert not re.search(r">[^<]*\b(nan|inf|None)\b", document.partition("<body")[2])


def test_the_browser_would_tell_of_a_fetch(folder, tmp_path):
    page = (folder / "page.html").read_text(encoding="utf-8").replace("<main>", '<main><img src="a.png">')
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    assert "Content Security Policy" in browse(tmp_path / "page.html", tmp_path)[1][0]


def test_every_figure_is_exported_in_both_forms(folder):
    drawings = list((folder / "figures").glob("*.svg"))
    assert len(drawings) == (folder / "page.html").read_text(encoding="utf-8").count("<svg") == 8
    for path in drawings:
        assert ElementTree.parse(path).getroot().tag.endswith("svg")
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")


def test_the_tables_agree_with_the_json_and_hold_no_formula(folder):
    result = risk("calibrate", folder / "runs.csv", "--bootstrap", 200, "--seed", 3)
    states = pd.read_csv(folder / "tables" / "states.csv")
    for column in ("mttf_s", "mttf_s_low", "p_horizon_high", "p_first_crash"):
        assert list(states[column]) == pytest.approx([row[column] for row in result["states"]])
    runs = pd.read_csv(folder / "tables" / "exposure_by_run.csv")
    assert runs.cumulative_risk.sum() == pytest.approx(result["predicted_failures"])
    assert runs.failures.sum() == result["failures"]
    assert (runs.run[0], states.state[1]) == ("'@0", "'=warn")


def test_tables_are_not_written_among_the_input_tables(folder):
    with pytest.raises(InputError, match="another --tables"):
        risk("report", folder / "runs.csv", "--out", folder / "other.html", "--tables", folder)
