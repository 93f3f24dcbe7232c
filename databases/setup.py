"""Everything a run is made from. Clients get it on joining, and every recording holds it."""

from collections.abc import Collection
from functools import cached_property

from databases.areas import Areas
from databases.aspects import AspectTable
from databases.drivers import DriverProfile
from databases.network import Network
from databases.objects import ObjectDatabase
from databases.risk_model import RiskModel
from databases.road import RoadDatabase
from databases.routes import Routes
from databases.scenario import Scenario
from databases.schema import Record
from databases.sections import Sections
from databases.stretches import Stretches
from databases.timetable import Timetable
from databases.train import TrainType


class Setup(Record):
    scenario: Scenario
    road: RoadDatabase  # with the scenario's crossings laid in
    objects: ObjectDatabase
    timetable: Timetable
    trains: dict[str, TrainType]  # by the name that the scenario or timetable uses
    aspects: AspectTable
    driver: DriverProfile
    risk_model: RiskModel | None = None

    @cached_property
    def network(self) -> Network:
        return Network(self.road)

    @cached_property
    def sections(self) -> Sections:
        return Sections(self.network)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.network, self.sections)

    @cached_property
    def stretches(self) -> Stretches:
        return Stretches(self.network, self.sections)

    @cached_property
    def areas(self) -> Areas:
        return Areas(self.network, self.sections, self.scenario.dispatch.areas)

    def names(self, what: str) -> Collection[str]:
        """Of every road, section, signal, switch, crossing, station, area or train."""
        if what in ("section", "area", "train"):
            return (
                self.sections.spans
                if what == "section"
                else self.areas.names
                if what == "area"
                else self.train_types
            )
        return getattr(self.network, "switches" if what == "switch" else f"{what}s")

    @cached_property
    def train_types(self) -> dict[str, TrainType]:
        """By service id, which is also the train's id."""
        return {s.id: self.trains[s.train or self.scenario.train] for s in self.timetable.services}
