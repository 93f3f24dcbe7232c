"""The study report's figures, as files beside its page."""

import gc
import json
from pathlib import Path

from markupsafe import Markup
from matplotlib.figure import Figure

from analysis.report.drawing import Gallery
from databases.files import write_atomically

MANIFEST = ".footplate-figures.json"
VERSION = 1


class Album(Gallery):
    """Embedding a PDF's fonts is slow, so an exploratory figure is kept only as the page's own SVG."""

    def __init__(self, simulated: bool) -> None:
        super().__init__(simulated)
        self.exploratory: dict[str, Markup] = {}

    def show_exploratory(self, name: str, figure: Figure) -> Markup:
        self.exploratory[name] = self.show(name, figure)
        del self.figures[name]
        return self.exploratory[name]

    def export(self, folder: Path) -> list[Path]:
        """An earlier report's other figures are removed, and nobody else's files."""
        gc.freeze()  # reading fonts makes so many objects that the collector would keep sweeping the figures
        try:
            written = super().export(folder)
        finally:
            gc.unfreeze()
        for name, drawing in self.exploratory.items():
            written.append(folder / f"{name}.svg")
            write_atomically(written[-1], drawing.encode(errors="replace"))
        names = sorted(path.name for path in written)
        stale = _listed(folder).difference(names)
        for path in list(folder.glob("*")):
            if path.name in stale and path.is_file():
                path.unlink()
        write_atomically(folder / MANIFEST, json.dumps({"version": VERSION, "files": names}).encode())
        return written


def _listed(folder: Path) -> set[str]:
    try:
        return set(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
