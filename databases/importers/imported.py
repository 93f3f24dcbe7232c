"""What an importer hands back: the databases, and an account of how it came by them."""

from dataclasses import dataclass, field

from databases.objects import ObjectDatabase
from databases.road import RoadDatabase
from databases.timetable import Timetable


@dataclass
class Imported:
    road: RoadDatabase
    objects: ObjectDatabase = field(default_factory=ObjectDatabase)
    timetable: Timetable | None = None  # without one, a train calls at every station in the listed order
    read: list[str] = field(default_factory=list)  # sentences, like the next two
    assumed: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    counts: dict[str, float] = field(default_factory=dict)  # replace or add to the summary's figures
    own_signals: bool = True  # False if all are generated, and may be placed afresh for another train
