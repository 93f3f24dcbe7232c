from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from cab.panel.layout import ROW, lay_out


@given(st.integers(640, 3840), st.integers(360, 2160), st.sampled_from(["cab", "dashboard"]), st.booleans())
def test_everything_is_on_screen_and_nothing_overlaps(width, height, seat, aids):
    layout = lay_out(width, height, seat, aids)
    assert layout.cards.keys() == ROW.keys()
    assert (layout.aids is not None, layout.window is not None) == (aids, seat == "cab")
    parts = [
        r for r in (layout.window, layout.aids, layout.message, layout.keys, *layout.cards.values()) if r
    ]
    parts += [layout.notices, layout.tags] if seat == "dashboard" else []
    for x, y, w, h in parts:
        assert 0 <= x < x + w <= width
        assert 0 <= y < y + h <= height
    for a, b in combinations(parts, 2):
        assert a.x + a.width <= b.x or b.x + b.width <= a.x or a.y + a.height <= b.y or b.y + b.height <= a.y


def test_the_window_takes_most_of_the_cab_and_all_of_its_own_screen():
    assert 0.57 < lay_out(1280, 720, "cab").window.height / 720 < 0.63
    alone = lay_out(1280, 720, "window", aids=True)
    assert (alone.window, alone.aids, alone.cards) == (alone.screen, None, {})
