import shlex
from pathlib import Path

import pytest

from analysis.assessment import Assessment
from analysis.exposure import Exposure
from analysis.near_collisions import replay_command
from analysis.trajectories import Changes, Run, from_changes
from databases.risk_model import RiskModel, StateRisk

MODEL = RiskModel(
    interval_s=1,
    horizon_s=60,
    states=[
        StateRisk(state=1, mttf_s=1000, risk=0.001, p_horizon=0.01, time_s=10_000),
        StateRisk(state=65, mttf_s=100, risk=0.01, p_horizon=0.2, time_s=10),
        StateRisk(state=70, mttf_s=10, risk=0.1, p_horizon=0.9, time_s=10),
    ],
)


def assess(**runs):
    """Each run is a dict of time to state. Its name's first letter is its operator."""
    changes = [
        Changes(Run(name, Path(f"{name}.run"), "1A", operator=name[0]), list(rows), list(rows.values()))
        for name, rows in runs.items()
    ]
    return Assessment(Exposure(from_changes(changes, [128]), MODEL), [], model_name="made up")


def test_an_operators_average_is_over_all_their_known_steps():
    made = assess(a1={0: 1, 100: 70, 110: 128}, a2={0: 1, 300: 5, 350: 5}, b1={0: 5, 9: 5})
    a, b = made.totals("operator").to_dict("records")
    assert (a["runs"], a["failures"], a["time_s"], a["unknown_s"], a["peak_risk"]) == (2, 1, 460, 50, 0.1)
    assert (a["cumulative_risk"], a["average_risk"]) == pytest.approx((1.4, 1.4 / 410))
    assert b["cumulative_risk"] == pytest.approx(float("nan"), nan_ok=True)
    assert list(made.stays.average_risk[:4]) == pytest.approx([0.001, 0.01, 0.001, 0.001])
    assert list(made.occupancy("operator").share) == pytest.approx([400 / 460, 50 / 460, 10 / 460, 1])


def test_near_collisions_are_ranked_and_leave_out_real_and_unfinished_ones():
    made = assess(
        mild={0: 1, 100: 65, 110: 1, 300: 65, 330: 1, 400: 1},
        twice={0: 1, 100: 65, 110: 1, 120: 70, 122: 1, 500: 128},
        hit={0: 1, 100: 70, 105: 1, 130: 128},
        cut={0: 1, 100: 70, 105: 70},
        unmet={0: 1, 50: 67, 55: 1, 60: 1},
    )
    near = made.near_collisions
    assert list(zip(near.run, near.start_s, near.peak_s, strict=True)) == [
        ("twice", 100, 120),
        ("mild", 300, 300),
        ("mild", 100, 100),
        ("unmet", 50, 50),
    ]
    assert list(made.totals("run").near_collisions) == [2, 1, 0, 0, 1]


def test_a_lead_up_goes_back_300_s_and_not_past_an_earlier_failure():
    table = assess(a={0: 65, 50: 1, 390: 70, 400: 128, 410: 1, 420: 128}).lead_ups
    assert table[["number", "state", "before_s"]].to_numpy().tolist() == [
        [1, 1, 350],
        [1, 70, 10],
        [2, 1, 10],
    ]


def test_the_replay_command_keeps_a_name_in_one_piece():
    command = replay_command(Run("x", Path("day 1; x.run"), "1A"), 100)
    assert shlex.split(command) == ["footplate", "replay", "day 1; x.run", "--train", "1A", "--at", "85"]
