"""A sheet's cells as figures in Footplate's units."""

import re
from dataclasses import replace
from pathlib import Path

from databases.errors import InputError
from databases.importers.line_table.headings import CHAIN_M, UNITS, plain, read_heading, split_unit
from databases.importers.line_table.sheets import UNCALCULATED, Sheet
from databases.tables import Table
from databases.units import MILE

_BLANK = {"", "-", "–", "—", '"', "〃", "ditto"}
_STRAIGHT = {
    "straight",
    "str",
    "tangent",
    "inf",
    "infinity",
    "∞",
    "gerade",
    "alignement",
    "recta",
    "rettifilo",
}
_ZERO = {
    "gradient": {"level", "l", "flat", "eben", "palier", "∞"},
    "radius": _STRAIGHT,
    "end radius": _STRAIGHT,
}
_HANDS = dict.fromkeys(("l", "lh", "left", "links", "gauche"), -1)
_HANDS |= dict.fromkeys(("r", "rh", "right", "rechts", "droite"), 1)
_SLOPES = dict.fromkeys(("f", "fall", "falling", "down"), -1) | dict.fromkeys(
    ("r", "rise", "rising", "up"), 1
)
_SIGNS = {"gradient": _SLOPES, "radius": _HANDS, "end radius": _HANDS}
_PLUS = re.compile(r"(-?)(\d+(?:[.,]\d)?) ?\+ ?(\d+(?:[.,]\d+)?)")
_MILES_CHAINS = re.compile(r"(\d+) ?(?:miles?|mi|m) ?(\d+(?:\.\d+)?) ?(chains?|ch|c|yards?|yds?|y)")
_DOTTED_CHAINS = re.compile(r"(\d+)(?:[.,: -](\d\d?))?")
_RATIO = re.compile(r"([+-]?) ?1 ?(?:in|:|/) ?(.+)")


class Columns:
    """The known columns of one sheet."""

    def __init__(self, path: Path, sheet: Sheet) -> None:
        (header_line, header), *rows = sheet.rows
        self.table = table = Table(path, sheet.separator, {}, [], sheet.name)
        self.titles: dict[str, str] = {}
        self.units: dict[str, str | None] = {}
        self.unknown: list[str] = []
        self._header_place = table.place(header_line)
        places = self._name_columns(header)
        rows = [(line, row) for line, row in rows if row != header]
        width = len(header)
        for line, row in rows:
            table.check_width(line, row, width)
            row += [""] * (width - len(row))
        if rows and self._take_units({column: rows[0][1][place] for column, place in places.items()}):
            del rows[0]
        self.remarks = []
        for line, row in rows:
            cells = {column: "" if row[at] in _BLANK else row[at] for column, at in places.items()}
            given = [cell for cell in cells.values() if cell]
            if UNCALCULATED in given:
                raise InputError(
                    f"{table.place(line)}: a formula has no saved value. "
                    "Open the workbook in a spreadsheet program and save it again."
                )
            if given == [cells["position"]] and not re.search(r"\d", given[0]):
                self.remarks.append(line)
            elif given:
                table.lines.append(line)
                for column, cell in cells.items():
                    table.cells.setdefault(column, []).append(cell)
        if not table.lines:
            raise InputError(f"{self._header_place}: there are no rows under this header. Add some.")

    def _name_columns(self, header: list[str]) -> dict[str, int]:
        places: dict[str, int] = {}
        for place, title in enumerate(header):
            if not (found := read_heading(title)):
                self.unknown += [title] if title else []
                continue
            column, unit = found
            if column == "position" and unit in ("chains", "yards") and self.units.get(column) == "miles":
                column = "part"  # miles in one column, and chains in another
            if column in places:
                raise InputError(
                    f"{self._header_place}: {self.titles[column]!r} and {title!r} both give the {column}. "
                    "Rename or remove one."
                )
            places[column], self.titles[column], self.units[column] = place, title, unit
        if "to" in places and not self.units["to"]:
            self.units["to"] = self.units["position"]
        return places

    def _take_units(self, cells: dict[str, str]) -> bool:
        """From a row of units under the header, if this is one."""
        split = {column: split_unit(plain(cell[:100]), column) for column, cell in cells.items()}
        rest, unit = split["position"]
        if not unit or rest.strip("([ "):
            return False
        self.units |= {column: unit for column, (_, unit) in split.items() if unit}
        return True

    def positions_m(self) -> list[float]:
        self.table.texts("position")
        values = [value or 0.0 for value in self.figures("position")]
        if "part" in self.titles:
            factor = UNITS["position"][str(self.units["part"])]
            values = [a + b * factor for a, b in zip(values, self.table.numbers("part", 0), strict=True)]
        return values

    def texts(self, column: str) -> list[str]:
        return self.table.cells.get(column) or [""] * len(self.table)

    def figures(self, column: str) -> list[float | None]:
        """None for a blank cell."""
        parts = [self._take_apart(column, row, cell) for row, cell in enumerate(self.texts(column))]
        numbers = replace(self.table, cells={column: [number for number, _, _ in parts]}).numbers(column, 0)
        values: list[float | None] = []
        for row, ((text, unit, factor), number) in enumerate(zip(parts, numbers, strict=True)):
            if not text:
                values.append(factor)
            elif unit == "1 in N":
                values.append((factor or 1) * 1000 / number if number else 0.0)
            elif unit or not number:
                values.append(round((factor or 1) * number * UNITS[column].get(unit or "", 0), 9))
            else:
                units = list(UNITS[column])
                raise self.table.error(
                    row,
                    f"{self.titles[column]!r} has no unit that Footplate knows, so {text} could be in "
                    f"{' or '.join(units[:2])}. Head the column like '{column} ({units[0]})'; "
                    f"the units are {', '.join(units)}.",
                )
        return values

    def _take_apart(self, column: str, row: int, cell: str) -> tuple[str, str | None, float | None]:
        """A number as written, its unit and its sign; or no number, and the finished value."""
        if not cell:
            return "", None, None
        if len(cell) > 100:
            return cell, None, None
        text, unit, sign = plain(cell), self.units[column], 1
        if column in ("position", "to") and (metres := self._chainage_m(column, row, text)) is not None:
            return "", None, metres
        if text in _ZERO.get(column, ()):
            return "", None, 0.0
        if text[-1:].isalpha() or text.endswith(("%", "‰")):
            word = re.split(r"[^a-z]", text)[-1]
            if word in _SIGNS.get(column, ()):
                text, sign = text.removesuffix(word).strip(), _SIGNS[column][word]
            text, own_unit = split_unit(text, column)
            unit = own_unit or unit
        if column == "gradient" and (ratio := _RATIO.fullmatch(text)):
            text, unit = ratio[1] + ratio[2], "1 in N"
        if column.endswith("radius") and (hand := "hand" in self.titles and plain(self.texts("hand")[row])):
            if hand not in _HANDS:
                raise self.table.error(row, f"the curve's hand is {hand[:40]!r}. Write left or right.")
            sign = _HANDS[hand]
        if not re.search(r"\d", text):
            return cell, None, None
        return (text.lstrip("-") if sign < 0 else text), unit, sign

    def _chainage_m(self, column: str, row: int, text: str) -> float | None:
        """The notations that are more than a number."""
        unit = self.units[column]
        if match := _PLUS.fullmatch(text.removeprefix("km").removeprefix("pk").strip()):
            whole, rest = (float(part.replace(",", ".")) for part in match.groups()[1:])
            sign, digits = -1 if match[1] else 1, len(re.split("[.,]", match[3])[0])
            if unit == "ft" and digits == 2:  # stations of 100 feet
                return sign * (whole * 100 + rest) * UNITS[column]["ft"]
            if unit in ("km", "m", None) and (digits == 3 or not match[2].isdigit() or not rest):
                return sign * round(whole * 1000 + rest, 6)
            raise self.table.error(
                row,
                f"{text!r} could count kilometres or hundreds. Write kilometres and three digits of metres, "
                "like 12+045, or head the column with (ft) for stations of 100 feet.",
            )
        if match := _MILES_CHAINS.fullmatch(text):
            return int(match[1]) * MILE + float(match[2]) * (CHAIN_M if match[3][0] == "c" else 0.9144)
        if unit != "miles.chains":
            return None
        match = _DOTTED_CHAINS.fullmatch(text)
        chains = (match[2] or "0") if match else "80"
        if match and len(chains) == 1 and text[-2:-1] in ".,":
            chains += "0"  # a spreadsheet drops the zero of 12.40
        if not match or int(chains) >= 80:
            raise self.table.error(row, f"{text!r} is not miles and chains below 80. Write it like 12m 40ch.")
        return int(match[1]) * MILE + int(chains) * CHAIN_M
