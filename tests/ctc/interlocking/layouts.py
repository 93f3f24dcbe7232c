"""Small railways with switches, and the trains that run on them."""

from databases.road import RoadDatabase
from tests.railways import segment

START_S = 8 * 3600


def road(name, length_m, up=None, down=None):
    signals = [
        {"id": signal, "at_m": at_m, "direction": direction}
        for direction, row in (("up", up), ("down", down))
        for signal, at_m in (row or {}).items()
    ]
    return {"id": name, "segments": [segment(length_m, 80)], "signals": signals}


def railway(roads, connections, stations):
    """A connection's kind follows from how many ends it has. Platforms are named after their roads."""
    kinds = {1: "entry", 2: "joint", 3: "switch"}
    return RoadDatabase(
        name="Test railway",
        roads=roads,
        connections=[
            {"id": name, "kind": kinds[len(ends.split())], "ends": ends.split()}
            for name, ends in connections.items()
        ],
        stations=[
            {"name": name, "platforms": [{"id": r, "road": r, "from_m": a, "to_m": b} for r, a, b in spans]}
            for name, spans in stations.items()
        ],
    )


def service(name, *calls, at_s=0, **more):
    calls = [{"station": call, "dwell_s": 15} if isinstance(call, str) else call for call in calls]
    return {"id": name, "calls": calls, "enter": START_S + at_s, **more}


def standing(station, until_s, platform=None):
    return {"station": station, "platform": platform, "depart": START_S + until_s}


def turning(station):
    return {"station": station, "dwell_s": 40, "reverse": True}


# The main line's overlaps reach the switches; the loop's stop short of them.
LOOP = [road("main", 500, {"ME": 400}, {"MW": 100}), road("loop", 500, {"LE": 350}, {"LW": 150})]
MIDDLE = [("main", 170, 330), ("loop", 170, 330)]

# W ── west ── P1 ═ main, loop ═ P2 ── east ── E. A train at Spur has its tail on P2.
SINGLE = railway(
    [
        road("west", 1400, {"W1": 500, "WH": 1250}, {"W2": 700}),
        *LOOP,
        road("east", 2000, {"E1": 700, "E3": 1400}, {"EH": 150, "E2": 800, "E4": 1500}),
    ],
    {
        "W": "west.start",
        "P1": "west.end main.start loop.start",
        "P2": "east.start main.end loop.end",
        "E": "east.end",
    },
    {"Middle": MIDDLE, "Spur": [("east", 0, 70)], "Halt": [("east", 950, 1150)]},
)

# Two lines, each signalled both ways, with a crossover X1–X2 and another X3–X4.
DOUBLE = railway(
    [
        road("a1", 1000, {"A1": 300, "A3": 880}, {"A2": 500}),
        road("a2", 700, {"A5": 600}, {"A4": 100}),
        road("a3", 1000, {"A7": 600}, {"A6": 40}),
        road("b1", 1160, {"B1": 1000}, {"B2": 500}),
        road("b2", 380),
        road("b3", 1160, {"B3": 600}, {"B4": 150, "B6": 800}),
        road("c1", 160),
        road("c2", 160),
    ],
    {
        "AW": "a1.start",
        "AE": "a3.end",
        "BW": "b1.start",
        "BE": "b3.end",
        "X1": "a1.end a2.start c1.start",
        "X2": "b2.start b1.end c1.end",
        "X3": "b2.end b3.start c2.start",
        "X4": "a3.start a2.end c2.end",
    },
    {"Cross": [("a2", 250, 450)]},
)

# W ── line ── T1 ═ p1, and by T2 to p2 and p3, all ending at buffer stops.
TERMINUS = railway(
    [
        road("line", 1400, {"L1": 500, "H": 1250}, {"L2": 700}),
        road("neck", 120),
        *(road(f"p{n}", 500, down={f"S{n}": 100}) for n in (1, 2, 3)),
    ],
    {"W": "line.start", "T1": "line.end p1.start neck.start", "T2": "neck.end p2.start p3.start"},
    {"End": [(f"p{n}", 150, 480) for n in (1, 2, 3)]},
)

RING = railway(
    [road("ring", 2100, {"R1": 650, "R3": 1300, "RH": 1950}, {"RD": 150, "R2": 800, "R4": 1450}), *LOOP],
    {"P1": "ring.end main.start loop.start", "P2": "ring.start main.end loop.end"},
    {"Middle": MIDDLE, "Far": [("ring", 950, 1150)]},
)

CIRCLE = railway(
    [road("ring", 2600, {f"C{n}": 100 + 650 * n for n in range(4)}, {"D1": 500, "D2": 1800})],
    {"J": "ring.end ring.start"},
    {"Near": [("ring", 200, 400)], "Far": [("ring", 1500, 1700)]},
)

LAYOUTS = {
    "single": (
        SINGLE,
        [
            service("spur", standing("Spur", 100), "Halt", exit="E"),
            service("up1", "Middle", entry="W", exit="E"),
            service("down1", "Halt", "Middle", entry="E", exit="W", at_s=20),
            service("up2", turning("Middle"), entry="W", exit="W", at_s=60),
            service("down2", entry="E", exit="W", at_s=300, speed_kmh=60),
        ],
    ),
    "double": (
        DOUBLE,
        [
            service("up1", "Cross", entry="AW", exit="AE", speed_kmh=60),
            service("down1", entry="BE", exit="BW", speed_kmh=60),
            service("up2", entry="AW", exit="BE", at_s=60),
            service("down2", "Cross", entry="AE", exit="AW", at_s=120),
            service("up3", entry="BW", exit="AE", at_s=240, speed_kmh=60),
        ],
    ),
    "terminus": (
        TERMINUS,
        [
            service("out", standing("End", 200, "p2"), direction="down", exit="W"),
            *(service(f"in{n}", turning("End"), entry="W", exit="W", at_s=50 * n) for n in range(3)),
        ],
    ),
    "ring": (
        RING,
        [
            service("up", standing("Middle", 0, "main"), *["Far", "Middle"] * 4),
            service("down", standing("Far", 90), *["Middle", "Far"] * 4, direction="down"),
        ],
    ),
    "circle": (
        CIRCLE,
        [
            service("one", "Near", *["Far", "Near"] * 4),
            service("two", standing("Far", 150), *["Near", "Far"] * 4),
        ],
    ),
}
