"""Random commands and faults never make the railway unsafe, and without any one rule they do."""

import os
from collections import Counter

import pytest

from ctc.blocks import BlockSignals
from ctc.detection import Detection
from ctc.interlocking import Interlocking
from ctc.route_rules import RouteRules
from ctc.switches import Switches
from databases.routes import Routes
from tests.ctc.interlocking.checker import Unsafe
from tests.ctc.interlocking.layouts import LAYOUTS
from tests.ctc.interlocking.random_dispatcher import run

SEEDS = range(int(os.environ.get("FOOTPLATE_SAFETY_SEEDS", 3)))
EXERCISED = (
    "set_route cancel_route throw_switch lock_switch hold_signal block_section call_driver automatic_area "
    "automatic_train reset_axle_counter fault switch_moved passed_on_sight reversed train_finished"
)


def nothing(*_):
    return None


def release_everything(interlocking, locking):
    interlocking._lock(locking, [], False)


# Where each rule lives, what takes its place, the hazard that must follow, and the layout to try first.
RULES = {
    "sections clear": (RouteRules, "sections_clear", nothing, "into an occupied block", "circle"),
    "overlap clear": (RouteRules, "overlap_clear", nothing, "overlap not clear", "double"),
    "blocked track": (RouteRules, "not_blocked", nothing, "blocked track", "single"),
    "switches detected": (RouteRules, "switches_proven", nothing, "undetected|flank", "double"),
    "conflicting route": (RouteRules, "no_conflicting_route", nothing, "conflicting routes", "double"),
    "opposing direction": (RouteRules, "no_opposing_direction", nothing, "opposing", "ring"),
    "route locking": (Switches, "_locked_by_route", nothing, "moved in a route", "terminus"),
    "single locking": (Switches, "_locked_singly", nothing, "locked switch moved", "terminus"),
    "switch under a train": (Switches, "_under_train", nothing, "under a train", "single"),
    "flank protection": (Routes, "_guards", lambda *_: (), "no flank protection", "double"),
    "direction by routes": (Interlocking, "_lock_direction", nothing, "opposing a route", "ring"),
    "direction by trains": (Detection, "_lock_direction", nothing, "opposing a train", "circle"),
    "approach locking": (Interlocking, "approach_locking_s", lambda *_: 0.0, "approaching train", "double"),
    "release behind the rear": (
        Interlocking,
        "_keep_unpassed",
        release_everything,
        "before the rear",
        "double",
    ),
    "dark signal's predecessor": (BlockSignals, "_leads_to_dark", nothing, "towards a dark signal", "circle"),
}


def run_all(first=None):
    layouts = sorted(LAYOUTS, key=lambda layout: layout != first)
    return sum((run(layout, seed) for layout in layouts for seed in SEEDS), Counter())


def test_no_commands_or_faults_make_the_railway_unsafe():
    tally = run_all()
    assert [kind for kind in EXERCISED.split() if tally[kind] < 3] == []


@pytest.mark.parametrize("rule", RULES)
def test_without_one_rule_the_same_runs_are_unsafe(rule, monkeypatch):
    owner, method, stand_in, hazard, layout = RULES[rule]
    monkeypatch.setattr(owner, method, stand_in)
    with pytest.raises(Unsafe) as caught:
        run_all(first=layout)
    assert any(words in caught.value.hazard for words in hazard.split("|")), caught.value
