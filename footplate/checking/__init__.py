"""Checks any file that people write, and all that it names."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from databases import files, library
from databases.assemble import assemble
from databases.batch_plan import BatchPlan
from databases.controls import Controls, load_controls
from databases.errors import InputError
from databases.importers.parsing import parse_json
from databases.network import Network
from databases.road import RoadDatabase
from databases.scenario import Scenario
from databases.study import STUDY_FILE, Study
from databases.text import read_text
from databases.timetable import Timetable
from databases.train import TrainType
from footplate.checking.findings import Source, is_toml
from footplate.checking.kinds import formats, kind_of
from footplate.checking.railway import Checker

FIRST_FOLDERS = ("scenarios", "lines", "trains", "studies")  # where two bundled files share a name


def check_path(name: str | Path, train: str | None = None, line: str | None = None) -> dict[str, Any]:
    """`errors` and `warnings` are sentences; `problems` has the same with their places apart."""
    checker = Checker(line_name=line, train_name=train)
    path = _locate(str(name))
    with checker.catching(Source(path)):
        if is_toml(path):
            _check_own(checker, path)
        else:
            _check_other(checker, path)
    network = Network(checker.road) if checker.road else None
    problems = sorted(checker.problems, key=lambda p: (p.severity, p.file or "", p.line or 0))
    return {
        "files": [str(source.path) for source in checker.sources.values()],
        "track_km": network and round(sum(network.lengths.values()) / 1000, 3),
        "switches": network and len(network.switches),
        "crossings": network and len(network.crossings),
        "signals": network and len(network.signals),
        "errors": [str(problem) for problem in problems if problem.severity == "error"],
        "warnings": [str(problem) for problem in problems if problem.severity == "warning"],
        "problems": [asdict(problem) | {"key": files.dotted(problem.key)} for problem in problems],
        "notes": list(checker.notes),
    }


def _locate(name: str) -> Path:
    others = sorted(
        path.name for path in library.BUNDLED.iterdir() if path.name not in ("starter", "templates")
    )
    bundled = {
        n: folder for folder in reversed((*FIRST_FOLDERS, *others)) for n in library.bundled_names(folder)
    }
    try:
        path = library.find(bundled.get(name.strip().lower(), "lines"), name)
    except InputError:
        if "#" in name:
            return Path(name)
        meant = files.closest(name, bundled)
        remedy = f"Did you mean {meant!r}?" if meant else "Check the path."
        raise InputError(f"Cannot find {name!r}: it is no file, folder or bundled name. {remedy}") from None
    if not path.is_dir():
        return path
    usual = (STUDY_FILE, "scenario.toml", library.ROAD_FILE)
    if inside := next((path / file for file in usual if (path / file).exists()), None):
        return inside
    raise InputError(f"{path} is a folder without {', '.join(usual[:2])} or {usual[2]}. Name a file in it.")


def _check_own(checker: Checker, path: Path) -> None:
    data = files.read_toml(path)
    if not data:
        raise InputError("it is empty.")
    kind = kind_of(data)
    source: Source[Any] = checker.open(kind, path, data)
    # Where nothing was found, the real loader has the last word.
    if kind is RoadDatabase:
        checker.lone_line(checker.line(str(path)))
    elif kind is TrainType and checker.line_name and source.whole:
        checker.lone_line(checker.line(checker.line_name), source.whole)
    elif kind is Timetable:
        checker.lone_timetable(source)
    elif kind is BatchPlan:
        checker.batch(source)
    elif kind is Scenario:
        checker.scenario(source)
        if not checker.failed:
            assemble(path, checker.line_name, checker.train_name)
    elif kind is Study:
        from footplate.studies.design import Design

        checker.study(source)
        if not checker.failed:
            Design(path)
    elif kind is Controls and not checker.failed:
        load_controls(path)
    elif kind.FORMAT == "footplate-rams" and not checker.failed:
        from analysis.rams.solve import solve
        from databases.rams.model import load_model

        solve(load_model(str(path)))


def _check_other(checker: Checker, path: Path) -> None:
    if path.suffix.lower() == ".json":
        data = parse_json(read_text(path), path)
        if isinstance(data, dict) and (kind := formats().get(str(data.get("format")))):
            checker.sources[path, kind] = Source(path, files.validate(kind, data, str(path)))
            return
    try:
        road = library.load_line(path)[0]
    except InputError as error:
        if "holds a train" not in str(error):
            raise
        train = checker.train(str(path)).whole
        if train and checker.line_name:
            checker.lone_line(checker.line(checker.line_name), train)
    else:
        line = checker.sources[path, RoadDatabase] = Source(path, road)
        checker.lone_line(line)
