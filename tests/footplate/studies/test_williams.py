from collections import Counter
from itertools import pairwise

import pytest

from footplate.studies.williams import balance_note, group_size, order


@pytest.mark.parametrize("count", range(2, 10))
def test_each_complete_group_balances_position_and_carry_over(count):
    size = group_size(count)
    assert size == count * (1 + count % 2)
    for group, repetition in ((0, 0), (1, 0), (0, 1)):
        rows = [order(count, group * size + seat, repetition, seed=5) for seat in range(size)]
        assert all(sorted(row) == list(range(count)) for row in rows)
        places = Counter(place for row in rows for place in enumerate(row))
        steps = Counter(step for row in rows for step in pairwise(row))
        assert (len(places), len(steps)) == (count**2, count * (count - 1))
        assert {*places.values(), *steps.values()} == {size // count}


def test_an_incomplete_design_is_noted():
    assert balance_note(3, 12) is None
    assert "Plan for 6 or 12" in balance_note(3, 9)
