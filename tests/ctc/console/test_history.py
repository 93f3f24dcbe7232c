from typing import get_args

import pytest

from ctc.console import wording
from ctc.console.history import MAX_ENTRIES, WINDOW_S, History
from databases.commands import Command
from databases.events import KINDS
from databases.scenario import FAULT_TARGETS


def moment(time_s, risk):
    return {"time_s": time_s, "trains": {"1A01": {"risk": risk, "p_horizon": risk}}}


def test_history_is_bounded_and_keeps_the_value_at_the_left_edge():
    history = History()
    for second in range(3000):
        history.take(moment(second, 1 / (1 + second // 7)))
        history.note(second, "something")
    first, second, *_ = history.readings["1A01"]
    assert first.time_s <= 2999 - WINDOW_S < second.time_s
    assert len(history.entries) == MAX_ENTRIES


def test_going_back_forgets_the_future():
    history = History()
    for second in range(100):
        history.take(moment(second, second / 100))
        history.note(second, "something")
    history.take(moment(40.5, 0.4))
    history.note(40, "something")
    assert history.readings["1A01"][-1].time_s == 40
    assert [entry.time_s for entry in history.entries] == list(range(41))


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - wording.QUIET))
def test_events_are_put_in_plain_words(kind):
    details = {key: 90 if key.endswith(("_s", "_m")) else "{Kirk}" for key in KINDS[kind]}
    details = {key: value for key, value in details.items() if key != "automatic"}
    words = wording.event_words({"kind": kind, "train": "1A01", "details": details})
    assert ("1A01" in words or "{Kirk}" in words) and not {"_", "?"} & set(words)


def test_every_command_and_fault_has_words():
    kinds = {
        c.model_fields["kind"].default for c in get_args(Command) if c.ROLE in ("dispatcher", "instructor")
    }
    assert kinds == set(wording.COMMANDS)
    assert set(FAULT_TARGETS) == set(wording.FAULTS) <= set(wording.CAUSES)


def test_lateness():
    said = [wording.lateness(seconds) for seconds in (None, 29, 30, -130)]
    assert said == ["", "on time", "1 min late", "2 min early"]
