from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from databases.errors import InputError
from databases.importers.linear import LinearLine, build_road, name_stops
from databases.network import Network

LINE = LinearLine(
    name="test",
    stops=[(5000, "A"), (9500, "B"), (20_000, "C")],
    limits_kmh=[(0, 60), (6000, 120), (20_000, 30)],
    gradients_permil=[(5000, 10), (7000, -2)],
    crossings=[(12_000, "X")],
    altitude_m=50,
)


def test_level_track_is_added_and_the_posts_read_the_source():
    database = build_road(LINE, "test")
    (road,) = database.roads
    assert [(s.length_m, s.speed_kmh, s.grade_permil) for s in road.segments] == [
        (1000, 60, 0),
        (1000, 60, 10),
        (1000, 120, 10),
        (13_000, 120, -2),
        (1000, 120, 0),
    ]
    assert road.chainage_m + road.crossings[0].at_m == 12_000
    for direction in (1, -1):
        marks = [road.chainage_m + s.platforms[0].stop_mark_m(direction) for s in database.stations]
        assert marks == [5000, 9500, 20_000]
    assert Network(database).alignments["main"].poses([1000, 3000]).z == pytest.approx([50, 70])


@given(st.lists(st.integers(-40_000, 40_000), min_size=2, max_size=6, unique=True).map(sorted))
def test_signals_make_long_blocks_and_never_stand_beyond_the_termini(positions):
    database = build_road(LinearLine("test", name_stops(positions), [(positions[0], 200)]), "test")
    for direction, sign in (("up", 1), ("down", -1)):
        marks = sorted(sign * station.platforms[0].stop_mark_m(sign) for station in database.stations)
        signals = sorted(sign * s.at_m for s in database.roads[0].signals if s.direction == direction)
        assert all(marks[0] < at < marks[-1] for at in signals)
        for mark, following in pairwise(marks):
            inside = [at for at in signals if mark < at < following]
            if following - mark > 60:
                assert inside[0] == mark + 30
            if len(inside) > 1:
                assert all(2000 <= b - a < 3031 for a, b in pairwise([*inside, following]))


def test_cutting_a_clothoid_does_not_move_it_and_cant_ramps_through_a_reverse_curve():
    radii = [
        (6500, 0, 900),
        (6700, 900, 900),
        (6900, 900, -700),
        (7300, -700, -700),
        (7600, -700, 0),
        (7800, 0, 0),
    ]
    whole = replace(LINE, radii_m=radii, gradients_permil=[])
    cut = replace(whole, gradients_permil=[(at, 0) for at in range(6510, 7800, 70)])
    at = np.arange(2000, 4500)
    a, b = (Network(build_road(line, "test")).alignments["main"].poses(at) for line in (whole, cut))
    assert np.hypot(a.x - b.x, a.y - b.y).max() < 1e-3
    assert a.heading[-1] == pytest.approx(-(500 / 900 - 600 / 700))
    assert a.bank[800] > 0 > a.bank[1450]
    assert np.abs(np.diff(b.bank)).max() < 1e-3
    for segment in build_road(whole, "test").roads[0].segments:
        assert 0 <= 11.8 * segment.speed_kmh**2 * abs(segment.curvatures[0]) - segment.cant_mm <= 130


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stops": [(0, "A")]}, "needs a start and an end"),
        ({"stops": [(0, "A"), (1e15, "B")]}, "limit of 5000 km"),
        ({"limits_kmh": [(5001, 80)]}, "no speed limit holds at the start, 5000 m"),
        ({"limits_kmh": [(0, 80), (7000, 0)]}, "limit at 7000 m is 0 km/h"),
        ({"gradients_permil": [(7000, 1), (6000, 2)]}, "gradients, 6000 m comes after 7000 m"),
        ({"gradients_permil": [(7000, 140)]}, "gradient at 7000 m"),
        ({"radii_m": [(7000, 0.8, 0.8)]}, "curve at 7000 m"),
        ({"crossings": [(100, "X")]}, "'X' is off the line"),
    ],
)
def test_mistakes_are_named_by_the_sources_positions(change, message):
    with pytest.raises(InputError, match=f"^table.csv: .*{message}"):
        build_road(replace(LINE, **change), "table.csv")
