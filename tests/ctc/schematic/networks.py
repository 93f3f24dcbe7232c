"""Railways of awkward shapes."""

import math
import random

from databases.road import RoadDatabase
from tests.railways import make_setup, segment


def road(name, *segments, every_m=2000, **more):
    length = sum(s["length_m"] for s in segments)
    posts = [150, *range(every_m, int(length) - 400, every_m), length - 150] if length > 400 else []
    signals = [
        {"id": f"{name}{way[0]}{n}", "at_m": at, "direction": way}
        for n, at in enumerate(posts)
        for way in ("up", "down")
    ]
    return {"id": name, "segments": segments, "signals": signals, **more}


def loop(name, side):
    """It swings out to the left (1) or right (-1) of an 800 m straight."""
    bends = [segment(60, radius_m=-800 * side), segment(60, radius_m=800 * side)]
    return road(name, *bends, segment(560.2, 80), *bends[::-1])


def connect(name, *ends):
    return {"id": name, "kind": {1: "entry", 2: "joint", 3: "switch"}[len(ends)], "ends": ends}


def station(name, *roads, at_m=200):
    platforms = [
        {"id": str(n), "road": r, "from_m": at_m, "to_m": at_m + 300} for n, r in enumerate(roads, 1)
    ]
    return {"name": name, "platforms": platforms}


def build(roads, connections, stations):
    database = RoadDatabase(name="Test", roads=roads, connections=connections, stations=stations)
    calls = [{"station": s["name"]} for s in (stations[0], stations[-1])]
    return make_setup(database, services=[{"id": "1A01", "calls": calls}])


def line_with_loops(sides, between_m=9000):
    roads, connections, stations = [road("p0", segment(between_m))], [], [station("First", "p0")]
    for n, side in enumerate(sides, 1):
        roads += [road(f"t{n}", segment(800)), loop(f"l{n}", side), road(f"p{n}", segment(between_m))]
        connections += [
            connect(f"A{n}", f"p{n - 1}.end", f"t{n}.start", f"l{n}.start"),
            connect(f"B{n}", f"p{n}.start", f"t{n}.end", f"l{n}.end"),
        ]
        stations.append(station(f"Halt {n}", f"t{n}", f"l{n}"))
    return build(roads, connections, stations)


def circle():
    ring = road("ring", segment(4000 * math.pi, radius_m=2000))
    stations = [station("North", "ring"), station("South", "ring", at_m=6500)]
    return build([ring], [connect("J", "ring.end", "ring.start")], stations)


def reversing_loop():
    out, around = segment(500 * math.pi / 3, radius_m=-500), segment(2500 * math.pi / 3, radius_m=500)
    return build(
        [road("stem", segment(6000)), road("balloon", out, around, out)],
        [connect("W", "stem.end", "balloon.start", "balloon.end")],
        [station("Town", "stem"), station("Quay", "balloon", at_m=1500)],
    )


def disconnected():
    roads = [road("one", segment(8000)), road("two", segment(5000)), road("bare", segment(30))]
    return build(roads, [], [station("Here", "one"), station("There", "two")])


def tangle(seed):
    """Roads joined at random, with no regard for geometry."""
    rng = random.Random(seed)
    lengths = [3000, *(rng.choice([8, 40, 150, 900, 5000]) for _ in range(rng.randint(1, 11)))]
    roads = [
        road(f"r{n}", segment(m, radius_m=rng.choice([0, 0, 900, -3000]))) for n, m in enumerate(lengths)
    ]
    ends = [f"{r['id']}.{end}" for r in roads for end in ("start", "end")]
    rng.shuffle(ends)
    connections = []
    while len(ends) > 3:
        connections.append(connect(f"c{len(ends)}", *(ends.pop() for _ in range(rng.choice([1, 2, 3, 3])))))
    return build(roads, connections, [station("A", "r0"), station("B", "r0", at_m=2200)])
