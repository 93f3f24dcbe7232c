import re
import subprocess
import sys

import pytest

from analysis.rams.report.graphs import Node, state_diagram
from analysis.rams.report.page import write_report
from analysis.rams.sensitivity import intervals, narrowed, swings
from analysis.rams.solve import solve
from databases.rams.model import load_model

MARKUP = "<img src=x> $a$"
MODEL = f"""
name = "{MARKUP}"
time = 100
[parameters]
lam = {{ from = "rates.toml", rate = "signal_failure_rate", description = "{MARKUP}" }}
signal_repair_rate.from = "rates.toml"
unused = 3
[submodels.unit]
kind = "markov"
start = "up"
failed = "{MARKUP}"
transitions = [["up", "{MARKUP}", "lam"], ["{MARKUP}", "up", "signal_repair_rate"]]
[results]
down = {{ value = "unit.unavailability", target = 0.01, unit = "{MARKUP}" }}
hazard = {{ value = 5e-9, sil = 4 }}
"""


def footplate(*arguments):
    subprocess.run([sys.executable, "-m", "footplate", "rams", *arguments], check=True, capture_output=True)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "log.csv").write_text("Date,Duration,Cause\n2024-01-01,1:00,signal\n2024-01-09,3:00,lamp\n")
    footplate("rates", folder / "log.csv", "--hours", "1004", "--out", folder / "rates.toml")
    (folder / "model.toml").write_text(MODEL)
    return load_model(folder / "model.toml")


def test_a_logs_intervals_reach_the_result(model):
    solution = solve(model)
    lam, mu = solution.parameters["lam"], solution.parameters["signal_repair_rate"]
    assert solution.results["down"].value == pytest.approx(4 / 1004)
    ends = (lam.low / (lam.low + mu.high), lam.high / (lam.high + mu.low))
    assert intervals(solution) == {"down": pytest.approx(ends)}


def test_swings_keep_what_was_set_and_pass_over_what_is_not_used(model):
    found, _ = swings(narrowed(solve(model, {"lam": 1}), ["down"]), 60)
    mu = solve(model).parameters["signal_repair_rate"]
    assert [swing.parameter for swing in found] == ["signal_repair_rate", "lam"]
    assert found[0].at_low["down"] == pytest.approx(1 / (1 + mu.low))


def test_the_page_is_offline_and_text_stays_text(model, tmp_path):
    write_report(solve(model), tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<img" not in page
    assert not re.search(r'href="(?!#)', page)
    assert "cannot say whether this meets the target" in page
    assert "This meets the target (SIL 4" in page
    assert all(label in page for label in ("Tornado chart", "Parameter sweeps", "over time", "Diagram of"))


def test_a_long_chain_is_summarised():
    nodes = {str(n): Node(str(n)) for n in range(1000)}
    drawing, left = state_diagram(nodes, [(str(n), str(n + 1), "1") for n in range(999)], "0")
    assert drawing.count("<rect") == 1000 - left == 5


def test_an_open_psa_tree_gets_a_page(tmp_path):
    events = "".join(
        f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in "ab"
    )
    (tmp_path / "t.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or><basic-event name="a"/>'
        f'<basic-event name="b"/></or></define-gate>{events}</define-fault-tree></opsa-mef>'
    )
    footplate("tree", tmp_path / "t.xml", "--cut-sets", "--out", tmp_path / "t.html")
    page = (tmp_path / "t.html").read_text(encoding="utf-8")
    assert "from 0.145 to 0.28 " in page
    assert "Likeliest cut sets" in page
