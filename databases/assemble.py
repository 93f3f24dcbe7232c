"""From the names in a scenario to a checked Setup."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from databases import files, library
from databases.aspects import AspectTable
from databases.drivers import DriverProfile
from databases.errors import InputError
from databases.files import Flaw, Key
from databases.network import Network
from databases.questions import Probe, load_questionnaire, plain
from databases.rams.rates import Rates
from databases.risk_model import RiskModel
from databases.road import Crossing, RoadDatabase
from databases.scenario import FAULT_TARGETS, Scenario
from databases.sections import Sections
from databases.setup import Setup
from databases.timetable import Call, Service, Timetable
from databases.truths import ASPECTS


def assemble(
    scenario: str | Path | Scenario,
    line: str | None = None,
    train: str | None = None,
    seed: int | None = None,
    driver: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Setup:
    """Load a scenario and all that it names.

    The other arguments replace its own choices; `settings` does so by keys like "environment.weather".
    """
    base, source = None, "the scenario"
    if not isinstance(scenario, Scenario):
        path = library.find("scenarios", str(scenario))
        scenario, base, source = load_scenario(path), path.parent, str(path)
    if settings:
        where = f"{source}, with {', '.join(settings)} changed"
        scenario = files.validate(Scenario, with_settings(scenario, settings), where)
    scenario = with_fault_rates(scenario, base)
    road, objects = library.load_line(line or scenario.line, None if line else base)
    changes = {"line": line, "train": train, "seed": seed, "driver": driver}
    changes = {key: value for key, value in changes.items() if value is not None}
    scenario = files.validate(Scenario, scenario.model_dump() | changes, "the command line")
    road = with_crossings(road, scenario, source)
    timetable = None
    if scenario.timetable:
        timetable = files.load(Timetable, library.find("timetables", scenario.timetable, base))
    if line:
        scenario, timetable = moved_to(road, scenario, timetable)
    timetable = timetable or all_stations(road)
    trains = {
        name: library.load_train(name, None if name == train else base)
        for name in dict.fromkeys(service.train or scenario.train for service in timetable.services)
    }
    model = scenario.risk_model
    setup = Setup(
        scenario=scenario,
        road=road,
        objects=objects,
        timetable=timetable,
        trains=trains,
        aspects=files.load(AspectTable, library.find("aspects", scenario.aspects, base)),
        driver=files.load(DriverProfile, library.find("drivers", scenario.driver, None if driver else base)),
        risk_model=files.load(RiskModel, library.find("models", model, base)) if model else None,
    )
    conditions = setup.risk_model and setup.risk_model.conditions
    if conditions and (problems := conditions.unrecorded()):
        raise InputError(f"The risk model {model} cannot run live:\n  " + "\n  ".join(problems))
    if misfits := [*unknown_places(setup.network, timetable), *unknown_names(setup)]:
        raise InputError(
            f"{source} does not fit the line {road.name!r}:\n  " + "\n  ".join(map(str, misfits))
        )
    return setup


def load_scenario(path: Path) -> Scenario:
    """With the questionnaires that it names read in."""
    data = files.read_toml(path)
    if not data:
        raise InputError(f"{path} is empty.")
    interview = data.get("interview")
    for key in ("before", "after"):
        if isinstance(interview, dict) and isinstance(named := interview.get(key), list):
            interview[key] = [load_questionnaire(q, path.parent) if isinstance(q, str) else q for q in named]
    return files.validate(Scenario, data, str(path))


def with_settings(scenario: Scenario, settings: Mapping[str, Any]) -> dict[str, Any]:
    data = scenario.model_dump()
    for dotted, value in settings.items():
        *tables, key = dotted.split(".")
        table = data
        for name in tables:
            if not isinstance(table.get(name), dict):
                table[name] = {}
            table = table[name]
        table[key] = value
    return data


def with_fault_rates(scenario: Scenario, base: Path | None) -> Scenario:
    """The rates become faults of the scenario's own, so that its recordings need no other file."""
    if not scenario.fault_rates:
        return scenario
    path = (base or Path()) / scenario.fault_rates
    faults = files.load(Rates, path).faults(scenario.fault_rates_times)
    if not faults:
        raise InputError(f'No component in {path} has a fault. Give one a kind, like fault = "axle_counter".')
    changes = {"faults": (*scenario.faults, *faults), "fault_rates": None, "fault_rates_times": 1.0}
    return scenario.model_copy(update=changes)


def all_stations(road: RoadDatabase) -> Timetable:
    """One train that calls at every station, in the order in which they are listed."""
    if len(road.stations) < 2:
        raise InputError(f"The line {road.name!r} has fewer than two stations, so it needs a timetable.")
    calls = tuple(Call(station=station.name) for station in road.stations)
    return Timetable(services=(Service(id="1A01", calls=calls),))


def moved_to(
    road: RoadDatabase, scenario: Scenario, timetable: Timetable | None
) -> tuple[Scenario, Timetable | None]:
    """On another line, leave behind whatever names places on the scenario's own."""
    network = Network(road)
    obstructions = tuple(o for o in scenario.obstructions if o.crossing in network.crossings)
    areas = tuple(a for a in scenario.dispatch.areas if set(a.stations) <= set(network.stations))
    places = {*network.signals, *network.switches, *network.crossings, *Sections(network).spans, None}
    faults = tuple(f for f in scenario.faults if f.target in places or f.kind == "radio_loss")
    dispatch = scenario.dispatch.model_copy(update={"areas": areas})
    scenario = scenario.model_copy(
        update={"obstructions": obstructions, "faults": faults, "dispatch": dispatch}
    )
    if timetable and any(unknown_places(network, timetable)):
        failures = tuple(failure for failure in scenario.failures if failure.train is None)
        interview = scenario.interview.model_copy(update={"train": None})
        changes = {"timetable": None, "failures": failures, "interview": interview}
        return scenario.model_copy(update=changes), None
    return scenario, timetable


def with_crossings(database: RoadDatabase, scenario: Scenario, source: str) -> RoadDatabase:
    roads = list(database.roads)
    taken = {crossing.id for road in roads for crossing in road.crossings}
    for added in scenario.crossings:
        if added.id in taken:
            raise InputError(f"{source}: the line already has a crossing {added.id!r}. Choose another id.")
        taken.add(added.id)
        placed = False
        for index, road in enumerate(roads):
            at_m = added.at_km * 1000 - road.chainage_m
            if 0 <= at_m <= road.length_m:
                crossings = (*road.crossings, Crossing(id=added.id, at_m=at_m))
                roads[index], placed = road.model_copy(update={"crossings": crossings}), True
        if not placed:
            first = min(road.chainage_m for road in roads) / 1000
            last = max(road.chainage_m + road.length_m for road in roads) / 1000
            raise InputError(
                f"{source}: crossing {added.id!r} is at km {added.at_km:g}, but the line runs from km "
                f"{first:g} to {last:g}. Move it onto the line."
            )
    return database.model_copy(update={"roads": tuple(roads)})


def unknown_names(setup: Setup) -> Iterator[Flaw]:
    """By their keys in the scenario."""
    scenario = setup.scenario
    named: list[tuple[Key, str, str | None]] = [(("interview", "train"), "train", scenario.interview.train)]
    named += [
        (("obstructions", n, "crossing"), "crossing", o.crossing) for n, o in enumerate(scenario.obstructions)
    ]
    named += [(("failures", n, "train"), "train", f.train) for n, f in enumerate(scenario.failures)]
    named += [
        (("faults", n, "target"), FAULT_TARGETS[f.kind], f.target) for n, f in enumerate(scenario.faults)
    ]
    for number, area in enumerate(scenario.dispatch.areas):
        key = ("dispatch", "areas", number, "stations")
        named += [((*key, n), "station", station) for n, station in enumerate(area.stations)]
    for place, what, name in named:
        if name and name not in setup.names(what):
            yield Flaw(place, no_such(what, name, setup.names(what)), what)
    yield from unknown_choices(setup, scenario.interview.probes, ("interview", "probes"))


def unknown_choices(setup: Setup, probes: Sequence[Probe], key: Key) -> Iterator[Flaw]:
    """A choice that the railway lacks would be marked wrong for every participant."""
    known = dict.fromkeys(ASPECTS, ("aspect", [aspect.name for aspect in setup.aspects.aspects]))
    known["next_station"] = "station", list(setup.network.stations)
    for number, probe in enumerate(probes):
        for index, question in enumerate(probe.questions):
            if question.truth in known:
                what, names = known[question.truth]
                for n, choice in enumerate(question.choices):
                    if plain(choice) not in map(plain, names):
                        place = (*key, number, "questions", index, "choices", n)
                        yield Flaw(place, no_such(what, choice, names))


def unknown_places(network: Network, timetable: Timetable) -> Iterator[Flaw]:
    """By their keys in the timetable."""
    for number, service in enumerate(timetable.services):
        found: dict[str, Key] = {}
        for end, entry in (("entry", service.entry), ("exit", service.exit)):
            if entry and entry not in network.entries:
                found[no_such("entry", entry, network.entries)] = (end,)
        for index, call in enumerate(service.calls):
            if call.station not in network.stations:
                found.setdefault(
                    no_such("station", call.station, network.stations), ("calls", index, "station")
                )
                continue
            platforms = [platform.id for platform in network.stations[call.station].platforms]
            if call.platform and call.platform not in platforms:
                message = no_such(f"platform at {call.station}", call.platform, platforms)
                found.setdefault(message, ("calls", index, "platform"))
        for message, key in found.items():
            yield Flaw(("services", number, *key), f"service {service.id}: {message}")


def no_such(kind: str, name: str, known: Collection[str]) -> str:
    meant = files.closest(name, known)
    choices = f"choose from: {', '.join(list(known)[:20]) or 'none'}"
    return f"there is no {kind} {name!r}; " + (f"did you mean {meant!r}?" if meant else choices)
