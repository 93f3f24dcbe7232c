"""Checks of files against each other: a timetable on its line, a scenario, a study, a batch plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from databases import assemble, files, library
from databases.aspects import AspectTable
from databases.batch_plan import BatchPlan
from databases.drivers import DriverProfile
from databases.files import Flaw, Key
from databases.network import Network
from databases.objects import ObjectDatabase
from databases.risk_model import RiskModel
from databases.road import RoadDatabase
from databases.scenario import Scenario
from databases.setup import Setup
from databases.study import Study
from databases.timetable import Service, Timetable
from databases.train import TrainType
from footplate.checking.findings import Findings, Source
from server.checks import Problem, check_line
from server.checks.timetable import Journeys, backward_times

DEFAULTS = Scenario(name="Defaults")


@dataclass
class Checker(Findings):
    line_name: str | None = None  # these two replace what the files name
    train_name: str | None = None
    road: RoadDatabase | None = None  # the last one checked
    _checked: set[Any] = field(default_factory=set)

    def railway(
        self, line: Source[RoadDatabase], trains: list[TrainType], aspects: AspectTable | None
    ) -> None:
        if line.whole and (work := (line.path, tuple(trains), aspects)) not in self._checked:
            self._checked.add(work)
            self.road = line.whole
            table = aspects or _usual_aspects()
            self.add(line, check_line(line.whole, trains if aspects else [], table))

    def lone_line(self, line: Source[RoadDatabase], train: TrainType | None = None) -> None:
        train = train or self.train(self.train_name or DEFAULTS.train).whole
        aspects = _usual_aspects()
        self.railway(line, [train] if train else [], aspects)

    def lone_timetable(self, source: Source[Timetable]) -> None:
        line = self.line(self.line_name) if self.line_name else None
        if line is None:
            self.notes["Give --line, or check its scenario, to check its places and running times."] = None
        trains = self._trains(source, self.train(self.train_name or DEFAULTS.train).whole, source)
        if line:
            aspects = _usual_aspects()
            self.railway(line, list(dict.fromkeys(filter(None, trains.values()))), aspects)
        self._timetable(source, line.whole if line else None, trains, None)

    def _trains(
        self, source: Source[Timetable], default: TrainType | None, by: Source[Any]
    ) -> dict[str | None, TrainType | None]:
        """By the name that a service gives. A path starts from the folder of `by`."""
        trains: dict[str | None, TrainType | None] = {}
        for number, service in enumerate(source.document.services if source.document else ()):
            if service.train is None:
                trains[None] = default
            elif service.train not in trains:
                key = ("services", number, "train")
                trains[service.train] = self.follow(
                    TrainType, "trains", service.train, source, key, by.path.parent
                ).whole
        return trains

    def _timetable(
        self,
        source: Source[Timetable],
        road: RoadDatabase | None,
        trains: Mapping[str | None, TrainType | None],
        scenario: Scenario | None,
    ) -> None:
        if source.document is None:
            return
        astray, journeys = set(), None
        if road:
            network = Network(road)
            unknown = list(assemble.unknown_places(network, source.document))
            self.add(source, unknown)
            astray = {flaw.key[1] for flaw in unknown}
            given = (scenario.environment.weather, scenario.start_time) if scenario else ("dry", None)
            journeys = Journeys(network, *given)
        for number, service in enumerate(source.document.services):
            problems = list(backward_times(service))
            if journeys and number not in astray and (train := trains[service.train]):
                told = {problem.key for problem in problems}
                problems += [p for p in journeys.check(service, train) if p.key not in told]
            self.add(source, problems, ("services", number))

    def scenario(self, source: Source[Scenario], scenario: Scenario | None = None) -> Setup | None:
        """Returns a setup that is good for looking up names, with stand-ins for what could not be read."""
        if (scenario := scenario or source.document) is None:
            return None
        line = self.line(self.line_name) if self.line_name else self.line(scenario.line, source)
        train = self.train(self.train_name) if self.train_name else self.train(scenario.train, source)
        aspects = self.follow(AspectTable, "aspects", scenario.aspects, source, ("aspects",)).whole
        self.follow(DriverProfile, "drivers", scenario.driver, source, ("driver",))
        if scenario.risk_model:
            model = self.follow(RiskModel, "models", scenario.risk_model, source, ("risk_model",)).whole
            unrecorded = model.conditions.unrecorded() if model and model.conditions else []
            self.add(source, [Flaw(("risk_model",), f"it cannot run live: {why}") for why in unrecorded])
        timetable = Source[Timetable](source.path)
        if scenario.timetable:
            timetable = self.follow(Timetable, "timetables", scenario.timetable, source, ("timetable",))
        road = line.whole and self._with_crossings(source, scenario, line.whole)
        if road and self.line_name:
            scenario, kept = assemble.moved_to(road, scenario, timetable.document)
            timetable = timetable if kept else Source(source.path)
        if road and not scenario.timetable:
            with self.catching(source, ("line",)):
                timetable.document = assemble.all_stations(road)
        trains = self._trains(timetable, train.whole, source)
        self.railway(line, list(dict.fromkeys(filter(None, trains.values() or [train.whole]))), aspects)
        self._timetable(timetable, road, trains, scenario)
        if road is None:
            return None
        self.road = road
        setup = _stand_in(scenario, road, timetable.document, aspects)
        self.add(source, (f for f in assemble.unknown_names(setup) if f.kind != "train" or timetable.whole))
        self.add(source, _never(setup))
        return setup

    def _with_crossings(
        self, source: Source[Scenario], scenario: Scenario, road: RoadDatabase
    ) -> RoadDatabase:
        for number, crossing in enumerate(scenario.crossings):
            with self.catching(source, ("crossings", number)):
                one = scenario.model_copy(update={"crossings": (crossing,)})
                road = assemble.with_crossings(road, one, str(source.path))
        return road

    def study(self, source: Source[Study]) -> None:
        if (study := source.document) is None:
            return
        for group, conditions in (("practice", study.practice), ("conditions", study.conditions)):
            for number, condition in enumerate(conditions):
                key: Key = (group, number)
                if condition.driver:
                    self.follow(DriverProfile, "drivers", condition.driver, source, (*key, "driver"))
                named = (*key, "scenario") if condition.scenario else ("scenario",)
                own = self.follow(
                    Scenario, "scenarios", str(condition.scenario or study.scenario), source, named
                )
                scenario = self._changed(
                    source, (*key, "settings"), own.document or DEFAULTS, condition.changes()
                )
                if own.document and (setup := self.scenario(own, scenario)):
                    probes = study.probes if group == "conditions" else ()
                    self.add(source, assemble.unknown_choices(setup, probes, ("probes",)))

    def batch(self, source: Source[BatchPlan]) -> None:
        if (plan := source.document) is None:
            return
        for number, population in enumerate(plan.populations):
            with self.catching(source, ("populations", number)):
                population.driver(0, 0, str(source.path))
        first = {name: values[0] for name, values in plan.grid.items()}
        for name, values in plan.grid.items():
            for value in values:
                self._changed(source, ("grid",), DEFAULTS, first | {name: value})

    def _changed(
        self, source: Source[Any], key: Key, scenario: Scenario, settings: dict[str, Any]
    ) -> Scenario:
        try:
            return Scenario.model_validate(assemble.with_settings(scenario, settings))
        except ValidationError as error:
            self.add(
                source, [Flaw(key, str(flaw)) for flaw in files.flaws(Scenario, error, files.MAX_PROBLEMS)]
            )
        return scenario


def _usual_aspects() -> AspectTable:
    return files.load(AspectTable, library.find("aspects", DEFAULTS.aspects))


def _stand_in(
    scenario: Scenario, road: RoadDatabase, timetable: Timetable | None, aspects: AspectTable | None
) -> Setup:
    timetable = timetable or Timetable(services=(Service(id="none", entry="none", exit="none"),))
    names = [service.train or scenario.train for service in timetable.services]
    return Setup(
        scenario=scenario,
        road=road,
        objects=ObjectDatabase(),
        timetable=timetable,
        trains=dict.fromkeys(names, library.load_train(DEFAULTS.train)),
        aspects=aspects or _usual_aspects(),
        driver=DriverProfile(name="none"),
    )


def _never(setup: Setup) -> Iterator[Problem]:
    """Events that are cued after the run's end, or off the line."""
    scenario, roads = setup.scenario, setup.road.roads
    posts = [(road.chainage_m / 1000, (road.chainage_m + road.length_m) / 1000) for road in roads]
    cued: dict[Key, tuple[Any, ...]] = {
        ("obstructions",): scenario.obstructions,
        ("failures",): scenario.failures,
        ("faults",): scenario.faults,
        ("interview", "probes"): scenario.interview.probes,
    }
    for key, events in cued.items():
        for number, event in enumerate(events):
            if event.at_s is not None and event.at_s > scenario.duration_s:
                message = f"it never happens: the run ends at {scenario.duration_s:g} s. Bring it forward."
                yield Problem(message, "warning", key=(*key, number, "at_s"))
            at_km = getattr(event, "at_km", None)
            if at_km is not None and not any(low <= at_km <= high for low, high in posts):
                message = f"it never happens: no road has a post at km {at_km:g}. Move it onto the line."
                yield Problem(message, "warning", key=(*key, number, "at_km"))
