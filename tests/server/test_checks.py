import re

import pytest

from databases.library import load_train
from databases.network import Network
from databases.road import RoadDatabase
from databases.timetable import Service
from footplate.checking import check_path
from footplate.running_time import drive_flat_out
from server.checks import check_line
from server.checks.blocks import short_blocks
from server.checks.timetable import Journeys
from tests.railways import Drive, make_setup, plain_line, segment


def problems(spacing_m, aspects, **track):
    line = plain_line(segment(20 * spacing_m, **track), signals=range(spacing_m, 18 * spacing_m, spacing_m))
    setup = make_setup(line, aspects=aspects)
    return [
        p.message for p in short_blocks(setup.network, setup.routes, setup.aspects, setup.trains["hst300"])
    ]


@pytest.mark.parametrize(("aspects", "long_m", "short_m"), [("five", 2000, 1250), ("seven", 1250, 700)])
def test_a_block_too_short_for_its_aspect_is_reported(aspects, long_m, short_m):
    assert not problems(long_m, aspects)
    assert "too short" in problems(short_m, aspects)[0]
    assert not problems(short_m, aspects, speed_kmh=80)


def test_a_falling_grade_makes_a_block_too_short():
    assert not problems(1500, "five")
    assert "signal S1: the block to S2 is 1500 m" in problems(1500, "five", grade_permil=-25)[0]


@pytest.mark.parametrize(("aspects", "spacing_m"), [("five", 2000), ("seven", 1250)])
def test_a_train_meets_each_aspects_speed_on_the_way_to_a_stop_signal(aspects, spacing_m):
    signals = [30_000 - spacing_m * n for n in range(8, -1, -1)]
    drive = Drive(plain_line(segment(50_000), signals=signals), aspects=aspects)
    drive.dispatch("hold_signal", signal="S9", held=True)
    table = drive.world.setup.aspects.aspects
    drive.do("mode", mode="autopilot")
    for blocks, at_m in zip(range(8, 0, -1), signals, strict=False):
        drive.until(lambda at_m=at_m: drive.state()["position_m"] >= at_m)
        assert drive.state()["aspect"] == min(blocks, len(table) - 1)
        assert drive.kmh() == pytest.approx(
            table[drive.state()["aspect"]].speed_kmh or 300, abs=0.5, rel=0.04
        )
        assert drive.kmh() <= (table[drive.state()["aspect"]].speed_kmh or 300) + 0.2


def test_the_bundled_line_has_no_short_block():
    assert check_path("demo")["warnings"] == []


def found(road, train="hst300"):
    setup = make_setup(train=train)
    return check_line(road, list(setup.trains.values()), setup.aspects)


def two_roads(origin, joined=True):
    return RoadDatabase(
        name="Two",
        roads=[
            {"id": "a", "origin": {}, "segments": [segment(1000)]},
            {"id": "b", "origin": {"x_m": 1000} | origin, "segments": [segment(1000)]},
        ],
        connections=[{"id": "J", "kind": "joint", "ends": ["a.end", "b.start"]}] * joined,
    )


@pytest.mark.parametrize(
    ("origin", "words", "severity"),
    [
        ({"y_m": 0.5}, "a gap of 0.50 m", "warning"),
        ({"x_m": 1040}, "a gap of 40.00 m", "error"),
        ({"z_m": 0.3}, "a step of 0.30 m", "warning"),
        ({"bearing_deg": 95}, "a kink of 5.0°", "warning"),
    ],
)
def test_roads_that_do_not_meet(origin, words, severity):
    [problem] = found(two_roads(origin))
    assert words in problem.message
    assert (problem.severity, problem.road, problem.position_m) == (severity, "b", 0)


def test_ends_that_touch_need_a_connection():
    assert not found(two_roads({"bearing_deg": 450}))
    assert any("a.end and b.start touch" in p.message for p in found(two_roads({}, joined=False)))


def test_the_limit_suggested_for_a_curve_passes():
    def curve(kmh):
        return found(plain_line(segment(3000, kmh, radius_m=-1000, cant_mm=100)))

    [problem] = curve(170)
    assert problem.severity == "warning" and "Lower the limit to 154 km/h" in problem.message
    assert not curve(154)  # 11.8 v² / R = 280 mm
    assert curve(300)[0].severity == "error"


def test_a_grade_too_steep_to_start_or_brake_on():
    weak = load_train("regional").model_copy(update={"mass_t": 400})
    climb, descent = found(plain_line(segment(2000), segment(3000, grade_permil=100)), weak)
    assert "going up" in climb.message and "cannot start" in climb.message
    assert 2000 <= climb.position_m <= 2000 + weak.length_m
    assert "going down" in descent.message and "cannot brake" in descent.message


def junction(signal=True):
    def platform(road):
        return [{"id": "1", "road": road, "from_m": 10, "to_m": 140}]

    signals = [{"id": "S", "at_m": 200, "direction": "up"}] * signal
    return RoadDatabase(
        name="Junction",
        roads=[{"id": r, "segments": [segment(900, 40)], "signals": signals * (r == "a")} for r in "abc"]
        + [{"id": "d", "origin": {"y_m": 50}, "segments": [segment(900)]}],
        connections=[{"id": "W", "kind": "switch", "ends": ["a.end", "b.start", "c.start"]}],
        stations=[{"name": road.upper(), "platforms": platform(road)} for road in "abd"],
    )


def test_unreachable_platforms_and_unprotected_switches():
    text = " ".join(problem.message for problem in found(junction()))
    assert text.count("no train can reach") == 1 and "platform 1 of D" in text
    assert "leaves station B" in text and "leaves station A" not in text
    assert any("leaves station A" in problem.message for problem in found(junction(signal=False)))


def journey(road, calls, train="hst300"):
    service, kind = Service(id="1", calls=calls), load_train(train) if isinstance(train, str) else train
    return [problem.message for problem in Journeys(Network(road)).check(service, kind)]


def test_a_way_back_needs_a_reversal_clear_of_switches():
    def shuttle(reverse, train):
        return journey(
            junction(), [{"station": "A"}, {"station": "B", "reverse": reverse}, {"station": "A"}], train
        )

    assert "no way from B to A" in shuttle(False, "regional")[0]
    assert shuttle(True, "regional") == []
    long = " ".join(shuttle(True, "hst300"))
    assert "reverses at platform 1 of B, which is 130 m long" in long and "stand on switch W" in long


def test_a_train_that_stalls():
    weak = load_train("regional").model_copy(update={"mass_t": 400})
    road = plain_line(segment(1000), segment(9000, grade_permil=80))
    assert "stalls" in journey(road, [{"station": "A"}, {"station": "B"}], weak)[0]


@pytest.mark.parametrize("train", ["hst300", "regional"])
def test_the_least_running_time_is_just_under_the_autopilots(train):
    road = plain_line(segment(4000, 160, grade_permil=15), segment(1000, 80), segment(5000, grade_permil=-10))
    driven_s = drive_flat_out(make_setup(road, train)).running_time_s

    def booked(seconds):
        return journey(road, [{"station": "A", "depart": 0}, {"station": "B", "arrive": seconds}], train)

    assert booked(driven_s) == []
    late_s = int(re.search(r"would be (\d+) s late", booked(100)[0])[1])
    assert 0.92 * driven_s < 100 + late_s < driven_s
