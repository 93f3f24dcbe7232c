"""The look that all figures share, and turning them into SVG for a page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from analysis.report.wording import elapsed
from databases.files import write_atomically

INK, MUTED, RULE = "#1c2733", "#5d6b7a", "#e3e7ec"
BLUE, RED, AMBER, TEAL = "#1f5fa8", "#c4302b", "#e09a1b", "#17806d"
WIDTH_IN = 10.0
MAX_POINTS = 1600
_TIME_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.hashsalt": "footplate",
    "text.parse_math": False,  # names are the user's, and a $ in one is a dollar
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
    "lines.linewidth": 1.5,
    "legend.frameon": False,
}


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text
        yield


@contextmanager
def canvas(height_in: float, top_in: float = 0.3) -> Iterator[Figure]:
    """Margins are fixed, so that time lines up from one figure to the next."""
    with _styled():
        figure = Figure(figsize=(WIDTH_IN, height_in))
        figure.subplots_adjust(0.08, 0.5 / height_in, 0.98, 1 - top_in / height_in, hspace=0.42)
        yield figure


def svg(figure: Figure) -> Markup:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Markup("<svg" + re.sub(r'<path d="[^"]*"', _shortened, text.getvalue().partition("<svg")[2]))


def _shortened(path: re.Match[str]) -> str:
    """A hundredth of a point is fine enough for a page, and paths are much of its size."""
    return re.sub(r"(\.\d\d)\d+", r"\1", path[0]).replace(" \n", " ")


class Gallery:
    """A page's figures, by file name."""

    def __init__(self, simulated: bool) -> None:
        self.simulated = simulated
        self.figures: dict[str, Figure] = {}

    def show(self, name: str, figure: Figure) -> Markup:
        self.figures[name] = figure
        with _styled():
            if self.simulated:  # in the figure itself, which may be shown without its page
                figure.text(0.98, 0.004, "From simulated driving", ha="right", va="bottom", size=7, c=MUTED)
            return svg(figure)

    def export(self, folder: Path) -> list[Path]:
        written = []
        for name, figure in self.figures.items():
            for kind, date in (("svg", "Date"), ("pdf", "CreationDate")):
                content = io.BytesIO()
                with _styled():
                    figure.savefig(content, format=kind, metadata={date: None})
                written.append(folder / f"{name}.{kind}")
                write_atomically(written[-1], content.getvalue())
        return written


def time_axis(axes: Axes, start_s: float, end_s: float) -> None:
    span_s = max(end_s - start_s, 1)
    axes.set_xlim(start_s, start_s + span_s * 1.01)
    step_s = next((step for step in _TIME_STEPS_S if span_s / step <= 12), None)
    axes.xaxis.set_major_locator(MultipleLocator(step_s) if step_s else MaxNLocator(8))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: elapsed(seconds)))
    axes.set_xlabel(f"Time in the run ({'h:min:s' if end_s >= 3600 else 'min:s'})")


def thinned(x: np.ndarray, y: np.ndarray, most: int = MAX_POINTS) -> tuple[np.ndarray, np.ndarray]:
    """About `most` points at most. Each slice of x keeps its ends and its extremes, so no peak is lost."""
    if len(x) <= most:
        return x, y
    edges = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], most // 4, endpoint=False)))
    keep = []
    for first, end in zip(edges, [*edges[1:], len(x)], strict=True):
        part = np.nan_to_num(y[first:end], nan=-np.inf)
        keep += [first, first + part.argmin(), first + part.argmax(), end - 1]
    kept = np.unique(keep)
    return x[kept], y[kept]
