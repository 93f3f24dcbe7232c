"""The manual's links lead somewhere, its command lines name what exists, and what it tells users works."""

import json
import re
import shlex
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from footplate.checking import check_path
from footplate.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
FOOTPLATE = typer.main.get_command(app)


def invoke(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def text(page):
    return page.read_text(encoding="utf-8")


def links(page):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCED.sub("", text(page)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def command_lines(page):
    """Those in blocks and in backticks. The tables of commands leave out the program's name."""
    joined = text(page).replace("\\\n", " ")
    lines = re.findall(r"^ *footplate (.*)", joined, re.MULTILINE)
    lines += re.findall(r"`footplate\s([^`]*)`", joined)
    for table in re.findall(r"^\| Command \|.*\n((?:\|.*\n)+)", joined, re.MULTILINE):
        lines += re.findall(r"^\| `(?!footplate|make|pytest)([^`]*)`", table, re.MULTILINE)
    return lines


def slips(line):
    """The words of a command line that the program would not know."""
    words = [word.strip("[]") for word in shlex.split(line, comments=True)]
    command = FOOTPLATE
    while hasattr(command, "commands") and words and not words[0].startswith("-"):
        name = words.pop(0)
        if name.isupper():  # a placeholder
            return []
        if name not in command.commands:
            return [name]
        command = command.commands[name]
    known = {"--help", *(flag for each in command.params for flag in (*each.opts, *each.secondary_opts))}
    return [word for word in words if word.startswith("--") and word.partition("=")[0] not in known]


def test_every_link_anchor_and_image_resolves():
    found = [(page, *link.partition("#")[::2]) for page in PAGES for link in links(page)]
    broken = []
    for page, path, anchor in found:
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append((page.name, path, anchor))
    assert found and broken == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", text(PAGES[0]), re.MULTILINE)
    assert sorted(listed) == sorted(page.name for page in PAGES[1:])


def test_every_command_line_names_a_real_command_and_real_options():
    found = [(page.name, line) for page in PAGES for line in command_lines(page)]
    assert found and [(name, line, slips(line)) for name, line in found if slips(line)] == []


@pytest.mark.parametrize(
    ("line", "unknown"), [("risk repot X", "repot"), ("study plan X [--people N] # --why", "--people")]
)
def test_a_slip_in_a_command_line_is_found(line, unknown):
    assert slips(line) == [unknown]


def test_the_page_of_commands_names_every_command():
    named = {span.split()[0] for span in re.findall(r"`([a-z][^`\n]*)`", text(ROOT / "docs/commands.md"))}
    assert set(FOOTPLATE.commands) - named == set()


def test_bundled_files_are_copied_for_editing_and_never_over_an_edit(tmp_path):
    names = json.loads(invoke("bundled", "--json").stdout)
    assert invoke("bundled", "--out", tmp_path).exit_code == 0
    assert {kind.name: sorted(each.stem for each in kind.iterdir()) for kind in tmp_path.iterdir()} == names
    scenario = tmp_path / "scenarios" / "demo.toml"
    edited = text(scenario).replace('"wexmoor-express"', '"../timetables/wexmoor-express.toml"')
    scenario.write_text(edited, encoding="utf-8")
    assert check_path(scenario)["errors"] == []
    assert "never overwritten" in str(invoke("bundled", "--out", tmp_path).exception)
    assert "../timetables" in text(scenario)


def test_the_examples_of_fault_trees_make_one_model_that_never_prints_a_false_certainty(tmp_path):
    blocks = re.findall(r"```toml\n(.*?)```", text(ROOT / "docs/fault-trees.md"), re.DOTALL)
    model = "".join(blocks).replace("beta = 0.02", "beta = 0")
    (tmp_path / "trees.toml").write_text(model, encoding="utf-8")
    printed = invoke("rams", "solve", tmp_path / "trees.toml").stdout
    assert "\ndiagnosis\n" in printed
    assert re.search(r"^availability +0\.999999999999$", printed, re.MULTILINE)


def test_the_tutorials_folder_runs_as_a_scenario_and_seats_nobody_without_a_display(tmp_path, monkeypatch):
    monkeypatch.setattr("footplate.graphics.has_display", lambda: False)
    invoke("study", "new", tmp_path)
    ran = invoke("run", tmp_path, "--headless", "--out", tmp_path / "a.run", "--json")
    assert json.loads(ran.stdout)["scenario"] == "Fenny Halt to Saltmere"
    invoke("study", "plan", tmp_path, "--participants", 1)
    refusal = str(invoke("study", "run", tmp_path, "P01").exception)
    assert "study pilot" in refusal and "--headless" not in refusal
