"""A line's folder, the work on it, and the history of that work."""

import tempfile
import tomllib
from pathlib import Path

from ctc.pathnet.comments import carried_over, has_comments
from ctc.pathnet.line import Line, empty, fresh
from databases import files, library
from databases.errors import InputError
from databases.objects import ObjectDatabase
from databases.schema import Document
from databases.text import read_text

MOST_UNDO = 500
FILES = (library.ROAD_FILE, library.OBJECTS_FILE)
RECOVERY = "recovered-"


class Draft:
    def __init__(self, folder: Path, source: str | None = None) -> None:
        """A folder without a line starts empty, or as a copy of `source`."""
        self.folder = folder = folder.parent if folder.name in FILES else folder
        if folder.is_file():
            raise InputError(f"{folder} is a file. Name a folder, and add --from {folder} to start from it.")
        self.stored = (folder / library.ROAD_FILE).exists()
        if self.stored and source:
            raise InputError(f"{folder} already holds a line. Leave out --from, or name a new folder.")
        if self.stored:
            self.saved = Line(*library.load_line(folder / library.ROAD_FILE))
        else:
            scenery = folder / library.OBJECTS_FILE
            objects = files.load(ObjectDatabase, scenery) if scenery.exists() else ObjectDatabase()
            self.saved = Line(empty(folder.resolve().name[:200] or "Line"), objects)
        self.line = Line(*library.load_line(source)) if source else self.saved
        self.past: list[tuple[str, Line]] = []
        self.future: list[tuple[str, Line]] = []
        self.revision = 0
        self.unsaved = bool(source)
        self._seen = {name: self._on_disk(name) for name in FILES}
        self._restored: Path | None = None

    def change(self, words: str, line: Line) -> None:
        if line != self.line:
            self.past = [*self.past[1 - MOST_UNDO :], (words, self.line)]
            self.future = []
            self._become(line)

    def undo(self) -> str | None:
        """What was undone."""
        return self._step(self.past, self.future)

    def redo(self) -> str | None:
        return self._step(self.future, self.past)

    def _step(self, source: list[tuple[str, Line]], target: list[tuple[str, Line]]) -> str | None:
        if not source:
            return None
        words, line = source.pop()
        target.append((words, self.line))
        self._become(line)
        return words

    def _become(self, line: Line) -> None:
        self.line, self.unsaved = line, line != self.saved
        self.revision += 1

    def save(self) -> list[Path]:
        """Write only a file that has changed. Returns the copies kept of any whose content would be lost."""
        if not self.line.road.roads:
            raise InputError("A line needs some track before it can be saved.")
        texts, was = _texts(self.line), _texts(self.saved) if self.stored else {}
        copies = []
        # The road file goes last, because it is what makes the folder a line.
        for name, document, stored in reversed(list(zip(FILES, self.line, self.saved, strict=True))):
            path, found = self.folder / name, self._on_disk(name)
            if document == stored and (found is not None or document == ObjectDatabase()):
                continue
            text = texts.get(name) or f'format = "{document.format}"\nversion = {document.version}\n'
            losing = found != self._seen[name]  # another program has changed it
            if found and not losing and has_comments(old := read_text(path)):
                kept = carried_over(old, was.get(name, ""), text)
                losing = not (kept and _reads_as(kept, document))
                text = text if losing or kept is None else kept
            if found and losing:
                copies.append(self.folder / fresh(f"{name}.old", {p.name for p in self.folder.iterdir()}))
                files.write_atomically(copies[-1], found)
            files.write_atomically(path, text.encode())
            self._seen[name] = text.encode()
        self.saved, self.stored, self.unsaved = self.line, True, False
        if self._restored:
            self.discard(self._restored)
        return copies

    def _on_disk(self, name: str) -> bytes | None:
        try:
            return (self.folder / name).read_bytes()
        except OSError:
            return None

    def rescue(self) -> Path | None:
        """Leave unsaved work as a line of its own, inside the folder if that can be written."""
        if not (self.unsaved and self.line.road.roads):
            return None
        path = self.folder / fresh(RECOVERY, {found.name for found in self.folder.glob(f"{RECOVERY}*")})
        try:
            library.save_line(*self.line, path)
        except InputError:
            path = Path(tempfile.mkdtemp(prefix=f"footplate-{RECOVERY}"))
            library.save_line(*self.line, path)
        return path

    def recovery(self) -> Path | None:
        """The newest copy that `rescue` left."""
        found = self.folder.glob(f"{RECOVERY}*/{library.ROAD_FILE}")
        newest = max(found, key=lambda path: path.stat().st_mtime, default=None)
        return newest.parent if newest else None

    def restore(self, path: Path) -> None:
        """The copy stays until the work is saved."""
        self.change("restore", Line(*library.load_line(path)))
        self._restored = path

    def discard(self, path: Path) -> None:
        for name in FILES:
            (path / name).unlink(missing_ok=True)
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()
        self._restored = None


def _texts(line: Line) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        library.save_line(*line, Path(folder))
        return {path.name: path.read_text(encoding="utf-8") for path in Path(folder).iterdir()}


def _reads_as(text: str, document: Document) -> bool:
    try:
        return type(document).model_validate(tomllib.loads(text)) == document
    except ValueError:
        return False
