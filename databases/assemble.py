"""From the names in a scenario to a checked Setup."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from databases import files, library
from databases.aspects import AspectTable
from databases.drivers import DriverProfile
from databases.errors import InputError
from databases.network import Network
from databases.risk_model import RiskModel
from databases.road import Crossing, RoadDatabase
from databases.scenario import FAULT_TARGETS, Scenario
from databases.sections import Sections
from databases.setup import Setup
from databases.timetable import Call, Service, Timetable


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
        scenario, base, source = files.load(Scenario, path), path.parent, str(path)
    if settings:
        scenario = _changed(scenario, settings, source)
    road, objects = library.load_line(line or scenario.line, None if line else base)
    changes = {"line": line, "train": train, "seed": seed, "driver": driver}
    changes = {key: value for key, value in changes.items() if value is not None}
    scenario = files.validate(Scenario, scenario.model_dump() | changes, "the command line")
    road = _with_crossings(road, scenario, source)
    timetable = None
    if scenario.timetable:
        timetable = files.load(Timetable, library.find("timetables", scenario.timetable, base))
    if line:
        scenario, timetable = _moved_to(road, scenario, timetable)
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
    if problems := _unknown_names(setup):
        raise InputError(f"{source} does not fit the line {road.name!r}:\n  " + "\n  ".join(problems))
    return setup


def _changed(scenario: Scenario, settings: Mapping[str, Any], source: str) -> Scenario:
    data = scenario.model_dump()
    for dotted, value in settings.items():
        *tables, key = dotted.split(".")
        table = data
        for name in tables:
            if not isinstance(table.get(name), dict):
                table[name] = {}
            table = table[name]
        table[key] = value
    return files.validate(Scenario, data, f"{source}, with {', '.join(settings)} changed")


def all_stations(road: RoadDatabase) -> Timetable:
    """One train that calls at every station, in the order in which they are listed."""
    if len(road.stations) < 2:
        raise InputError(f"The line {road.name!r} has fewer than two stations, so it needs a timetable.")
    calls = tuple(Call(station=station.name) for station in road.stations)
    return Timetable(services=(Service(id="1A01", calls=calls),))


def _moved_to(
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
    if timetable and any(_unknown_places(network, service) for service in timetable.services):
        failures = tuple(failure for failure in scenario.failures if failure.train is None)
        return scenario.model_copy(update={"timetable": None, "failures": failures}), None
    return scenario, timetable


def _with_crossings(database: RoadDatabase, scenario: Scenario, source: str) -> RoadDatabase:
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


def _unknown_names(setup: Setup) -> list[str]:
    network = setup.network
    problems = [p for service in setup.timetable.services for p in _unknown_places(network, service)]
    scenario = setup.scenario
    named: list[tuple[str, str | None]] = [("crossing", o.crossing) for o in scenario.obstructions]
    named += [("train", failure.train) for failure in scenario.failures]
    named += [(FAULT_TARGETS[fault.kind], fault.target) for fault in scenario.faults]
    named += [("station", station) for area in scenario.dispatch.areas for station in area.stations]
    return problems + [
        _no_such(what, name, list(setup.names(what)))
        for what, name in named
        if name and name not in setup.names(what)
    ]


def _unknown_places(network: Network, service: Service) -> list[str]:
    problems = [
        _no_such("entry", entry, list(network.entries))
        for entry in (service.entry, service.exit)
        if entry and entry not in network.entries
    ]
    for call in service.calls:
        if call.station not in network.stations:
            problems.append(_no_such("station", call.station, list(network.stations)))
            continue
        platforms = [platform.id for platform in network.stations[call.station].platforms]
        if call.platform and call.platform not in platforms:
            problems.append(_no_such(f"platform at {call.station}", call.platform, platforms))
    return [f"service {service.id}: {problem}" for problem in problems]


def _no_such(kind: str, name: str, known: list[str]) -> str:
    return f"there is no {kind} {name!r}; choose from: {', '.join(known[:20]) or 'none'}"
