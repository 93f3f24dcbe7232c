"""A rate measured in recorded runs: events per train-hour, or per demand."""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from analysis.rams.measured_interval import clustered
from analysis.rams.results import Value
from databases.errors import InputError
from databases.rams.rates_measured import Measured
from databases.recording import Recording


class _Tally(NamedTuple):
    path: Path
    participant: str
    condition: str
    simulated: bool
    events: int
    exposure: float


def measure(asked: Measured, base: Path, place: str, hours: float = 1) -> Value:
    """With its 95% interval. A rate is for a unit of time that is `hours` long."""
    try:
        files = tuple(
            (path, named, path.stat().st_mtime_ns) for path, named in _recordings(asked, base).items()
        )
        return _measure(asked.model_dump_json(), files, hours)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@lru_cache(maxsize=64)  # a sweep solves the model many times
def _measure(request: str, files: tuple[tuple[Path, bool, int], ...], hours: float) -> Value:
    """Simulated drivers and people are never pooled."""
    asked = Measured.model_validate_json(request)
    tallies: list[_Tally] = []
    skipped = []
    for path, named, _ in files:
        try:
            tallies += _tallies(asked, path)
        except InputError as error:
            if named:
                raise
            print(f"Skipped: {error}", file=sys.stderr)
            skipped.append(path.name)
    if asked.condition:
        known = sorted({tally.condition for tally in tallies} - {""})
        tallies = [tally for tally in tallies if tally.condition.casefold() == asked.condition.casefold()]
        if not tallies:
            raise InputError(
                f"No recording has the condition {asked.condition!r}. They have: "
                f"{', '.join(map(repr, known[:20])) or 'none, so leave condition out'}."
            )
    simulated = asked.drivers == "simulated" if asked.drivers else all(t.simulated for t in tallies)
    tallies = [tally for tally in tallies if tally.simulated == simulated]
    who = "simulated drivers" if simulated else "people"
    clusters: dict[object, list[_Tally]] = defaultdict(list)
    for tally in tallies:
        if tally.exposure or tally.events:
            clusters[tally.participant or tally.path].append(tally)
    events = [sum(tally.events for tally in group) for group in clusters.values()]
    exposures = [sum(tally.exposure for tally in group) for group in clusters.values()]
    per_demand = asked.per != "hour"
    if not sum(exposures):
        raise InputError(
            f"The recordings of {who} hold no {asked.per if per_demand else 'running time'}, so they give "
            f"no rate of {asked.event}. Record more runs, or check `per` and `drivers`."
        )
    if per_demand and sum(events) > sum(exposures):
        raise InputError(
            f"There are more {asked.event} events ({sum(events)}) than {asked.per} events "
            f'({sum(exposures):g}), so their ratio is no probability. Choose another demand, or per = "hour".'
        )
    found = clustered(events, exposures, per_demand)
    exposure = f"{sum(exposures):g} {asked.per}" if per_demand else f"{sum(exposures):.3g} train-hours"
    unit = "participant" if any(tally.participant for tally in tallies) else "run"
    runs = len({tally.path for tally in tallies})
    source = f"{sum(events)} {asked.event} in {exposure}, from {runs} run{'s' * (runs != 1)} by {who}"
    source += f" ({asked.condition})" if asked.condition else ""
    if found.design_effect > 1:
        source += f"; design effect {found.design_effect:.2f} over {len(clusters)} {unit}s"
    else:
        source += f"; the interval cannot allow for differences between {unit}s"
    source += f"; skipped as unreadable: {', '.join(skipped)}" if skipped else ""
    scale = 1 if per_demand else hours
    return Value(found.value * scale, found.low * scale, found.high * scale, source, simulated)


def _recordings(asked: Measured, base: Path) -> dict[Path, bool]:
    """Each file once, and whether it was named itself."""
    found: dict[Path, bool] = {}
    for name in [asked.recordings] if isinstance(asked.recordings, str) else asked.recordings:
        path = base / name
        # Unlike pathlib, os.path does not raise on a name that is too long.
        candidates = sorted(path.rglob("[!.]*.run")) if os.path.isdir(path) else [path]  # noqa: PTH112
        inside = list(filter(os.path.isfile, candidates))
        if not inside:
            raise InputError(
                f"There is no recording at {path}. Check the path, or record some with `footplate batch`."
            )
        for file in inside:
            found[file.resolve()] = file == path or found.get(file.resolve(), False)
    return found


def _tallies(asked: Measured, path: Path) -> Iterator[_Tally]:
    """One for the trains that people drove, and one for the rest."""
    with Recording(path) as recording:
        events = recording.events(asked.event, asked.per, "train_entered")
        labels, drivers, end_s = recording.meta.get("labels", {}), recording.drivers, recording.duration_s
        spans_s = {train: rows[-1][0] - rows[0][0] for train, rows in recording.states().items()}
    entered = {event["train"]: event["time_s"] for event in events if event["kind"] == "train_entered"}
    groups: dict[bool, set[str | None]] = defaultdict(set)
    for train in entered:
        groups[bool(drivers.get(str(train), {}).get("simulated", True))].add(train)
    for simulated, trains in groups.items():
        own = [event for event in events if event["train"] in trains or event["train"] is None]
        counted = sum(
            event["kind"] == asked.event and asked.details.items() <= event["details"].items()
            for event in own
        )
        exposure: float = sum(event["kind"] == asked.per for event in own)
        if asked.per == "hour":
            exposure = sum(spans_s.get(str(train), end_s - entered[train]) for train in trains) / 3600
        participant, condition = (str(labels.get(key) or "") for key in ("participant", "condition"))
        yield _Tally(path, participant, condition, simulated, counted, exposure)
