import pytest

from footplate.checking import check_path
from server.checks.blocks import short_blocks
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
