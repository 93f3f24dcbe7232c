"""Small railways for tests, and a way to drive on them."""

from databases import commands, files, library
from databases.aspects import AspectTable
from databases.assemble import all_stations
from databases.drivers import DriverProfile
from databases.objects import ObjectDatabase
from databases.road import RoadDatabase
from databases.scenario import Scenario
from databases.setup import Setup
from databases.timetable import Timetable
from databases.units import KMH
from server.world import World

TRAIN = "1A01"


def segment(length_m, speed_kmh=300, **more):
    return {"length_m": length_m, "speed_kmh": speed_kmh, **more}


def plain_line(*segments, signals=(), crossings=(), stations=()):
    """One road. Stop marks are at 500 m, at each of `stations`, and 200 m short of the end."""
    segments = segments or [segment(30_000)]
    marks = [500, *stations, sum(s["length_m"] for s in segments) - 200]
    return RoadDatabase(
        name="Test line",
        roads=[
            {
                "id": "main",
                "segments": segments,
                "signals": [
                    {"id": f"S{n}", "at_m": at, "direction": "up"} for n, at in enumerate(signals, 1)
                ],
                "crossings": [{"id": f"X{n}", "at_m": at} for n, at in enumerate(crossings, 1)],
            }
        ],
        stations=[
            {
                "name": chr(65 + n),
                "platforms": [{"id": "1", "road": "main", "from_m": at - 300, "to_m": at + 10}],
            }
            for n, at in enumerate(marks)
        ],
    )


def make_setup(road=None, train="hst300", services=None, driver="attentive", **scenario):
    road = road or plain_line()
    cab = {"alerter_s": 0} | scenario.pop("cab", {})
    scenario = Scenario(**{"name": "Test", "tick_hz": 10, "cab": cab} | scenario)
    if isinstance(driver, str):
        driver = files.load(DriverProfile, library.find("drivers", driver))
    return Setup(
        scenario=scenario,
        road=road,
        objects=ObjectDatabase(),
        timetable=Timetable(services=services) if services else all_stations(road),
        trains={"hst300": library.load_train(train) if isinstance(train, str) else train},
        aspects=files.load(AspectTable, library.find("aspects", scenario.aspects)),
        driver=driver,
    )


class Drive:
    """A world, worked by commands given as keywords."""

    def __init__(self, *arguments, **options):
        self.world = World(make_setup(*arguments, **options))
        self.events = []

    def state(self, train=TRAIN):
        return self.world.movement(train).state()

    def kmh(self, train=TRAIN):
        return self.world.movement(train).train.motion.speed_mps / KMH

    def wayside(self, kind, name):
        return self.world.signalling.board.wayside[kind][name]

    def dispatch(self, kind, **values):
        """Returns the refusal, if any."""
        step = self.world.step([commands.parse_command({"kind": kind, **values})])
        self.events += step.events
        return step.refusals[0]

    def do(self, kind, train=TRAIN, **values):
        return self.dispatch(kind, train=train, **values)

    def wait(self, seconds):
        for _ in range(round(seconds * self.world.setup.scenario.tick_hz)):
            self.events += self.world.step().events

    def until(self, condition, most_s=2000):
        deadline = self.world.time_s + most_s
        while not condition():
            assert self.world.time_s < deadline, "it never happened"
            self.events += self.world.step().events

    def until_event(self, kind, most_s=2000):
        before = len(self.of(kind))
        self.until(
            lambda: (
                self.events and self.events[-1]["tick"] >= self.world.tick - 1 and len(self.of(kind)) > before
            ),
            most_s,
        )
        return self.of(kind)[before]

    def until_stopped(self, train=TRAIN):
        self.until(lambda: self.kmh(train) == 0)

    def accelerate_to(self, kmh, train=TRAIN):
        self.do("lever", train, position=1)
        self.until(lambda: self.kmh(train) >= kmh)
        self.do("lever", train, position=0)

    def of(self, kind):
        """The details of each event of that kind, with its time and train."""
        return [
            e["details"] | {"time_s": e["time_s"], "train": e["train"]}
            for e in self.events
            if e["kind"] == kind
        ]
