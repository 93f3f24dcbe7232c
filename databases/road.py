"""The road database: roads made of segments, the connections between them, and stations."""

from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from databases.schema import AnyCase, Document, Name, NotNegative, Positive, Record, repeated
from databases.weather import Hazard, Weather

# "up" runs from a road's start to its end.
Direction = Annotated[Literal["up", "down"], AnyCase]
SIGN = {"up": 1, "down": -1}
MAX_ROAD_M = 5_000_000
SHORT_ROAD_M = 5
LEAST_KMH = 0.1
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]
STOP_MARK_SETBACK_M = 10.0
_ENDS = {"joint": 2, "switch": 3, "entry": 1, "buffer": 1}


class Segment(Record):
    length_m: Positive
    speed_kmh: float = Field(ge=LEAST_KMH, le=700)
    radius_m: float = 0  # positive turns right going up; 0 is straight
    end_radius_m: float | None = None  # a different radius makes a clothoid
    grade_permil: float = Field(0, ge=-100, le=100)  # positive climbs going up
    cant_mm: float = Field(0, ge=0, le=300)  # banking: height of the outer rail
    end_cant_mm: float | None = Field(None, ge=0, le=300)
    weather: Weather | None = None  # replaces the scenario's here
    hazards: tuple[Hazard, ...] = ()
    structure: Annotated[Literal["bridge"], AnyCase] | None = None

    @property
    def curvatures(self) -> tuple[float, float]:
        """At the start and the end, in 1/m, positive to the right."""
        end = self.radius_m if self.end_radius_m is None else self.end_radius_m
        return (1 / self.radius_m if self.radius_m else 0.0, 1 / end if end else 0.0)

    @model_validator(mode="after")
    def _radius(self) -> Self:
        if max(map(abs, self.curvatures)) > 1 / 10:
            raise ValueError("a radius must be at least 10 m, or 0 for straight track")
        return self


class Signal(Record):
    id: Name
    at_m: NotNegative
    direction: Direction


class Crossing(Record):
    """A grade crossing. Where a highway crosses several roads, each lists it under the same id."""

    id: Name
    at_m: NotNegative


class Origin(Record):
    x_m: Coordinate = 0  # east
    y_m: Coordinate = 0  # north
    z_m: Coordinate = 0  # top of rail
    bearing_deg: float = 90  # clockwise from north


class Road(Record):
    id: Name
    origin: Origin | None = None  # left out, it follows from the roads that this one joins
    chainage_m: Coordinate = 0  # what the posts read at the road's start
    segments: tuple[Segment, ...] = Field(min_length=1)
    signals: tuple[Signal, ...] = ()
    crossings: tuple[Crossing, ...] = ()

    @property
    def length_m(self) -> float:
        return sum(segment.length_m for segment in self.segments)

    @model_validator(mode="after")
    def _within(self) -> Self:
        length = self.length_m
        if length > MAX_ROAD_M:
            raise ValueError(f"road {self.id!r} is longer than the limit of {MAX_ROAD_M // 1000} km")
        features: list[Signal | Crossing] = [*self.signals, *self.crossings]
        for feature in features:
            if feature.at_m > length:
                raise ValueError(
                    f"{feature.id!r} is at {feature.at_m:g} m, but road {self.id!r} is {length:g} m long"
                )
        return self


class Connection(Record):
    """Where road ends meet, each written "road.start" or "road.end".

    A switch lists its toe, its normal leg and its reverse leg. Trains come and go at an entry.
    """

    id: Name
    kind: Annotated[Literal["joint", "switch", "entry", "buffer"], AnyCase]
    ends: tuple[str, ...]

    @model_validator(mode="after")
    def _count(self) -> Self:
        if len(self.ends) != _ENDS[self.kind]:
            raise ValueError(f"a {self.kind} joins {_ENDS[self.kind]} road ends, not {len(self.ends)}")
        return self


class Platform(Record):
    id: Name
    road: Name
    from_m: NotNegative
    to_m: NotNegative
    side: Annotated[Literal["left", "right"], AnyCase] = "right"  # looking up
    stop_up_m: float | None = None
    stop_down_m: float | None = None

    def stop_mark_m(self, direction: int) -> float:
        """Where on the road the front of a train should stand."""
        if direction > 0:
            return self.to_m - STOP_MARK_SETBACK_M if self.stop_up_m is None else self.stop_up_m
        return self.from_m + STOP_MARK_SETBACK_M if self.stop_down_m is None else self.stop_down_m


class Station(Record):
    name: Name
    platforms: tuple[Platform, ...] = Field(min_length=1)


class RoadDatabase(Document):
    FORMAT = "footplate-road"

    name: Name
    attribution: str = ""
    roads: tuple[Road, ...] = Field(min_length=1)
    connections: tuple[Connection, ...] = ()  # a road end that none names is a buffer stop
    stations: tuple[Station, ...] = ()

    @model_validator(mode="after")
    def _links(self) -> Self:
        lengths = {road.id: road.length_m for road in self.roads}
        ends = [end for connection in self.connections for end in connection.ends]
        names = {
            "road": [road.id for road in self.roads],
            "connection": [connection.id for connection in self.connections],
            "signal": [signal.id for road in self.roads for signal in road.signals],
            "station": [station.name for station in self.stations],
            "road end": ends,
            "platform": [f"{s.name} {p.id}" for s in self.stations for p in s.platforms],
        }
        problems = [f"{kind} {name!r} is listed twice" for kind in names for name in repeated(names[kind])]
        for end in ends:
            road, _, side = end.rpartition(".")
            if road not in lengths or side not in ("start", "end"):
                problems.append(f'{end!r} is no road end; write "ROAD.start" or "ROAD.end"')
        for station in self.stations:
            for platform in station.platforms:
                where = f"platform {platform.id} of {station.name}"
                marks = (platform.stop_up_m or 0, platform.stop_down_m or 0)
                if platform.road not in lengths:
                    problems.append(f"{where} is on the unknown road {platform.road!r}")
                elif not platform.from_m < platform.to_m <= lengths[platform.road] + 1e-6:
                    problems.append(f"{where} needs from_m < to_m <= {lengths[platform.road]:g}")
                elif not all(0 <= mark <= lengths[platform.road] for mark in marks):
                    problems.append(f"{where} has a stop mark off its road")
        if problems:
            raise ValueError("; ".join(problems))
        self._refuse_tiny_loops({road for road, length in lengths.items() if length < SHORT_ROAD_M})
        return self

    def _refuse_tiny_loops(self, short: set[str]) -> None:
        """A train looks many kilometres ahead, which would take it round one millions of times."""
        onward: TopologicalSorter[str] = TopologicalSorter()  # from the end that it leaves by, to the next
        for connection in self.connections if short else ():
            first, *others = connection.ends
            for here, there in (pair for other in others for pair in ((first, other), (other, first))):
                road, _, side = there.rpartition(".")
                if road in short:
                    onward.add(here, f"{road}.{'start' if side == 'end' else 'end'}")
        try:
            onward.prepare()
        except CycleError as error:
            road = error.args[1][0].rpartition(".")[0]
            raise ValueError(
                f"roads shorter than {SHORT_ROAD_M} m form a loop through {road!r}; check their lengths"
            ) from None
