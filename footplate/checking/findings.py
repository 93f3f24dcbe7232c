"""Opens files, follows the names in them, and gathers what is wrong."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Generic

from databases import files, library
from databases.errors import InputError
from databases.files import Flaw, Key
from databases.objects import ObjectDatabase
from databases.questions import Questionnaire
from databases.road import RoadDatabase
from databases.scenario import Scenario
from databases.schema import Document
from databases.study import Study
from databases.text import read_text
from databases.train import TrainType
from footplate.checking.kinds import formats
from footplate.checking.lines import key_lines, line_of
from footplate.checking.salvage import DROPPED, MAX_FLAWS, D, Salvage
from server.checks import Problem


@dataclass
class Source(Generic[D]):
    """A file, and as much of it as could be read."""

    path: Path
    document: D | None = None
    salvage: Salvage[D] | None = None  # None for another project's format, whose keys are not ours

    @property
    def whole(self) -> D | None:
        """The document, unless values had to be left out of it."""
        return None if self.salvage and self.salvage.lost else self.document

    @cached_property
    def lines(self) -> dict[Key, int]:
        return key_lines(read_text(self.path))


def is_toml(path: Path) -> bool:
    if path.suffix.lower() in (".toml", ".json", ".yaml", ".yml"):
        return path.suffix.lower() == ".toml"
    try:
        return bool(files.read_toml(path))
    except InputError:
        return False


@dataclass
class Findings:
    problems: dict[Problem, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)  # on what could not be checked
    sources: dict[tuple[Path, type], Source[Any]] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return any(problem.severity == "error" for problem in self.problems)

    def add(self, source: Source[Any], found: Iterable[Problem | Flaw], within: Key = ()) -> None:
        """Keys are the document's, below `within`."""
        for one in found:
            problem = one if isinstance(one, Problem) else Problem(one.message, key=one.key)
            self._place(source, problem, source.salvage.written(within + one.key) if source.salvage else ())

    def _place(self, source: Source[Any], problem: Problem, key: Key) -> None:
        line = line_of(source.lines, key) if key else None
        self.problems[replace(problem, file=str(source.path), key=key, line=line)] = None

    @contextmanager
    def catching(self, source: Source[Any], key: Key = ()) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            message = str(error).removeprefix(str(source.path)).lstrip(":, ")
            message = f"it {message}" if re.match("(is|has|holds|nests) ", message) else message
            if not key and (line := re.search(r"\bline (\d+)", message)):
                message = message.removeprefix(f"{line[0]}: ")
                self.problems[Problem(message, file=str(source.path), line=int(line[1]))] = None
            else:
                self.add(source, [Problem(message, key=key)])

    def open(self, kind: type[D], path: Path, data: dict[str, Any] | None = None) -> Source[D]:
        if (path.resolve(), kind) in self.sources:
            return self.sources[path.resolve(), kind]
        source = self.sources[path.resolve(), kind] = Source[D](path)
        with self.catching(source):
            data = data or files.read_toml(path)
            if not data:
                raise InputError("it is empty.")
            said = data.get("format")
            if isinstance(said, str) and said != kind.FORMAT and said in formats():
                raise InputError(f"this is a {said!r} file, but a {kind.FORMAT!r} file is needed here.")
            self._read_in_questionnaires(kind, source, data)
            source.salvage = Salvage(kind, data)
            source.document = source.salvage.document
            for flaw in source.salvage.flaws:
                self._place(source, Problem(flaw.message), flaw.key)
            if len(source.salvage.flaws) >= MAX_FLAWS:
                self.notes[f"{path}: only its first {MAX_FLAWS} errors are listed."] = None
        if source.whole is None:
            self.notes[f"{path}: checks that depend on its faulty values wait until they are mended."] = None
        return source

    def _read_in_questionnaires(
        self, kind: type[Document], source: Source[Any], data: dict[str, Any]
    ) -> None:
        within: Key = ("interview",) if kind is Scenario else ()
        table = data.get("interview") if kind is Scenario else data if kind is Study else None
        for key in ("intake", "before", "after", "closing"):
            if isinstance(table, dict) and isinstance(named := table.get(key), list):
                for index, name in enumerate(named):
                    if isinstance(name, str):
                        named[index] = DROPPED
                        try:
                            path = _find("questionnaires", name, source.path.parent)
                        except InputError as error:
                            self._place(source, Problem(str(error)), (*within, key, index))
                        else:
                            named[index] = self.open(Questionnaire, path).document or DROPPED

    def follow(
        self,
        kind: type[D],
        folder: str,
        name: str,
        by: Source[Any] | None,
        key: Key = (),
        base: Path | None = None,
    ) -> Source[D]:
        """The file that another names at `key`, or that the command line names."""
        base, naming = (base or by.path.parent, by) if by else (None, Source(Path(name)))
        with self.catching(naming, key):
            foreign = {"lines": _foreign_line, "trains": library.load_train}.get(folder)
            chosen = foreign and "#" in name and not ((base or Path()) / name).exists()
            path = _find(folder, name.rpartition("#")[0] if chosen else name, base)
            if folder == "lines" and path.is_dir():
                path /= library.ROAD_FILE
            if foreign and (chosen or not is_toml(path)):
                source = self.sources[path.resolve(), kind] = Source[D](path)
                with self.catching(source):
                    source.document = foreign(name, base)  # type: ignore[assignment]
                return source
            if path.name == library.ROAD_FILE and path.with_name(library.OBJECTS_FILE).exists():
                self.open(ObjectDatabase, path.with_name(library.OBJECTS_FILE))
            return self.open(kind, path)
        return Source(Path(name))

    def line(self, name: str, by: Source[Any] | None = None) -> Source[RoadDatabase]:
        return self.follow(RoadDatabase, "lines", name, by, ("line",))

    def train(self, name: str, by: Source[Any] | None = None, key: Key = ("train",)) -> Source[TrainType]:
        return self.follow(TrainType, "trains", name, by, key)


def _foreign_line(name: str | Path, base: Path | None = None) -> RoadDatabase:
    return library.load_line(name, base)[0]


def _find(folder: str, name: str, base: Path | None) -> Path:
    try:
        return library.find(folder, name, base)
    except InputError as error:
        known = {path.stem: path.name for path in (base or Path()).glob("*.*")}
        known |= {bundled: bundled for bundled in library.bundled_names(folder)}
        meant = known.get(files.closest(Path(name).stem, known) or "")
        raise InputError(f"{error} Did you mean {meant!r}?" if meant else str(error)) from None
