"""From the sheets of a line table to a road database."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count, pairwise
from pathlib import Path

from databases.errors import InputError
from databases.importers import linear
from databases.importers.imported import Imported
from databases.importers.line_table.columns import Columns
from databases.importers.line_table.headings import plain
from databases.importers.line_table.sheets import read_sheets
from databases.road import LEAST_KMH

_FIGURES = {  # what each may be, once converted
    "limit": (lambda kmh: LEAST_KMH <= kmh <= 700, f"km/h; it must be from {LEAST_KMH} to 700"),
    "gradient": (lambda permil: abs(permil) <= 100, "‰; it must be within ±100"),
    "radius": (lambda m: not 0 < abs(m) < 10, "m; it must be at least 10, or 0 for straight track"),
    "cant": (lambda mm: abs(mm) <= 300, "mm; it must be at most 300"),
}
_PLACES = ("station", "crossing", "signal")
_YES = {"x", "y", "yes", "true", "1", "ja", "oui", "si", "✓", "wahr", "vrai"}
_NO = {"", "n", "no", "false", "0", "nein", "non", "nee", "falsch", "faux", "none", "n/a", "#n/a"}
_FACING = {"": ["up"], "up": ["up"], "down": ["down"], "both": ["up", "down"]}


def read_line_table(path: Path, choice: str | None = None) -> Imported:
    """Sheets with different columns are parts of one line. `choice` names the only sheet to read."""
    dropped: list[str] = []
    sheets = _sheets(path, choice, dropped)
    survey = _Survey(sheets)
    if not survey.figures["limit"]:
        others = ", ".join(repr(title[:40]) for sheet in sheets for title in sheet.unknown[:10])
        raise InputError(
            f"{path} gives no speed limit. Add a column headed like 'limit (km/h)', with a value in its "
            f"first row.{f' These headings were not understood: {others}.' if others else ''}"
        )
    assumed: list[str] = []
    line = survey.line(path.stem, assumed)
    road = linear.build_road(line, str(path))
    read = []
    for sheet in sheets:
        table, where = sheet.table, f" of sheet {sheet.table.sheet!r}" if sheet.table.sheet else ""
        named = [f"{c} ({sheet.units[c]})" if sheet.units[c] else c for c in sheet.titles if c != "part"]
        read.append(f"{len(table)} rows{where}, with {', '.join(named)}.")
        dropped += [f"The column {title[:60]!r}{where}, which is not understood." for title in sheet.unknown]
        if sheet.remarks:
            dropped.append(f"Rows{where} with only a remark: {', '.join(map(str, sheet.remarks[:20]))}.")
    assumed += linear.additions(has_cant=bool(line.cants_mm), has_signals=bool(line.signals))
    return Imported(road, read=read, assumed=assumed, dropped=dropped, own_signals=bool(line.signals))


def _sheets(path: Path, choice: str | None, dropped: list[str]) -> list[Columns]:
    found = read_sheets(path)
    if choice:
        names = ", ".join(sheet.name for sheet in found) or "none"
        found = [sheet for sheet in found if sheet.name.casefold() == choice.casefold()]
        if not found:
            raise InputError(f"{path} has no sheet {choice!r}. Its sheets are: {names}.")
    dropped += [f"The sheet {s.name!r}, which has no line table's header." for s in found if not s.rows]
    sheets = [Columns(path, sheet) for sheet in found if sheet.rows]
    if not sheets:
        raise InputError(
            f"{path} has no header row with a position and a limit. Head the columns like this, with commas, "
            "semicolons or tabs between: position (km), limit (km/h), gradient (‰), radius (m), station."
        )
    for column in (*_FIGURES, *_PLACES):
        if len(having := [sheet.table.sheet for sheet in sheets if column in sheet.titles]) > 1:
            raise InputError(
                f"{path}: the sheets {having[0]!r} and {having[1]!r} both give the {column}. "
                f"Choose one, like '{path}#{having[0]}'."
            )
    return sheets


def _name(sheet: Columns, row: int, cell: str) -> str:
    name = unicodedata.normalize("NFC", " ".join(re.sub(r"\x1b\[[\d;]*m", "", cell).split()))
    if re.fullmatch(r"#[A-Z/0]+[!?]", name):
        raise sheet.table.error(row, f"{name} is a formula's error, not a name. Mend the formula.")
    return name


class _Survey:
    """All that the sheets say, by positions that rise along the table."""

    def __init__(self, sheets: list[Columns]) -> None:
        self.figures: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self.end_radii: dict[int, float] = {}  # by index in the radii
        self.places: dict[str, list[tuple[float, str, Columns, int]]] = defaultdict(list)
        spans = [(sheet.positions_m(), sheet.figures("to")) for sheet in sheets]
        travel = [(ends[-1] if ends[-1] is not None else starts[-1]) - starts[0] for starts, ends in spans]
        self.sign = -1 if next(filter(None, travel), 0) < 0 else 1
        self.start_m, self.end_m = float("inf"), -float("inf")
        for sheet, (starts, ends) in zip(sheets, spans, strict=True):
            self._add(sheet, [self.sign * at for at in starts], [at and self.sign * at for at in ends])

    def _add(self, sheet: Columns, starts: list[float], ends: list[float | None]) -> None:
        table = sheet.table
        for row, (before, after) in enumerate(pairwise(starts), 1):
            if after < before:
                cells = table.cells["position"]
                raise table.error(
                    row,
                    f"position {cells[row]} comes after {cells[row - 1]}, but the table runs "
                    f"{'upward' if self.sign > 0 else 'downward'}. Correct it, or sort the rows.",
                )
        figures = {column: sheet.figures(column) for column in _FIGURES if column in sheet.titles}
        end_radii = sheet.figures("end radius")
        texts = {column: sheet.texts(column) for column in _PLACES if column in sheet.titles}
        reach_m = None  # of the rows so far, where they say
        for row, (at_m, to_m) in enumerate(zip(starts, ends, strict=True)):
            if to_m is not None and to_m < at_m:
                raise table.error(row, "this row ends before it begins. Correct its from and to.")
            if reach_m is not None and at_m > reach_m + 0.001:
                self._close(figures, reach_m)
                reach_m = None
            if end_radii[row] is not None and "radius" in figures and figures["radius"][row] is None:
                raise table.error(row, "an end radius needs a radius beside it. Write 0 for straight track.")
            given = {column: value for column in figures if (value := figures[column][row]) is not None}
            for column, value in given.items():
                fits, rule = _FIGURES[column]
                is_last_zero = not value and row == len(starts) - 1 and to_m is None and row
                if not fits(value) and not is_last_zero:
                    raise table.error(row, f"the {column} comes to {value:g} {rule}. Check it and its unit.")
                if column == "radius" and (end_radius := end_radii[row]) is not None:
                    self.end_radii[len(self.figures[column])] = end_radius
                self.figures[column].append((at_m, value))
            if to_m is not None and (given or reach_m is not None):
                reach_m = max(to_m, to_m if reach_m is None else reach_m)
            elif given:
                reach_m = None
            for column, cells in texts.items():
                if plain(cells[row]) not in _NO or (column == "signal" and cells[row] in ("N", "n")):
                    middle_m = at_m if to_m is None or given else (at_m + to_m) / 2
                    self.places[column].append((middle_m, _name(sheet, row, cells[row]), sheet, row))
        if reach_m is not None:
            self._close(figures, reach_m)
        self.start_m = min(self.start_m, starts[0])
        self.end_m = max(self.end_m, starts[-1], *(at for at in ends if at is not None))

    def _close(self, figures: dict[str, list[float | None]], at_m: float) -> None:
        """Track that no row covers is level and straight."""
        for column in figures.keys() - {"limit"}:
            self.figures[column].append((at_m, 0.0))

    def line(self, name: str, assumed: list[str]) -> linear.LinearLine:
        limits, radii = self.figures["limit"], self.figures["radius"]
        if limits[0][0] > self.start_m:
            assumed.append(f"The first limit, {limits[0][1]:g} km/h, also holds before its position.")
            limits = [(self.start_m, limits[0][1]), *limits]
        assumed.append(
            "Positive gradients climb, and positive radii turn right, going down the table's rows."
        )
        if self.sign < 0:
            assumed.append("The positions fall, so the posts read their negatives: up is the table's order.")
        for column, state in (("gradient", "level"), ("radius", "straight")):
            if not self.figures[column]:
                assumed.append(f"No {column} is given, so the line is {state}.")
        return linear.LinearLine(
            name=name,
            stops=self._stops(assumed),
            limits_kmh=limits,
            gradients_permil=self.figures["gradient"],
            radii_m=[(at, radius, self.end_radii.get(i, radius)) for i, (at, radius) in enumerate(radii)],
            cants_mm=self.figures["cant"],
            crossings=list(self._named("crossing", "X")),
            signals=list(self._signals()),
            extent_m=(self.start_m, self.end_m),
        )

    def _stops(self, assumed: list[str]) -> list[tuple[float, str]]:
        stops = sorted(self._named("station", "Stop "))
        names = {name for _, name in stops}
        for index, at_m, name in ((0, self.start_m, "Start"), (-1, self.end_m, "End")):
            gap_m = abs(stops[index][0] - at_m) if stops else float("inf")
            if gap_m > linear.RUN_IN_M or (len(stops) < 2 and gap_m):
                name += " of line" * (name in names)
                stops = sorted([*stops, (at_m, name)])
                assumed.append(f"A station called {name!r}, since the table has none at that end.")
        return stops if self.end_m > self.start_m else stops[:1]

    def _named(self, column: str, prefix: str) -> Iterator[tuple[float, str]]:
        """A tick gets a number, and so does a name that is used again."""
        uses = Counter(name for _, name, _, _ in self.places[column])
        numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        for at_m, name, sheet, row in self.places[column]:
            if len(name) > 150:
                raise sheet.table.error(row, f"the {column}'s name is over 150 characters long. Shorten it.")
            stem = prefix if plain(name) in _YES else f"{name} " if uses[name] > 1 else None
            if stem:
                name = next(f"{stem}{n}" for n in numbers[stem] if f"{stem}{n}" not in uses)
            yield at_m, name

    def _signals(self) -> Iterator[tuple[float, str, str]]:
        for (at_m, name), (*_, sheet, row) in zip(
            self._named("signal", "S"), self.places["signal"], strict=True
        ):
            facing = plain(sheet.table.cells["facing"][row]) if "facing" in sheet.titles else ""
            if facing not in _FACING:
                raise sheet.table.error(
                    row, f"the signal faces {facing[:40]!r}. Write up (along the table), down or both."
                )
            for direction in _FACING[facing]:
                yield at_m, f"{name} {direction}" if facing == "both" else name, direction
