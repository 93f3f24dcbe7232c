"""Failure and repair rates from a maintenance log, with exact intervals."""

import re
import unicodedata
from datetime import date

from scipy.special import gammaincinv

from databases.errors import InputError
from databases.rams.rates import ComponentRates, LogRules, Rate, Rates, identifier
from databases.rams.rates_log import Entry, Log

UNSORTED = "unsorted"


def poisson_rate(count: float, hours: float, confidence: float) -> Rate:
    """Garwood's interval, for a count in a fixed time: χ²(2n)/2T to χ²(2n+2)/2T."""
    tail = (1 - confidence) / 2
    low = gammaincinv(count, tail) if count else 0
    return Rate(per_hour=count / hours, low=low / hours, high=gammaincinv(count + 1, 1 - tail) / hours)


def repair_rate(count: int, hours: float, confidence: float) -> Rate:
    """For n exponential times that add up to T, 2μT is χ²(2n)."""
    low, high = gammaincinv(count, [(1 - confidence) / 2, (1 + confidence) / 2]) / hours
    return Rate(per_hour=count / hours, low=low, high=high)


def field_rates(
    log: Log,
    rules: LogRules,
    first: date | None = None,
    last: date | None = None,
    hours: float | None = None,
    confidence: float = 0.95,
) -> Rates:
    """What was assumed is added to the log's notes."""
    days = [entry.day for entry in log.entries]
    start, end = first or min(days), last or max(days)
    entries = [entry for entry in log.entries if start <= entry.day <= end]
    if not entries:
        raise InputError(
            f"{log.path} runs from {min(days)} to {max(days)}, and has no row from {start} to {end}. "
            "Change --from or --to."
        )
    log.note(
        "Outside the period, so not counted", [e.place for e in log.entries if not start <= e.day <= end]
    )
    exposure = "as given" if hours else f"round the clock from {start} to {end}"
    if not (hours or (first and last)):
        exposure += ", assumed from the log's own dates"
        log.notes.append(
            "If the log was kept for longer, the rates are too high: give --from and --to, or --hours."
        )
    hours = hours or ((end - start).days + 1) * 24
    matcher = _Matcher(rules)
    components = []
    for name, rows in sorted(_sorted(log, entries, matcher).items(), key=lambda item: -len(item[1])):
        repairs = [row.repair_min for row in rows if row.repair_min is not None]
        down_h = sum(repairs) / 60
        if down_h >= hours:
            raise InputError(
                f"{log.path}: {name} was under repair for {down_h:g} h of {hours:g} h. Give the hours of all "
                "its units together with --hours."
            )
        meant = [name] if name in matcher.faults else matcher.components(name)
        components.append(
            ComponentRates(
                name=name,
                fault=matcher.faults[meant[0]] if meant else None,
                failures=len(rows),
                downtime_min=sum(repairs),
                failure_rate=poisson_rate(len(rows), hours - down_h, confidence),
                repair_rate=repair_rate(len(repairs), down_h, confidence) if down_h else None,
            )
        )
    return Rates(
        source=log.path.name,
        exposure_hours=hours,
        exposure=exposure,
        confidence=confidence,
        components=tuple(components),
    )


class _Matcher:
    def __init__(self, rules: LogRules) -> None:
        self.faults = {rule.component: rule.fault for rule in rules.rules}
        self._patterns = [
            (rule.component, re.compile("|".join(map(_whole_word, rule.keywords)))) for rule in rules.rules
        ]

    def components(self, text: str) -> list[str]:
        """In the order in which the text names them."""
        text = _plain(text)
        found = [(m.start(), -m.end(), name) for name, words in self._patterns if (m := words.search(text))]
        return list(dict.fromkeys(name for *_, name in sorted(found)))


def _plain(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", text).casefold()).strip()


def _whole_word(keyword: str) -> str:
    return rf"(?<![a-z]){' ?'.join(map(re.escape, _plain(keyword).split()))}(?:e?s)?(?![a-z])"


def _sorted(log: Log, entries: list[Entry], matcher: _Matcher) -> dict[str, list[Entry]]:
    by_column = "component" in log.columns
    if not by_column and "text" not in log.columns:
        raise InputError(
            f"{log.path} has no column that says what failed. "
            "Give --component HEADING or --column text=HEADING."
        )
    groups: dict[str, list[Entry]] = {}
    spelt: dict[str, str] = {}
    unmatched, doubled = [], []
    for entry in entries:
        names = [entry.component[:200]] if by_column else matcher.components(entry.text)
        if not any(names):
            unmatched.append(f"{entry.place} ({entry.text[:50]!r})")
            names = [UNSORTED]
        elif len(names) > 1:
            doubled.append(f"{entry.place} ({' before '.join(names)})")
        groups.setdefault(spelt.setdefault(identifier(names[0]), names[0]), []).append(entry)
    log.note(f"No component found, so counted as {UNSORTED!r}", unmatched)
    log.note("More than one component, so counted under the first named", doubled)
    return groups
