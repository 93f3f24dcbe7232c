"""What the numbers say, and how far to trust them, in plain sentences."""

from typing import TYPE_CHECKING

import numpy as np

from analysis.exposure import Exposure
from analysis.inputs import listed
from analysis.report.wording import counted, duration, elapsed, figure, percent
from analysis.trajectories import State, Trajectories
from databases.risk_model import DEFAULT_HOLD_S, RiskModel

if TYPE_CHECKING:
    from analysis.assessment import Assessment

FEW_FAILURES = 10
FEW_VISITS = 5


def failure_noun(runs: Trajectories) -> str:
    return "collision" if runs.seven_bit else "failure"


def named(runs: Trajectories, state: State) -> str:
    return f"{state} ({words})" if (words := runs.words(state)) else str(state)


def findings(exposure: Exposure, own_model: bool) -> list[str]:
    runs, model = exposure.trajectories, exposure.model
    noun, time_s = failure_noun(runs), runs.by_state(runs.duration_s)
    subject = f"The {len(runs.runs):,} runs" if len(runs.runs) > 1 else "The run"
    observed = (
        f"{subject}{', with simulated driving,' if runs.simulated else ''} "
        f"had {counted(len(runs.failed), noun)} in {duration(time_s.sum())}."
    )
    if exposure.predicted_failures:
        observed += (
            f" Summed over the states passed through, risk comes to {figure(exposure.predicted_failures)}"
        )
        observed += "; the model comes from the same data, so this is no test of it." if own_model else "."
    said = [observed]
    known = [(row, time_s[index]) for index, row in enumerate(exposure.rows) if row and not row.thin]
    if len(known) > 1 and any(row.p_horizon for row, _ in known):
        founded = [pair for pair in known if (pair[0].visits or FEW_VISITS) >= FEW_VISITS]
        passed_over = own_model and 0 < len(founded) < len(known)
        worst, worst_s = max(founded if passed_over else known, key=lambda pair: pair[0].p_horizon)
        usual, usual_s = max(known, key=lambda pair: pair[1])
        visits = worst.visits or FEW_VISITS
        said.append(
            f"The most dangerous state{f' with {FEW_VISITS} or more visits' * passed_over} was "
            f"{named(runs, worst.state)}, held for {duration(worst_s)} in all. "
            f"From it, the chance of a {noun} within {model.horizon_s:g} s is {percent(worst.p_horizon)}"
            + (f", judging by only {counted(visits, 'visit')}." if visits < FEW_VISITS else ".")
        )
        if usual is not worst:
            said.append(
                f"The most usual state, at {percent(usual_s / time_s.sum())} of the time, was "
                f"{named(runs, usual.state)}. There the chance is {percent(usual.p_horizon)}, and the mean "
                f"time to failure is {duration(usual.mttf_s)}."
            )
    if len(runs.failed) > 1:
        last = np.bincount(runs.state[runs.failed])
        said.append(
            f"The commonest last state before a {noun} was {named(runs, runs.states[last.argmax()])}: "
            f"{last.max()} of {len(runs.failed)}."
        )
    return said


def further_findings(assessment: "Assessment") -> list[str]:
    """On near collisions and, if the model comes from these runs, on how far to trust it."""
    runs, near, said = assessment.exposure.trajectories, assessment.near_collisions, []
    if len(near):
        worst, how_many = near.iloc[0], counted(len(near), f"near {failure_noun(runs)}")
        said.append(
            f"There {'was' if len(near) == 1 else 'were'} {how_many}. The worst came at "
            f"{elapsed(worst.peak_s)} in run {worst.run}, in state {named(runs, worst.state)}."
        )
    if assessment.calibration:
        checks = assessment.validation
        said += [
            checks.verdicts[name]
            for name in ("held_out", "brier", "reliability", "settling")
            if len(getattr(checks, name))
        ]
        if (checks.holding_times.verdict == "not geometric").any():
            said.append(checks.verdicts["holding_times"])
    return said


def model_cautions(model: RiskModel) -> list[str]:
    said = []
    infinite = [row.state for row in model.states if row.mttf_s is None]
    if model.failures == 0:
        said.append(
            "The calibration data hold no failure, so every MTTF is infinite and every risk is zero. That "
            "is a lack of evidence, not proof of safety: add runs, or report against another --model."
        )
    elif infinite:
        cause = f"state {listed(model.closed_states)}" if model.closed_states else "some states"
        said.append(
            f"No failure ever followed from {cause}, and the data show no way out. Failure is therefore not "
            f"certain from state {listed(infinite)}: MTTF is infinite and 1/M is zero there. The horizon "
            "probability still holds."
        )
    if model.failures and model.failures < FEW_FAILURES:
        said.append(
            f"The model rests on only {counted(model.failures, 'failure')}, so its figures are rough."
        )
    return said


def thin_caution(states: list[State]) -> list[str]:
    said = (
        f"Thin data: no exit was observed from state {listed(states)}. Figures there come from a default "
        f"row (a {DEFAULT_HOLD_S:g} s hold, then equal exits), not from evidence."
    )
    return [said] if states else []


def cautions(exposure: Exposure) -> list[str]:
    runs = exposure.trajectories
    said = model_cautions(exposure.model)
    if exposure.unmet:
        unknown_s = runs.duration_s[np.isnan(exposure.risk)].sum()
        said.append(
            f"The model never met state {listed(named(runs, state) for state in exposure.unmet)}. Risk is "
            f"unknown for the {duration(unknown_s)} spent there, and is left out of the sums and averages, "
            "so cumulative risk is too low."
        )
    return said + thin_caution([row.state for row in exposure.rows if row and row.thin])
