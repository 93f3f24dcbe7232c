"""Results and verdicts in words."""

import math
import re

from analysis.rams.results import Outcome

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SHORT = {"mttf", "mtbf", "mttr", "atp", "dmi", "tiu", "gps", "sil"}
_SAID = {
    "availability_at": "Availability at that time",
    "unavailability_at": "Unavailability at that time",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "Risk achievement",
    "rrw": "Risk reduction",
}


def number(value: float, digits: int = 4, nines: bool = True) -> str:
    """An availability keeps the digits that follow its nines."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "infinite"
    if nines and 0.99 < value < 1:
        return f"{value:.{min(15, 2 - int(math.log10(1 - value)))}f}"
    if value and not 1e-3 <= abs(value) < 1e7:
        mantissa, power = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}×10{str(int(power)).translate(_RAISED)}"
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"


def words(name: str) -> str:
    if name in _SAID:
        return _SAID[name]
    name = re.sub(r"^steady\.", "In the long run.", re.sub(r"^at\.", "At that time.", name))
    parts = name.replace(".", ": ").replace("_", " ").split()
    text = " ".join(part.upper() if part in _SHORT else part for part in parts)
    return text[:1].upper() + text[1:]


def limit_of(outcome: Outcome) -> float | None:
    return outcome.at_least if outcome.target is None else outcome.target


def target_of(outcome: Outcome) -> str:
    parts = [f"SIL {outcome.sil}"] if outcome.sil else []
    if outcome.target is not None:
        parts.append(f"{'below' if outcome.sil else 'at most'} {number(outcome.target)}")
    if outcome.at_least is not None:
        parts.append(f"at least {number(outcome.at_least)}")
    return ", ".join(parts)


def verdict(outcome: Outcome, span: tuple[float, float] | None) -> str:
    """met, missed, or undecided where the interval holds the target; nothing without a target."""
    if outcome.met is None:
        return ""
    limits = [limit for limit in (outcome.target, outcome.at_least) if limit is not None]
    if span and any(span[0] < limit < span[1] for limit in limits):
        return "undecided"
    return "met" if outcome.met else "missed"


def finding(name: str, outcome: Outcome, span: tuple[float, float] | None) -> str:
    unit = "" if outcome.unit.casefold() in words(name).casefold() else f" {outcome.unit}"
    said = f"{words(name)}: {number(outcome.value)}{unit}"
    said += f" (from {number(span[0], 3)} to {number(span[1], 3)})." if span else "."
    opening = {
        "met": "This meets the target",
        "missed": "This misses the target",
        "undecided": "The data cannot say whether this meets the target",
    }.get(verdict(outcome, span))
    said += f" {opening} ({target_of(outcome)})." if opening else ""
    if not span and outcome.sil_reached not in (None, outcome.sil):  # an interval may cross bands
        band = f"the band of SIL {outcome.sil_reached}" if outcome.sil_reached else "no SIL band"
        said += f" It is in {band}."
    return said
