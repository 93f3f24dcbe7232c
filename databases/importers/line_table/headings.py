"""What a line table's columns may be called, and the units that their headings carry."""

import re
import unicodedata
from typing import NamedTuple

from databases.tables import heading
from databases.units import KMH, MILE, MPH

CHAIN_M = MILE / 80
# Each unit as a multiple of Footplate's own. Those without a factor are notations.
_LENGTH = {"m": 1.0, "km": 1000.0, "miles": MILE, "chains": CHAIN_M, "yards": 0.9144, "ft": 0.3048}
_POSITION = _LENGTH | {"miles.chains": 0.0}
UNITS: dict[str, dict[str, float]] = {
    "position": _POSITION,
    "to": _POSITION,
    "limit": {"km/h": 1.0, "mph": MPH / KMH, "m/s": 1 / KMH},
    "gradient": {"‰": 1.0, "%": 10.0, "1 in N": 0.0},
    "radius": _LENGTH,
    "end radius": _LENGTH,
    "cant": {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4},
}
_SPELLINGS = {
    "miles.chains": r"(miles?|mi|m)\W*(and\W*)?(chains?|ch)",
    "km/h": r"km\W*h(r|our)?|kph|km\W*u|km\W*t",
    "mph": r"mph|mi\W*h",
    "m/s": r"m\W+s|mps",
    "‰": r"‰|[0o]/(00|oo)|per\W*mill?e?|pro\W*mille?|pour mille|por mil|mm\W*m|m\W+km",
    "%": r"%|per\W*cent|pct|prozent",
    "1 in N": r"(1|one)\s*(in|:|/)\s*[nx]?",
    "km": r"km\W*\+\W*m|km|kilomet(re|er|ro|ri)s?",
    "miles": r"miles?|mi",
    "chains": r"chains?|ch",
    "yards": r"yards?|yds?",
    "ft": r"ft|feet",
    "mm": r"mm",
    "cm": r"cm",
    "m": r"m|met(re|er|ro|ri)s?",
    "in": r"in|inch(es)?",
}
_AT_END = {
    unit: re.compile(rf"(?:\bin\W+)?(?:(?<![a-z])|(?=[%‰]))(?:{spelt})[\s)\].]*$")
    for unit, spelt in _SPELLINGS.items()
}
_NAMES = {
    "position": "position, pos, chainage, distance, location, mileage, milepost, kilometrage, kilometre post,"
    "km post, kp, pk, from, start, begin, position from, from position, start position, chainage from,"
    "from chainage, start chainage, km from, von, km von, kilometrierung, streckenkilometer, strecken,"
    "stationierung, lage, de, debut, pk debut, point kilometrique, posicion, desde, progressiva, posizione,"
    "da, van, positie, kilometrering",
    "to": "to, end, until, position to, to position, end position, chainage to, to chainage, end chainage,"
    "km to, bis, km bis, fin, pk fin, hasta, a, tot",
    "limit": "limit, speed, speed limit, line speed, max speed, maximum speed, permissible speed, psr, v,"
    "vmax, vzul, vzg, geschwindigkeit, hochstgeschwindigkeit, vitesse, vitesse limite, vitesse maximale,"
    "velocidad, velocidad maxima, velocita, velocita massima, snelheid",
    "gradient": "gradient, grade, slope, incline, neigung, langsneigung, steigung, gradiente, pente, rampe,"
    "declivite, pendiente, rampa, pendenza, helling",
    "radius": "radius, curve radius, curve, r, start radius, radius start, bogenradius, halbmesser,"
    "kurvenradius, rayon, radio, raggio, straal, boogstraal",
    "end radius": "end radius, radius end, radius at end, endradius",
    "hand": "hand, turn, curve hand, curve direction, bogenrichtung",
    "cant": "cant, superelevation, banking, uberhohung, ueberhoehung, devers, peralte, sopraelevazione,"
    "verkanting",
    "station": "station, stations, station name, stop, stops, halt, bahnhof, haltepunkt, betriebsstelle,"
    "gare, arret, estacion, stazione",
    "crossing": "crossing, crossings, level crossing, grade crossing, lc, bahnubergang, bahnuebergang, bu,"
    "passage a niveau, pn, paso a nivel, passaggio a livello, overweg",
    "signal": "signal, signals, signal id, hauptsignal, senal, segnale, sein",
    "facing": "signal direction, direction, facing, richtung, signalrichtung, sens",
}
_COLUMNS = {heading(name): column for column, names in _NAMES.items() for name in names.split(",")}


class Heading(NamedTuple):
    column: str
    unit: str | None


def plain(text: str) -> str:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("_", " ").replace("−", "-"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def split_unit(text: str, column: str) -> tuple[str, str | None]:
    """Plain text without the unit at its end, and that unit."""
    for unit, pattern in _AT_END.items():
        if unit in UNITS.get(column, ()) and (match := pattern.search(text)):
            return text[: match.start()].strip(), unit
    return text, None


def read_heading(cell: str) -> Heading | None:
    text = plain(cell[:100])
    for column in UNITS:
        name, unit = split_unit(text, column)
        if unit and _COLUMNS.get(heading(name)) == column:
            return Heading(column, unit)
        if unit and not heading(name) and column in ("position", "limit", "gradient"):
            return Heading(column, unit)  # "km" or "mph" alone
    name = re.split(r"[(\[]", text)[0]  # a remark, or a unit that we do not know
    if known := _COLUMNS.get(heading(name)):
        inner = re.split(r"[,;]", text[len(name) :])[0]
        return Heading(
            known, "km" if re.search(r"\b(km|pk|kp)\b|kilomet", name) else split_unit(inner, known)[1]
        )
    return None


def is_header(row: list[str]) -> bool:
    columns = {found.column for cell in row[:100] if cell and (found := read_heading(cell))}
    return "position" in columns and bool(columns - {"position", "to"})
